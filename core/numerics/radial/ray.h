/* Exterior complex scaling. An outgoing wave exp(λ (t − r)) decays along the ray if
 * Re(λ exp(−i angle)) > 0, so nothing comes back from its end.
 *
 * Plugins are evaluated at real radii alone. R₀ and R₁ are smooth in x = √(start/r) on (0, 1], so a
 * Chebyshev interpolant in x continues them to the ray. */
#ifndef KESTREL_RADIAL_RAY_H
#define KESTREL_RADIAL_RAY_H

#include "numerics/radial/radial.h"

/* A radius from which the equations can be continued: `end`, or one beyond it; or NaN. */
double kestrel_ray_find_start(KestrelCoefficients *coefficients, double end);

/* Adds its points after those of the domain, whose last is at `end` and has this penalty. */
void kestrel_ray_attach(const KestrelRay *ray, KestrelCoefficients *coefficients,
                        KestrelRadialBlock *block, double end, double penalty);

#endif
