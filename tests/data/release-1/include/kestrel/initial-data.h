/* Initial data plugins: the perturbation that is added to the background. */
#ifndef KESTREL_INITIAL_DATA_H
#define KESTREL_INITIAL_DATA_H

#include <kestrel/registry.h>

typedef struct {
    double event[4];
    int index[3]; /* within KestrelProblem.shape, however the grid is distributed */
} KestrelSite;

typedef struct {
    /* `delta_u` arrives as zeros. The core then filters it, as it does ∂_t u. */
    void (*perturb)(const void *self, const KestrelSite *site, double *delta_u);

    /* Optional. Whether `perturb`, given a later time, is the exact solution from these data. */
    gboolean (*exact)(const void *self);
} KestrelInitialData;

#endif
