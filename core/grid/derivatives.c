/* Gradients and filters, batch by batch. */
#include "grid/grid.h"

#include <string.h>

/* Differentiates along one axis, for all pencils of this rank. */
static void transform_axis(const KestrelGrid *grid, int axis, const double *u, double *scratch) {
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    /* Tiles are [outer][along the axis][inner]. */
    const size_t along = (size_t)(axis == 0 ? grid->blocks : grid->shape[axis]);
    const size_t inner = !box        ? grid->piece_tiles / along
                         : axis == 0 ? 1
                                     : (size_t)grid->blocks * (axis == 2 ? grid->shape[1] : 1);
#pragma omp for schedule(static)
    for (size_t pencil = 0; pencil < grid->tiles / along; pencil++) {
        const size_t outer = pencil / inner;
        const size_t start = (outer * along * inner + pencil % inner) * grid->length;
        kestrel_line_transform(&grid->lines[box ? (size_t)axis : grid->first_piece + outer],
                               axis == 0, grid->size, u + start, grid->transformed[axis] + start,
                               scratch);
    }
}

void kestrel_grid_prepare(const KestrelGrid *grid, const KestrelGridInput *input,
                          const KestrelGridWork *work) {
    for (int axis = 0; axis < 3; axis++) {
        if (grid->transformed[axis] && !input->derivative) {
            transform_axis(grid, axis, input->u, work->scratch);
        }
    }
}

/* One tile, which is number `index` along a line whose pencil starts at `pencil`. */
static void differentiate_along(const KestrelGrid *grid, const KestrelGridInput *input,
                                const KestrelLine *line, int axis, size_t tile, size_t pencil,
                                size_t index, double *derivative, double *jump) {
    const size_t bytes = grid->length * sizeof(double);
    if (input->derivative) {
        memcpy(derivative, input->derivative + tile * grid->length, bytes);
        memcpy(jump, input->jump + tile * grid->length, bytes);
    } else if (line->plan) {
        memcpy(derivative, grid->transformed[axis] + tile * grid->length, bytes);
    } else {
        (axis == 0 ? grid->simd->stencil_along : grid->simd->stencil_across)(
            &line->stencils[index], grid->size, input->u + pencil * grid->length, derivative, jump);
    }
}

static void differentiate_box(const KestrelGrid *grid, const KestrelGridInput *input,
                              const KestrelSpan *span, const KestrelGridWork *work) {
    const size_t row = (size_t)grid->blocks;
    const size_t plane = row * grid->shape[1];
    for (int axis = 0; axis < 3; axis++) {
        for (size_t t = 0; grid->varies[axis] && t < (size_t)span->tiles; t++) {
            const size_t tile = span->first + t;
            const size_t index[3] = {tile % row, tile % plane / row,
                                     tile / plane + grid->first_piece};
            const size_t pencil[3] = {tile - index[0], tile - index[1] * row, tile % plane};
            differentiate_along(grid, input, &grid->lines[axis], axis, tile, pencil[axis],
                                index[axis], work->gradient[axis] + t * grid->length,
                                work->jump[axis] + t * grid->length);
        }
    }
}

static void differentiate_angles(const KestrelGrid *grid, const double *u, size_t batch,
                                 const KestrelGridWork *work) {
    const int ring = (int)(batch % grid->batches_per_slab);
    if (grid->multiplet) {
        grid->simd->sparse(grid->multiplet->transverse[0], u, work->gradient[0]);
        grid->simd->sparse(grid->multiplet->transverse[1], u, work->gradient[1]);
        return;
    }
    if (ring == 0) {
        kestrel_sphere_load(grid->sphere, u, work->scratch);
    }
    kestrel_sphere_differentiate(grid->sphere, ring, work->scratch, work->gradient[0],
                                 work->gradient[1]);
}

static void differentiate_radial(const KestrelGrid *grid, const KestrelGridInput *input,
                                 size_t batch, const KestrelGridWork *work) {
    static const double on_axis[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const KestrelSpan *span = &g_array_index(grid->batches, KestrelSpan, batch);
    const size_t across = grid->piece_tiles / grid->blocks;
    const KestrelLine *line = &grid->lines[grid->first_piece + span->first / grid->piece_tiles];
    const gboolean round = grid->domain.geometry != KESTREL_LINE;

    _Alignas(64) double inverse_radius[KESTREL_LANES];
    if (round) {
        const int first = (int)(span->first % grid->piece_tiles / across) * KESTREL_LANES;
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            inverse_radius[lane] = 1 / line->x[MIN(first + lane, grid->points - 1)];
        }
        differentiate_angles(grid, input->u + span->first * grid->length, batch, work);
    }
    for (size_t t = 0; t < (size_t)span->tiles; t++) {
        const size_t tile = span->first + t;
        const size_t block = tile % grid->piece_tiles / across;
        const size_t at = t * grid->length;
        double *const gradient[3] = {work->gradient[0] + at, work->gradient[1] + at,
                                     work->gradient[2] + at};
        differentiate_along(grid, input, line, 0, tile, tile - block * across, block,
                            gradient[round ? 2 : 0], work->jump[0] + at);
        if (round) {
            const double(*frame)[3] =
                grid->sphere ? (const double(*)[3])grid->sphere->frames[tile % across] : on_axis;
            grid->simd->to_cartesian(grid->size, frame, inverse_radius, gradient);
        }
    }
}

void kestrel_grid_differentiate(const KestrelGrid *grid, const KestrelGridInput *input,
                                size_t batch, const KestrelGridWork *work) {
    if (grid->domain.geometry == KESTREL_BOX) {
        differentiate_box(grid, input, &g_array_index(grid->batches, KestrelSpan, batch), work);
    } else {
        differentiate_radial(grid, input, batch, work);
    }
}

void kestrel_grid_filter_put(const KestrelGrid *grid, size_t batch, const double *in,
                             const KestrelGridWork *work) {
    const int ring = (int)(batch % grid->batches_per_slab);
    if (grid->multiplet) {
        grid->simd->sparse(grid->multiplet->projector, in, work->scratch);
        return;
    }
    kestrel_sphere_put(grid->sphere, ring, in, work->scratch);
    if (ring == grid->batches_per_slab - 1) {
        kestrel_sphere_filter(grid->sphere, work->scratch);
    }
}

void kestrel_grid_filter_take(const KestrelGrid *grid, size_t batch, double *out,
                              const KestrelGridWork *work) {
    if (grid->multiplet) {
        memcpy(out, work->scratch, grid->max_batch * grid->length * sizeof(double));
    } else {
        kestrel_sphere_take(grid->sphere, (int)(batch % grid->batches_per_slab), work->scratch,
                            out);
    }
}
