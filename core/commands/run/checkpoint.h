/* Checkpoints: all that a run needs to go on with the same bits, on any number of ranks.
 * These are collective, and every rank reads the folder. */
#ifndef KESTREL_RUN_CHECKPOINT_H
#define KESTREL_RUN_CHECKPOINT_H

#include "commands/run/evolution.h"

#define KESTREL_CHECKPOINT "checkpoint.h5"
#define KESTREL_PREVIOUS_CHECKPOINT "checkpoint-previous.h5"

/* `snapshots` holds the times of the snapshots so far, as doubles. */
gboolean kestrel_checkpoint_write(KestrelEvolution *evolution, const GArray *snapshots,
                                  GError **error);

typedef struct {
    gboolean loaded;
    gboolean latest_damaged;
} KestrelRecovery;

/* Loads the latest sound checkpoint, if there is one. It refuses a changed config (see
 * kestrel_changes_check), and writes nothing. */
gboolean kestrel_checkpoint_load(KestrelEvolution *evolution, GArray *snapshots,
                                 const char *const *may_change, KestrelRecovery *recovery,
                                 GError **error);

/* ---- What --resume allows, and when it has nothing to do ---- */

/* The keys that may differ from the stored config, as kestrel_output_open takes them. */
char **kestrel_resume_may_change(const KestrelConfig *config);

/* The stored summary, marked "unchanged", if the folder holds this very run, finished; or NULL.
 * Collective. */
JsonObject *kestrel_resume_finished(const KestrelJob *job);

/* A validated copy that lists no initial data. NULL if there are none, or if they may state an
 * exact solution, which is needed at every time. */
KestrelConfig *kestrel_resume_without_initial_data(const KestrelConfig *config);

#endif
