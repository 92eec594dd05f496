/* What --set and --unset do to a config. */
#ifndef KESTREL_TASK_OVERRIDES_H
#define KESTREL_TASK_OVERRIDES_H

#include "app/task/task.h"

/* Applies the removals and then the assignments, both lists of text, and validates the config. */
gboolean kestrel_overrides_apply(KestrelConfig *config, const KestrelCatalog *catalog,
                                 const GPtrArray *removals, const GPtrArray *assignments,
                                 GError **error);

/* Gives a notice for each assignment that the command will not read. */
void kestrel_overrides_notice_idle(const KestrelJob *job, const KestrelCommand *command,
                                   const GPtrArray *assignments);

#endif
