#include "commands/run/recorder.h"

#include "commands/run/checkpoint.h"
#include "commands/run/fields-file.h"
#include "commands/run/series-file.h"
#include "io/storage/output.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

#define FINAL_FIELDS "final.h5"
#define FINAL_INDEX "final.xdmf"
#define SNAPSHOT_INDEX "snapshots.xdmf"

struct KestrelRecorder {
    KestrelEvolution *evolution;
    const KestrelJob *job;
    const char *folder;
    gboolean writer; /* rank 0 */
    KestrelSeriesCsv *csv;

    const char *const *snapshot_fields; /* or NULL */
    GArray *snapshot_times;

    double checkpoint_interval, checkpoint_wall_interval;
    /* Of the last checkpoint. */
    double checkpoint_time, checkpoint_seconds;
    gint64 checkpoint_steps;

    double publish_seconds; /* when series.h5 may next be replaced */
};

void kestrel_recorder_free(KestrelRecorder *recorder) {
    if (recorder) {
        kestrel_series_csv_free(recorder->csv);
        g_array_unref(recorder->snapshot_times);
        g_free(recorder);
    }
}

static gboolean agree(const KestrelRecorder *recorder, gboolean ok, GError **error) {
    return kestrel_comm_agree(recorder->job->comm, ok, error);
}

static char *snapshot_name(guint index) {
    return g_strdup_printf("snapshots/%06u.h5", index);
}

static gboolean write_fields(KestrelRecorder *recorder, const char *name, const char *const *fields,
                             GError **error) {
    KestrelSimulation *simulation = recorder->evolution->simulation;
    g_autoptr(KestrelHdf5) file =
        recorder->writer ? kestrel_hdf5_create(recorder->folder, name, recorder->job->config, error)
                         : NULL;
    if (!agree(recorder, !recorder->writer || file, error)) {
        return FALSE;
    }
    if (file) {
        kestrel_hdf5_set_real(file, "/", "time", recorder->evolution->time);
    }
    gboolean ok = kestrel_fields_write_grid(simulation, file, error);
    for (const char *const *field = fields; *field && ok; field++) {
        ok = strcmp(*field, "coordinates") == 0 ||
             kestrel_fields_write(simulation, *field, file, error);
    }
    return agree(recorder, ok && (!file || kestrel_hdf5_commit(file, error)), error);
}

static gboolean write_snapshot(KestrelRecorder *recorder, GError **error) {
    g_autofree char *name = snapshot_name(recorder->snapshot_times->len);
    if (!write_fields(recorder, name, recorder->snapshot_fields, error)) {
        return FALSE;
    }
    g_array_append_val(recorder->snapshot_times, recorder->evolution->time);
    return TRUE;
}

static gboolean write_snapshot_index(const KestrelRecorder *recorder, GError **error) {
    const GArray *times = recorder->snapshot_times;
    g_auto(GStrv) files = g_new0(char *, times->len + 1);
    for (guint i = 0; i < times->len; i++) {
        files[i] = snapshot_name(i);
    }
    return kestrel_xdmf_write(recorder->folder, SNAPSHOT_INDEX, recorder->evolution->simulation,
                              recorder->snapshot_fields, (const char *const *)files,
                              (const void *)times->data, times->len, error);
}

static gboolean write_final(KestrelRecorder *recorder, GError **error) {
    const KestrelEvolution *evolution = recorder->evolution;
    const gboolean linearized = kestrel_simulation_problem(evolution->simulation)->linearized;
    const char *const fields[] = {"state", linearized ? NULL : "perturbation", NULL};
    const char *const file = FINAL_FIELDS;
    if (!write_fields(recorder, file, fields, error)) {
        return FALSE;
    }
    return agree(recorder,
                 !recorder->writer ||
                     kestrel_xdmf_write(recorder->folder, FINAL_INDEX, evolution->simulation,
                                        fields, &file, &evolution->time, 1, error),
                 error);
}

/* Replaces the files that describe the whole run so far. For rank 0. */
static gboolean publish(KestrelRecorder *recorder, double seconds, GError **error) {
    const gint64 began = g_get_monotonic_time();
    g_autoptr(KestrelHdf5) file =
        kestrel_hdf5_create(recorder->folder, KESTREL_SERIES_HDF5, recorder->job->config, error);
    if (!file) {
        return FALSE;
    }
    kestrel_series_write(recorder->evolution->series, file, "");
    const gboolean ok = kestrel_hdf5_commit(file, error) &&
                        (!recorder->snapshot_fields || write_snapshot_index(recorder, error));
    /* However large they grow, this takes at most a hundredth of the time. */
    const double cost = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
    recorder->publish_seconds = seconds + fmax(2, 100 * cost);
    return ok;
}

static gboolean write_checkpoint(KestrelRecorder *recorder, double seconds, GError **error) {
    KestrelEvolution *evolution = recorder->evolution;
    /* A second copy of one moment would push out the previous checkpoint. */
    if (evolution->steps == recorder->checkpoint_steps) {
        return TRUE;
    }
    recorder->checkpoint_steps = evolution->steps;
    recorder->checkpoint_time = evolution->time;
    recorder->checkpoint_seconds = seconds;
    return kestrel_checkpoint_write(evolution, recorder->snapshot_times, error);
}

/* A checkpoint waits for the end of a step, so that it changes no bit of the run. */
static gboolean checkpoint_due(const KestrelRecorder *recorder, double seconds) {
    const double interval = recorder->checkpoint_interval;
    return seconds - recorder->checkpoint_seconds >= recorder->checkpoint_wall_interval ||
           floor(recorder->evolution->time / interval + 1e-9) >
               floor(recorder->checkpoint_time / interval + 1e-9);
}

static gboolean write_row(KestrelRecorder *recorder, double seconds, GError **error) {
    return kestrel_series_csv_append(recorder->csv, error) &&
           (seconds < recorder->publish_seconds || publish(recorder, seconds, error));
}

gboolean kestrel_recorder_step(KestrelRecorder *recorder, const KestrelStop *reached,
                               double seconds, GError **error) {
    if (reached->snapshot && !reached->row) {
        kestrel_evolution_measure(recorder->evolution);
    }
    return (!reached->snapshot || write_snapshot(recorder, error)) &&
           (!reached->row ||
            agree(recorder, !recorder->writer || write_row(recorder, seconds, error), error)) &&
           (!checkpoint_due(recorder, seconds) || write_checkpoint(recorder, seconds, error));
}

/* Those after the checkpoint. The last goes first, so that a kill leaves no gap. */
static gboolean remove_later_snapshots(const KestrelRecorder *recorder, GError **error) {
    /* This counts the first missing one too, of which a kill may have left a part. */
    guint end = recorder->snapshot_times->len;
    for (gboolean exists = TRUE; exists; end++) {
        g_autofree char *name = snapshot_name(end);
        g_autofree char *path = kestrel_output_path(recorder->job->output, name);
        exists = g_file_test(path, G_FILE_TEST_EXISTS);
    }
    while (end-- > recorder->snapshot_times->len) {
        g_autofree char *name = snapshot_name(end);
        if (!kestrel_output_remove(recorder->folder, name, error)) {
            return FALSE;
        }
    }
    return TRUE;
}

/* Removes what no longer describes the run. This also finds, before any work, a file of the user's
 * that would be in the way at the end. */
static gboolean clear_stale_files(const KestrelRecorder *recorder, KestrelRecovery recovery,
                                  GError **error) {
    const char *folder = recorder->folder;
    return kestrel_output_remove(folder, "summary.json", error) &&
           kestrel_output_remove(folder, FINAL_INDEX, error) &&
           kestrel_output_remove(folder, FINAL_FIELDS, error) &&
           kestrel_output_remove(folder, KESTREL_XDMF_CELLS, error) &&
           /* Otherwise the damaged one would take the place of the sound previous one. */
           ((recovery.loaded && !recovery.latest_damaged) ||
            kestrel_output_remove(folder, KESTREL_CHECKPOINT, error)) &&
           (recovery.loaded || kestrel_output_remove(folder, KESTREL_PREVIOUS_CHECKPOINT, error)) &&
           (!recorder->snapshot_fields || (kestrel_output_remove(folder, SNAPSHOT_INDEX, error) &&
                                           remove_later_snapshots(recorder, error)));
}

static void begin(KestrelRecorder *recorder, KestrelRecovery recovery) {
    KestrelEvolution *evolution = recorder->evolution;
    if (recovery.loaded) {
        kestrel_evolution_resume(evolution);
        recorder->checkpoint_steps = evolution->steps;
    } else {
        kestrel_evolution_start(evolution);
    }
    recorder->checkpoint_time = evolution->time;
    if (recorder->job->resume) {
        kestrel_job_notice(recorder->job, "%s t = %s",
                           recovery.loaded ? "resuming from the checkpoint at"
                                           : "no checkpoint to resume from; starting over at",
                           KESTREL_EXACT(evolution->time));
    }
}

KestrelRecorder *kestrel_recorder_open(KestrelEvolution *evolution, const GError *no_start,
                                       GError **error) {
    const KestrelJob *job = evolution->job;
    const KestrelSection *run = kestrel_config_section(job->config, "run");
    double interval = 0;
    g_autoptr(KestrelRecorder) recorder = g_new(KestrelRecorder, 1);
    *recorder = (KestrelRecorder){
        .evolution = evolution,
        .job = job,
        .folder = kestrel_output_folder(job->output),
        .writer = kestrel_comm_rank(job->comm) == 0,
        .snapshot_fields = kestrel_simulation_snapshots(evolution->simulation, &interval),
        .snapshot_times = g_array_new(FALSE, FALSE, sizeof(double)),
        .checkpoint_interval = kestrel_get_real(run, "checkpoint_interval"),
        .checkpoint_wall_interval = kestrel_get_real(run, "checkpoint_wall_interval"),
        .checkpoint_steps = -1,
    };
    g_auto(GStrv) keys = kestrel_resume_may_change(job->config);
    const char *const *may_change = (const char *const *)keys;
    KestrelRecovery recovery = {0};
    /* The checkpoint comes first, so that a refusal leaves the folder as it was. */
    if ((job->resume && !kestrel_checkpoint_load(evolution, recorder->snapshot_times, may_change,
                                                 &recovery, error)) ||
        (no_start && !recovery.loaded &&
         !kestrel_fail(error, no_start->code, "%s", no_start->message)) ||
        !kestrel_job_open(job, may_change, error) ||
        !agree(recorder, !recorder->writer || clear_stale_files(recorder, recovery, error),
               error)) {
        return NULL;
    }
    begin(recorder, recovery);
    gboolean ok = recovery.loaded || !recorder->snapshot_fields || write_snapshot(recorder, error);
    if (ok && recorder->writer) {
        recorder->csv = kestrel_series_csv_open(recorder->folder, evolution->series, error);
        ok = recorder->csv && publish(recorder, 0, error);
    }
    return agree(recorder, ok, error) ? g_steal_pointer(&recorder) : NULL;
}

gboolean kestrel_recorder_close(KestrelRecorder *recorder, const GError *ending, GError **error) {
    /* The last state before a blow-up is worth a look, but not the place of a checkpoint. After a
     * signal, time is short. */
    const gboolean blew_up = g_error_matches(ending, KESTREL_ERROR, KESTREL_ERROR_BLOW_UP);
    return (blew_up || write_checkpoint(recorder, 0, error)) &&
           agree(recorder,
                 !recorder->writer ||
                     (kestrel_series_csv_sync(recorder->csv, error) && publish(recorder, 0, error)),
                 error) &&
           ((ending && !blew_up) || write_final(recorder, error));
}
