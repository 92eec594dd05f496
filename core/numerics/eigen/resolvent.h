/* The factors of L − σ, by block-tridiagonal elimination. Their time and memory are linear in the
 * number of subdomains. */
#ifndef KESTREL_EIGEN_RESOLVENT_H
#define KESTREL_EIGEN_RESOLVENT_H

#include "numerics/eigen/block-matrix.h"

typedef struct KestrelResolvent KestrelResolvent;

/* Of the operator among a range of its fields. NULL if σ is an eigenvalue. */
KestrelResolvent *kestrel_resolvent_new(const KestrelBlockMatrix *matrix, KestrelRange fields,
                                        double complex sigma);
void kestrel_resolvent_free(KestrelResolvent *resolvent);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelResolvent, kestrel_resolvent_free)
/* vector ← (L − σ)⁻¹ vector, which holds those fields alone. */
void kestrel_resolvent_apply(const KestrelResolvent *resolvent, double complex *vector);

#endif
