#include "commands/run/run.h"

#include "commands/run/checkpoint.h"
#include "commands/run/recorder.h"
#include "commands/run/report.h"
#include "commands/run/summary.h"
#include "io/storage/output.h"
#include "setup/schema/value.h"
#include <math.h>

typedef struct {
    gint64 began;    /* µs */
    double limit;    /* s; NaN for none */
    double reported; /* when progress was last shown, in s */
} WallClock;

/* The ranks must stop, and write checkpoints, after the same step. So they share one clock. */
static double read_clock(const KestrelJob *job, const WallClock *clock, gboolean *asked_to_stop) {
    double shared[] = {(double)(g_get_monotonic_time() - clock->began) / G_USEC_PER_SEC,
                       kestrel_job_should_stop(job)};
    kestrel_comm_maximum(job->comm, shared, G_N_ELEMENTS(shared));
    *asked_to_stop = shared[1] > 0;
    return shared[0];
}

static void show_progress(const KestrelEvolution *evolution, double first_time) {
    g_autofree char *activity = g_strconcat("t = ", KESTREL_ROUNDED("%.6g", evolution->time), NULL);
    /* Since this process began, as the time remaining is estimated from it. */
    const double fraction =
        (evolution->time - first_time) / (evolution->timetable.end - first_time);
    kestrel_job_progress(evolution->job, fraction, activity);
}

static gboolean stop(const KestrelEvolution *evolution, gboolean asked, gboolean resumable,
                     GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_STOPPED, "stopped at t = %s %s%s",
                        KESTREL_ROUNDED("%.6g", evolution->time),
                        asked ? "on request" : "by run.wall_time_limit",
                        resumable ? "; continue with --resume" : "");
}

static gboolean advance(KestrelEvolution *evolution, KestrelRecorder *recorder, WallClock clock,
                        GError **error) {
    const double first_time = evolution->time;
    while (evolution->time < evolution->timetable.end) {
        KestrelStop reached;
        if (!kestrel_evolution_step(evolution, &reached, error)) {
            return FALSE;
        }
        gboolean asked = FALSE;
        const double seconds = read_clock(evolution->job, &clock, &asked);
        if (recorder && !kestrel_recorder_step(recorder, &reached, seconds, error)) {
            return FALSE;
        }
        if (seconds >= clock.reported + 0.05) {
            clock.reported = seconds;
            show_progress(evolution, first_time);
        }
        if ((asked || seconds >= clock.limit) && evolution->time < evolution->timetable.end) {
            return stop(evolution, asked, recorder != NULL, error);
        }
    }
    return TRUE;
}

/* NULL if the step is stable. */
static char *step_warning(KestrelEvolution *evolution) {
    const double limit = kestrel_evolution_exceeded_limit(evolution);
    return isnan(limit) ? NULL
                        : g_strdup_printf("run.time_step exceeds the stability limit, about %s, so "
                                          "the time stepping itself may grow",
                                          KESTREL_ROUNDED("%.3g", limit));
}

/* From a started or resumed evolution to its summary. `recorder` may be NULL. */
static JsonObject *complete(KestrelEvolution *evolution, KestrelRecorder *recorder, WallClock clock,
                            GError **error) {
    g_autofree char *unstable = step_warning(evolution);
    if (unstable) {
        kestrel_job_notice(evolution->job, "%s", unstable);
    }
    const gint64 first_step = evolution->steps;
    g_autoptr(GError) ending = NULL;
    /* The last step of a whole run is followed by the measurement of its last row. */
    if (!advance(evolution, recorder, clock, &ending) || evolution->steps == first_step) {
        kestrel_evolution_measure(evolution);
    }
    g_autoptr(GError) failure = NULL;
    if (recorder && !g_error_matches(ending, KESTREL_ERROR, KESTREL_ERROR_SYSTEM) &&
        !kestrel_recorder_close(recorder, ending, &failure)) {
        if (ending && ending->code == KESTREL_ERROR_BLOW_UP) {
            kestrel_fail(&failure, KESTREL_ERROR_SYSTEM, "%s", ending->message);
        }
        g_clear_error(&ending);
        ending = g_steal_pointer(&failure);
    }
    if (ending) {
        kestrel_fail(error, (KestrelErrorCode)ending->code, "%s", ending->message);
    }
    return kestrel_summary_new(evolution, ending, unstable);
}

gboolean kestrel_run_check(const KestrelConfig *config, KestrelSimulation *simulation,
                           GError **error) {
    KestrelTimetable timetable;
    return kestrel_timetable_read(&timetable, config, simulation, error);
}

JsonObject *kestrel_run_observe(const KestrelJob *job, KestrelSimulation *simulation,
                                KestrelRowFunc observe, void *user, KestrelSeries **series,
                                GError **error) {
    g_autoptr(KestrelEvolution) evolution = kestrel_evolution_new(job, simulation, error);
    if (!evolution) {
        return NULL;
    }
    evolution->observe = observe;
    evolution->observer = user;
    kestrel_evolution_start(evolution);
    const WallClock clock = {g_get_monotonic_time(), .limit = NAN};
    JsonObject *summary = complete(evolution, NULL, clock, error);
    if (series) {
        *series = g_steal_pointer(&evolution->series);
    }
    return summary;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    const KestrelSection *run = kestrel_config_section(job->config, "run");
    const WallClock clock = {g_get_monotonic_time(), kestrel_get_real(run, "wall_time_limit")};
    kestrel_inputs_recall(job);
    JsonObject *finished = job->output && job->resume ? kestrel_resume_finished(job) : NULL;
    if (finished) {
        kestrel_job_notice(job, "the run in %s is already finished; nothing was changed",
                           kestrel_output_folder(job->output));
        return finished;
    }
    g_autoptr(GError) no_start = NULL;
    g_autoptr(KestrelConfig) bare = NULL;
    g_autoptr(KestrelSimulation) simulation =
        kestrel_simulation_new(job->config, job->comm, job->threads, &no_start);
    /* A checkpoint can stand in for initial data that are no longer to be had. */
    if (!simulation && job->resume && job->output &&
        (bare = kestrel_resume_without_initial_data(job->config))) {
        g_autoptr(GError) again = NULL;
        simulation = kestrel_simulation_new(bare, job->comm, job->threads, &again);
    }
    if (!simulation) {
        g_propagate_error(error, g_steal_pointer(&no_start));
        return NULL;
    }
    if (!job->output) {
        return kestrel_run_observe(job, simulation, NULL, NULL, NULL, error);
    }
    g_autoptr(KestrelEvolution) evolution = kestrel_evolution_new(job, simulation, error);
    g_autoptr(KestrelRecorder) recorder =
        evolution ? kestrel_recorder_open(evolution, no_start, error) : NULL;
    return recorder ? complete(evolution, recorder, clock, error) : NULL;
}

const KestrelCommand kestrel_run_command = {
    .name = "run",
    .summary = "Evolve, and measure growth rates",
    .stores = TRUE,
    .resumes = TRUE,
    .distributes = TRUE,
    .execute = execute,
    .format = kestrel_report_format,
    .plot = kestrel_report_plot,
};
