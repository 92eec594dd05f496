/* Fields as plain arrays: for files, and interpolated to other points. */
#include "numerics/simulation/private.h"

#include <cblas.h>
#include <string.h>

static size_t block_points(const KestrelBlock *block) {
    return (size_t)block->count[0] * block->count[1] * block->count[2];
}

static void copy_block(const KestrelGrid *grid, const KestrelField *field,
                       const KestrelBlock *block, gboolean into_field, double *values) {
    const size_t points = block_points(block);
    for (size_t p = 0; p < points; p++) {
        const int index[3] = {block->start[0] + (int)(p / block->count[2] / block->count[1]),
                              block->start[1] + (int)(p / block->count[2] % block->count[1]),
                              block->start[2] + (int)(p % block->count[2])};
        const size_t point = kestrel_grid_locate(grid, index);
        double *stored = kestrel_field_tile(field, point / KESTREL_LANES) + point % KESTREL_LANES;
        for (size_t c = 0; c < (size_t)field->components; c++) {
            if (into_field) {
                stored[c * KESTREL_LANES] = values[c * points + p];
            } else {
                values[c * points + p] = stored[c * KESTREL_LANES];
            }
        }
    }
}

/* The first slab is as large as any. */
static double *block_buffer(const KestrelGrid *grid, const KestrelField *field) {
    const KestrelBlock largest = kestrel_grid_block(grid, 0);
    return g_new0(double, block_points(&largest) * field->components + 1);
}

gboolean kestrel_simulation_export(KestrelSimulation *simulation, const KestrelField *field,
                                   KestrelBlockFunc write, void *user, GError **error) {
    const KestrelGrid *grid = simulation->grid;
    const int rank = kestrel_comm_rank(simulation->comm);
    g_autofree double *values = block_buffer(grid, field);
    gboolean ok = TRUE;
    for (int slab = 0; slab < grid->partition.pieces * grid->partition.slabs_per_piece; slab++) {
        const KestrelBlock block = kestrel_grid_block(grid, slab);
        const int owner =
            kestrel_partition_owner(&grid->partition, slab / grid->partition.slabs_per_piece);
        if (rank == owner) {
            copy_block(grid, field, &block, FALSE, values);
        }
        /* After a failure rank 0 still takes every message, so that no rank waits for ever. */
        if (owner != 0 && (rank == owner || rank == 0)) {
            const KestrelMessage message = {.peer = rank == 0 ? owner : 0,
                                            .tag = 2,
                                            .send = rank != 0,
                                            .data = values,
                                            .bytes = block_points(&block) * field->components *
                                                     sizeof(double)};
            kestrel_comm_exchange(simulation->comm, &message, 1);
        }
        ok = ok && (rank != 0 || write(user, &block, values, error));
    }
    return kestrel_comm_agree(simulation->comm, ok, error);
}

gboolean kestrel_simulation_import(KestrelSimulation *simulation, KestrelBlockFunc read, void *user,
                                   GError **error) {
    const KestrelGrid *grid = simulation->grid;
    const KestrelField *field = simulation->volume.field[FIELD_STATE];
    g_autofree double *values = block_buffer(grid, field);
    /* The padding holds the background, as it does after kestrel_simulation_initialize. */
    kestrel_simulation_refresh(simulation, simulation->problem.start_time);
    memset(field->data, 0, grid->partition.tiles * grid->length * sizeof(double));
    kestrel_simulation_add_background(simulation, 1, field->data, field->data);
    gboolean ok = TRUE;
    for (int slab = 0; ok && slab < grid->partition.slabs; slab++) {
        const KestrelBlock block = kestrel_grid_block(
            grid, grid->partition.first_piece * grid->partition.slabs_per_piece + slab);
        ok = read(user, &block, values, error);
        copy_block(grid, field, &block, TRUE, values);
    }
    return kestrel_comm_agree(simulation->comm, ok, error);
}

void kestrel_simulation_axis(const KestrelSimulation *simulation, int axis, double *values) {
    for (int i = 0; i < simulation->grid->partition.shape[axis]; i++) {
        values[i] = kestrel_grid_coordinate(simulation->grid, axis, i);
    }
}

/* The weights of the grid's points in `count` samples along an axis, as [sample][point]. */
static double *interpolation(const KestrelGrid *grid, int axis, int count) {
    const KestrelDomain *domain = &grid->domain;
    double *weights = g_new0(double, (size_t)count * grid->partition.shape[axis]);
    int piece = 0;
    for (int i = 0; i < count; i++) {
        const double x =
            domain->lower[axis] + (i + 0.5) / count * (domain->upper[axis] - domain->lower[axis]);
        while (piece + 1 < domain->subdomains && x > domain->edges[piece + 1]) {
            piece++;
        }
        kestrel_axis_interpolate(kestrel_grid_axis(grid, axis, piece * grid->partition.points), x,
                                 weights + (size_t)i * grid->partition.shape[axis] +
                                     piece * grid->partition.points);
    }
    return weights;
}

double *kestrel_simulation_sample(KestrelSimulation *simulation, int count[3]) {
    const KestrelGrid *grid = simulation->grid;
    KestrelBlock block = {
        .count = {grid->partition.shape[0], grid->partition.shape[1], grid->partition.shape[2]}};
    double *values = g_new0(double, block_points(&block) * grid->size);
    copy_block(grid, simulation->volume.field[FIELD_PERTURBATION], &block, FALSE, values);
    const double *unit = kestrel_model_units(simulation->model, grid->layout);
    for (size_t i = 0; i < block_points(&block) * grid->size; i++) {
        values[i] /= unit[i / block_points(&block)];
    }
    size_t outer = (size_t)grid->size;
    for (int axis = 0; axis < 3; outer *= (size_t)count[axis++]) {
        const int points = grid->partition.shape[axis];
        if (points == 1 || axis >= grid->domain.geometry->axes) {
            count[axis] = points;
            continue;
        }
        const int inner =
            (axis < 1 ? grid->partition.shape[1] : 1) * (axis < 2 ? grid->partition.shape[2] : 1);
        g_autofree double *weights = interpolation(grid, axis, count[axis]);
        g_autofree double *before = values;
        values = g_new(double, outer *count[axis] * inner);
        for (size_t o = 0; o < outer; o++) {
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count[axis], inner, points, 1,
                        weights, points, before + o * points * inner, inner, 0,
                        values + o * count[axis] * inner, inner);
        }
    }
    return values;
}
