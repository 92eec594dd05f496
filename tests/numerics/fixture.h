/* A simulation made from a few lines of config. */
#ifndef KESTREL_TESTS_FIXTURE_H
#define KESTREL_TESTS_FIXTURE_H

#include "numerics/simulation/private.h"
#include "support/suite.h"

typedef struct {
    KestrelConfig *config;
    KestrelSimulation *sim;
    size_t count; /* doubles in the state */
} Fixture;

/* Takes the config. */
static inline Fixture fixture_new(KestrelConfig *config, int threads) {
    g_autoptr(GError) error = NULL;
    KestrelSimulation *sim = kestrel_simulation_new(config, NULL, threads, &error);
    require_no_error(error);
    kestrel_simulation_initialize(sim);
    return (Fixture){config, sim, sim->grid->partition.tiles * sim->grid->length};
}

static inline void fixture_clear(Fixture *fixture) {
    kestrel_simulation_free(fixture->sim);
    kestrel_config_free(fixture->config);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fixture, fixture_clear)

/* For each batch in its order. */
static inline void differentiate_in_turn(const KestrelGrid *grid, const double *u, size_t batch,
                                         const KestrelGridWork *work) {
    if (batch % grid->partition.batches_per_slab == 0) {
        kestrel_grid_load(grid, u, (int)(batch / grid->partition.batches_per_slab), work);
    }
    kestrel_grid_differentiate(grid, u, batch, work);
}

/* The largest |a − b|, or |a| without b. NaN if any is. */
static inline double largest_gap(size_t count, const double *a, const double *b) {
    double gap = 0;
    for (size_t i = 0; i < count; i++) {
        const double here = fabs(a[i] - (b ? b[i] : 0));
        gap = isnan(here) || here > gap ? here : gap;
    }
    return gap;
}

#endif
