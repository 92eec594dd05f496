/* What the last perturbation of a run says about its growth rate. */
#ifndef KESTREL_RUN_ROUGHNESS_H
#define KESTREL_RUN_ROUGHNESS_H

#include "numerics/simulation/simulation.h"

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
