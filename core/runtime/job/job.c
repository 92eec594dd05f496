#include "runtime/job/job.h"

void kestrel_job_progress(const KestrelJob *job, double fraction, const char *activity) {
    if (job->progress) {
        job->progress(job->user, fraction, activity);
    }
}

void kestrel_job_notice(const KestrelJob *job, const char *format, ...) {
    if (!job->notice || kestrel_comm_rank(job->comm) != 0) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    job->notice(job->user, message);
}

gboolean kestrel_job_should_stop(const KestrelJob *job) {
    return job->should_stop && job->should_stop(job->user);
}
