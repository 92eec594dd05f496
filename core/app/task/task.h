/* What the command needs of a task, beyond the public interface. */
#ifndef KESTREL_TASK_TASK_H
#define KESTREL_TASK_TASK_H

#include "runtime/job/job.h"
#include <kestrel/kestrel.h>

enum { KESTREL_MAX_THREADS = 1024 };

/* Both end with NULL. */
const KestrelCommand *const *kestrel_commands(void);
const KestrelSchema *const *kestrel_schemas(void);
/* NULL if there is none. */
const KestrelCommand *kestrel_command_find(const char *name);

/* Makes kestrel_task_run collective: every rank gets the same error, and rank 0 the result. */
void kestrel_task_set_communicator(KestrelTask *task, const KestrelCommunicator *comm);
/* The task owns it. NULL if the last run gave none. */
JsonObject *kestrel_task_summary(const KestrelTask *task);

/* Draws a stored result again, and returns its summary. */
JsonObject *kestrel_result_plot(const char *folder, GError **error);

#endif
