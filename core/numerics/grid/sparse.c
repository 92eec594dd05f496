#include "numerics/grid/sparse.h"

#include "support/base/memory.h"
#include <math.h>
#include <string.h>

GArray *kestrel_entries_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(KestrelMatrixEntry));
}

void kestrel_entries_add(GArray *entries, int row, int column, double value) {
    if (fabs(value) > 1e-12) {
        const KestrelMatrixEntry entry = {row, column, value};
        g_array_append_val(entries, entry);
    }
}

/* The entries of each row, as linked lists. */
typedef struct {
    const KestrelMatrixEntry *list;
    int *first, *next; /* plus one */
    int *slot;         /* of each column within the group being built, or -1 */
    GArray *indices, *values;
} Builder;

static void add_group(const Builder *b, const int *rows, int count) {
    const guint head = b->indices->len;
    const guint start = b->values->len;
    g_array_set_size(b->indices, head + 2);
    for (int i = 0; i < count; i++) {
        const int offset = rows[i] * KESTREL_LANES;
        g_array_append_val(b->indices, offset);
    }
    int columns = 0;
    for (int i = 0; i < count; i++) {
        for (int e = b->first[rows[i]]; e; e = b->next[e - 1]) {
            const KestrelMatrixEntry *entry = &b->list[e - 1];
            if (b->slot[entry->column] < 0) {
                const int offset = entry->column * KESTREL_LANES;
                b->slot[entry->column] = columns++;
                g_array_append_val(b->indices, offset);
                g_array_set_size(b->values, start + columns * count);
            }
            g_array_index(b->values, double, start + b->slot[entry->column] * count + i) +=
                entry->value;
        }
    }
    int *indices = &g_array_index(b->indices, int, head);
    indices[0] = count;
    indices[1] = columns;
    for (int j = 0; j < columns; j++) {
        b->slot[indices[2 + count + j] / KESTREL_LANES] = -1;
    }
}

static int root_of(int *parent, int i) {
    while (parent[i] != i) {
        i = parent[i] = parent[parent[i]];
    }
    return i;
}

/* Rows that are linked through shared columns get the same label. Empty rows get the label 0. */
static int *label_rows(const Builder *b, int size) {
    g_autofree int *parent = g_new(int, size);
    for (int i = 0; i < size; i++) {
        parent[i] = i;
    }
    for (int row = 0; row < size; row++) {
        for (int e = b->first[row]; e; e = b->next[e - 1]) {
            parent[root_of(parent, b->list[e - 1].column)] =
                root_of(parent, b->list[b->first[row] - 1].column);
        }
    }
    int *labels = g_new(int, size);
    for (int row = 0; row < size; row++) {
        labels[row] = b->first[row] ? 1 + root_of(parent, b->list[b->first[row] - 1].column) : 0;
    }
    return labels;
}

static int compare_labels(gconstpointer a, gconstpointer b, gpointer labels) {
    return ((const int *)labels)[*(const int *)a] - ((const int *)labels)[*(const int *)b];
}

KestrelSparse *kestrel_sparse_new(int rows, GArray *entries) {
    g_autofree int *first = g_new0(int, rows);
    g_autofree int *next = g_new(int, entries->len + 1);
    g_autofree int *slot = g_new(int, rows);
    g_autofree int *order = g_new(int, rows);
    const Builder b = {(const KestrelMatrixEntry *)entries->data,
                       first,
                       next,
                       slot,
                       g_array_new(FALSE, TRUE, sizeof(int)),
                       g_array_new(TRUE, TRUE, sizeof(double))};
    for (int e = (int)entries->len; e > 0; e--) {
        next[e - 1] = first[b.list[e - 1].row];
        first[b.list[e - 1].row] = e;
    }
    for (int row = 0; row < rows; row++) {
        slot[row] = -1;
        order[row] = row;
    }
    g_autofree int *labels = label_rows(&b, rows);
    g_qsort_with_data(order, rows, sizeof *order, compare_labels, labels);

    KestrelSparse *matrix = g_new(KestrelSparse, 1);
    *matrix = (KestrelSparse){.rows = rows, .entries = entries->len};
    for (int start = 0; start < rows; matrix->groups++) {
        int count = 1;
        while (count < KESTREL_SPARSE_GROUP && start + count < rows &&
               labels[order[start + count]] == labels[order[start]]) {
            count++;
        }
        add_group(&b, order + start, count);
        start += count;
    }
    matrix->indices = g_array_steal(b.indices, NULL);
    matrix->values = g_array_steal(b.values, NULL);
    g_array_unref(b.indices);
    g_array_unref(b.values);
    return matrix;
}

KestrelSparse *kestrel_sparse_share(const KestrelSparse *matrix, int count) {
    KestrelSparse *shares = g_new0(KestrelSparse, count);
    KestrelSparse rest = *matrix;
    for (int i = 0, group = 0; i < count; i++) {
        shares[i] = (KestrelSparse){.indices = rest.indices, .values = rest.values};
        for (; group < (gint64)matrix->groups * (i + 1) / count; group++, shares[i].groups++) {
            rest.values += rest.indices[0] * rest.indices[1];
            rest.indices += 2 + rest.indices[0] + rest.indices[1];
        }
    }
    return shares;
}

void kestrel_sparse_free(KestrelSparse *matrix) {
    if (matrix) {
        g_free(matrix->indices);
        g_free(matrix->values);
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
