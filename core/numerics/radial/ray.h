/* Exterior complex scaling. An outgoing wave exp(λ (t − r)) decays along the ray if
 * Re(λ exp(−i angle)) > 0, so nothing comes back from its end.
 *
 * Plugins are evaluated at real radii alone. The equations are smooth in x = √(start/r) on (0, 1],
 * so a Chebyshev interpolant in x continues them to the ray. */
#ifndef KESTREL_RADIAL_RAY_H
#define KESTREL_RADIAL_RAY_H

#include "numerics/radial/piece.h"

/* r = start + ρ exp(−i angle), in place of the outer boundary. From the domain's end to its start
 * it is real. */
typedef struct {
    double start, angle, length;
    double width;   /* of its first element */
    int refinement; /* 0 or more */
} KestrelRay;

/* A radius from which the equations can be continued: `end`, or one beyond it; or NaN. */
double kestrel_ray_find_start(KestrelCoefficients *coefficients, double end);

/* Fields whose speed falls as 1/r^p turn their continuum by p + 1 times the ray's angle. This is
 * the largest angle that keeps it well clear of the growing modes. */
double kestrel_ray_steepest(KestrelCoefficients *coefficients);

/* Appends its elements to the KestrelPiece of a domain. The caller clears and frees their axes. */
void kestrel_ray_extend(const KestrelRay *ray, KestrelCoefficients *coefficients,
                        const double direction[3], GArray *pieces);

/* The equations at the real radii, to be freed with g_free; and from those, at a complex one. */
double complex *kestrel_ray_sample(const KestrelRay *ray, const KestrelAssembly *assembly);
void kestrel_ray_continue(const KestrelRay *ray, const KestrelSector *sector,
                          const double complex *samples, double complex r, double complex *blocks);

#endif
