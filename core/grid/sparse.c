#include "grid/sparse.h"

#include "base/memory.h"
#include <math.h>
#include <string.h>

GArray *kestrel_entries_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(KestrelEntry));
}

void kestrel_entries_add(GArray *entries, int row, int column, double value) {
    if (fabs(value) > 1e-12) {
        const KestrelEntry entry = {row, column, value};
        g_array_append_val(entries, entry);
    }
}

KestrelSparse *kestrel_sparse_new(int rows, GArray *entries) {
    const KestrelEntry *list = (const KestrelEntry *)entries->data;
    KestrelSparse *matrix = g_new(KestrelSparse, 1);
    g_autofree int *next = g_new0(int, rows);
    *matrix = (KestrelSparse){.rows = rows, .end = g_new0(int, rows)};
    for (guint e = 0; e < entries->len; e++) {
        matrix->end[list[e].row]++;
    }
    int total = 0;
    for (int row = 0; row < rows; row++) {
        next[row] = total;
        total += (matrix->end[row] + KESTREL_SPARSE_STEP - 1) / KESTREL_SPARSE_STEP *
                 KESTREL_SPARSE_STEP;
        matrix->end[row] = total;
    }
    matrix->offset = g_new0(int, total + 1);
    matrix->value = g_new0(double, total + 1);
    for (guint e = 0; e < entries->len; e++) {
        const int place = next[list[e].row]++;
        matrix->offset[place] = list[e].column * KESTREL_LANES;
        matrix->value[place] = list[e].value;
    }
    return matrix;
}

void kestrel_sparse_free(KestrelSparse *matrix) {
    if (matrix) {
        g_free(matrix->end);
        g_free(matrix->offset);
        g_free(matrix->value);
        g_free(matrix);
    }
}

GArray *kestrel_sparse_projector(const KestrelSimd *simd, const KestrelSparse *matrix,
                                 const double *eigenvalues, int count, int kept) {
    /* Newton's form of the polynomial that is 1 on the kept eigenvalues and 0 on the others. */
    g_autofree double *coefficient = g_new0(double, count);
    for (int i = 0; i < MIN(kept, count); i++) {
        coefficient[i] = 1;
    }
    for (int order = 1; order < count; order++) {
        for (int i = count - 1; i >= order; i--) {
            coefficient[i] =
                (coefficient[i] - coefficient[i - 1]) / (eigenvalues[i] - eigenvalues[i - order]);
        }
    }
    const int n = matrix->rows;
    kestrel_auto_doubles double *columns = kestrel_doubles_new((size_t)n * KESTREL_LANES);
    kestrel_auto_doubles double *product = kestrel_doubles_new((size_t)n * KESTREL_LANES);
    GArray *entries = kestrel_entries_new();
    for (int first = 0; first < n; first += KESTREL_LANES) {
        const int lanes = MIN(KESTREL_LANES, n - first);
        memset(columns, 0, (size_t)n * sizeof(double[KESTREL_LANES]));
        for (int i = count - 1; i >= 0; i--) {
            simd->sparse(matrix, columns, product);
            simd->combine(n, 1, product, -eigenvalues[i], columns, columns);
            for (int lane = 0; lane < lanes; lane++) {
                columns[(first + lane) * KESTREL_LANES + lane] += coefficient[i];
            }
        }
        for (int row = 0; row < n; row++) {
            for (int lane = 0; lane < lanes; lane++) {
                kestrel_entries_add(entries, row, first + lane,
                                    columns[row * KESTREL_LANES + lane]);
            }
        }
    }
    return entries;
}
