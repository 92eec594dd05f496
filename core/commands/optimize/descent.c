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

/* The rate of `modes` is a maximum over j, and mostly the same j leads. So a descent follows only
 * the active j. Where it ends, all are solved, and one that leads there joins the active ones. */
typedef struct {
    KestrelJob job;
    const KestrelLandscape *landscape;
    int points;                                                 /* along x or r; 0 as configured */
    gboolean all[KESTREL_MAX_J + 1], active[KESTREL_MAX_J + 1]; /* a line uses the first */

    double point[KESTREL_MAX_VARIED], rate; /* the best so far */
    int j;
    char *reason; /* of the first penalty */
    GArray *history;
    GError *stop;
    nlopt_opt optimizer;
} Descent;

static void clear_descent(Descent *descent) {
    g_free(descent->reason);
    g_array_unref(descent->history);
    g_clear_error(&descent->stop);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Descent, clear_descent)

static Descent new_descent(const KestrelJob *job, const KestrelLandscape *landscape,
                           const double *start, int j) {
    Descent descent = {.job = *job,
                       .landscape = landscape,
                       .rate = PENALTY,
                       .j = j,
                       .history = g_array_new(FALSE, FALSE, sizeof(double))};
    descent.job.progress = NULL;
    memcpy(descent.point, start, sizeof(double) * landscape->space->rank);
    for (int i = 0; landscape->plan && i < landscape->plan->j_count; i++) {
        descent.all[MAX(0, landscape->plan->j[i])] = TRUE;
    }
    descent.active[j] = TRUE;
    return descent;
}

static double penalize(Descent *descent, const char *reason) {
    if (!descent->reason) {
        descent->reason = g_strdup(reason);
    }
    return PENALTY;
}

static double modes_rate(Descent *descent, KestrelConfig *config, const gboolean *which,
                         int *leader) {
    g_autoptr(GError) failure = NULL;
    if (!kestrel_config_revalidate(config, &failure)) {
        return penalize(descent, failure->message);
    }
    KestrelModesPlan plan = *descent->landscape->plan;
    plan.config = config;
    double highest = -INFINITY;
    for (int j = 0; j <= KESTREL_MAX_J; j++) {
        double rate = -INFINITY;
        if (which[j] && !kestrel_leading_rate(&plan, plan.geometry->radial ? j : KESTREL_NO_J,
                                              descent->points ? descent->points : plan.points[0],
                                              &rate, &failure)) {
            return penalize(descent, failure->message);
        }
        if (rate > highest) {
            highest = rate;
            *leader = j;
        }
    }
    return isfinite(highest) ? highest : penalize(descent, "there are no modes");
}

static JsonObject *measure(Descent *descent, KestrelConfig *config, int points) {
    const KestrelSpace *space = descent->landscape->space;
    if (points) {
        kestrel_config_set_points(config, space->config, points);
    }
    return kestrel_measure(&descent->job, space->measure, config, &descent->stop);
}

static double rate_at(Descent *descent, const double *point, const gboolean *which, int *leader) {
    if (!descent->stop && kestrel_job_should_stop(&descent->job)) {
        kestrel_fail(&descent->stop, KESTREL_ERROR_STOPPED, "stopped");
    }
    if (descent->stop) {
        return PENALTY;
    }
    g_autoptr(KestrelConfig) config = kestrel_space_config(descent->landscape->space, point);
    if (descent->landscape->plan) {
        return modes_rate(descent, config, which, leader);
    }
    g_autoptr(JsonObject) result = measure(descent, config, descent->points);
    const double rate = result ? kestrel_json_get_real(result, "growth_rate") : PENALTY;
    return isnan(rate) ? penalize(descent, json_object_get_string_member(result, "reason")) : rate;
}

static void record(Descent *descent) {
    const double rate = descent->rate < PENALTY ? descent->rate : NAN;
    g_array_append_val(descent->history, rate);
}

static double objective(unsigned rank, const double *point, double *gradient G_GNUC_UNUSED,
                        void *data) {
    Descent *descent = data;
    int leader = descent->j;
    const double rate = rate_at(descent, point, descent->active, &leader);
    if (rate < descent->rate) {
        memcpy(descent->point, point, sizeof(double) * rank);
        descent->rate = rate;
        descent->j = leader;
    }
    record(descent);
    if (descent->stop) {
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

/* Takes the rate over all j. Returns whether it was that of a j that was not active. */
static gboolean widen(Descent *descent) {
    descent->rate = rate_at(descent, descent->point, descent->all, &descent->j);
    record(descent);
    const gboolean joined = !descent->active[descent->j];
    descent->active[descent->j] = TRUE;
    return joined;
}

/* A simplex can collapse along a kink or a bound, so it starts afresh while that gains `gain`. */
static void descend(Descent *descent, double step, double tolerance, double gain) {
    for (int pass = 0; pass < MOST_PASSES && !descent->stop; pass++) {
        const double before = descent->rate;
        run_simplex(descent, step, tolerance);
        const gboolean joined = descent->landscape->plan && widen(descent);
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
        g_autofree char *reason = g_utf8_make_valid(descent->reason, -1);
        json_object_set_string_member(result, "reason", reason);
    }
    json_object_set_int_member(result, "j", descent->j);
    json_object_set_int_member(result, "evaluations", descent->history->len);
    kestrel_json_set_reals(result, "history", (const double *)(void *)descent->history->data,
                           descent->history->len);
    return result;
}

/* Three quarters of the points take less than half the time, and still show the valleys. */
static int coarse_points(const KestrelModesPlan *plan) {
    return plan ? MIN(plan->points[0], MAX(3 * plan->points[0] / 4, MAX(plan->fewest_points, 12)))
                : 0;
}

JsonObject *kestrel_optimize_sample(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *point, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, point, 0);
    descent.points = coarse_points(landscape->plan);
    widen(&descent);
    return finish(&descent, error);
}

JsonObject *kestrel_optimize_search(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, int j, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, start, j);
    descent.points = coarse_points(landscape->plan);
    descend(&descent, 0.2, 3e-3, INFINITY);
    return finish(&descent, error);
}

void kestrel_optimize_checked_j(const KestrelLandscape *landscape,
                                gboolean checked[KESTREL_MAX_J + 1]) {
    const KestrelModesPlan *plan = landscape->plan;
    for (int j = 0; j <= KESTREL_MAX_J; j++) {
        checked[j] = plan && plan->geometry == &kestrel_shell && j <= landscape->space->check_j;
    }
    for (int i = 0; plan && i < plan->j_count; i++) {
        checked[MAX(0, plan->j[i])] = TRUE;
    }
}

/* A quarter more along x or r; 0 for a measure that has no grid. */
static int finer_points(const Descent *descent) {
    const KestrelSpace *space = descent->landscape->space;
    const KestrelModule *module = kestrel_listed_module(space->config, KESTREL_DISCRETIZATION);
    if (!module || g_str_equal(space->measure, "estimate")) {
        return 0;
    }
    size_t count = 0;
    const gint64 *given = kestrel_get_integers(
        kestrel_config_section(space->config, module->plugin.name), "points", &count);
    const int points = descent->points ? descent->points : count ? (int)given[0] : 0;
    return points + 2 * ((points + 7) / 8);
}

/* The rate must have converged, keep its sign, and not have owed a tenth of itself to the grid. */
static JsonObject *check_point(Descent *descent, int points) {
    const KestrelModesPlan *plan = descent->landscape->plan;
    g_autoptr(KestrelConfig) config =
        kestrel_space_config(descent->landscape->space, descent->point);
    if (plan && plan->geometry->radial) {
        g_autoptr(GString) list = g_string_new(NULL);
        for (int j = 0; j <= KESTREL_MAX_J; j++) {
            if (descent->all[j]) {
                g_string_append_printf(list, "%s%d", list->len ? ", " : "", j);
            }
        }
        kestrel_config_set(config, "modes", "j", list->str);
    }
    JsonObject *check = measure(descent, config, points);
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

/* Whether the rate stays within `doubt` when one key moves by a third and two thirds of its bounds.
 */
static gboolean is_idle(Descent *descent, int axis, double doubt) {
    double point[KESTREL_MAX_VARIED];
    memcpy(point, descent->point, sizeof point);
    gboolean compared = FALSE;
    for (int third = 1; third < 3; third++) {
        point[axis] = fmod(descent->point[axis] + third / 3.0, 1);
        int leader = 0;
        const double rate = rate_at(descent, point, descent->all, &leader);
        if (rate < PENALTY && !(fabs(rate - descent->rate) <= doubt)) {
            return FALSE;
        }
        compared = compared || rate < PENALTY;
    }
    return compared;
}

JsonObject *kestrel_optimize_refine(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, int j, GError **error) {
    g_auto(Descent) descent = new_descent(job, landscape, start, j);
    kestrel_optimize_checked_j(landscape, descent.all);
    /* An estimate is smooth to rounding, and cheap. The others hold a few digits of the rate. */
    const gboolean exact = g_str_equal(landscape->space->measure, "estimate");
    g_autoptr(JsonObject) check = NULL;
    for (int round = 0; round < MOST_CHECKS && !descent.stop; round++) {
        descent.points = round ? finer_points(&descent) : 0;
        widen(&descent);
        descend(&descent, 0.02, exact ? 1e-7 : 3e-4, exact ? 1e-9 : 0.05);
        g_clear_pointer(&check, json_object_unref);
        check = descent.stop ? NULL : check_point(&descent, finer_points(&descent));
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
