/* Copies of a job's input files in its output folder, so that a resume needs nothing else. */
#ifndef KESTREL_JOB_INPUTS_H
#define KESTREL_JOB_INPUTS_H

#include "runtime/job/job.h"

/* On a resume, makes plugins read the copies. Call it before any is created. */
void kestrel_inputs_recall(const KestrelJob *job);
/* Collective, after kestrel_output_open. Copies each file that the folder lacks. */
gboolean kestrel_inputs_keep(const KestrelJob *job, GError **error);

#endif
