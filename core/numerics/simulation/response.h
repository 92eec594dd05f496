/* What the evolution does on the boundary, as matrices. */
#ifndef KESTREL_SIMULATION_RESPONSE_H
#define KESTREL_SIMULATION_RESPONSE_H

#include "numerics/grid/grid.h"
#include "numerics/simulation/simulation.h"

/* The new ∂_t δu is linear in these. The gradient takes three places. */
enum {
    KESTREL_FACE_VALUE,
    KESTREL_FACE_GRADIENT,
    KESTREL_FACE_RATE = KESTREL_FACE_GRADIENT + 3,
    KESTREL_FACE_INPUTS
};

/* At a point of a line or multipole, or one with φ = 0 of a shell, where anything is done. */
typedef struct {
    int point, node; /* its first two indices */
    double *matrix;  /* [component][input][component] */
} KestrelFaceResponse;

/* A linearized simulation that is good for its grid and its faces alone. */
KestrelSimulation *kestrel_simulation_surface(const KestrelConfig *config, GError **error);
const KestrelGrid *kestrel_simulation_grid(const KestrelSimulation *simulation);

/* An array of KestrelFaceResponse, found by probing. Refuses a boundary that is not linear and
 * pointwise, or on a shell not symmetric about the z axis. */
GArray *kestrel_simulation_responses(KestrelSimulation *simulation, GError **error);

#endif
