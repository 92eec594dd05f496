#include "commands/optimize/descent.h"

#include "commands/measure/measure.h"
#include "commands/modes/leading-modes.h"
#include "numerics/simulation/simulation.h"
#include "support/base/json.h"
#include <nlopt.h>
#include <string.h>

/* The rate of a point that has none, as for singular parameters. Nelder-Mead only compares. */
static const double PENALTY = 1e100;

enum { MOST_PASSES = 6, MOST_CHECKS = 2 };

/* Steps of resolution. From the configured one on, each has a quarter more points. */
enum { COARSE = -1, CONFIGURED };

typedef enum { ACTIVE, ALL } Parts;

/* The rate is a maximum over the parts, and mostly the same one leads. So a descent follows only
 * the active parts. Where it ends, all are solved, and one that leads there joins the active ones.
 */
typedef struct {
    KestrelJob job;
    const KestrelLandscape *landscape;
    int level;
    gboolean *active;
    guint last;     /* the part that led at the last point */
    int vertices;   /* of the present simplex's first ones, that are still to come */
    double ceiling; /* the highest rate at those */

    double point[KESTREL_MAX_VARIED], rate; /* the best so far */
    guint leader;
    char *reason; /* of the first penalty */
    GArray *history;
    GError *stop;
    nlopt_opt optimizer;
} Descent;

static void clear_descent(Descent *descent) {
    g_free(descent->active);
    g_free(descent->reason);
    g_array_unref(descent->history);
    g_clear_error(&descent->stop);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Descent, clear_descent)

static Descent new_descent(const KestrelJob *job, const KestrelLandscape *landscape,
                           const double *start, guint leader, int level) {
    Descent descent = {*job,
                       landscape,
                       level,
                       g_new0(gboolean, landscape->parts->len),
                       .last = leader,
                       .rate = PENALTY,
                       .leader = leader,
                       .history = g_array_new(FALSE, FALSE, sizeof(double))};
    descent.job.progress = NULL;
    memcpy(descent.point, start, sizeof(double) * landscape->space->rank);
    descent.active[leader] = TRUE;
    return descent;
}

/* Along x or r; 0 to leave the config as it is. */
static int points_of(const KestrelLandscape *landscape, int index, int level) {
    const KestrelConfig *config = landscape->configs[index];
    const KestrelModesPlan *plan = landscape->plans ? &landscape->plans[index] : NULL;
    const KestrelModule *module = kestrel_listed_module(config, KESTREL_DISCRETIZATION);
    if (!module || g_str_equal(landscape->space->measure, "estimate") ||
        (!plan && level <= CONFIGURED)) {
        return 0;
    }
    int points =
        (int)kestrel_get_integer(kestrel_config_section(config, module->plugin.name), "points");
    if (level == COARSE) {
        /* Three quarters of the points take less than half the time, and still show the valleys. */
        return MIN(points, MAX(3 * points / 4, MAX(plan->fewest_points, 12)));
    }
    for (; level > CONFIGURED; level--) {
        points += 2 * ((points + 7) / 8);
    }
    return points;
}

static double penalize(Descent *descent, const char *reason) {
    if (!descent->reason) {
        descent->reason = g_strdup(reason);
    }
    return PENALTY;
}

static JsonObject *measure(Descent *descent, KestrelConfig *config, int index, int points) {
    const KestrelLandscape *landscape = descent->landscape;
    if (points) {
        kestrel_config_set_points(config, landscape->configs[index], points);
    }
    return kestrel_measure(&descent->job, landscape->space->measure, config, &descent->stop);
}

static double rate_of_part(Descent *descent, const double *point, const KestrelPart *part) {
    const KestrelLandscape *landscape = descent->landscape;
    if (!descent->stop && kestrel_job_should_stop(&descent->job)) {
        kestrel_fail(&descent->stop, KESTREL_ERROR_STOPPED, "stopped");
    }
    if (descent->stop) {
        return PENALTY;
    }
    g_autoptr(KestrelConfig) config = kestrel_space_config(landscape->space, point, part->index);
    const int points = points_of(landscape, part->index, descent->level);
    if (!landscape->plans) {
        g_autoptr(JsonObject) result = measure(descent, config, part->index, points);
        const double rate = result ? kestrel_json_get_real(result, "growth_rate") : PENALTY;
        return isnan(rate) ? penalize(descent, kestrel_json_get_text(result, "reason")) : rate;
    }
    KestrelModesPlan plan = landscape->plans[part->index];
    plan.config = config;
    double rate = -INFINITY;
    g_autoptr(GError) failure = NULL;
    if (kestrel_config_revalidate(config, &failure) &&
        kestrel_leading_rate(&plan, part->j, points, &rate, &failure)) {
        return rate;
    }
    g_autofree char *reason = kestrel_measure_reason(failure, config);
    return penalize(descent, reason);
}

/* The case that led last goes first. Once the rate is above `enough`, the others are left out. */
static double rate_at(Descent *descent, const double *point, Parts which, double enough) {
    const KestrelLandscape *landscape = descent->landscape;
    const int first = kestrel_landscape_part(landscape, descent->last)->index;
    double highest = -INFINITY;
    for (int k = 0; k < landscape->space->cases && highest <= enough; k++) {
        for (guint p = 0; p < landscape->parts->len && highest < PENALTY; p++) {
            const KestrelPart *part = kestrel_landscape_part(landscape, p);
            const gboolean wanted =
                part->index == (first + k) % landscape->space->cases &&
                (which == ACTIVE ? descent->active[p] : part->searched || descent->level != COARSE);
            const double rate = wanted ? rate_of_part(descent, point, part) : -INFINITY;
            if (rate > highest) {
                highest = rate;
                descent->last = p;
            }
        }
    }
    return isfinite(highest) ? highest : penalize(descent, "there are no modes");
}

static void record(Descent *descent) {
    const double rate = descent->rate < PENALTY ? descent->rate : NAN;
    g_array_append_val(descent->history, rate);
}

static double objective(unsigned rank, const double *point, double *gradient G_GNUC_UNUSED,
                        void *data) {
    Descent *descent = data;
    /* A point that is worse than the whole first simplex is rejected, however much worse it is. */
    const gboolean vertex = descent->vertices-- > 0;
    const double rate = rate_at(descent, point, ACTIVE, vertex ? INFINITY : descent->ceiling);
    descent->ceiling = vertex ? fmax(descent->ceiling, rate) : descent->ceiling;
    if (rate < descent->rate) {
        memcpy(descent->point, point, sizeof(double) * rank);
        descent->rate = rate;
        descent->leader = descent->last;
    }
    record(descent);
    if (descent->stop || rate <= descent->landscape->floor) {
        nlopt_force_stop(descent->optimizer);
    }
    return rate;
}

/* The simplex needs no gradient, and follows the kinks where two modes trade places. */
static void run_simplex(Descent *descent, double step, double tolerance) {
    const KestrelSpace *space = descent->landscape->space;
    double point[KESTREL_MAX_VARIED];
    double steps[KESTREL_MAX_VARIED];
    for (int axis = 0; axis < space->rank; axis++) {
        point[axis] = descent->point[axis];
        steps[axis] = point[axis] < 0.5 ? step : -step;
    }
    descent->vertices = space->rank + 1;
    descent->ceiling = -INFINITY;
    nlopt_opt optimizer = descent->optimizer = nlopt_create(NLOPT_LN_NELDERMEAD, space->rank);
    nlopt_set_min_objective(optimizer, objective, descent);
    nlopt_set_lower_bounds1(optimizer, 0);
    nlopt_set_upper_bounds1(optimizer, 1);
    nlopt_set_initial_step(optimizer, steps);
    nlopt_set_xtol_abs1(optimizer, tolerance);
    nlopt_set_maxeval(optimizer, space->evaluations);
    /* However it ends, `objective` has kept the best point. */
    double rate = 0;
    nlopt_optimize(optimizer, point, &rate);
    nlopt_destroy(optimizer);
}

/* Takes the rate over all parts. Returns whether it was that of one that was not active. */
static gboolean widen(Descent *descent) {
    descent->rate = rate_at(descent, descent->point, ALL, INFINITY);
    descent->leader = descent->last;
    record(descent);
    const gboolean joined = !descent->active[descent->leader];
    descent->active[descent->leader] = TRUE;
    return joined;
}

/* A simplex can collapse along a kink or a bound, so it starts afresh while that gains `gain`. */
static void descend(Descent *descent, double step, double tolerance, double gain) {
    const KestrelLandscape *landscape = descent->landscape;
    const int passes = MOST_PASSES + landscape->space->cases - 1;
    for (int pass = 0; pass < passes && !descent->stop && descent->rate > landscape->floor;
         pass++) {
        const double before = descent->rate;
        run_simplex(descent, step, tolerance);
        const gboolean joined = (landscape->plans || landscape->space->cases > 1) && widen(descent);
        if (!joined && !(before - descent->rate > gain * fabs(descent->rate))) {
            break;
        }
    }
}

static JsonObject *finish(Descent *descent, GError **error) {
    if (descent->stop) {
        g_propagate_error(error, g_steal_pointer(&descent->stop));
        return NULL;
    }
    JsonObject *result = json_object_new();
    kestrel_json_set_reals(result, "point", descent->point, descent->landscape->space->rank);
    kestrel_json_set_real(result, "growth_rate", descent->rate < PENALTY ? descent->rate : NAN);
    if (descent->rate == PENALTY) {
        json_object_set_string_member(result, "reason", descent->reason);
    }
    const KestrelPart *leader = kestrel_landscape_part(descent->landscape, descent->leader);
    json_object_set_int_member(result, "case", leader->index);
    json_object_set_int_member(result, "j", leader->j);
    json_object_set_int_member(result, "evaluations", descent->history->len);
    kestrel_json_set_reals(result, "history", (const double *)(void *)descent->history->data,
                           descent->history->len);
    return result;
}

JsonObject *kestrel_optimize_sample(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *point, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, point, 0, COARSE);
    widen(&descent);
    return finish(&descent, error);
}

JsonObject *kestrel_optimize_search(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, guint leader, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, start, leader, COARSE);
    descend(&descent, 0.2, 3e-3, INFINITY);
    return finish(&descent, error);
}

/* The rate must have converged, keep its sign, and not have owed a tenth of itself to the grid. */
static JsonObject *check_case(Descent *descent, int index) {
    const KestrelLandscape *landscape = descent->landscape;
    g_autoptr(KestrelConfig) config = kestrel_space_config(landscape->space, descent->point, index);
    if (landscape->plans && landscape->plans[index].geometry->radial) {
        g_autoptr(JsonNode) list = json_node_new(JSON_NODE_ARRAY);
        json_node_take_array(list, kestrel_landscape_j(landscape, index));
        g_autofree char *text = json_to_string(list, FALSE);
        kestrel_config_set(config, "modes", landscape->plans[index].by_m ? "m" : "j", text);
    }
    const int points = points_of(landscape, index, descent->level + 1);
    JsonObject *check = measure(descent, config, index, points);
    if (!check) {
        return NULL;
    }
    const double rate = kestrel_json_get_real(check, "growth_rate");
    const double error = fmax(0, kestrel_json_get_real(check, "error"));
    const gboolean sound = g_str_equal(json_object_get_string_member(check, "status"), "ok");
    const gboolean held = rate <= descent->rate + 0.1 * fabs(descent->rate) + error;
    json_object_set_int_member(check, "points", points);
    json_object_set_boolean_member(check, "passed", sound && held);
    if (sound && !held) {
        json_object_set_string_member(check, "reason",
                                      "the rate rises with resolution; use more points");
    }
    return check;
}

static int severity(JsonObject *check) {
    static const char *const verdicts[] = {"stable", "marginal", "unresolved", "unstable"};
    int rank = G_N_ELEMENTS(verdicts) - 1;
    while (rank >= 0 && g_strcmp0(kestrel_json_get_text(check, "stability"), verdicts[rank]) != 0) {
        rank--;
    }
    return rank;
}

/* The cases pass if each does, and have the worst of their verdicts. */
static void merge_check(JsonObject *check, JsonObject *other, guint index) {
    if (json_object_get_boolean_member(check, "passed") &&
        !json_object_get_boolean_member(other, "passed")) {
        g_autofree char *reason =
            g_strdup_printf("in case %u, %s", index + 1, kestrel_json_get_text(other, "reason"));
        json_object_set_boolean_member(check, "passed", FALSE);
        json_object_set_string_member(check, "reason", reason);
    }
    if (severity(other) > severity(check)) {
        kestrel_json_copy(check, other, "stability");
    }
}

static JsonObject *check_point(Descent *descent) {
    const KestrelSpace *space = descent->landscape->space;
    if (space->case_keys == 0) {
        return check_case(descent, 0);
    }
    g_autoptr(JsonObject) check = json_object_new();
    JsonArray *cases = kestrel_json_array(check, "cases");
    double highest = -INFINITY;
    for (int c = 0; c < space->cases; c++) {
        JsonObject *own = check_case(descent, c);
        if (!own) {
            return NULL;
        }
        json_array_add_object_element(cases, own);
        const double rate = fmin(kestrel_json_get_real(own, "growth_rate"), INFINITY);
        static const char *const keys[] = {"growth_rate", "error", "status", "stability", "points"};
        if (rate > highest) {
            for (size_t k = 0; k < G_N_ELEMENTS(keys); k++) {
                kestrel_json_copy(check, own, keys[k]);
            }
            highest = rate;
            json_object_set_int_member(check, "case", c);
        }
    }
    json_object_set_boolean_member(check, "passed", TRUE);
    for (guint c = 0; c < (guint)space->cases; c++) {
        merge_check(check, json_array_get_object_element(cases, c), c);
    }
    return g_steal_pointer(&check);
}

/* Whether the rate stays within `doubt` when one key moves by a third and two thirds of its bounds.
 */
static gboolean is_idle(Descent *descent, int axis, double doubt) {
    double point[KESTREL_MAX_VARIED];
    memcpy(point, descent->point, sizeof point);
    gboolean compared = FALSE;
    for (int third = 1; third < 3; third++) {
        point[axis] = fmod(descent->point[axis] + third / 3.0, 1);
        const double rate = rate_at(descent, point, ALL, INFINITY);
        if (rate < PENALTY && !(fabs(rate - descent->rate) <= doubt)) {
            return FALSE;
        }
        compared = compared || rate < PENALTY;
    }
    return compared;
}

JsonObject *kestrel_optimize_refine(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, guint leader, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, start, leader, CONFIGURED);
    /* An estimate is smooth to rounding, and cheap. The others hold a few digits of the rate. */
    const gboolean exact = g_str_equal(landscape->space->measure, "estimate");
    g_autoptr(JsonObject) check = NULL;
    for (int round = 0; round < MOST_CHECKS && !descent.stop; round++) {
        descent.level = CONFIGURED + round;
        widen(&descent);
        descend(&descent, 0.02, exact ? 1e-7 : 3e-4, exact ? 1e-9 : 0.05);
        g_clear_pointer(&check, json_object_unref);
        check = descent.stop ? NULL : check_point(&descent);
        record(&descent);
        if (exact || (check && json_object_get_boolean_member(check, "passed"))) {
            break;
        }
    }
    for (int axis = 0; check && axis < landscape->space->rank; axis++) {
        if (is_idle(&descent, axis, 2 * kestrel_measure_doubt(check))) {
            json_array_add_string_element(kestrel_json_array(check, "no_effect"),
                                          landscape->space->axes[axis].name);
        }
    }
    JsonObject *result = finish(&descent, error);
    if (result) {
        json_object_set_object_member(result, "check", g_steal_pointer(&check));
    }
    return result;
}
