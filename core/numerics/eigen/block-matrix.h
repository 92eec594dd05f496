/* An operator on unknowns [point][field], as Σ_t B_t(point) × (a matrix M_t between the points).
 *
 * Subdomains meet through links. A link is a row that belongs to no point: its result is added,
 * through one more block, to the points beside it. That keeps the coupling of subdomains low in
 * rank, however many points it reads and changes. */
#ifndef KESTREL_EIGEN_BLOCK_MATRIX_H
#define KESTREL_EIGEN_BLOCK_MATRIX_H

#include "support/base/complex.h"
#include <glib.h>

/* The blocks from KESTREL_LINK_TERM on take the results of a row's lower and upper link. */
enum { KESTREL_LINK_TERM = 5, KESTREL_MAX_TERMS = KESTREL_LINK_TERM + 2 };

/* Of points or of fields. */
typedef struct {
    int first, end;
} KestrelRange;

typedef struct {
    int column;
    double weight[KESTREL_LINK_TERM];
} KestrelCoupling;

typedef struct {
    int fields;
    double complex *block[KESTREL_MAX_TERMS]; /* column-major, or NULL */
    GArray *couplings;                        /* of KestrelCoupling: its row of every M_t */
    KestrelRange reads, changes;              /* the points */
    int link; /* for a link, 0 below those that it changes and 1 above them; otherwise −1 */
} KestrelBlockRow;

typedef struct {
    int points, fields;
    GPtrArray *rows; /* those of the points in their order, and then the links */
} KestrelBlockMatrix;

void kestrel_block_matrix_clear(KestrelBlockMatrix *matrix);
/* Adds a point. */
KestrelBlockRow *kestrel_block_matrix_grow(KestrelBlockMatrix *matrix);
/* Adds the lower or the upper link of a range of points. */
KestrelBlockRow *kestrel_block_matrix_link(KestrelBlockMatrix *matrix, KestrelRange points,
                                           gboolean upper);
/* B_t, which starts as zeros. */
double complex *kestrel_block_row_block(KestrelBlockRow *row, int term);
/* Adds to an entry of M_t. */
void kestrel_block_row_couple(KestrelBlockRow *row, int term, int column, double weight);
/* Multiplies all that a row gives by a block. */
void kestrel_block_row_transform(KestrelBlockRow *row, const double complex *block);

gboolean kestrel_block_matrix_is_finite(const KestrelBlockMatrix *matrix);
/* For each pair of fields, a bound on the sum of the magnitudes in a row, averaged over the points.
 * It is column-major. */
void kestrel_block_matrix_bound(const KestrelBlockMatrix *matrix, double *bound);
void kestrel_block_matrix_apply(const KestrelBlockMatrix *matrix, const double complex *in,
                                double complex *out);

/* The entries between two ranges of points, among a range of fields. */
typedef struct {
    KestrelRange rows, columns, fields;
} KestrelWindow;

/* As a column-major array of complex numbers, or of their real parts. Free with g_free. */
void *kestrel_block_matrix_extract(const KestrelBlockMatrix *matrix, KestrelWindow window,
                                   gboolean is_real);
/* The same for all of it. */
void *kestrel_block_matrix_dense(const KestrelBlockMatrix *matrix, gboolean is_real);

/* A window as the product left × right, in which each row that takes part adds one block of rank.
 */
typedef struct {
    int height, rank, width;
    double complex *left, *right; /* column-major, and the caller's to free */
} KestrelLowRank;

KestrelLowRank kestrel_block_matrix_factor(const KestrelBlockMatrix *matrix, KestrelWindow window);

#endif
