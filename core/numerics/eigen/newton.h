/* One eigenpair of an operator whose fields fall into weakly coupled bands, by Newton's method.
 * GMRES solves for each step, with the bands' own resolvents as its preconditioner. */
#ifndef KESTREL_EIGEN_NEWTON_H
#define KESTREL_EIGEN_NEWTON_H

#include "numerics/eigen/spectrum.h"

/* Neighbouring fields with the same `band` form one. The vector may be NULL; then it finds the
 * eigenvalue nearest to `value`. NULL if it does not converge. */
KestrelEigenpair *kestrel_newton_solve(const KestrelBlockMatrix *matrix, const int *band,
                                       double complex value, const double complex *vector);

#endif
