#include "numerics/grid/grid.h"

#include "support/base/memory.h"
#include <kestrel/filter.h>
#include <string.h>

static const double MAX_POINTS = 1e12;

static KestrelAxis axis_of(const KestrelDomain *domain, int k, int points) {
    return (KestrelAxis){points, domain->lower[k], domain->upper[k],
                         domain->periodic[k] && domain->subdomains == 1};
}

static gboolean read_axis(KestrelGrid *grid, int k, int points, GError **error) {
    KestrelAxes *axes = &grid->axes;
    const KestrelInstance *method = axes->method.discretization;
    const KestrelAxis axis = axis_of(&grid->domain, k, points);
    grid->partition.shape[k] = points;
    if (points == 1 && axis.periodic) {
        return TRUE;
    }
    KestrelAxisTraits traits = {0};
    if (points > 1) {
        kestrel_method_table(&axes->method)->traits(method->self, &axis, &traits);
    }
    if (points < MAX(2, traits.minimum_points)) {
        return kestrel_refuse(method->section, "points", error,
                              "%d is too few; this method needs at least %d along an axis, or "
                              "exactly 1 along a periodic one where nothing varies",
                              points, MAX(2, traits.minimum_points));
    }
    if (grid->twice &&
        (!kestrel_method_table(&axes->method)->second_row || (traits.upwind && !traits.centered))) {
        return kestrel_refuse(method->section, NULL, error,
                              "cannot discretize a system of second order in space, which needs "
                              "second derivatives and has no characteristic fields to upwind; list "
                              "centered or spectral");
    }
    axes->traits = axes->varies[0] || axes->varies[1] ? axes->traits : traits;
    axes->varies[k] = TRUE;
    if (axes->traits.upwind) {
        axes->direction_axis[axes->directions++] = k;
    }
    return TRUE;
}

static gboolean read_shape(KestrelGrid *grid, GError **error) {
    const KestrelDomain *domain = &grid->domain;
    const KestrelSection *section = grid->axes.method.discretization->section;
    size_t count = 0;
    const gint64 *points = kestrel_get_integers(section, "points", &count);
    if (count != 1 && count != 3) {
        return kestrel_refuse(section, "points", error, "needs 1 or 3 numbers, but has %zu", count);
    }
    KestrelPartition *p = &grid->partition;
    double total = domain->subdomains;
    p->shape[1] = p->shape[2] = 1;
    for (int k = 0; k < domain->geometry->axes; k++) {
        const gint64 along = points[k % count];
        total *= (double)along;
        if (along < 1 || (double)along * domain->subdomains > 1e9 || total > MAX_POINTS) {
            return kestrel_refuse(section, "points", error,
                                  "is beyond the limits of 1 to 1e9 points along an axis, and %g "
                                  "in all",
                                  MAX_POINTS);
        }
        if (!read_axis(grid, k, (int)along, error)) {
            return FALSE;
        }
    }
    p->points = p->shape[0];
    p->blocks = kestrel_divide_up(p->points, KESTREL_LANES);
    p->shape[0] *= domain->subdomains;
    grid->axes.varies[1] |= domain->geometry->radial;
    grid->axes.varies[2] |= domain->geometry->radial;
    return domain->geometry->cut(grid, points, count, error);
}

static gboolean take_plugins(KestrelGrid *grid, const GArray *plugins, GError **error) {
    KestrelMethod *method = &grid->axes.method;
    for (guint i = 0; i < plugins->len; i++) {
        const KestrelInstance *instance = &g_array_index(plugins, KestrelInstance, i);
        const KestrelFilter *filter = kestrel_instance_methods(instance, KESTREL_FILTER);
        if (instance->plugin->kind == KESTREL_DISCRETIZATION) {
            method->discretization = instance;
        }
        if (filter && filter->max_j) {
            grid->angular_filter = instance;
        }
        if (filter && filter->row) {
            if (method->damper_count == G_N_ELEMENTS(method->dampers)) {
                return kestrel_refuse(instance->section, NULL, error,
                                      "at most %d filters can act along the axes",
                                      method->damper_count);
            }
            method->dampers[method->damper_count++] = instance;
        }
    }
    return TRUE;
}

KestrelGrid *kestrel_grid_new(const KestrelConfig *config, const KestrelDomain *domain,
                              const KestrelLayout *layout, const KestrelSimd *simd,
                              const GArray *plugins, const KestrelCommunicator *comm,
                              GError **error) {
    g_autoptr(KestrelGrid) grid = g_new0(KestrelGrid, 1);
    const int size = kestrel_layout_size(layout);
    *grid =
        (KestrelGrid){simd,        layout,    size, (size_t)size * KESTREL_LANES, .domain = *domain,
                      .max_j = -1, .twins = 1};
    grid->twice = kestrel_layout_twice(layout);
    grid->axes.method.second_order = grid->twice > 0;
    kestrel_halo_init(&grid->halo, comm);
    if (!take_plugins(grid, plugins, error) || !read_shape(grid, error)) {
        return NULL;
    }
    const int ranks = kestrel_comm_size(comm);
    const int pieces = grid->partition.pieces;
    if (ranks > pieces) {
        const char *key = NULL;
        const char *limit = domain->geometry->tiling->rank_limit(grid, &key);
        kestrel_refuse(kestrel_config_section(config, "domain"), key, error,
                       "%d ranks are more than the %d piece%s of work: %s", ranks, pieces,
                       pieces == 1 ? "" : "s", limit);
        return NULL;
    }
    kestrel_partition_share(&grid->partition, kestrel_comm_rank(comm), ranks);
    return g_steal_pointer(&grid);
}

static int line_count(const KestrelGrid *grid) {
    return grid->domain.subdomains + grid->domain.geometry->axes - 1;
}

ptrdiff_t *kestrel_grid_positions(const KestrelGrid *grid) {
    const KestrelPartition *p = &grid->partition;
    ptrdiff_t *position = g_new(ptrdiff_t, p->points);
    for (int i = 0; i < p->points; i++) {
        position[i] = (ptrdiff_t)(i / KESTREL_LANES * p->across * grid->length) + i % KESTREL_LANES;
    }
    return position;
}

gboolean kestrel_grid_build(KestrelGrid *grid, GError **error) {
    const KestrelDomain *domain = &grid->domain;
    const KestrelPartition *p = &grid->partition;
    grid->axes.lines = g_new0(KestrelGridAxis, line_count(grid));
    for (int i = 0; i < line_count(grid); i++) {
        const int k = MAX(0, i + 1 - domain->subdomains);
        KestrelAxis axis = axis_of(domain, k, k ? p->shape[k] : p->points);
        if (k == 0) {
            axis.lower = domain->edges[i];
            axis.upper = domain->edges[i + 1];
        }
        kestrel_axis_init(&grid->axes.lines[i], &grid->axes.method, axis);
        if (!kestrel_axis_check(&grid->axes.lines[i], error)) {
            return FALSE;
        }
    }
    domain->geometry->tiling->build(grid);
    if (domain->geometry->build) {
        domain->geometry->build(grid);
    }
    for (int i = 0; i < line_count(grid); i++) {
        double **transformed = &grid->axes.transformed[MAX(0, i + 1 - domain->subdomains)];
        grid->scratch = MAX(grid->scratch, kestrel_axis_scratch(&grid->axes.lines[i]));
        if (grid->axes.lines[i].plan && !*transformed) {
            *transformed = kestrel_doubles_new(p->tiles * grid->length);
        }
    }
    kestrel_faces_build(grid);
    return TRUE;
}

double kestrel_grid_tiles_bound(const KestrelGrid *grid) {
    const KestrelPartition *p = &grid->partition;
    const int axes = grid->domain.geometry->axes;
    double share = 1;
    for (int k = 0; k < axes; k++) {
        const KestrelAxis axis = axis_of(&grid->domain, k, k ? p->shape[k] : p->points);
        share += axis.periodic ? 0 : 2.0 / axis.points;
    }
    const double ghosts = axes > 1 && p->ranks > 1 ? grid->axes.traits.order + 1 : 0;
    return share * (double)p->tiles + ghosts * (double)p->piece_tiles;
}

double kestrel_grid_bytes(const KestrelGrid *grid, int threads) {
    const KestrelPartition *p = &grid->partition;
    const KestrelAxisTraits *traits = &grid->axes.traits;
    const double tile = (double)grid->length * sizeof(double);
    const double rings = grid->max_j >= 0 ? p->shape[1] : 0;
    const double axes = grid->domain.geometry->axes;
    const double points = p->points * (axes > 1 ? axes : p->end_piece - p->first_piece);
    const double dense = 8 * points * p->points;
    const double matrix = traits->upwind ? 200 * points : dense;
    const double derivatives = grid->twice             ? 2 * matrix
                               : traits->use_transform ? axes * (double)p->tiles * tile
                                                       : matrix;
    const double damping = grid->axes.method.damper_count ? matrix : 0;
    const double second =
        grid->twice ? 6.0 * p->max_batch + (axes > 1 ? (double)p->run : 12 * rings * rings) : 0;
    const double work = (13.0 * p->max_batch + 4 * rings * rings + second) * tile;
    const double filter = 8 * rings * rings * rings * 3 + 6000 * rings * grid->size;
    return derivatives + damping + threads * work + filter + 40.0 * p->shape[0];
}

void kestrel_grid_work_init(const KestrelGrid *grid, KestrelGridWork *work) {
    const size_t batch = grid->partition.max_batch * grid->length;
    const size_t second = (size_t)grid->partition.max_batch * 6 * grid->twice * KESTREL_LANES;
    work->memory = kestrel_doubles_new(7 * batch + second + grid->scratch + grid->slab_scratch);
    for (size_t k = 0; k < 3; k++) {
        work->gradient[k] = work->memory + k * batch;
        work->jump[k] = work->memory + (3 + k) * batch;
    }
    work->damping = work->memory + 6 * batch;
    work->second = work->memory + 7 * batch;
    work->slab = work->second + second;
    work->scratch = work->slab + grid->slab_scratch;
}

void kestrel_grid_free(KestrelGrid *grid) {
    if (!grid) {
        return;
    }
    for (int i = 0; grid->axes.lines && i < line_count(grid); i++) {
        kestrel_axis_clear(&grid->axes.lines[i]);
    }
    for (int k = 0; k < 3; k++) {
        kestrel_doubles_free(grid->axes.transformed[k]);
    }
    if (grid->angles) {
        grid->domain.geometry->free(grid->angles);
    }
    kestrel_faces_clear(&grid->faces);
    kestrel_halo_clear(&grid->halo);
    g_free(grid->axes.lines);
    g_free(grid);
}

double kestrel_grid_coordinate(const KestrelGrid *grid, int axis, int index) {
    const KestrelGeometryType *geometry = grid->domain.geometry;
    if (axis >= geometry->axes) {
        return geometry->angle ? geometry->angle(grid, axis, index) : index;
    }
    const KestrelGridAxis *line = kestrel_grid_axis(grid, axis, index);
    return line->x[index % line->axis.points];
}

void kestrel_grid_normal(const KestrelGrid *grid, size_t tile, int axis, double normal[3]) {
    double frame[3][3] = {[2] = {axis == 0, axis == 1, axis == 2}};
    if (grid->domain.geometry->radial) {
        grid->domain.geometry->frame(grid, tile % grid->partition.across, frame);
    }
    memcpy(normal, frame[2], sizeof frame[2]);
}

const double *kestrel_grid_live(const KestrelGrid *grid, size_t tile) {
#define FIRST(n)                                                                                   \
    { (n) > 0, (n) > 1, (n) > 2, (n) > 3, (n) > 4, (n) > 5, (n) > 6, (n) > 7 }
    static const _Alignas(64) double rows[][KESTREL_LANES] = {
        FIRST(1), FIRST(2), FIRST(3), FIRST(4), FIRST(5), FIRST(6), FIRST(7), FIRST(8)};
    return rows[kestrel_partition_lanes(&grid->partition, tile) - 1];
}

/* Differentiates along one axis, for all pencils of this rank. */
static void transform_axis(const KestrelGrid *grid, int axis, const double *u, double *scratch) {
    /* Tiles are [outer][along the axis][inner]. */
    const KestrelPartition *p = &grid->partition;
    const size_t along = (size_t)(axis == 0 ? p->blocks : p->shape[axis]);
    const size_t inner = axis == 0 ? p->across : (size_t)p->blocks * (axis == 2 ? p->shape[1] : 1);
#pragma omp for schedule(static)
    for (size_t pencil = 0; pencil < p->tiles / along; pencil++) {
        const size_t outer = pencil / inner;
        const size_t start = (outer * along * inner + pencil % inner) * grid->length;
        const int subdomain = (int)((p->first_piece + outer) % grid->domain.subdomains);
        kestrel_axis_transform(kestrel_grid_axis(grid, axis, subdomain * p->points), grid->size,
                               u + start, grid->axes.transformed[axis] + start, scratch);
    }
}

void kestrel_grid_prepare(const KestrelGrid *grid, const double *u, const KestrelGridWork *work) {
    for (int axis = 0; axis < 3; axis++) {
        if (grid->axes.transformed[axis]) {
            transform_axis(grid, axis, u, work->scratch);
        }
    }
}

void kestrel_grid_load(const KestrelGrid *grid, const double *u, int slab,
                       const KestrelGridWork *work) {
    const int count = grid->partition.batches_per_slab;
    for (int i = 0; i < grid->loads * count; i++) {
        grid->domain.geometry->load(grid, u, i / count, (size_t)slab * count + i % count, work);
    }
}

void kestrel_grid_project(const KestrelGrid *grid, int slab, const KestrelGridWork *work) {
    const int count = grid->partition.batches_per_slab;
    for (int i = 0; i < grid->projections * count; i++) {
        grid->domain.geometry->project(grid, i / count, (size_t)slab * count + i % count, work);
    }
}

void kestrel_grid_differentiate_along(const KestrelGrid *grid, const double *u,
                                      const KestrelAxisTile *tile, int slot,
                                      const KestrelGridWork *work) {
    const KestrelGridAxis *line = tile->line;
    const size_t bytes = grid->length * sizeof(double);
    const size_t own = tile->tile * grid->length;
    const double *pencil = u + tile->pencil * grid->length;
    double *derivative = work->gradient[slot] + tile->at;
    double *jump = work->jump[tile->axis] + tile->at;
    double *damping = work->damping + tile->at;
    void (*apply)(const KestrelStencil *, int, const double *, double *, double *) =
        line->along ? grid->simd->stencil_along : grid->simd->stencil_across;
    if (line->stencils[KESTREL_DAMPING]) {
        const gboolean first =
            tile->axis == 0 || !(grid->axes.varies[0] || grid->axes.varies[tile->axis - 1]);
        apply(&line->stencils[KESTREL_DAMPING][tile->index], grid->size, pencil,
              first ? damping : derivative, NULL);
        if (!first) {
            grid->simd->combine(grid->size, 1, damping, 1, derivative, damping);
        }
    }
    if (line->plan) {
        memcpy(derivative, grid->axes.transformed[tile->axis] + own, bytes);
    } else {
        apply(&line->stencils[KESTREL_DERIVATIVE][tile->index], grid->size, pencil, derivative,
              jump);
    }
}

void kestrel_grid_apply(const KestrelGrid *grid, const KestrelAxisTile *tile,
                        KestrelAxisMatrix matrix, const double *pencil, double *out) {
    KestrelStencil stencil = tile->line->stencils[matrix][tile->index];
    stencil.jump = NULL;
    (tile->line->along ? grid->simd->stencil_along
                       : grid->simd->stencil_across)(&stencil, grid->twice, pencil, out, NULL);
}
