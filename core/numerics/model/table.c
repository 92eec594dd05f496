#include <kestrel/table.h>

#include "numerics/model/private.h"
#include "support/base/memory.h"
#include <string.h>

/* One entry of the matrix, over the points of the batch. */
typedef struct {
    const double *first; /* its row in the first tile */
    double largest;      /* its value of the greatest magnitude */
    int where;           /* the offset of that value */
    double mark;         /* the same for entries that are proportional */
} Function;

typedef struct {
    int tiles, stride;
    double tolerance;
    const double *scale; /* of each column's field */
    GArray *stored;      /* of Function */
} Builder;

static Function describe(const Builder *b, const double *first) {
    Function f = {.first = first};
    double projection = 0;
    for (int t = 0; t < b->tiles; t++) {
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            const double value = first[t * b->stride + lane];
            projection += value * (1 + 0.618 * lane + 0.4142 * t * (t + lane));
            if (!(fabs(value) <= fabs(f.largest))) {
                f.largest = value;
                f.where = t * b->stride + lane;
            }
        }
    }
    f.mark = fabs(projection / f.largest);
    return f;
}

/* Whether f is `scale` times g; without g, whether it is the constant `scale`. */
static gboolean proportional(const Builder *b, const Function *f, double scale, const Function *g) {
    const double allowed = b->tolerance * fabs(f->largest);
    for (int t = 0; t < b->tiles; t++) {
        for (int i = t * b->stride; i < t * b->stride + KESTREL_LANES; i++) {
            if (!(fabs(f->first[i] - (g ? scale * g->first[i] : scale)) <= allowed)) {
                return FALSE;
            }
        }
    }
    return TRUE;
}

static KestrelTableEntry store_function(Builder *b, const Function *f) {
    for (guint i = 0; i < b->stored->len; i++) {
        const Function *g = &g_array_index(b->stored, Function, i);
        if (fabs(g->mark - f->mark) <= 1e-6 * (1 + f->mark)) {
            const double scale = f->largest / g->first[f->where];
            if (proportional(b, f, scale, g)) {
                return (KestrelTableEntry){.values = (int32_t)i, .scale = scale};
            }
        }
    }
    g_array_append_vals(b->stored, f, 1);
    return (KestrelTableEntry){.values = (int32_t)b->stored->len - 1, .scale = 1};
}

static void add_row(Builder *b, int n, const double *first, GArray *entries, int end[2]) {
    Function functions[KESTREL_MAX_COMPONENTS];
    double largest = 0;
    for (int c = 0; c < n; c++) {
        functions[c] = describe(b, first + c * n * KESTREL_LANES);
        largest = fmax(largest, b->scale[c] * fabs(functions[c].largest));
    }
    for (int varying = 0; varying < 2; varying++) {
        for (int c = 0; c < n; c++) {
            const Function *f = &functions[c];
            if (b->scale[c] * fabs(f->largest) <= b->tolerance * largest ||
                proportional(b, f, f->largest, NULL) == varying) {
                continue;
            }
            KestrelTableEntry entry =
                varying ? store_function(b, f) : (KestrelTableEntry){.scale = f->largest};
            entry.input = c * KESTREL_LANES;
            g_array_append_val(entries, entry);
        }
        end[varying] = (int)entries->len;
    }
}

KestrelTable *kestrel_table_new(const KestrelModel *model, int tiles, const double *dense,
                                double tolerance) {
    const int n = model->size;
    g_autoptr(GArray) stored = g_array_new(FALSE, FALSE, sizeof(Function));
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(KestrelTableEntry));
    Builder builder = {tiles, n * n * KESTREL_LANES, tolerance, model->field_scales.scale, stored};
    KestrelTable *table = g_new0(KestrelTable, 1);
    *table = (KestrelTable){model->simd, n, tiles, .end = g_new(int, 2 * (size_t)n)};
    for (int row = 0; row < n; row++) {
        add_row(&builder, n, dense + row * KESTREL_LANES, entries, table->end + 2 * row);
    }
    table->entries = g_new0(KestrelTableEntry, entries->len + 1);
    for (guint i = 0; i < entries->len; i++) {
        table->entries[i] = g_array_index(entries, KestrelTableEntry, i);
    }
    table->functions = (int)stored->len;
    table->values = kestrel_doubles_new((size_t)stored->len * tiles * KESTREL_LANES);
    double *next = table->values;
    for (int group = 0; group < tiles; group += KESTREL_TABLE_GROUP) {
        for (guint i = 0; i < stored->len; i++) {
            for (int t = group; t < MIN(tiles, group + KESTREL_TABLE_GROUP); t++) {
                memcpy(next, g_array_index(stored, Function, i).first + t * builder.stride,
                       sizeof(double[KESTREL_LANES]));
                next += KESTREL_LANES;
            }
        }
    }
    return table;
}

void kestrel_table_free(KestrelTable *table) {
    if (table) {
        g_free(table->end);
        g_free(table->entries);
        kestrel_doubles_free(table->values);
        g_free(table);
    }
}

size_t kestrel_table_bytes(const KestrelTable *table) {
    return (size_t)table->end[2 * table->size - 1] * sizeof(KestrelTableEntry) +
           (size_t)table->functions * (table->repeats ? 1 : table->tiles) *
               sizeof(double[KESTREL_LANES]);
}

void kestrel_table_apply(const KestrelTable *table, const double *in, gboolean add, double *out) {
    table->simd->table(table, in, add, out);
}
