/* What a run found, as JSON. */
#ifndef KESTREL_RUN_SUMMARY_H
#define KESTREL_RUN_SUMMARY_H

#include "commands/run/evolution.h"

/* `ending` is NULL if the run reached its end time, and `unstable_step` is a warning or NULL. The
 * registry's fields must be up to date. Collective. */
JsonObject *kestrel_summary_new(KestrelEvolution *evolution, const GError *ending,
                                const char *unstable_step);

/* Whether it is the summary of a run that reached its end time. */
gboolean kestrel_summary_finished(JsonObject *summary);

typedef struct {
    double largest; /* magnitude of any component */
    /* The norm of the fourth differences along the discretized axes, over 16 times that of the
     * values. It is sin⁴(π/n) for a wave of n points, so 1 at the scale of the grid. */
    double roughness;
} KestrelRoughness;

/* Of the last measurement. Collective. */
KestrelRoughness kestrel_roughness_of(KestrelSimulation *simulation,
                                      const KestrelCommunicator *comm);

#endif
