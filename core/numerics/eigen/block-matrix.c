#include "numerics/eigen/block-matrix.h"

#include <cblas.h>
#include <string.h>

void kestrel_block_matrix_clear(KestrelBlockMatrix *matrix) {
    for (int point = 0; point < matrix->points; point++) {
        for (int term = 0; term < KESTREL_MAX_TERMS; term++) {
            g_free(matrix->rows[point].block[term]);
        }
        g_array_unref(matrix->rows[point].couplings);
    }
    g_free(matrix->rows);
}

int kestrel_block_matrix_grow(KestrelBlockMatrix *matrix) {
    matrix->rows = g_renew(KestrelBlockRow, matrix->rows, matrix->points + 1);
    matrix->rows[matrix->points] =
        (KestrelBlockRow){.couplings = g_array_new(FALSE, TRUE, sizeof(KestrelCoupling))};
    return matrix->points++;
}

double complex *kestrel_block_matrix_block(KestrelBlockMatrix *matrix, int point, int term) {
    KestrelBlockRow *row = &matrix->rows[point];
    if (!row->block[term]) {
        row->block[term] = g_new0(double complex, (size_t)matrix->fields * matrix->fields);
    }
    return row->block[term];
}

static KestrelCoupling *coupling_at(const KestrelBlockRow *row, guint i) {
    return &g_array_index(row->couplings, KestrelCoupling, i);
}

void kestrel_block_matrix_couple(KestrelBlockMatrix *matrix, int point, int term, int column,
                                 double weight) {
    const KestrelBlockRow *row = &matrix->rows[point];
    guint i = 0;
    while (i < row->couplings->len && coupling_at(row, i)->column != column) {
        i++;
    }
    g_array_set_size(row->couplings, MAX(i + 1, row->couplings->len));
    coupling_at(row, i)->column = column;
    coupling_at(row, i)->weight[term] += weight;
}

void kestrel_block_matrix_apply(const KestrelBlockMatrix *matrix, const double complex *in,
                                double complex *out) {
    const int n = matrix->fields;
    const double complex one = 1;
    g_autofree double *sum = g_new(double, 2 * (size_t)n);
    memset(out, 0, sizeof *out * n * matrix->points);
    for (size_t point = 0; point < (size_t)matrix->points; point++) {
        const KestrelBlockRow *row = &matrix->rows[point];
        for (int term = 0; term < KESTREL_MAX_TERMS; term++) {
            if (!row->block[term]) {
                continue;
            }
            memset(sum, 0, sizeof *out * n);
            for (guint i = 0; i < row->couplings->len; i++) {
                cblas_daxpy(2 * n, coupling_at(row, i)->weight[term],
                            (const double *)(in + (size_t)coupling_at(row, i)->column * n), 1, sum,
                            1);
            }
            cblas_zgemv(CblasColMajor, CblasNoTrans, n, n, &one, row->block[term], n, sum, 1, &one,
                        out + point * n, 1);
        }
    }
}

static void add_block(const double complex *block, int fields, double weight, size_t size,
                      gboolean is_real, size_t stride, double *corner) {
    for (size_t column = 0; column < size; column++) {
        const double *restrict in = (const double *)(block + column * fields);
        double *restrict out = corner + column * stride * (is_real ? 1 : 2);
        for (size_t i = 0; is_real && i < size; i++) {
            out[i] += weight * in[2 * i];
        }
        for (size_t i = 0; !is_real && i < 2 * size; i++) {
            out[i] += weight * in[i];
        }
    }
}

void *kestrel_block_matrix_extract(const KestrelBlockMatrix *matrix, KestrelRange rows,
                                   KestrelRange columns, KestrelRange fields, gboolean is_real) {
    const size_t size = fields.end - fields.first;
    const size_t height = size * (rows.end - rows.first);
    const size_t step = is_real ? size : 2 * size;
    double *array = g_new0(double, step *height *(columns.end - columns.first) + 1);
    for (int point = rows.first; point < rows.end; point++) {
        const KestrelBlockRow *row = &matrix->rows[point];
        for (guint i = 0; i < row->couplings->len; i++) {
            const KestrelCoupling *coupling = coupling_at(row, i);
            for (int term = 0; coupling->column >= columns.first &&
                               coupling->column < columns.end && term < KESTREL_MAX_TERMS;
                 term++) {
                if (row->block[term] && coupling->weight[term] != 0) {
                    add_block(row->block[term] + (size_t)fields.first * (matrix->fields + 1),
                              matrix->fields, coupling->weight[term], size, is_real, height,
                              array + step * ((coupling->column - columns.first) * height + point -
                                              rows.first));
                }
            }
        }
    }
    return array;
}

void *kestrel_block_matrix_dense(const KestrelBlockMatrix *matrix, gboolean is_real) {
    const KestrelRange all = {0, matrix->points};
    return kestrel_block_matrix_extract(matrix, all, all, (KestrelRange){0, matrix->fields},
                                        is_real);
}
