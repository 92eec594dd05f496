/* The linearized problem of a line, of one j or of one m, on one grid:
 *
 *     ∂_t U = R₀ U + R₁ D U + |R₁| J U + (the filters) U,
 *
 * with the axis's own matrices, and on the faces whatever the evolution does there. */
#ifndef KESTREL_RADIAL_RADIAL_H
#define KESTREL_RADIAL_RADIAL_H

#include "numerics/eigen/block-matrix.h"
#include "numerics/radial/coefficients.h"
#include "numerics/radial/sector.h"
#include "numerics/simulation/response.h"

/* The terms of its matrices. */
enum {
    KESTREL_TERM_VALUE,
    KESTREL_TERM_DERIVATIVE,
    KESTREL_TERM_JUMP,
    KESTREL_TERM_DAMPING,
    KESTREL_TERM_NEIGHBOUR,
};

/* A ray r = start + ρ exp(−i angle) in place of the outer boundary. From the domain's end to its
 * start it is real. */
typedef struct {
    double start, angle, length;
    double width;   /* of its first element */
    int refinement; /* 0 or more */
} KestrelRay;

typedef struct {
    KestrelCoefficients *coefficients;
    const KestrelRay *ray; /* or NULL */
    /* On a shell: m, and the highest j. */
    int m, max_j;
    /* Whether to keep both parities together, or -1 to find out if that is needed. */
    int mixed;
    /* Unless 0, values that a boundary holds fixed get this rate in place of a false eigenvalue 0.
     */
    double held_rate;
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

/* Adds R₀ and R₁ at x or r to two blocks. */
void kestrel_radial_equations(KestrelCoefficients *coefficients, const KestrelSector *sector,
                              double r, double complex *value, double complex *derivative);

#endif
