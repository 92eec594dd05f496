/* The invariant subspace of a block's leading eigenvalues, without a dense solve. */
#ifndef KESTREL_EIGEN_SUBSPACE_H
#define KESTREL_EIGEN_SUBSPACE_H

#include "numerics/eigen/block.h"

typedef struct {
    int size;
    double *basis;   /* Q: orthonormal columns */
    double *matrix;  /* QᵀLQ */
    double residual; /* of LQ = Q QᵀLQ */
    double floor;    /* every eigenvalue with a larger real part is in the subspace */
} KestrelSubspace;

/* With at least `wanted` eigenvalues above the floor, a conjugate pair counting as one. FALSE if a
 * dense solve is cheaper, or the iteration does not converge. The caller frees both arrays. */
gboolean kestrel_subspace_find(KestrelSubspace *subspace, const KestrelModeBlock *block,
                               double unit, int wanted);

#endif
