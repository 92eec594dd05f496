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

/* The iteration, which a search for more eigenvalues continues. */
typedef struct KestrelArnoldi KestrelArnoldi;

/* `unit` is the problem's natural rate. NULL if the block is better left to the QR algorithm. */
KestrelArnoldi *kestrel_arnoldi_new(const KestrelModeBlock *block, double unit);
void kestrel_arnoldi_free(KestrelArnoldi *arnoldi);

/* Whether so few eigenvalues are worth an iteration. */
gboolean kestrel_subspace_is_small(const KestrelModeBlock *block, int wanted);
/* Finds every growing eigenvalue, and at least `wanted` in all. FALSE if the QR algorithm would by
 * now be faster. The caller frees the two arrays. */
gboolean kestrel_subspace_find(KestrelSubspace *subspace, KestrelArnoldi *arnoldi, int wanted);

#endif
