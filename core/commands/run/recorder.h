/* Keeps the output folder of a run up to date. All of this is collective. */
#ifndef KESTREL_RUN_RECORDER_H
#define KESTREL_RUN_RECORDER_H

#include "commands/run/evolution.h"

typedef struct KestrelRecorder KestrelRecorder;

/* Opens the job's folder, and starts the evolution or resumes it from there. Unless it is NULL,
 * `no_start` is why the evolution can only be resumed. */
KestrelRecorder *kestrel_recorder_open(KestrelEvolution *evolution, const GError *no_start,
                                       GError **error);
void kestrel_recorder_free(KestrelRecorder *recorder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelRecorder, kestrel_recorder_free)

/* Stores what is due after a step. `seconds` is the wall time of the run, the same on all ranks. */
gboolean kestrel_recorder_step(KestrelRecorder *recorder, const KestrelStop *reached,
                               double seconds, GError **error);

/* Stores all that is left. The registry's fields must be up to date. `ending` is NULL at the end
 * time, or else a stop or a blow-up. */
gboolean kestrel_recorder_close(KestrelRecorder *recorder, const GError *ending, GError **error);

#endif
