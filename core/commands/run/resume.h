/* What --resume allows, and when it has nothing to do. */
#ifndef KESTREL_RUN_RESUME_H
#define KESTREL_RUN_RESUME_H

#include "runtime/job/job.h"

/* The keys that may differ from the stored config, as kestrel_output_open takes them. */
char **kestrel_resume_may_change(const KestrelConfig *config);

/* The stored summary, marked "unchanged", if the folder holds this very run, finished; or NULL.
 * Collective. */
JsonObject *kestrel_resume_finished(const KestrelJob *job);

/* A validated copy that lists no initial data. NULL if there are none, or if they may state an
 * exact solution, which is needed at every time. */
KestrelConfig *kestrel_resume_without_initial_data(const KestrelConfig *config);

#endif
