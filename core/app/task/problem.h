/* What a validated config says of its problem, whatever the command. */
#ifndef KESTREL_TASK_PROBLEM_H
#define KESTREL_TASK_PROBLEM_H

#include "runtime/job/job.h"

/* Sets the summary's "problem": the caption and the units of its figures. Keys that the command
 * varies are left out. */
void kestrel_problem_describe(const KestrelConfig *config, const KestrelCommand *command,
                              JsonObject *summary);

/* See kestrel_task_matrices. */
JsonObject *kestrel_problem_matrices(const KestrelConfig *config, GError **error);

#endif
