/* The eigenvalue problem of a line, or of one j, at one resolution. */
#ifndef KESTREL_MODES_RADIAL_H
#define KESTREL_MODES_RADIAL_H

#include "commands/modes/plan.h"
#include "numerics/eigen/block.h"
#include "numerics/simulation/operator.h"

typedef struct {
    KestrelParity parity;
    KestrelModeBlock *block;
} KestrelRadialPart;

typedef struct {
    int j, points;
    KestrelConfig *config;
    KestrelSimulation *simulation;
    int count;
    KestrelRadialPart parts[KESTREL_MAX_COMPONENTS];

    /* How the fields were split. */
    gboolean mixes_parities;
    int groups[KESTREL_BOTH_PARITIES + 1];
    int group[KESTREL_BOTH_PARITIES + 1][KESTREL_MAX_COMPONENTS];
} KestrelRadial;

/* If `like` is not NULL, the parts correspond to its own. */
KestrelRadial *kestrel_radial_new(const KestrelModesPlan *plan, int j, int points,
                                  const KestrelRadial *like, GError **error);
void kestrel_radial_free(KestrelRadial *radial);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelRadial, kestrel_radial_free)

#endif
