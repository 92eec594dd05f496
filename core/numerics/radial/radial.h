/* The linearized problem of a line, of one j or of one m, on one grid:
 *
 *     ∂_t U = R₀ U + R₁ D U + R₂ D² U + (a speed) J U + (the filters) U,
 *
 * with the axis's own matrices, and on the faces whatever the evolution does there. */
#ifndef KESTREL_RADIAL_RADIAL_H
#define KESTREL_RADIAL_RADIAL_H

#include "numerics/radial/ray.h"
#include "numerics/simulation/response.h"

typedef struct {
    KestrelCoefficients *coefficients;
    const KestrelRay *ray; /* or NULL */
    /* On a shell: m, and the highest j. */
    int m, max_j;
    /* Whether to keep both parities together, or -1 to find out if that is needed. */
    int mixed;
    /* The rate of what algebraic constraints remove. With `release`, values that a boundary holds
     * fixed get it too, in place of a false eigenvalue 0. */
    double held_rate;
    gboolean release;
} KestrelRadialSetup;

typedef struct {
    KestrelParity parity;
    KestrelSector *sector;
    KestrelBlockMatrix matrix; /* the domain's points come first */
} KestrelRadialBlock;

typedef struct {
    KestrelConfig *config;
    KestrelSimulation *simulation;
    KestrelCoefficients *coefficients;
    int points; /* of the domain, with all subdomains */
    gboolean mixed;
    int count;
    KestrelRadialBlock blocks[2];
} KestrelRadial;

/* Takes the config, which is that of a linearized line, multipole or shell. */
KestrelRadial *kestrel_radial_new(KestrelConfig *config, const KestrelRadialSetup *setup,
                                  GError **error);
void kestrel_radial_free(KestrelRadial *radial);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelRadial, kestrel_radial_free)

#endif
