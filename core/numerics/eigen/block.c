#include "numerics/eigen/block.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Relative to the largest of their kind, couplings and singular values below these are rounding. */
static const double NO_COUPLING = 1e-13;
static const double NO_RANK = 1e-11;

/* The columns of one point, as far as they have entries. */
typedef struct {
    KestrelRange rows;
    size_t height;
    double *entries;
} Strip;

static Strip strip_of(const KestrelBlockMatrix *matrix, int point, KestrelRange fields) {
    KestrelRange rows = {point, point + 1};
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelBlockRow *row = matrix->rows->pdata[i];
        if (row->reads.first <= point && point < row->reads.end) {
            rows = (KestrelRange){MIN(rows.first, row->changes.first),
                                  MAX(rows.end, row->changes.end)};
        }
    }
    return (Strip){rows, (size_t)(rows.end - rows.first) * (fields.end - fields.first),
                   kestrel_block_matrix_extract(
                       matrix, (KestrelWindow){rows, {point, point + 1}, fields}, TRUE)};
}

double kestrel_operator_weigh(KestrelOperator *whole) {
    const int count = whole->matrix->fields * whole->matrix->fields;
    kestrel_block_matrix_bound(whole->matrix, whole->coupling);
    return isfinite(cblas_dasum(count, whole->coupling, 1))
               ? whole->coupling[cblas_idamax(count, whole->coupling, 1)]
               : NAN;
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

static int list_members(int fields, const int *group, int which, int *members) {
    int count = 0;
    for (int a = 0; a < fields; a++) {
        if (group[a] == which) {
            members[count++] = a;
        }
    }
    return count;
}

static gboolean are_alike(const KestrelBlockMatrix *matrix, const int *group, int one, int other) {
    const int n = matrix->fields;
    g_autofree int *a = g_new(int, 2 * (size_t)n);
    int *b = a + n;
    const int count = list_members(n, group, one, a);
    gboolean alike = count == list_members(n, group, other, b);
    for (guint i = 0; alike && i < matrix->rows->len * KESTREL_MAX_TERMS; i++) {
        const KestrelBlockRow *row = matrix->rows->pdata[i / KESTREL_MAX_TERMS];
        const double complex *block = row->block[i % KESTREL_MAX_TERMS];
        const double least = block ? NO_COUPLING * cabs(block[cblas_izamax(n * n, block, 1)]) : 0;
        for (int k = 0; block && k < count * count; k++) {
            alike &= cabs(block[a[k / count] * n + a[k % count]] -
                          block[b[k / count] * n + b[k % count]]) <= least;
        }
    }
    return alike;
}

int kestrel_operator_groups(const KestrelOperator *whole, int *group) {
    const int fields = whole->matrix->fields;
    const double *coupling = whole->coupling;
    const double least = NO_COUPLING * coupling[cblas_idamax(fields * fields, coupling, 1)];
    for (int a = 0; a < fields; a++) {
        group[a] = -1;
    }
    int count = 0;
    for (int a = 0; a < fields; a++) {
        if (group[a] >= 0) {
            continue;
        }
        group[a] = count;
        join_group(fields, coupling, least, a, group);
        gboolean repeats = FALSE;
        for (int earlier = 0; earlier < count; earlier++) {
            repeats = repeats || are_alike(whole->matrix, group, earlier, count);
        }
        for (int b = 0; repeats && b < fields; b++) {
            group[b] = group[b] == count ? fields : group[b];
        }
        count += !repeats;
    }
    return count;
}

/* Fields differ in their dimension. Powers of two even out their couplings, which keeps the
 * eigenvalues as well conditioned in one unit of length as in another. */
static void choose_weights(KestrelModeBlock *block, const KestrelOperator *whole) {
    const int members = block->members;
    const double *coupling = whole->coupling;
    g_autofree double *own = g_new(double, (size_t)members *members);
    for (int b = 0; b < members; b++) {
        for (int a = 0; a < members; a++) {
            own[b * members + a] = coupling[block->field[b] * block->fields + block->field[a]];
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

/* The fields from the first member to the last. */
static KestrelRange span_of(const KestrelModeBlock *block) {
    return (KestrelRange){block->field[0], block->field[block->members - 1] + 1};
}

/* The members' entries of one member's column, at `count` points of an array of their span. */
static void gather(const KestrelModeBlock *block, const double *entry, int member, size_t count,
                   double *out) {
    const int members = block->members;
    const KestrelRange span = span_of(block);
    for (int a = 0; a < members; a++) {
        const double scale = block->weight[member] / block->weight[a];
        for (size_t point = 0; point < count; point++) {
            out[point * members + a] =
                scale * entry[point * (span.end - span.first) + block->field[a] - span.first];
        }
    }
}

/* A combination of fields whose time derivative is always zero at an end is held there by the
 * boundary. It adds an eigenvalue 0 that is no mode. Every mode lies in the range of that end's
 * rows, so a basis of that range takes the place of the end's unknowns. */
static void find_free(KestrelModeBlock *block, const KestrelOperator *whole, int end) {
    const int members = block->members;
    const int size = block->points * members;
    g_autofree double *rows = g_new(double, (size_t)members *size);
    g_autofree double *singular = g_new(double, 2 * (size_t)members);
    double *basis = block->end[end] = g_new(double, (size_t)members *members);
    const int point = end * (block->points - 1);
    const KestrelRange span = span_of(block);
    const size_t width = span.end - span.first;
    g_autofree double *entries = kestrel_block_matrix_extract(
        whole->matrix, (KestrelWindow){{point, point + 1}, {0, block->points}, span}, TRUE);
    for (int column = 0; column < size; column++) {
        const size_t source =
            column / members * width + block->field[column % members] - span.first;
        gather(block, entries + source * width, column % members, 1,
               rows + (size_t)column * members);
    }
    const gboolean solved =
        LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'A', 'N', members, size, rows, members, singular, basis,
                       members, NULL, 1, singular + members) == 0;
    const double typical =
        whole->coupling[cblas_idamax(block->fields * block->fields, whole->coupling, 1)];
    block->free[end] = members;
    while (solved && block->free[end] > 0 &&
           singular[block->free[end] - 1] <= NO_RANK * MAX(singular[0], typical)) {
        block->free[end]--;
    }
    if (block->free[end] == members) {
        LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', members, members, 0, 1, basis, members);
    }
}

/* The first unknown of the block at a point, or beyond the last. */
static int unknown_at(const KestrelModeBlock *block, int point) {
    return point == 0 ? 0 : MIN(block->free[0] + (point - 1) * block->members, block->size);
}

/* A column of the block, at the points of its strip. `scratch` has room for twice the members
 * there.
 */
static void find_column(const KestrelModeBlock *block, const Strip *strip, int point, int which,
                        double *scratch, double *out) {
    const int members = block->members;
    const int count = strip->rows.end - strip->rows.first;
    const double *combination =
        point == 0 || point == block->points - 1 ? block->end[point > 0] + which * members : NULL;
    memset(scratch, 0, sizeof(double) * count * members);
    for (int a = combination ? 0 : which; a < (combination ? members : which + 1); a++) {
        gather(block, strip->entries + (block->field[a] - block->field[0]) * strip->height, a,
               count, scratch + count * members);
        cblas_daxpy(count * members, combination ? combination[a] : 1, scratch + count * members, 1,
                    scratch, 1);
    }
    for (int row = strip->rows.first; row < strip->rows.end; row++, scratch += members) {
        if (row > 0 && row < block->points - 1) {
            out = mempcpy(out, scratch, sizeof(double) * members);
        } else {
            cblas_dgemv(CblasColMajor, CblasTrans, members, block->free[row > 0], 1,
                        block->end[row > 0], members, scratch, 1, 0, out, 1);
            out += block->free[row > 0];
        }
    }
}

static void compress(KestrelModeBlock *block, const KestrelOperator *whole) {
    const size_t size = (size_t)block->points * block->members;
    g_autofree double *scratch = g_new0(double, 3 * size);
    double *values = scratch + 2 * size;
    block->start = g_new0(size_t, block->size + 1);
    block->top = g_new0(int, block->size + 1);
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(double));
    for (int point = 0, column = 0; point < block->points; point++) {
        const Strip strip = strip_of(whole->matrix, point, span_of(block));
        const int offset = unknown_at(block, strip.rows.first);
        for (int which = 0; column < unknown_at(block, point + 1); which++, column++) {
            find_column(block, &strip, point, which, scratch, values + offset);
            KestrelRange rows = {offset, unknown_at(block, strip.rows.end)};
            while (rows.first < column && values[rows.first] == 0) {
                rows.first++;
            }
            while (rows.end > column + 1 && values[rows.end - 1] == 0) {
                rows.end--;
            }
            g_array_append_vals(entries, values + rows.first, rows.end - rows.first);
            block->top[column] = rows.first;
            block->start[column + 1] = entries->len;
            block->norm =
                fmax(block->norm, cblas_dasum(rows.end - rows.first, values + rows.first, 1));
            block->bandwidth =
                MAX(block->bandwidth, MAX(column - rows.first, rows.end - 1 - column));
        }
        g_free(strip.entries);
    }
    block->entry = g_array_steal(entries, NULL);
}

KestrelModeBlock *kestrel_mode_block_new(const KestrelOperator *whole, const int *group,
                                         int which) {
    KestrelModeBlock *block = g_new0(KestrelModeBlock, 1);
    block->points = whole->matrix->points;
    block->fields = whole->matrix->fields;
    block->field = g_new0(int, block->fields);
    block->members = list_members(block->fields, group, which, block->field);
    g_assert(block->members > 0);
    choose_weights(block, whole);
    find_free(block, whole, 0);
    find_free(block, whole, 1);
    block->size = (block->points - 2) * block->members + block->free[0] + block->free[1];
    compress(block, whole);
    return block;
}

void kestrel_mode_block_free(KestrelModeBlock *block) {
    if (!block) {
        return;
    }
    g_free(block->start);
    g_free(block->top);
    g_free(block->entry);
    g_free(block->field);
    g_free(block->weight);
    g_free(block->end[0]);
    g_free(block->end[1]);
    g_free(block);
}

/* out += factor × a column */
static void add_column(const KestrelModeBlock *block, int column, double factor, double *out) {
    cblas_daxpy((int)(block->start[column + 1] - block->start[column]), factor,
                block->entry + block->start[column], 1, out + block->top[column], 1);
}

void kestrel_mode_block_apply(const KestrelModeBlock *block, int count, const double *in,
                              double *out) {
    const size_t n = block->size;
    memset(out, 0, sizeof(double) * n * count);
    for (int column = 0; column < block->size; column++) {
        for (int i = 0; i < count; i++) {
            add_column(block, column, in[i * n + column], out + i * n);
        }
    }
}

void kestrel_mode_block_add(const KestrelModeBlock *block, double factor, double *matrix,
                            size_t stride) {
    for (int column = 0; column < block->size; column++) {
        add_column(block, column, factor, matrix + column * stride);
    }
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
