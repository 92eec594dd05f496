/* `kestrel optimize`: many rough local searches from all over the bounds, and then a close one from
 * the best of them, whose result is checked. */
#include "commands/measure/measure.h"
#include "commands/optimize/report.h"
#include "io/storage/output.h"
#include "runtime/cases/cases.h"
#include "support/base/json.h"
#include <string.h>

/* How many minima of a round are refined, and how far apart two must be to count as two. */
enum { FINALISTS = 2 };
static const double APART = 0.05;

typedef struct {
    KestrelOptimum optimum;
    KestrelCases *cases;
    double bytes;

    /* What the cases of the current stage start from. */
    const double *points;
    guint leader;
} Search;

static const double *start_of(const Search *search, size_t index) {
    return search->points + index * search->optimum.landscape->space->rank;
}

static JsonObject *sample_case(const KestrelJob *job, size_t index, void *user, GError **error) {
    const Search *search = user;
    return kestrel_optimize_sample(job, search->optimum.landscape, start_of(search, index), error);
}

static JsonObject *search_case(const KestrelJob *job, size_t index, void *user, GError **error) {
    const Search *search = user;
    return kestrel_optimize_search(job, search->optimum.landscape, start_of(search, index),
                                   search->leader, error);
}

static JsonObject *refine_case(const KestrelJob *job, size_t index, void *user, GError **error) {
    const Search *search = user;
    return kestrel_optimize_refine(job, search->optimum.landscape, start_of(search, index),
                                   search->leader, error);
}

static int compare_rates(const void *a, const void *b) {
    const double first =
        fmin(kestrel_json_get_real(*(JsonObject *const *)a, "growth_rate"), INFINITY);
    const double second =
        fmin(kestrel_json_get_real(*(JsonObject *const *)b, "growth_rate"), INFINITY);
    return (first > second) - (first < second);
}

/* Returns the results, the lowest rate first. `stage.name` is without the round. */
static GPtrArray *run_stage(Search *search, KestrelRound stage, const double *points,
                            GError **error) {
    const char *kind = stage.name;
    g_autofree char *name = g_strdup_printf("%s, round %d", kind, search->optimum.rounds);
    stage.name = name;
    stage.user = search;
    stage.bytes = search->bytes;
    search->points = points;
    GPtrArray *results = kestrel_cases_run(search->cases, &stage, error);
    for (guint i = 0; results && i < results->len; i++) {
        json_object_set_string_member(results->pdata[i], "stage", kind);
        json_object_set_int_member(results->pdata[i], "round", search->optimum.rounds);
        g_ptr_array_add(search->optimum.results, json_object_ref(results->pdata[i]));
    }
    if (results) {
        g_ptr_array_sort(results, compare_rates);
    }
    return results;
}

/* The part that leads most often among the better half. */
static guint usual_leader(const KestrelLandscape *landscape, const GPtrArray *ranked) {
    g_autofree int *votes = g_new0(int, landscape->parts->len);
    guint leader = kestrel_landscape_leader(landscape, ranked->pdata[0]);
    for (guint i = 0; i < (ranked->len + 1) / 2; i++) {
        const guint part = kestrel_landscape_leader(landscape, ranked->pdata[i]);
        if (!isnan(kestrel_json_get_real(ranked->pdata[i], "growth_rate")) &&
            ++votes[part] > votes[leader]) {
            leader = part;
        }
    }
    return leader;
}

static gboolean are_near(int rank, const double *a, const double *b) {
    double distance = 0;
    for (int axis = 0; axis < rank; axis++) {
        distance = fmax(distance, fabs(a[axis] - b[axis]));
    }
    return distance < APART;
}

/* Fills `points` with the lowest distinct minima. Gives the share of searches that found the first.
 */
static size_t choose_finalists(int rank, const GPtrArray *ranked, double *points, double *share) {
    size_t count = 0;
    *share = 0;
    for (guint i = 0;
         i < ranked->len && !isnan(kestrel_json_get_real(ranked->pdata[i], "growth_rate")); i++) {
        double point[KESTREL_MAX_VARIED];
        kestrel_json_get_reals(ranked->pdata[i], "point", point, rank);
        size_t twin = 0;
        while (twin < count && !are_near(rank, point, points + twin * rank)) {
            twin++;
        }
        *share += twin == 0 ? 1.0 / ranked->len : 0;
        if (twin == count && count < FINALISTS) {
            memcpy(points + count++ * rank, point, sizeof(double) * rank);
        }
    }
    return count;
}

static gboolean has_passed(JsonObject *refined) {
    return json_object_get_boolean_member(json_object_get_object_member(refined, "check"),
                                          "passed");
}

static double checked_rate(JsonObject *refined) {
    return fmin(
        kestrel_json_get_real(json_object_get_object_member(refined, "check"), "growth_rate"),
        INFINITY);
}

static void update_winner(KestrelOptimum *optimum, const GPtrArray *refined) {
    for (guint i = 0; i < refined->len; i++) {
        JsonObject *rival = refined->pdata[i];
        if (!optimum->winner || has_passed(rival) > has_passed(optimum->winner) ||
            (has_passed(rival) == has_passed(optimum->winner) &&
             checked_rate(rival) < checked_rate(optimum->winner))) {
            optimum->winner = rival;
        }
    }
}

/* Sets `settled` if another round is not worth its time. */
static gboolean run_round(Search *search, gboolean *settled, GError **error) {
    KestrelOptimum *optimum = &search->optimum;
    const KestrelSpace *space = optimum->landscape->space;
    g_autofree double *starts = kestrel_space_starts(space, optimum->rounds++);
    if (optimum->landscape->plans || space->cases > 1) {
        const KestrelRound stage = {"sample", space->starts, sample_case, .to = 0.03};
        g_autoptr(GPtrArray) samples = run_stage(search, stage, starts, error);
        if (!samples) {
            return FALSE;
        }
        search->leader = usual_leader(optimum->landscape, samples);
    }
    const KestrelRound rough = {"search", space->starts, search_case, .from = 0.03, .to = 0.6};
    g_autoptr(GPtrArray) minima = run_stage(search, rough, starts, error);
    if (!minima) {
        return FALSE;
    }
    double finalists[FINALISTS * KESTREL_MAX_VARIED];
    double share = 0;
    const size_t count = choose_finalists(space->rank, minima, finalists, &share);
    if (count == 0) {
        return TRUE;
    }
    search->leader = kestrel_landscape_leader(optimum->landscape, minima->pdata[0]);
    const KestrelRound close = {"refine", count, refine_case, .from = 0.6, .to = 1};
    g_autoptr(GPtrArray) refined = run_stage(search, close, finalists, error);
    if (!refined) {
        return FALSE;
    }
    update_winner(optimum, refined);
    const double rate = checked_rate(optimum->winner);
    *settled = has_passed(optimum->winner) &&
               (rate < space->target || rate <= optimum->landscape->floor || share > 0.5);
    return TRUE;
}

static gboolean run_rounds(const KestrelJob *job, Search *search, GError **error) {
    const KestrelOptimum *optimum = &search->optimum;
    gboolean settled = FALSE;
    while (!settled && optimum->rounds < optimum->landscape->space->rounds) {
        if (optimum->rounds > 0) {
            kestrel_job_notice(
                job, "no checked rate is below the target yet; starting round %d of at most %d",
                optimum->rounds + 1, optimum->landscape->space->rounds);
        }
        if (!run_round(search, &settled, error)) {
            return FALSE;
        }
    }
    return optimum->winner ||
           kestrel_fail(error, KESTREL_ERROR_FAILED,
                        "no point that was tried has a growth rate; for the first: %s",
                        json_object_get_string_member_with_default(optimum->results->pdata[0],
                                                                   "reason", "unknown"));
}

static JsonObject *report(const KestrelJob *job, const Search *search, GError **error) {
    const KestrelOptimum *optimum = &search->optimum;
    JsonObject *summary = kestrel_optimize_summary(optimum);
    const gboolean stores = kestrel_cases_should_store(search->cases, summary);
    const gboolean stored =
        !stores || kestrel_optimize_store(optimum, kestrel_output_folder(job->output), error);
    if (kestrel_comm_agree(job->comm, stored, error) && !has_passed(optimum->winner)) {
        JsonObject *check = json_object_get_object_member(optimum->winner, "check");
        kestrel_fail(error, KESTREL_ERROR_FAILED, "no minimum passed its check; for the best: %s",
                     json_object_get_string_member(check, "reason"));
    }
    return summary;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    kestrel_inputs_recall(job);
    g_autoptr(KestrelSpace) space = kestrel_space_read(job->config, error);
    g_autoptr(KestrelLandscape) landscape = space ? kestrel_landscape_new(job, space, error) : NULL;
    if (!kestrel_comm_agree(job->comm, landscape != NULL, error) || !landscape) {
        return NULL;
    }
    g_autoptr(KestrelCases) cases = kestrel_cases_new(job, error);
    g_autoptr(GPtrArray) results =
        g_ptr_array_new_with_free_func((GDestroyNotify)json_object_unref);
    Search search = {{landscape, results}, cases};
    for (int c = 0; c < space->cases; c++) {
        /* The check has half as many points again, at most. */
        search.bytes =
            fmax(search.bytes, 2.5 * kestrel_measure_bytes(space->measure, landscape->configs[c]));
    }
    if (!cases || !run_rounds(job, &search, error)) {
        return NULL;
    }
    return report(job, &search, error);
}

extern const KestrelCommand kestrel_optimize_command;
const KestrelCommand kestrel_optimize_command = {
    .name = "optimize",
    .summary = "Find the most stable parameters within bounds",
    .schema = &kestrel_optimize_schema,
    .stores = TRUE,
    .resumes = TRUE,
    .distributes = TRUE,
    .execute = execute,
    .format = kestrel_optimize_format,
    .plot = kestrel_optimize_plot,
};
