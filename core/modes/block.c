#include "modes/block.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Relative to the largest of their kind, couplings and singular values below these are rounding. */
static const double NO_COUPLING = 1e-13;
static const double NO_RANK = 1e-11;

/* The largest entry from each field to each other, over all points; column-major. */
static double *field_couplings(const KestrelOperator *whole) {
    const int fields = whole->fields;
    const size_t size = (size_t)whole->points * fields;
    double *coupling = g_new0(double, (size_t)fields *fields);
    for (size_t column = 0; column < size; column++) {
        double *largest = coupling + column % fields * fields;
        for (int point = 0; point < whole->points; point++) {
            const double *entry = whole->matrix + column * size + (size_t)point * fields;
            for (int a = 0; a < fields; a++) {
                largest[a] = MAX(largest[a], fabs(entry[a]));
            }
        }
    }
    return coupling;
}

static void join_group(int fields, const double *coupling, double least, int first, int *group) {
    for (gboolean grown = TRUE; grown;) {
        grown = FALSE;
        for (int a = 0; a < fields; a++) {
            for (int b = 0; group[a] == group[first] && b < fields; b++) {
                if (group[b] < 0 &&
                    MAX(coupling[a * fields + b], coupling[b * fields + a]) > least) {
                    group[b] = group[first];
                    grown = TRUE;
                }
            }
        }
    }
}

int kestrel_operator_groups(const KestrelOperator *whole, int *group) {
    const int fields = whole->fields;
    g_autofree double *coupling = field_couplings(whole);
    const double least = NO_COUPLING * coupling[cblas_idamax(fields * fields, coupling, 1)];
    for (int a = 0; a < fields; a++) {
        group[a] = -1;
    }
    int count = 0;
    for (int a = 0; a < fields; a++) {
        if (group[a] < 0) {
            group[a] = count++;
            join_group(fields, coupling, least, a, group);
        }
    }
    return count;
}

/* Fields differ in their dimension. Powers of two even out their couplings, which keeps the
 * eigenvalues as well conditioned in one unit of length as in another. */
static void choose_weights(KestrelModeBlock *block, const KestrelOperator *whole) {
    const int members = block->members;
    g_autofree double *coupling = field_couplings(whole);
    g_autofree double *own = g_new(double, (size_t)members *members);
    for (int b = 0; b < members; b++) {
        for (int a = 0; a < members; a++) {
            own[b * members + a] = coupling[block->field[b] * whole->fields + block->field[a]];
        }
    }
    /* With a diagonal, a field that nothing depends on is not scaled without end. */
    const double diagonal = 1e-3 * own[cblas_idamax(members * members, own, 1)];
    for (int a = 0; a < members; a++) {
        own[a * members + a] = MAX(own[a * members + a], diagonal);
    }
    lapack_int low = 0;
    lapack_int high = 0;
    block->weight = g_new(double, members);
    LAPACKE_dgebal_work(LAPACK_COL_MAJOR, 'S', members, own, members, &low, &high, block->weight);
}

static double *gather(const KestrelModeBlock *block, const KestrelOperator *whole) {
    const int members = block->members;
    const size_t size = (size_t)block->points * members;
    double *matrix = g_new(double, size *size);
    double *next = matrix;
    for (size_t column = 0; column < size; column++) {
        const size_t source = column / members * block->fields + block->field[column % members];
        const double *entry = whole->matrix + source * block->points * block->fields;
        const double weight = block->weight[column % members];
        for (int point = 0; point < block->points; point++, entry += block->fields) {
            for (int a = 0; a < members; a++) {
                *next++ = entry[block->field[a]] * weight / block->weight[a];
            }
        }
    }
    return matrix;
}

/* A combination of fields whose time derivative is always zero at an end is held there by the
 * boundary. It adds an eigenvalue 0 that is no mode. Every mode lies in the range of that end's
 * rows, so this turns the end's unknowns until the first of them span that range. */
static void turn_end(KestrelModeBlock *block, int end, double *matrix) {
    const int members = block->members;
    const int size = block->points * members;
    const size_t first = end ? size - members : 0;
    g_autofree double *copy = g_new(double, (size_t)members *size);
    g_autofree double *singular = g_new(double, 2 * (size_t)members);
    double *basis = block->end[end] = g_new(double, (size_t)members *members);

    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', members, size, matrix + first, size, copy, members);
    const gboolean solved =
        LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'A', 'N', members, size, copy, members, singular, basis,
                       members, NULL, 1, singular + members) == 0;
    block->free[end] = members;
    while (solved && block->free[end] > 0 &&
           singular[block->free[end] - 1] <= NO_RANK * MAX(singular[0], block->norm)) {
        block->free[end]--;
    }
    if (block->free[end] == members) {
        LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', members, members, 0, 1, basis, members);
        return;
    }
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', members, size, matrix + first, size, copy, members);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, members, size, members, 1, basis, members,
                copy, members, 0, matrix + first, size);
    memcpy(copy, matrix + first * size, sizeof(double) * members * size);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, members, members, 1, copy, size,
                basis, members, 0, matrix + first * size, size);
}

/* Where an unknown of the turned matrix lies in the block, or -1 if it is held. */
static int place_of(const KestrelModeBlock *block, int unknown) {
    if (unknown < block->members) {
        return unknown < block->free[0] ? unknown : -1;
    }
    const int place = unknown - (block->members - block->free[0]);
    return place < block->size ? place : -1;
}

static void compress(KestrelModeBlock *block, const double *matrix) {
    const int size = block->points * block->members;
    size_t count = 0;
    for (size_t i = 0; i < (size_t)size * size; i++) {
        count += matrix[i] != 0;
    }
    block->start = g_new0(size_t, block->size + 1);
    block->row = g_new(int, count + 1);
    block->entry = g_new(double, count + 1);
    count = 0;
    for (int b = 0; b < size; b++) {
        const int column = place_of(block, b);
        for (int a = 0; column >= 0 && a < size; a++) {
            const double entry = matrix[(size_t)b * size + a];
            const int row = entry != 0 ? place_of(block, a) : -1;
            if (row >= 0) {
                block->row[count] = row;
                block->entry[count++] = entry;
                block->bandwidth = MAX(block->bandwidth, ABS(row - column));
            }
        }
        if (column >= 0) {
            block->start[column + 1] = count;
        }
    }
}

KestrelModeBlock *kestrel_mode_block_new(const KestrelOperator *whole, const int *group,
                                         int which) {
    KestrelModeBlock *block = g_new0(KestrelModeBlock, 1);
    block->points = whole->points;
    block->fields = whole->fields;
    block->field = g_new0(int, whole->fields);
    for (int a = 0; a < whole->fields; a++) {
        if (group[a] == which) {
            block->field[block->members++] = a;
        }
    }
    g_assert(block->members > 0);
    choose_weights(block, whole);
    g_autofree double *matrix = gather(block, whole);
    const int size = block->points * block->members;
    for (int column = 0; column < size; column++) {
        block->norm = fmax(block->norm, cblas_dasum(size, matrix + (size_t)column * size, 1));
    }
    turn_end(block, 0, matrix);
    turn_end(block, 1, matrix);
    block->size = size - 2 * block->members + block->free[0] + block->free[1];
    compress(block, matrix);
    return block;
}

void kestrel_mode_block_free(KestrelModeBlock *block) {
    if (!block) {
        return;
    }
    g_free(block->start);
    g_free(block->row);
    g_free(block->entry);
    g_free(block->field);
    g_free(block->weight);
    g_free(block->end[0]);
    g_free(block->end[1]);
    g_free(block);
}

void kestrel_mode_block_apply(const KestrelModeBlock *block, const double *in, double *out) {
    memset(out, 0, sizeof(double) * block->size);
    for (int column = 0; column < block->size; column++) {
        for (size_t i = block->start[column]; i < block->start[column + 1]; i++) {
            out[block->row[i]] += block->entry[i] * in[column];
        }
    }
}

double *kestrel_mode_block_dense(const KestrelModeBlock *block) {
    double *matrix = g_new0(double, (size_t)block->size * block->size);
    for (int column = 0; column < block->size; column++) {
        for (size_t i = block->start[column]; i < block->start[column + 1]; i++) {
            matrix[(size_t)column * block->size + block->row[i]] = block->entry[i];
        }
    }
    return matrix;
}

double complex *kestrel_mode_block_lift(const KestrelModeBlock *block,
                                        const double complex *vector) {
    double complex *unknowns = g_new0(double complex, (size_t)block->points * block->fields);
    for (int point = 0; point < block->points; point++) {
        const int end = point > 0;
        const gboolean inside = point > 0 && point < block->points - 1;
        for (int a = 0; a < block->members; a++) {
            double complex value = inside ? vector[a] : 0;
            for (int k = 0; !inside && k < block->free[end]; k++) {
                value += block->end[end][k * block->members + a] * vector[k];
            }
            unknowns[(size_t)point * block->fields + block->field[a]] = block->weight[a] * value;
        }
        vector += inside ? block->members : block->free[end];
    }
    return unknowns;
}
