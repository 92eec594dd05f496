#include "numerics/model/private.h"

#include <string.h>

enum { ENTRIES = 256 }; /* of a tensor of the highest rank in four dimensions */

typedef struct {
    int rank;
    int first_value[KESTREL_MAX_RANK]; /* 0 for a spacetime index, 1 for a spatial one */
    int symmetry[KESTREL_MAX_RANK];    /* with the next index: +1, −1, or 0 for none */
    gint16 component[ENTRIES];
    gint16 sign[ENTRIES];
    guint8 reached[ENTRIES]; /* whether no spatial index is t */
} Shape;

struct KestrelLayout {
    const KestrelTensor *tensors;
    int count, size;
    Shape *shapes;
    KestrelComponent components[KESTREL_MAX_COMPONENTS];
};

static gboolean parse_indices(const char *text, Shape *shape) {
    while (*text) {
        const int symmetry = *text == '(' ? 1 : *text == '[' ? -1 : 0;
        const int letters = symmetry ? 2 : 1;
        text += symmetry != 0;
        if (shape->rank + letters > KESTREL_MAX_RANK) {
            return FALSE;
        }
        shape->symmetry[shape->rank] = symmetry;
        for (int i = 0; i < letters; i++, text++) {
            if (!g_ascii_islower(*text)) {
                return FALSE;
            }
            shape->first_value[shape->rank++] = *text > 'h';
        }
        if (symmetry &&
            (*text++ != (symmetry > 0 ? ')' : ']') ||
             shape->first_value[shape->rank - 1] != shape->first_value[shape->rank - 2])) {
            return FALSE;
        }
    }
    return TRUE;
}

static int entry_of(const Shape *shape, const int *index) {
    int entry = 0;
    for (int i = 0; i < shape->rank; i++) {
        entry = 4 * entry + index[i];
    }
    return entry;
}

static void index_of(const Shape *shape, int entry, int *index) {
    for (int i = shape->rank - 1; i >= 0; i--, entry /= 4) {
        index[i] = entry % 4;
    }
}

/* Puts each pair in order. Returns the sign that this costs, or 0 if the entry is always zero. */
static int order_pairs(const Shape *shape, int *index) {
    int sign = 1;
    for (int i = 0; i < shape->rank; i++) {
        if (index[i] < shape->first_value[i] ||
            (shape->symmetry[i] < 0 && index[i] == index[i + 1])) {
            return 0;
        }
        if (shape->symmetry[i] && index[i] > index[i + 1]) {
            const int larger = index[i];
            index[i] = index[i + 1];
            index[i + 1] = larger;
            sign *= shape->symmetry[i];
            if (index[i] < shape->first_value[i]) {
                return 0;
            }
        }
    }
    return sign;
}

static gboolean add_components(KestrelLayout *layout, int tensor) {
    Shape *shape = &layout->shapes[tensor];
    for (int entry = 0; entry < 1 << 2 * shape->rank; entry++) {
        KestrelComponent component = {.tensor = tensor, .rank = shape->rank};
        index_of(shape, entry, component.index);
        shape->reached[entry] = TRUE;
        for (int i = 0; i < shape->rank; i++) {
            shape->reached[entry] &= component.index[i] >= shape->first_value[i];
        }
        shape->sign[entry] = (gint16)order_pairs(shape, component.index);
        shape->component[entry] = -1;
        if (!shape->sign[entry]) {
            continue;
        }
        const int stored = entry_of(shape, component.index);
        if (stored == entry) {
            if (layout->size == KESTREL_MAX_COMPONENTS) {
                return FALSE;
            }
            char suffix[KESTREL_MAX_RANK + 2] = "";
            for (int i = 0; i < shape->rank; i++) {
                suffix[0] = '_';
                suffix[i + 1] = "txyz"[component.index[i]];
            }
            g_snprintf(component.name, sizeof component.name, "%s%s", layout->tensors[tensor].name,
                       suffix);
            shape->component[entry] = (gint16)layout->size;
            layout->components[layout->size++] = component;
        }
        shape->component[entry] = shape->component[stored];
        layout->components[shape->component[entry]].multiplicity++;
    }
    return TRUE;
}

KestrelLayout *kestrel_layout_new(const KestrelTensor *tensors, GError **error) {
    g_autoptr(KestrelLayout) layout = g_new0(KestrelLayout, 1);
    layout->tensors = tensors;
    while (tensors && tensors[layout->count].name) {
        layout->count++;
    }
    if (layout->count == 0) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "its list of tensors is empty");
        return NULL;
    }
    layout->shapes = g_new0(Shape, layout->count);
    for (int t = 0; t < layout->count; t++) {
        const char *indices = tensors[t].indices ? tensors[t].indices : "";
        if (strlen(tensors[t].name) > 40 || !g_utf8_validate(tensors[t].name, -1, NULL)) {
            kestrel_fail(error, KESTREL_ERROR_INPUT,
                         "the name of its tensor %d is not UTF-8 of at most 40 bytes", t + 1);
            return NULL;
        }
        if (!parse_indices(indices, &layout->shapes[t])) {
            kestrel_fail(error, KESTREL_ERROR_INPUT,
                         "its tensor %s has the indices \"%s\"; expected up to %d letters, with "
                         "pairs of one sort in () or [], as in \"k(ij)\"",
                         tensors[t].name, indices, KESTREL_MAX_RANK);
            return NULL;
        }
        if (!add_components(layout, t)) {
            kestrel_fail(error, KESTREL_ERROR_INPUT, "its tensors have more than %d components",
                         KESTREL_MAX_COMPONENTS);
            return NULL;
        }
    }
    return g_steal_pointer(&layout);
}

void kestrel_layout_free(KestrelLayout *layout) {
    if (layout) {
        g_free(layout->shapes);
        g_free(layout);
    }
}

int kestrel_layout_size(const KestrelLayout *layout) {
    return layout->size;
}

int kestrel_layout_twice(const KestrelLayout *layout) {
    int count = 0;
    for (int c = 0; c < layout->size; c++) {
        count += (layout->tensors[layout->components[c].tensor].flags &
                  KESTREL_TENSOR_SECOND_ORDER) != 0;
    }
    return count;
}

int kestrel_layout_tensors(const KestrelLayout *layout) {
    return layout->count;
}

const KestrelTensor *kestrel_layout_tensor(const KestrelLayout *layout, int tensor) {
    return &layout->tensors[tensor];
}

const KestrelComponent *kestrel_layout_component(const KestrelLayout *layout, int component) {
    return &layout->components[component];
}

int kestrel_layout_find(const KestrelLayout *layout, int tensor, const int *index, int *sign) {
    const Shape *shape = &layout->shapes[tensor];
    const int entry = entry_of(shape, index);
    *sign = shape->sign[entry];
    return shape->component[entry];
}

typedef double Lanes __attribute__((vector_size(KESTREL_LANES * sizeof(double)), aligned(8)));

/* Applies the matrix to the index whose entries are `stride` apart. */
static void transform_index(const Shape *shape, const Lanes *matrix, int stride, Lanes *full) {
    for (int e = 0; e < 1 << 2 * shape->rank; e++) {
        if (e / stride % 4 != 0 || !shape->reached[e + stride]) {
            continue;
        }
        const Lanes v[3] = {full[e + stride], full[e + 2 * stride], full[e + 3 * stride]};
        for (int i = 0; i < 3; i++) {
            full[e + (i + 1) * stride] =
                matrix[3 * i] * v[0] + matrix[3 * i + 1] * v[1] + matrix[3 * i + 2] * v[2];
        }
    }
}

void kestrel_layout_transform_tile(const KestrelLayout *layout, const double *matrix,
                                   const double *in, double *out) {
    gboolean identity = TRUE;
    for (int i = 0; identity && i < 9 * KESTREL_LANES; i++) {
        identity = matrix[i] == (i / KESTREL_LANES % 4 == 0);
    }
    if (identity) {
        memmove(out, in, (size_t)layout->size * sizeof(Lanes));
        return;
    }
    for (int t = 0; t < layout->count; t++) {
        const Shape *shape = &layout->shapes[t];
        const int entries = 1 << 2 * shape->rank;
        Lanes full[ENTRIES];
        for (int e = 0; e < entries; e++) {
            if (shape->reached[e]) {
                full[e] = (double)shape->sign[e] * ((const Lanes *)in)[MAX(shape->component[e], 0)];
            }
        }
        for (int stride = 1; stride < entries; stride *= 4) {
            transform_index(shape, (const Lanes *)matrix, stride, full);
        }
        for (int c = 0; c < layout->size; c++) {
            if (layout->components[c].tensor == t) {
                ((Lanes *)out)[c] = full[entry_of(shape, layout->components[c].index)];
            }
        }
    }
}

void kestrel_layout_transform(const KestrelLayout *layout, const double matrix[3][3],
                              const double *in, double *out) {
    double matrices[9 * KESTREL_LANES];
    KESTREL_TILE(tile);
    kestrel_lanes_fill(matrices, 9, (const double *)matrix);
    kestrel_lanes_fill(tile, layout->size, in);
    kestrel_layout_transform_tile(layout, matrices, tile, tile);
    kestrel_lane_get(tile, 0, layout->size, out);
}
