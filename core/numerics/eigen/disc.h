/* All the eigenvalues within some distance of a shift σ, by Arnoldi's method on (L − σ)⁻¹. */
#ifndef KESTREL_EIGEN_DISC_H
#define KESTREL_EIGEN_DISC_H

#include "numerics/eigen/spectrum.h"

typedef struct {
    double complex centre;
    double radius;
} KestrelDisc;

/* Works on the first `limit` fields, until the disc reaches `target` or the steps run out. Adds the
 * converged eigenvalues to `pairs`, as new KestrelEigenpair, also those outside the disc. */
KestrelDisc kestrel_disc_solve(const KestrelBlockMatrix *matrix, int limit, double complex centre,
                               double complex target, GPtrArray *pairs);
/* The same for the whole plane, by the QR algorithm. The radius is 0 if that fails. */
KestrelDisc kestrel_disc_solve_all(const KestrelBlockMatrix *matrix, GPtrArray *pairs);

#endif
