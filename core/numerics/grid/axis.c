#include "numerics/grid/axis.h"

#include "support/base/memory.h"
#include <kestrel/filter.h>
#include <string.h>

enum { SPARE_ENTRIES = 16 };

static void find_lift(KestrelGridAxis *line) {
    const KestrelDiscretization *table = kestrel_method_table(line->method);
    const int last = line->axis.points - 1;
    line->lift = g_new0(double, 3 * (size_t)line->axis.points);
    line->spike = line->lift + line->axis.points;
    line->lift[last] = 1;
    if (!table->lift) {
        line->spike[last] = line->traits.penalty;
        return;
    }
    table->lift(line->method->discretization->self, &line->axis, line->lift);
    line->surplus = line->spike + line->axis.points;
    for (int i = 0; i <= last; i++) {
        const KestrelRow *row = kestrel_axis_row(line, KESTREL_DERIVATIVE, i);
        for (int e = 0; e < row->count; e++) {
            const int k = row->column[e];
            line->spike[i] += row->value[e] * line->lift[k];
            line->surplus[k] += i == last ? row->value[e] * (line->x[last] - line->x[k]) : 0;
        }
    }
    line->surplus[last] = 1;
}

void kestrel_axis_init(KestrelGridAxis *line, const KestrelMethod *method, KestrelAxis axis) {
    const size_t points = (size_t)axis.points;
    const size_t room = (points + SPARE_ENTRIES) * MAX(1, method->damper_count);
    *line = (KestrelGridAxis){.method = method,
                              .axis = axis,
                              .x = g_new(double, points),
                              .weight = g_new(double, points),
                              .row = {.column = g_new(int, room),
                                      .value = g_new(double, room),
                                      .jump = g_new0(double, room)},
                              .arrays = g_ptr_array_new_with_free_func(g_aligned_free)};
    if (points == 1) {
        line->x[0] = axis.lower;
        line->weight[0] = axis.upper - axis.lower;
        return;
    }
    kestrel_method_table(method)->traits(method->discretization->self, &axis, &line->traits);
    kestrel_method_table(method)->nodes(method->discretization->self, &axis, line->x, line->weight);
    /* Subdomains must agree on their shared edge to the last bit. */
    if (!axis.periodic) {
        line->x[0] = axis.lower;
        line->x[points - 1] = axis.upper;
    }
    if (method->second_order && !axis.periodic) {
        find_lift(line);
    }
}

void kestrel_axis_clear(KestrelGridAxis *line) {
    if (line->plan && kestrel_method_table(line->method)->free_plan) {
        kestrel_method_table(line->method)->free_plan(line->plan);
    }
    g_free(line->x);
    g_free(line->weight);
    g_free(line->lift);
    g_free(line->row.column);
    g_free(line->row.value);
    g_free(line->row.jump);
    g_free(line->position);
    for (int matrix = 0; matrix < KESTREL_AXIS_MATRICES; matrix++) {
        g_free(line->stencils[matrix]);
    }
    g_clear_pointer(&line->arrays, g_ptr_array_unref);
}

gboolean kestrel_axis_check(const KestrelGridAxis *line, GError **error) {
    for (int i = 0; line->axis.points > 1 && i < line->method->damper_count; i++) {
        const KestrelInstance *damper = line->method->dampers[i];
        const KestrelFilter *filter = damper->plugin->methods;
        const char *cause =
            filter->unsuited ? filter->unsuited(damper->self, &line->axis, line->x) : NULL;
        if (cause) {
            return kestrel_refuse(damper->section, NULL, error, "cannot be used with \"%s\": %s",
                                  line->method->discretization->plugin->name, cause);
        }
    }
    return TRUE;
}

const KestrelRow *kestrel_axis_row(KestrelGridAxis *line, KestrelAxisMatrix matrix, int row) {
    const KestrelMethod *method = line->method;
    KestrelRow *r = &line->row;
    r->count = 0;
    if (line->axis.points > 1 && matrix == KESTREL_DERIVATIVE) {
        r->count = kestrel_method_table(method)->row(method->discretization->self, &line->axis, row,
                                                     r->column, r->value, r->jump);
    }
    if (line->axis.points > 1 && matrix == KESTREL_SECOND && method->second_order) {
        r->count = kestrel_method_table(method)->second_row(method->discretization->self,
                                                            &line->axis, row, r->column, r->value);
    }
    for (int i = 0; line->axis.points > 1 && matrix == KESTREL_DAMPING && i < method->damper_count;
         i++) {
        const KestrelFilter *filter = method->dampers[i]->plugin->methods;
        r->count += filter->row(method->dampers[i]->self, &line->axis, line->x, row,
                                r->column + r->count, r->value + r->count);
    }
    return r;
}

void kestrel_axis_interpolate(const KestrelGridAxis *line, double x, double *weight) {
    kestrel_method_table(line->method)
        ->interpolate(line->method->discretization->self, &line->axis, x, weight);
}

/* A copy that the line owns; or `earlier`, if it holds the same. */
static void *keep(KestrelGridAxis *line, const void *data, size_t bytes, void *earlier) {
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

static void build_stencil(KestrelGridAxis *line, KestrelAxisMatrix matrix, const Merger *m,
                          int index, int first) {
    const int lanes = line->along ? KESTREL_LANES : 1;
    int count = 0;
    for (int lane = 0; lane < lanes && index * lanes + lane < line->axis.points; lane++) {
        const KestrelRow *row = kestrel_axis_row(line, matrix, index * lanes + lane);
        for (int e = 0; e < row->count; e++) {
            int *slot = &m->slot[row->column[e]];
            if (*slot < 0) {
                *slot = count++;
                m->column[*slot] = row->column[e];
                m->offset[*slot] = line->position[row->column[e]];
                memset(m->derivative + *slot * lanes, 0, (size_t)lanes * sizeof(double));
                memset(m->jump + *slot * lanes, 0, (size_t)lanes * sizeof(double));
            }
            m->derivative[*slot * lanes + lane] += row->value[e];
            m->jump[*slot * lanes + lane] += row->jump[e];
        }
    }
    for (int e = 0; e < count; e++) {
        m->slot[m->column[e]] = -1;
    }
    /* The interior of a uniform grid shares its coefficients, which then stay in the cache. */
    KestrelStencil *stencil = &line->stencils[matrix][index];
    const KestrelStencil before =
        index > first && stencil[-1].count == count ? stencil[-1] : (KestrelStencil){0};
    const size_t bytes = (size_t)count * lanes * sizeof(double);
    stencil->count = count;
    stencil->offset = keep(line, m->offset, (size_t)count * sizeof(ptrdiff_t), NULL);
    stencil->derivative = keep(line, m->derivative, bytes, before.derivative);
    stencil->jump = line->traits.upwind && matrix == KESTREL_DERIVATIVE
                        ? keep(line, m->jump, bytes, before.jump)
                        : NULL;
}

void kestrel_axis_connect(KestrelGridAxis *line, gboolean along, ptrdiff_t *position, int first,
                          int end) {
    const KestrelDiscretization *methods = kestrel_method_table(line->method);
    line->along = along;
    line->position = position;
    if (line->traits.use_transform && methods->plan && methods->transform &&
        !line->method->second_order) {
        line->plan = methods->plan(line->method->discretization->self, &line->axis);
    }
    const int lanes = along ? KESTREL_LANES : 1;
    const size_t points = (size_t)line->axis.points;
    g_autofree int *slot = memset(g_new(int, points), -1, points * sizeof(int));
    g_autofree int *column = g_new(int, points);
    g_autofree ptrdiff_t *offset = g_new(ptrdiff_t, points);
    g_autofree double *derivative = g_new(double, points *lanes);
    g_autofree double *jump = g_new(double, points *lanes);
    const Merger merger = {slot, column, offset, derivative, jump};
    const gboolean wanted[KESTREL_AXIS_MATRICES] = {!line->plan, line->method->damper_count > 0,
                                                    line->method->second_order};
    for (KestrelAxisMatrix matrix = 0; matrix < KESTREL_AXIS_MATRICES; matrix++) {
        line->stencils[matrix] = wanted[matrix] ? g_new0(KestrelStencil, points / lanes + 1) : NULL;
        for (int index = first / lanes; wanted[matrix] && index * lanes < end; index++) {
            build_stencil(line, matrix, &merger, index, first / lanes);
        }
    }
}

size_t kestrel_axis_scratch(const KestrelGridAxis *line) {
    return line->plan ? (size_t)8 * KESTREL_LANES * ((size_t)line->axis.points + 8) : 0;
}

void kestrel_axis_transform(const KestrelGridAxis *line, int rows, const double *in, double *out,
                            double *scratch) {
    /* The functions of a pencil are its components; or, across tiles, every lane of them. */
    const int functions = line->along ? rows : rows * KESTREL_LANES;
    const int stride = line->along ? KESTREL_LANES : 1;
    const int points = line->axis.points;
    for (int first = 0; first < functions; first += KESTREL_LANES) {
        const int count = MIN(KESTREL_LANES, functions - first);
        for (int p = 0; p < points; p++) {
            const double *source = in + line->position[p] + first * stride;
            for (int f = 0; f < KESTREL_LANES; f++) {
                scratch[f * points + p] = f < count ? source[f * stride] : 0;
            }
        }
        kestrel_method_table(line->method)->transform(line->plan, scratch);
        for (int p = 0; p < points; p++) {
            double *target = out + line->position[p] + first * stride;
            for (int f = 0; f < count; f++) {
                target[f * stride] = scratch[f * points + p];
            }
        }
    }
}
