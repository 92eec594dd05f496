/* Copies of a job's input files in its output folder, so that a resume needs nothing else. */
#include "runtime/job/job.h"
#include "setup/config/files.h"

void kestrel_inputs_recall(const KestrelJob *job) {
    if (job->resume && job->output) {
        /* No value changes, and no other thread has the config yet. */
        kestrel_config_use_copies((KestrelConfig *)job->config, kestrel_output_folder(job->output));
    }
}

static gboolean keep(const KestrelJob *job, const char *file, GError **error) {
    g_autofree char *name = kestrel_copy_name(file);
    g_autofree char *path = kestrel_output_path(job->output, name);
    if (job->resume && g_file_test(path, G_FILE_TEST_EXISTS)) {
        if (!kestrel_config_copy_equals(job->config, file, file)) {
            kestrel_job_notice(job,
                               "%s is not the file that this work began with, which is kept as %s",
                               file, path);
        }
        return TRUE;
    }
    g_autoptr(GError) cause = NULL;
    g_autoptr(GMappedFile) original = g_mapped_file_new(file, FALSE, &cause);
    if (!original) {
        kestrel_job_notice(job, "no copy of an input is kept for --resume: %s", cause->message);
        return TRUE;
    }
    return kestrel_output_write(kestrel_output_folder(job->output), name,
                                g_mapped_file_get_contents(original),
                                g_mapped_file_get_length(original), error);
}

gboolean kestrel_job_open(const KestrelJob *job, const char *const *may_change, GError **error) {
    if (!kestrel_output_open(job->output, job->config, may_change, error)) {
        return FALSE;
    }
    const gboolean writes = job->output && kestrel_comm_rank(job->comm) == 0;
    g_auto(GStrv) files = writes ? kestrel_config_files(job->config) : NULL;
    gboolean ok = TRUE;
    for (char **file = files; ok && file && *file; file++) {
        ok = keep(job, *file, error);
    }
    return kestrel_comm_agree(job->comm, ok, error);
}
