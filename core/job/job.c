#include "job/job.h"

#include "command-list.h"
#include "grid/domain.h"
#include "job/run-section.h"
#include <string.h>

#define COMMAND(name) extern const KestrelCommand kestrel_##name##_command;
KESTREL_COMMANDS
#undef COMMAND

#define COMMAND(name) &kestrel_##name##_command,
static const KestrelCommand *const commands[] = {KESTREL_COMMANDS NULL};

const KestrelCommand *const *kestrel_commands(void) {
    return commands;
}

const KestrelSchema *const *kestrel_schemas(void) {
    static const KestrelSchema *schemas[G_N_ELEMENTS(commands) + 2];
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        size_t count = 0;
        schemas[count++] = &kestrel_run_schema;
        schemas[count++] = &kestrel_domain_schema;
        for (const KestrelCommand *const *command = commands; *command; command++) {
            if ((*command)->schema) {
                schemas[count++] = (*command)->schema;
            }
        }
        g_once_init_leave(&ready, 1);
    }
    return schemas;
}

const KestrelCommand *kestrel_command_find(const char *name) {
    const KestrelCommand *const *command = commands;
    while (*command && strcmp((*command)->name, name) != 0) {
        command++;
    }
    return *command;
}

void kestrel_job_progress(const KestrelJob *job, double fraction, const char *activity) {
    if (job->progress) {
        job->progress(job->user, fraction, activity);
    }
}

void kestrel_job_notice(const KestrelJob *job, const char *format, ...) {
    if (!job->notice) {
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
