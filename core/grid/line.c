#include "grid/line.h"

#include "base/memory.h"
#include <string.h>

enum { SPARE_ENTRIES = 16 };

void kestrel_line_init(KestrelLine *line, KestrelMethod method, KestrelAxis axis) {
    const size_t points = (size_t)axis.points;
    *line = (KestrelLine){.method = method,
                          .axis = axis,
                          .x = g_new(double, points),
                          .weight = g_new(double, points),
                          .row = {.column = g_new(int, points + SPARE_ENTRIES),
                                  .derivative = g_new(double, points + SPARE_ENTRIES),
                                  .jump = g_new0(double, points + SPARE_ENTRIES)},
                          .arrays = g_ptr_array_new_with_free_func(g_aligned_free)};
    if (points == 1) {
        line->x[0] = axis.lower;
        line->weight[0] = axis.upper - axis.lower;
        return;
    }
    method.methods->traits(method.self, &axis, &line->traits);
    method.methods->nodes(method.self, &axis, line->x, line->weight);
    /* Subdomains must agree on their shared edge to the last bit. */
    if (!axis.periodic) {
        line->x[0] = axis.lower;
        line->x[points - 1] = axis.upper;
    }
}

void kestrel_line_clear(KestrelLine *line) {
    if (line->plan && line->method.methods->free_plan) {
        line->method.methods->free_plan(line->plan);
    }
    g_free(line->x);
    g_free(line->weight);
    g_free(line->row.column);
    g_free(line->row.derivative);
    g_free(line->row.jump);
    g_free(line->position);
    g_free(line->stencils);
    g_clear_pointer(&line->arrays, g_ptr_array_unref);
}

const KestrelRow *kestrel_line_row(KestrelLine *line, int row) {
    KestrelRow *r = &line->row;
    r->count = line->axis.points == 1
                   ? 0
                   : line->method.methods->row(line->method.self, &line->axis, row, r->column,
                                               r->derivative, r->jump);
    return r;
}

/* A copy that the line owns; or `earlier`, if it holds the same. */
static void *keep(KestrelLine *line, const void *data, size_t bytes, void *earlier) {
    if (earlier && memcmp(earlier, data, bytes) == 0) {
        return earlier;
    }
    void *copy = g_aligned_alloc(MAX(bytes, 1), 1, 64);
    g_ptr_array_add(line->arrays, copy);
    return memcpy(copy, data, bytes);
}

/* The columns of one stencil, while its rows are merged. */
typedef struct {
    int *slot; /* of each point among the entries, or -1 */
    int *column;
    ptrdiff_t *offset;
    double *derivative, *jump;
} Merger;

static void build_stencil(KestrelLine *line, const Merger *m, int lanes, int index, int first) {
    int count = 0;
    for (int lane = 0; lane < lanes && index * lanes + lane < line->axis.points; lane++) {
        const KestrelRow *row = kestrel_line_row(line, index * lanes + lane);
        for (int e = 0; e < row->count; e++) {
            int *slot = &m->slot[row->column[e]];
            if (*slot < 0) {
                *slot = count++;
                m->column[*slot] = row->column[e];
                m->offset[*slot] = line->position[row->column[e]];
                memset(m->derivative + *slot * lanes, 0, (size_t)lanes * sizeof(double));
                memset(m->jump + *slot * lanes, 0, (size_t)lanes * sizeof(double));
            }
            m->derivative[*slot * lanes + lane] += row->derivative[e];
            m->jump[*slot * lanes + lane] += row->jump[e];
        }
    }
    for (int e = 0; e < count; e++) {
        m->slot[m->column[e]] = -1;
    }
    /* The interior of a uniform grid shares its coefficients, which then stay in the cache. */
    KestrelStencil *stencil = &line->stencils[index];
    const KestrelStencil before =
        index > first && stencil[-1].count == count ? stencil[-1] : (KestrelStencil){0};
    const size_t bytes = (size_t)count * lanes * sizeof(double);
    stencil->count = count;
    stencil->offset = keep(line, m->offset, (size_t)count * sizeof(ptrdiff_t), NULL);
    stencil->derivative = keep(line, m->derivative, bytes, before.derivative);
    stencil->jump = line->traits.upwind ? keep(line, m->jump, bytes, before.jump) : NULL;
}

void kestrel_line_connect(KestrelLine *line, gboolean along, ptrdiff_t *position, int first,
                          int end) {
    const KestrelDiscretization *methods = line->method.methods;
    line->position = position;
    if (line->traits.use_transform && methods->plan && methods->transform) {
        line->plan = methods->plan(line->method.self, &line->axis);
    }
    if (line->plan) {
        return;
    }
    const int lanes = along ? KESTREL_LANES : 1;
    const size_t points = (size_t)line->axis.points;
    g_autofree int *slot = memset(g_new(int, points), -1, points * sizeof(int));
    g_autofree int *column = g_new(int, points);
    g_autofree ptrdiff_t *offset = g_new(ptrdiff_t, points);
    g_autofree double *derivative = g_new(double, points *lanes);
    g_autofree double *jump = g_new(double, points *lanes);
    const Merger merger = {slot, column, offset, derivative, jump};
    line->stencils = g_new0(KestrelStencil, points / lanes + 1);
    for (int index = first / lanes; index * lanes < end; index++) {
        build_stencil(line, &merger, lanes, index, first / lanes);
    }
}

size_t kestrel_line_scratch(const KestrelLine *line) {
    return line->plan ? (size_t)8 * KESTREL_LANES * ((size_t)line->axis.points + 8) : 0;
}

void kestrel_line_transform(const KestrelLine *line, gboolean along, int rows, const double *in,
                            double *out, double *scratch) {
    /* The functions of a pencil are its components; or, across tiles, every lane of them. */
    const int functions = along ? rows : rows * KESTREL_LANES;
    const int stride = along ? KESTREL_LANES : 1;
    const int points = line->axis.points;
    for (int first = 0; first < functions; first += KESTREL_LANES) {
        const int count = MIN(KESTREL_LANES, functions - first);
        for (int p = 0; p < points; p++) {
            const double *source = in + line->position[p] + first * stride;
            for (int f = 0; f < KESTREL_LANES; f++) {
                scratch[f * points + p] = f < count ? source[f * stride] : 0;
            }
        }
        line->method.methods->transform(line->plan, scratch);
        for (int p = 0; p < points; p++) {
            double *target = out + line->position[p] + first * stride;
            for (int f = 0; f < count; f++) {
                target[f * stride] = scratch[f * points + p];
            }
        }
    }
}
