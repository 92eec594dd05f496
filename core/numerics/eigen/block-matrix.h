/* An operator on unknowns [point][field], as Σ_t B_t(point) × (a matrix M_t between the points). */
#ifndef KESTREL_EIGEN_BLOCK_MATRIX_H
#define KESTREL_EIGEN_BLOCK_MATRIX_H

#include "support/base/complex.h"
#include <glib.h>

enum { KESTREL_MAX_TERMS = 6 };

typedef struct {
    int column;
    double weight[KESTREL_MAX_TERMS];
} KestrelCoupling;

typedef struct {
    double complex *block[KESTREL_MAX_TERMS]; /* column-major, or NULL */
    GArray *couplings;                        /* of KestrelCoupling: its row of every M_t */
} KestrelBlockRow;

typedef struct {
    int points, fields;
    KestrelBlockRow *rows;
} KestrelBlockMatrix;

/* Of points or of fields. */
typedef struct {
    int first, end;
} KestrelRange;

void kestrel_block_matrix_clear(KestrelBlockMatrix *matrix);
/* Adds a point, and returns its number. */
int kestrel_block_matrix_grow(KestrelBlockMatrix *matrix);
/* B_t, which starts as zeros. */
double complex *kestrel_block_matrix_block(KestrelBlockMatrix *matrix, int point, int term);
/* Adds to an entry of M_t. */
void kestrel_block_matrix_couple(KestrelBlockMatrix *matrix, int point, int term, int column,
                                 double weight);

void kestrel_block_matrix_apply(const KestrelBlockMatrix *matrix, const double complex *in,
                                double complex *out);
/* The entries between two ranges of points, among a range of fields, as a column-major array of
 * complex numbers or of their real parts. Free with g_free. */
void *kestrel_block_matrix_extract(const KestrelBlockMatrix *matrix, KestrelRange rows,
                                   KestrelRange columns, KestrelRange fields, gboolean is_real);
/* The same for all of it. */
void *kestrel_block_matrix_dense(const KestrelBlockMatrix *matrix, gboolean is_real);

#endif
