#include "numerics/eigen/block-matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

static const double complex ZERO = 0, ONE = 1;

static void free_row(void *data) {
    KestrelBlockRow *row = data;
    for (int term = 0; term < KESTREL_MAX_TERMS; term++) {
        g_free(row->block[term]);
    }
    g_array_unref(row->couplings);
    g_free(row);
}

void kestrel_block_matrix_clear(KestrelBlockMatrix *matrix) {
    g_clear_pointer(&matrix->rows, g_ptr_array_unref);
}

static KestrelBlockRow *row_at(const KestrelBlockMatrix *matrix, guint i) {
    return matrix->rows->pdata[i];
}

static KestrelBlockRow *add_row(KestrelBlockMatrix *matrix, KestrelRange changes, int link) {
    KestrelBlockRow *row = g_new(KestrelBlockRow, 1);
    *row = (KestrelBlockRow){matrix->fields,
                             .couplings = g_array_new(FALSE, TRUE, sizeof(KestrelCoupling)),
                             .reads = changes, .changes = changes, .link = link};
    matrix->rows = matrix->rows ? matrix->rows : g_ptr_array_new_with_free_func(free_row);
    g_ptr_array_insert(matrix->rows, link < 0 ? matrix->points++ : -1, row);
    return row;
}

KestrelBlockRow *kestrel_block_matrix_grow(KestrelBlockMatrix *matrix) {
    return add_row(matrix, (KestrelRange){matrix->points, matrix->points + 1}, -1);
}

KestrelBlockRow *kestrel_block_matrix_link(KestrelBlockMatrix *matrix, KestrelRange points,
                                           gboolean upper) {
    while (!row_at(matrix, points.first)->block[KESTREL_LINK_TERM + upper]) {
        points.first++;
    }
    while (!row_at(matrix, points.end - 1)->block[KESTREL_LINK_TERM + upper]) {
        points.end--;
    }
    return add_row(matrix, points, upper);
}

double complex *kestrel_block_row_block(KestrelBlockRow *row, int term) {
    if (!row->block[term]) {
        row->block[term] = kestrel_complex_new((size_t)row->fields * row->fields);
    }
    return row->block[term];
}

static KestrelCoupling *coupling_at(const KestrelBlockRow *row, guint i) {
    return &g_array_index(row->couplings, KestrelCoupling, i);
}

void kestrel_block_row_couple(KestrelBlockRow *row, int term, int column, double weight) {
    guint i = 0;
    while (i < row->couplings->len && coupling_at(row, i)->column != column) {
        i++;
    }
    g_array_set_size(row->couplings, MAX(i + 1, row->couplings->len));
    coupling_at(row, i)->column = column;
    coupling_at(row, i)->weight[term] += weight;
    row->reads = (KestrelRange){MIN(row->reads.first, column), MAX(row->reads.end, column + 1)};
}

void kestrel_block_row_transform(KestrelBlockRow *row, const double complex *block) {
    const int n = row->fields;
    for (int term = 0; term < KESTREL_MAX_TERMS; term++) {
        g_autofree double complex *before = g_steal_pointer(&row->block[term]);
        if (before) {
            cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &ONE, block, n, before,
                        n, &ZERO, kestrel_block_row_block(row, term), n);
        }
    }
}

gboolean kestrel_block_matrix_is_finite(const KestrelBlockMatrix *matrix) {
    double sum = 0;
    for (guint i = 0; i < matrix->rows->len * KESTREL_MAX_TERMS; i++) {
        const double complex *block =
            row_at(matrix, i / KESTREL_MAX_TERMS)->block[i % KESTREL_MAX_TERMS];
        sum += block ? cblas_dzasum(matrix->fields * matrix->fields, block, 1) : 0;
    }
    return isfinite(sum);
}

/* The block through which a link changes a point, or NULL. */
static const double complex *spread_of(const KestrelBlockMatrix *matrix,
                                       const KestrelBlockRow *link, int point) {
    return row_at(matrix, point)->block[KESTREL_LINK_TERM + link->link];
}

static void add_magnitudes(const double complex *block, int n, double weight, double *sum) {
    for (int i = 0; block && i < n * n; i++) {
        sum[i] += weight * (fabs(creal(block[i])) + fabs(cimag(block[i])));
    }
}

void kestrel_block_matrix_bound(const KestrelBlockMatrix *matrix, double *bound) {
    const int n = matrix->fields;
    memset(bound, 0, sizeof *bound * n * n);
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelBlockRow *row = row_at(matrix, i);
        g_autofree double *own = g_new0(double, 2 * (size_t)n * n);
        for (int term = 0; term < KESTREL_LINK_TERM; term++) {
            double weight = 0;
            for (guint k = 0; k < row->couplings->len; k++) {
                weight += fabs(coupling_at(row, k)->weight[term]) / matrix->points;
            }
            add_magnitudes(row->block[term], n, weight, row->link < 0 ? bound : own);
        }
        if (row->link >= 0) {
            double *spread = own + n * n;
            for (int point = row->changes.first; point < row->changes.end; point++) {
                add_magnitudes(spread_of(matrix, row, point), n, 1, spread);
            }
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, spread, n, own, n, 1,
                        bound, n);
        }
    }
}

/* `scratch` has room for the fields. */
static void apply_row(const KestrelBlockRow *row, const double complex *in, double complex *scratch,
                      double complex *out) {
    const int n = row->fields;
    memset(out, 0, sizeof *out * n);
    for (int term = 0; term < KESTREL_LINK_TERM; term++) {
        if (!row->block[term]) {
            continue;
        }
        memset(scratch, 0, sizeof *out * n);
        for (guint i = 0; i < row->couplings->len; i++) {
            cblas_daxpy(2 * n, coupling_at(row, i)->weight[term],
                        (const double *)(in + (size_t)coupling_at(row, i)->column * n), 1,
                        (double *)scratch, 1);
        }
        cblas_zgemv(CblasColMajor, CblasNoTrans, n, n, &ONE, row->block[term], n, scratch, 1, &ONE,
                    out, 1);
    }
}

void kestrel_block_matrix_apply(const KestrelBlockMatrix *matrix, const double complex *in,
                                double complex *out) {
    const int n = matrix->fields;
    g_autofree double complex *result = kestrel_complex_new(2 * (size_t)n);
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelBlockRow *row = row_at(matrix, i);
        apply_row(row, in, result + n, row->link < 0 ? out + (size_t)i * n : result);
        for (int point = row->changes.first; row->link >= 0 && point < row->changes.end; point++) {
            if (spread_of(matrix, row, point)) {
                cblas_zgemv(CblasColMajor, CblasNoTrans, n, n, &ONE, spread_of(matrix, row, point),
                            n, result, 1, &ONE, out + (size_t)point * n, 1);
            }
        }
    }
}

static int length(KestrelRange range) {
    return MAX(range.end - range.first, 0);
}

static KestrelRange overlap(KestrelRange a, KestrelRange b) {
    return (KestrelRange){MAX(a.first, b.first), MIN(a.end, b.end)};
}

/* The part of a window that a row takes part in. FALSE if there is none. */
static gboolean narrow(const KestrelBlockRow *row, KestrelWindow *window) {
    window->rows = overlap(window->rows, row->changes);
    window->columns = overlap(window->columns, row->reads);
    return length(window->rows) > 0 && length(window->columns) > 0;
}

/* A column-major array of complex numbers, or of their real parts. */
typedef struct {
    double *entries;
    size_t height;
    gboolean is_real;
} Array;

static void add_block(const double complex *block, size_t stride, double weight, size_t height,
                      size_t width, Array to, size_t row, size_t column) {
    for (size_t c = 0; c < width; c++) {
        const double *restrict in = (const double *)(block + c * stride);
        double *restrict out = to.entries + ((column + c) * to.height + row) * (to.is_real ? 1 : 2);
        for (size_t i = 0; to.is_real && i < height; i++) {
            out[i] += weight * in[2 * i];
        }
        for (size_t i = 0; !to.is_real && i < 2 * height; i++) {
            out[i] += weight * in[i];
        }
    }
}

/* Adds what a row reads within a window, from the row `top` of the array on. */
static void add_couplings(const KestrelBlockRow *row, KestrelWindow window, Array to, size_t top) {
    const size_t size = length(window.fields);
    for (guint i = 0; i < row->couplings->len; i++) {
        const KestrelCoupling *coupling = coupling_at(row, i);
        const int column = coupling->column - window.columns.first;
        for (int term = 0;
             column >= 0 && column < length(window.columns) && term < KESTREL_LINK_TERM; term++) {
            if (row->block[term] && coupling->weight[term] != 0) {
                add_block(row->block[term] + (size_t)window.fields.first * (row->fields + 1),
                          row->fields, coupling->weight[term], size, size, to, top, column * size);
            }
        }
    }
}

static KestrelLowRank new_low_rank(KestrelWindow window, int rows) {
    const int size = length(window.fields);
    KestrelLowRank product = {size * length(window.rows), size * rows,
                              size * length(window.columns)};
    product.left = kestrel_complex_new((size_t)product.height * product.rank);
    product.right = kestrel_complex_new((size_t)product.rank * product.width);
    return product;
}

static void add_factors(const KestrelBlockMatrix *matrix, const KestrelBlockRow *row,
                        KestrelWindow window, const KestrelLowRank *product, size_t place) {
    const int size = length(window.fields);
    add_couplings(row, window, (Array){(double *)product->right, product->rank}, place);
    const KestrelRange points = overlap(window.rows, row->changes);
    for (int point = points.first; point < points.end; point++) {
        double complex *corner =
            product->left + place * product->height + (size_t)(point - window.rows.first) * size;
        if (row->link < 0) {
            LAPACKE_zlaset_work(LAPACK_COL_MAJOR, 'A', size, size, 0, 1, corner, product->height);
        } else if (spread_of(matrix, row, point)) {
            LAPACKE_zlacpy_work(LAPACK_COL_MAJOR, 'A', size, size,
                                spread_of(matrix, row, point) +
                                    (size_t)window.fields.first * (matrix->fields + 1),
                                matrix->fields, corner, product->height);
        }
    }
}

KestrelLowRank kestrel_block_matrix_factor(const KestrelBlockMatrix *matrix, KestrelWindow window) {
    g_autoptr(GPtrArray) rows = g_ptr_array_new();
    for (guint i = 0; i < matrix->rows->len; i++) {
        KestrelWindow own = window;
        if (narrow(row_at(matrix, i), &own)) {
            g_ptr_array_add(rows, row_at(matrix, i));
        }
    }
    const KestrelLowRank product = new_low_rank(window, (int)rows->len);
    for (guint i = 0; i < rows->len; i++) {
        add_factors(matrix, rows->pdata[i], window, &product, (size_t)i * length(window.fields));
    }
    return product;
}

void *kestrel_block_matrix_extract(const KestrelBlockMatrix *matrix, KestrelWindow window,
                                   gboolean is_real) {
    const size_t size = length(window.fields);
    const size_t height = size * length(window.rows);
    const Array array = {
        g_new0(double, (is_real ? 1 : 2) * height * size * length(window.columns) + 1), height,
        is_real};
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelBlockRow *row = row_at(matrix, i);
        KestrelWindow own = window;
        if (!narrow(row, &own)) {
            continue;
        }
        const size_t top = size * (own.rows.first - window.rows.first);
        if (row->link < 0) {
            add_couplings(row, window, array, top);
            continue;
        }
        const KestrelLowRank p = new_low_rank(own, 1);
        g_autofree double complex *left = p.left;
        g_autofree double complex *right = p.right;
        g_autofree double complex *product = kestrel_complex_new((size_t)p.height * p.width);
        add_factors(matrix, row, own, &p, 0);
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, p.height, p.width, p.rank, &ONE,
                    left, p.height, right, p.rank, &ZERO, product, p.height);
        add_block(product, p.height, 1, p.height, p.width, array, top,
                  size * (own.columns.first - window.columns.first));
    }
    return array.entries;
}

void *kestrel_block_matrix_dense(const KestrelBlockMatrix *matrix, gboolean is_real) {
    const KestrelRange all = {0, matrix->points};
    return kestrel_block_matrix_extract(matrix, (KestrelWindow){all, all, {0, matrix->fields}},
                                        is_real);
}
