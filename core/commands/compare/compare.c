/* The command `compare`: one problem on several discretizations and resolutions. */
#include "commands/compare/plan.h"
#include "commands/compare/report.h"
#include "commands/run/run.h"
#include "io/storage/output.h"
#include "runtime/cases/cases.h"
#include <math.h>
#include <string.h>

typedef struct {
    const KestrelJob *job;
    GArray *plan;         /* of KestrelResolution */
    double *costs;        /* for each of them */
    double bytes;         /* of the largest run */
    GArray *trials;       /* of KestrelComparedRun, in the order of the plan */
    GArray *methods;      /* of KestrelLadder */
    GArray *step_checked; /* of KestrelLadder *, whose coarsest run is repeated at half its step */
    gboolean stationary;  /* the background is */
} Comparison;

static const KestrelResolution *resolution_at(const Comparison *comparison, size_t index) {
    return &g_array_index(comparison->plan, KestrelResolution, index);
}

/* ---- Before any work ---- */

/* Steps grow with the points along an axis, and so does the work at a point of a spectral one. */
static double cost_of(const KestrelSimulation *simulation, int points) {
    const int *shape = kestrel_simulation_problem(simulation)->shape;
    const double spectral = kestrel_simulation_order(simulation) == 0 ? 1 + points / 16.0 : 1;
    return (double)shape[0] * shape[1] * shape[2] * points * spectral;
}

static gboolean check_run(Comparison *comparison, size_t index, GError **error) {
    const KestrelResolution *resolution = resolution_at(comparison, index);
    g_autoptr(GError) cause = NULL;
    g_autoptr(KestrelSimulation) simulation =
        kestrel_simulation_new(resolution->config, NULL, comparison->job->threads, &cause);
    if (!simulation || !kestrel_run_check(resolution->config, simulation, &cause)) {
        const KestrelSection *section = kestrel_config_section(comparison->job->config, "compare");
        g_propagate_error(error, g_steal_pointer(&cause));
        return kestrel_refuse(section, resolution->method, error, "cannot run at %d points",
                              resolution->points);
    }
    comparison->costs[index] = cost_of(simulation, resolution->points);
    comparison->bytes = fmax(comparison->bytes, kestrel_simulation_bytes(simulation));
    comparison->stationary =
        (kestrel_model_symmetries(kestrel_simulation_model(simulation)) & KESTREL_STATIONARY) != 0;
    return TRUE;
}

static gboolean check_runs(Comparison *comparison, GError **error) {
    const KestrelCommunicator *comm = comparison->job->comm;
    gboolean ok = TRUE;
    for (size_t i = (size_t)kestrel_comm_rank(comm); ok && i < comparison->plan->len;
         i += (size_t)kestrel_comm_size(comm)) {
        ok = check_run(comparison, i, error);
    }
    kestrel_comm_sum(comm, comparison->costs, comparison->plan->len);
    kestrel_comm_maximum(comm, &comparison->bytes, 1);
    kestrel_comm_broadcast(comm, 0, &comparison->stationary, sizeof comparison->stationary);
    return kestrel_comm_agree(comm, ok, error);
}

/* ---- The runs ---- */

static JsonObject *run_resolution(const KestrelJob *job, size_t index, void *user, GError **error) {
    return kestrel_compared_run_evolve(job, resolution_at(user, index)->config, error);
}

/* Side by side, the threads would soon wait for a run that outweighs all the rest. */
static gboolean one_run_dominates(const Comparison *comparison) {
    double total = 0;
    double dearest = 0;
    for (size_t i = 0; i < comparison->plan->len; i++) {
        total += comparison->costs[i];
        dearest = fmax(dearest, comparison->costs[i]);
    }
    return dearest > 0.65 * total;
}

static void collect_trials(Comparison *comparison, const GPtrArray *results) {
    g_array_set_size(comparison->trials, results->len);
    for (guint i = 0; i < results->len; i++) {
        const KestrelResolution *resolution = resolution_at(comparison, i);
        KestrelComparedRun *trial = &g_array_index(comparison->trials, KestrelComparedRun, i);
        *trial = (KestrelComparedRun){resolution->method, resolution->points};
        kestrel_compared_run_read(trial, results->pdata[i]);
        if (i == 0 || strcmp(trial->method, trial[-1].method) != 0) {
            const KestrelLadder method = {trial};
            g_array_append_val(comparison->methods, method);
        }
        g_array_index(comparison->methods, KestrelLadder, comparison->methods->len - 1).count++;
    }
}

/* ---- The error of the time step ---- */

/* The changes between runs reveal it only if the step shrinks with the grid. */
static gboolean hides_time_error(const KestrelLadder *method) {
    gboolean hides = FALSE;
    for (size_t i = 0; i < method->count; i++) {
        const KestrelComparedRun *run = &method->runs[i];
        if (run->failure || !(run->time_step > 0)) {
            return FALSE;
        }
        if (i > 0 && i + 2 >= method->count) {
            hides = hides || log(run[-1].time_step / run->time_step) <
                                 0.8 * log(run[-1].spacing / run->spacing);
        }
    }
    return hides;
}

static JsonObject *run_half_step(const KestrelJob *job, size_t index, void *user, GError **error) {
    const Comparison *comparison = user;
    const KestrelComparedRun *run =
        g_array_index(comparison->step_checked, KestrelLadder *, index)->runs;
    const size_t place = (size_t)(run - &g_array_index(comparison->trials, KestrelComparedRun, 0));
    g_autoptr(KestrelConfig) config = kestrel_config_copy(resolution_at(comparison, place)->config);
    kestrel_config_set_real(config, "run", "time_step", 0.5000001 * run->time_step);
    return kestrel_config_revalidate(config, error)
               ? kestrel_compared_run_evolve(job, config, error)
               : NULL;
}

/* A stepper of order p has the error C dt^p, with much the same C on every grid that resolves the
 * solution. */
static void set_time_errors(KestrelLadder *method, JsonObject *result) {
    const KestrelComparedRun *whole = method->runs;
    KestrelComparedRun half = *whole;
    kestrel_compared_run_read(&half, result);
    const double error = kestrel_samples_distance(&whole->fields, &half.fields) /
                         (1 - pow(half.time_step / whole->time_step, whole->time_order));
    for (KestrelComparedRun *run = method->runs; isfinite(error) && run < whole + method->count;
         run++) {
        run->time_error = error * pow(run->time_step / whole->time_step, whole->time_order);
    }
    kestrel_compared_run_clear(&half);
}

static gboolean measure_time_errors(Comparison *comparison, KestrelCases *cases, GError **error) {
    for (guint m = 0; m < comparison->methods->len; m++) {
        KestrelLadder *method = &g_array_index(comparison->methods, KestrelLadder, m);
        if (hides_time_error(method)) {
            g_array_append_val(comparison->step_checked, method);
        }
    }
    const KestrelRound round = {"time step", comparison->step_checked->len, run_half_step,
                                comparison,  .bytes = comparison->bytes,    .from = 0.9,
                                .to = 1};
    g_autoptr(GPtrArray) results = kestrel_cases_run(cases, &round, error);
    for (guint i = 0; results && i < results->len; i++) {
        set_time_errors(g_array_index(comparison->step_checked, KestrelLadder *, i),
                        results->pdata[i]);
    }
    return results != NULL;
}

/* ---- The command ---- */

static JsonObject *conclude(const Comparison *comparison, const KestrelCases *cases,
                            GError **error) {
    const KestrelJob *job = comparison->job;
    const KestrelSection *run = kestrel_config_section(job->config, "run");
    const KestrelModule *data = kestrel_listed_module(job->config, KESTREL_INITIAL_DATA);
    const double amplitude =
        data ? kestrel_get_real(kestrel_config_section(job->config, data->plugin.name), "amplitude")
             : 0;
    KestrelAgreement verdict = {
        .methods = &g_array_index(comparison->methods, KestrelLadder, 0),
        .count = comparison->methods->len,
        .tolerance = kestrel_get_real(kestrel_config_section(job->config, "compare"), "tolerance"),
        .subtracted = kestrel_get_boolean(run, "subtract_background") ||
                      g_array_index(comparison->trials, KestrelComparedRun, 0).state_size == 0,
        .stationary = comparison->stationary,
        .has_data = data != NULL,
        .amplitude = fmax(0, fabs(amplitude)),
    };
    kestrel_agreement_judge(&verdict);
    g_autoptr(GPtrArray) objections = verdict.objections;
    g_autoptr(JsonObject) summary = kestrel_compare_summary(&verdict);
    const gboolean stored = !kestrel_cases_should_store(cases, summary) ||
                            kestrel_compare_store(kestrel_output_folder(job->output), job->config,
                                                  &verdict, summary, error);
    if (!kestrel_comm_agree(job->comm, stored, error)) {
        return NULL;
    }
    for (guint i = 0; i < objections->len; i++) {
        kestrel_fail(error, KESTREL_ERROR_FAILED, "%s", (const char *)objections->pdata[i]);
    }
    return g_steal_pointer(&summary);
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    kestrel_inputs_recall(job);
    g_autoptr(GArray) plan = kestrel_compare_plan(job->config, error);
    if (!plan) {
        return NULL;
    }
    g_autofree double *costs = g_new0(double, plan->len);
    g_autoptr(GArray) trials = g_array_new(FALSE, FALSE, sizeof(KestrelComparedRun));
    g_array_set_clear_func(trials, (GDestroyNotify)kestrel_compared_run_clear);
    g_autoptr(GArray) methods = g_array_new(FALSE, FALSE, sizeof(KestrelLadder));
    g_autoptr(GArray) step_checked = g_array_new(FALSE, FALSE, sizeof(KestrelLadder *));
    Comparison comparison = {job, plan, costs, 0, trials, methods, step_checked};
    if (!check_runs(&comparison, error)) {
        return NULL;
    }
    const KestrelRound round = {"compare",
                                plan->len,
                                run_resolution,
                                &comparison,
                                .bytes = comparison.bytes,
                                .costs = costs,
                                .one_by_one = one_run_dominates(&comparison),
                                .to = 0.9};
    g_autoptr(KestrelCases) cases = kestrel_cases_new(job, error);
    g_autoptr(GPtrArray) results = cases ? kestrel_cases_run(cases, &round, error) : NULL;
    if (!results) {
        return NULL;
    }
    collect_trials(&comparison, results);
    return measure_time_errors(&comparison, cases, error) ? conclude(&comparison, cases, error)
                                                          : NULL;
}

const KestrelCommand kestrel_compare_command = {
    .name = "compare",
    .summary = "One problem on several discretizations and resolutions",
    .schema = &kestrel_compare_schema,
    .stores = TRUE,
    .resumes = TRUE,
    .distributes = TRUE,
    .execute = execute,
    .format = kestrel_compare_format,
    .plot = kestrel_compare_plot,
};
