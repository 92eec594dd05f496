/* A stepper's tableau in the form in which it is carried out.
 *
 * No k is stored. Each is known from the stage that it led to, so with Y_0 = u,
 *
 *     Y_(i+1) = u + Σ_m α_im (Y_m − u) + a_(i+1,i) Δt f(Y_i).
 *
 * A stage thus writes one array, while its right side is still in the cache, and an array is free
 * again once no α needs it. */
#ifndef KESTREL_SIMULATION_SCHEME_H
#define KESTREL_SIMULATION_SCHEME_H

#include "setup/schedule/schedule.h"
#include <kestrel/stepper.h>

typedef struct {
    double time;    /* c_i */
    double divisor; /* 1/a_(i+1,i) */
    int in, out;    /* registers; u is register 0 */
    /* The α that are not zero are factor × share. */
    int terms, term[KESTREL_MAX_STAGES];
    double factor, share[KESTREL_MAX_STAGES];
} KestrelSchemeStage;

typedef struct {
    const char *name;
    int stages, order, registers;
    double radius;
    gboolean elongated;
    double term[KESTREL_MAX_STAGES + 2]; /* a step multiplies a mode by Σ_n term[n] (λ Δt)^n */
    double error;                        /* it misses a real rate λ by this × λ (λ Δt)^order */
    KestrelSchemeStage stage[KESTREL_MAX_STAGES];
} KestrelScheme;

/* Refuses a tableau that lacks the order or the stability that it claims for linear equations. */
gboolean kestrel_scheme_read(KestrelScheme *scheme, const KestrelInstance *stepper, GError **error);

/* The longest step for eigenvalues with Re λ <= 0, |λ| <= radius and |λ + radius/2| <= reach. */
double kestrel_scheme_limit(const KestrelScheme *scheme, double radius, double reach);

#endif
