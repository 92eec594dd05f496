/* The operator of a line or multipole, cut into the smallest matrices that hold its modes. */
#ifndef KESTREL_EIGEN_BLOCK_H
#define KESTREL_EIGEN_BLOCK_H

#include "numerics/eigen/block-matrix.h"

/* A matrix whose entries are real. */
typedef struct {
    const KestrelBlockMatrix *matrix;
    double *coupling; /* room for fields × fields numbers */
} KestrelOperator;

/* The operator on one group of fields, without the values that a boundary holds fixed. */
typedef struct {
    int size;
    int bandwidth;
    double norm; /* the largest sum of magnitudes in a column */

    /* Each column from its first entry, in the row `top`, to its last. */
    size_t *start;
    int *top;
    double *entry;

    /* The way back to the operator's unknowns. */
    int points, fields, members;
    int *field;     /* of each member */
    double *weight; /* the unit of each member */
    int free[2];    /* how many combinations of members can change at each end */
    double *end[2]; /* those combinations, as orthonormal columns */
} KestrelModeBlock;

/* Comes first. Fills in how strongly each field drives each other, and returns the strongest
 * coupling, or NaN if an entry is not finite. */
double kestrel_operator_weigh(KestrelOperator *whole);

/* Numbers the groups of fields that the operator couples, and returns how many there are. One that
 * has the same operator as an earlier one is not counted, and gets a number beyond them. */
int kestrel_operator_groups(const KestrelOperator *whole, int *group);

KestrelModeBlock *kestrel_mode_block_new(const KestrelOperator *whole, const int *group, int which);
void kestrel_mode_block_free(KestrelModeBlock *block);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelModeBlock, kestrel_mode_block_free)

/* To `count` vectors, one after another. */
void kestrel_mode_block_apply(const KestrelModeBlock *block, int count, const double *in,
                              double *out);
/* Adds factor × the entry (row, column) to matrix[row + column × stride]. */
void kestrel_mode_block_add(const KestrelModeBlock *block, double factor, double *matrix,
                            size_t stride);
/* A vector of the block as the operator's unknowns. Free with g_free. */
double complex *kestrel_mode_block_lift(const KestrelModeBlock *block,
                                        const double complex *vector);

#endif
