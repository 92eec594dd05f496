#include "commands/run/checkpoint.h"

#include "commands/run/fields-file.h"
#include "commands/run/series-file.h"
#include "io/storage/changes.h"
#include "io/storage/checksum.h"
#include "io/storage/output.h"
#include "setup/schema/value.h"
#include <math.h>

static const char *const names[] = {KESTREL_CHECKPOINT, KESTREL_PREVIOUS_CHECKPOINT};

static void write_position(const KestrelEvolution *evolution, const GArray *snapshots,
                           KestrelHdf5 *file) {
    kestrel_hdf5_set_real(file, "/", "time", evolution->time);
    kestrel_hdf5_set_integer(file, "/", "steps", evolution->steps);
    kestrel_hdf5_set_real(file, "/", "time_step", evolution->longest_step);
    kestrel_hdf5_set_real(file, "leg", "from", evolution->leg.from);
    kestrel_hdf5_set_real(file, "leg", "to", evolution->leg.to);
    kestrel_hdf5_set_integer(file, "leg", "steps", evolution->leg.steps);
    kestrel_hdf5_set_integer(file, "leg", "taken", evolution->leg.taken);
    kestrel_hdf5_set_integer(file, "series", "closing_row", evolution->closing_row);
    kestrel_series_write(evolution->series, file, "series");
    const size_t count = snapshots->len;
    kestrel_hdf5_write(file, "snapshot_times", 1, &count, (const void *)snapshots->data);
}

gboolean kestrel_checkpoint_write(KestrelEvolution *evolution, const GArray *snapshots,
                                  GError **error) {
    const KestrelJob *job = evolution->job;
    const gboolean writer = kestrel_comm_rank(job->comm) == 0;
    g_autoptr(KestrelHdf5) file =
        writer ? kestrel_hdf5_create_sealed(kestrel_output_folder(job->output), KESTREL_CHECKPOINT,
                                            KESTREL_PREVIOUS_CHECKPOINT, job->config, error)
               : NULL;
    if (!kestrel_comm_agree(job->comm, !writer || file, error)) {
        return FALSE;
    }
    if (writer) {
        write_position(evolution, snapshots, file);
    }
    const gboolean ok = kestrel_fields_write(evolution->simulation, "state", file, error) &&
                        (!writer || kestrel_hdf5_commit(file, error));
    return kestrel_comm_agree(job->comm, ok, error);
}

typedef struct {
    int index; /* in `names`, or -1 */
    gboolean latest_damaged;
} Choice;

/* A file that cannot be read may be sound, so that is an error and no reason to pass it over. */
static gboolean choose(const KestrelJob *job, Choice *choice, GError **error) {
    for (int i = 0; i < (int)G_N_ELEMENTS(names); i++) {
        g_autofree char *path = kestrel_output_path(job->output, names[i]);
        g_autoptr(GError) cause = NULL;
        if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
            continue;
        }
        if (kestrel_checksum_check(path, &cause)) {
            choice->index = i;
            return TRUE;
        }
        if (cause->code != KESTREL_ERROR_INPUT) {
            return kestrel_fail(error, KESTREL_ERROR_SYSTEM, "%s", cause->message);
        }
        choice->latest_damaged |= i == 0;
        kestrel_job_notice(job, "%s%s", cause->message,
                           i == 0 ? "; falling back to the previous checkpoint" : "");
    }
    return TRUE;
}

static gboolean read_position(KestrelEvolution *evolution, KestrelHdf5 *file, const char *path,
                              GError **error) {
    const double time = kestrel_hdf5_get_real(file, "/", "time");
    const double steps = kestrel_hdf5_get_real(file, "/", "steps");
    const double longest = kestrel_hdf5_get_real(file, "/", "time_step");
    const double from = kestrel_hdf5_get_real(file, "leg", "from");
    const double to = kestrel_hdf5_get_real(file, "leg", "to");
    const double count = kestrel_hdf5_get_real(file, "leg", "steps");
    const double taken = kestrel_hdf5_get_real(file, "leg", "taken");
    if (!isfinite(time + steps + longest + from + to + count + taken)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is not the checkpoint of a run", path);
    }
    if (time > evolution->timetable.end) {
        return kestrel_refuse(kestrel_config_section(evolution->job->config, "run"), "end_time",
                              error, "cannot resume: the run has already reached t = %s",
                              KESTREL_EXACT(time));
    }
    evolution->time = time;
    evolution->steps = (gint64)steps;
    evolution->longest_step = longest;
    evolution->leg = (KestrelLeg){from, to, (gint64)count, (gint64)taken};
    evolution->closing_row = kestrel_hdf5_get_real(file, "series", "closing_row") == 1;
    return TRUE;
}

static gboolean read_snapshot_times(GArray *snapshots, KestrelHdf5 *file, GError **error) {
    size_t count = 0;
    g_autofree double *times = kestrel_hdf5_read(file, "snapshot_times", 1, &count, error);
    if (times) {
        g_array_append_vals(snapshots, times, (guint)count);
    }
    return times != NULL;
}

static gboolean load(KestrelEvolution *evolution, GArray *snapshots, const char *path,
                     const char *const *may_change, GError **error) {
    const KestrelJob *job = evolution->job;
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_open(path, error);
    g_autofree char *stored = file ? kestrel_hdf5_get_text(file, "/", "config") : NULL;
    const gboolean ok =
        file && kestrel_changes_check(job->config, stored ? stored : "", path, may_change, error) &&
        read_position(evolution, file, path, error) &&
        kestrel_fields_check_state(evolution->simulation, file, error) &&
        kestrel_series_read(evolution->series, file, "series", error) &&
        read_snapshot_times(snapshots, file, error);
    if (!kestrel_comm_agree(job->comm, ok, error)) {
        return FALSE;
    }
    return kestrel_comm_agree(job->comm,
                              kestrel_fields_read_state(evolution->simulation, file, error), error);
}

gboolean kestrel_checkpoint_load(KestrelEvolution *evolution, GArray *snapshots,
                                 const char *const *may_change, KestrelRecovery *recovery,
                                 GError **error) {
    const KestrelJob *job = evolution->job;
    Choice choice = {.index = -1};
    const gboolean ok = kestrel_comm_rank(job->comm) != 0 || choose(job, &choice, error);
    if (!kestrel_comm_agree(job->comm, ok, error)) {
        return FALSE;
    }
    kestrel_comm_broadcast(job->comm, 0, &choice, sizeof choice);
    *recovery = (KestrelRecovery){choice.index >= 0, choice.latest_damaged};
    if (!recovery->loaded) {
        return TRUE;
    }
    g_autofree char *path = kestrel_output_path(job->output, names[choice.index]);
    return load(evolution, snapshots, path, may_change, error);
}
