/* Building sparse matrices. */
#ifndef KESTREL_GRID_SPARSE_H
#define KESTREL_GRID_SPARSE_H

#include "support/simd/simd.h"

typedef struct {
    int row, column;
    double value;
} KestrelMatrixEntry;

/* An array of KestrelMatrixEntry. Entries at one place add up. */
GArray *kestrel_entries_new(void);
/* Leaves out rounding errors: these matrices have entries of order one. */
void kestrel_entries_add(GArray *entries, int row, int column, double value);

/* A square matrix. */
KestrelSparse *kestrel_sparse_new(int rows, GArray *entries);
/* Matrices that each have some of its rows, and live in its memory. Free the array with g_free. */
KestrelSparse *kestrel_sparse_share(const KestrelSparse *matrix, int count);
void kestrel_sparse_free(KestrelSparse *matrix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSparse, kestrel_sparse_free)

/* The entries of the projector on some eigenspaces of a matrix: the first `kept` of its `count`
 * distinct eigenvalues. */
GArray *kestrel_sparse_projector(const KestrelSimd *simd, const KestrelSparse *matrix,
                                 const double *eigenvalues, int count, int kept);

#endif
