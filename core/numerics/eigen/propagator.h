/* E = C^p, with the Cayley transform C = (σ − L)⁻¹(σ + L) of a block L.
 *
 * This is the trapezoidal rule over about one crossing time. E has the eigenvectors of L, and
 * |eigenvalue| > 1 exactly for those that grow, whatever their frequency. So the leading modes,
 * which lie within the spectrum of L, lie on the outside of that of E. */
#ifndef KESTREL_EIGEN_PROPAGATOR_H
#define KESTREL_EIGEN_PROPAGATOR_H

#include "numerics/eigen/block.h"

typedef struct KestrelPropagator KestrelPropagator;

/* NULL if σ is an eigenvalue. */
KestrelPropagator *kestrel_propagator_new(const KestrelModeBlock *block, double unit);
void kestrel_propagator_free(KestrelPropagator *propagator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelPropagator, kestrel_propagator_free)

void kestrel_propagator_apply(KestrelPropagator *propagator, double *vector);
/* Applies σ (σ − L)⁻¹ to `count` vectors, or returns FALSE if L has no band. That keeps an
 * invariant subspace, and removes the errors along the stiffest eigenvectors, which E hardly damps.
 */
gboolean kestrel_propagator_smooth(KestrelPropagator *propagator, int count, double *vectors);
/* The multiplications in one application. */
double kestrel_propagator_cost(const KestrelPropagator *propagator);
/* The largest growth rate among eigenvalues whose image has at most this modulus, itself <= 1. */
double kestrel_propagator_rate(const KestrelPropagator *propagator, double modulus);

/* The same irregular numbers every time, to start an iteration. */
void kestrel_start_vector(int size, double *vector);

#endif
