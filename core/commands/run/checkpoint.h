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

#endif
