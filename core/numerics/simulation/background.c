/* The background on the points of the volume and of the surface. */
#include "numerics/simulation/private.h"

#include "numerics/model/characteristics.h"
#include "support/base/memory.h"
#include <string.h>

static int directions_of(const KestrelSimulation *sim, const Points *points) {
    return points->surface ? 1 : upwind_directions(sim);
}

void kestrel_points_init(KestrelSimulation *sim, Points *points) {
    const KestrelGrid *grid = sim->grid;
    points->batches = points->surface ? grid->faces.batches->len : grid->partition.batches;
    points->spans = g_new(KestrelSpan, points->batches + 1);
    points->fresh = g_malloc_n(points->batches + 1, sizeof *points->fresh);
    points->weight = kestrel_doubles_new(points->tiles * KESTREL_LANES);
    for (size_t b = 0; b < points->batches; b++) {
        points->spans[b] = points->surface ? kestrel_faces_batch(&grid->faces, b)->span
                                           : kestrel_partition_batch(&grid->partition, b);
        points->fresh[b][0] = points->fresh[b][1] = NAN;
    }
    for (size_t p = 0; p < points->tiles * KESTREL_LANES; p++) {
        const size_t tile = p / KESTREL_LANES;
        const int lane = (int)(p % KESTREL_LANES);
        const KestrelFacePoint *face =
            points->surface ? kestrel_faces_point(&grid->faces, p) : NULL;
        int index[3];
        double x[3];
        const double weight = kestrel_grid_site(grid, face ? face->point : p, index, x);
        points->weight[p] = face ? face->area : weight;
        kestrel_lane_set(core_tile(points, FIELD_COORDINATES, tile), lane, 3, x);
        if (face) {
            kestrel_grid_normal(grid, face->point / KESTREL_LANES, face->axis, x);
            const double outward[3] = {face->sign * x[0] + 0, face->sign * x[1] + 0,
                                       face->sign * x[2] + 0}; /* + 0 turns −0 into 0 */
            kestrel_lane_set(core_tile(points, FIELD_NORMAL, tile), lane, 3, outward);
        }
    }
    if (points->surface && sim->model->twice) {
        points->symbols = g_new0(FaceSymbol, points->batches + 1);
    }
    if (has_tables(sim)) {
        points->tables = g_malloc0_n(points->batches + 1, sizeof *points->tables);
    }
    if (sim->model->traits.speeds == 0) {
        points->speeds = g_aligned_alloc0(points->tiles * directions_of(sim, points) + 1,
                                          sizeof(KestrelPolynomial), 64);
    }
}

void kestrel_points_clear(Points *points) {
    for (size_t i = 0; points->tables && i < TABLES * points->batches; i++) {
        kestrel_table_free(points->tables[i / TABLES][i % TABLES]);
    }
    for (size_t b = 0; points->symbols && b < points->batches; b++) {
        kestrel_doubles_free(points->symbols[b].matrix);
    }
    g_free(points->symbols);
    g_free(points->tables);
    g_free(points->spans);
    g_free(points->fresh);
    g_aligned_free(points->speeds);
    kestrel_doubles_free(points->weight);
}

static void tile_normal(const KestrelSimulation *sim, const Points *points, size_t tile,
                        int direction, double *normal) {
    if (points->surface) {
        memcpy(normal, core_tile(points, FIELD_NORMAL, tile), sizeof(double[3][KESTREL_LANES]));
    } else {
        double unit[3];
        kestrel_grid_normal(sim->grid, tile, sim->grid->axes.direction_axis[direction], unit);
        kestrel_lanes_fill(normal, 3, unit);
    }
}

void kestrel_points_normals(const KestrelSimulation *sim, const Points *points, size_t batch,
                            int direction, double *normal) {
    for (int t = 0; t < points->spans[batch].tiles; t++) {
        tile_normal(sim, points, points->spans[batch].first + t, direction,
                    normal + 3 * t * KESTREL_LANES);
    }
}

void kestrel_points_principal(const KestrelSimulation *sim, const Points *points, size_t tile,
                              int lane, double time, const double *normals, double *matrix) {
    const KestrelModel *model = sim->model;
    KestrelLocal local;
    double normal[3];
    kestrel_lane_get(core_tile(points, FIELD_BACKGROUND, tile), lane, model->size, local.u);
    kestrel_lane_get(core_tile(points, FIELD_GAUGE, tile), lane, model->gauge_size, local.gauge);
    kestrel_lane_get(normals, lane, 3, normal);
    if (model->enforces && model->shift < 0) {
        local.event[0] = time;
        kestrel_lane_get(core_tile(points, FIELD_COORDINATES, tile), lane, 3, local.event + 1);
        kestrel_model_spacetime(model, local.event, &local.spacetime);
    }
    kestrel_model_principal(model, &local, normal, matrix);
}

/* The eigenvalues of n_k A^k, for a formulation that declares none. */
static void derive_speeds(const KestrelSimulation *sim, const Points *points, size_t tile,
                          double time, int direction) {
    const int n = sim->model->size;
    KestrelPolynomial *polynomial = &points->speeds[tile * directions_of(sim, points) + direction];
    double normals[3 * KESTREL_LANES];
    tile_normal(sim, points, tile, direction, normals);
    g_autofree double *matrix = g_new(double, (size_t)n *n);
    g_autofree double *before = g_new0(double, (size_t)n *n);
    double speeds[KESTREL_MAX_COMPONENTS] = {0};
    int count = 1;
    polynomial->count = 1;
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        kestrel_points_principal(sim, points, tile, lane, time, normals, matrix);
        if (memcmp(matrix, before, (size_t)n * n * sizeof(double)) != 0) { // NOLINT: same bits
            count = kestrel_distinct_speeds(n, matrix, speeds);
            memcpy(before, matrix, (size_t)n * n * sizeof(double));
        }
        polynomial->count = MIN(MAX(polynomial->count, count), KESTREL_MAX_SPEEDS);
        for (int i = 0; i < KESTREL_MAX_SPEEDS; i++) {
            polynomial->speed[i][lane] = speeds[MIN(i, count - 1)];
        }
    }
}

static void fill_metric(const Points *points, size_t tile, const KestrelSpacetimeTile *spacetime) {
    const gboolean wanted = points->field[FIELD_VOLUME] || points->field[FIELD_INVERSE_METRIC];
    for (int lane = 0; wanted && lane < KESTREL_LANES; lane++) {
        double inverse[3][3];
        const double sqrt_g =
            kestrel_spacetime_invert(spacetime->values + lane, KESTREL_LANES, inverse);
        if (points->field[FIELD_VOLUME]) {
            core_tile(points, FIELD_VOLUME, tile)[lane] =
                sqrt_g * points->weight[tile * KESTREL_LANES + lane];
        }
        if (points->field[FIELD_INVERSE_METRIC]) {
            const double pairs[6] = {inverse[0][0], inverse[0][1], inverse[0][2],
                                     inverse[1][1], inverse[1][2], inverse[2][2]};
            kestrel_lane_set(core_tile(points, FIELD_INVERSE_METRIC, tile), lane, 6, pairs);
        }
    }
}

static void fill_derivatives(const KestrelModel *model, const Points *points, size_t tile,
                             const KestrelArguments *arguments) {
    const size_t length = (size_t)model->size * KESTREL_LANES;
    for (int axis = 0; axis < 4; axis++) {
        const CoreField field = axis == 0 ? FIELD_RATE : FIELD_GRADIENT;
        if (!points->field[field]) {
            continue;
        }
        double *out = core_tile(points, field, tile) + MAX(axis - 1, 0) * length;
        KestrelSpacetimeTile change;
        if (kestrel_spacetime_derivative(arguments->spacetime, KESTREL_LANES, axis,
                                         change.values)) {
            kestrel_model_derive_tile(model, KESTREL_KERNEL_FIELDS, arguments,
                                      &(KestrelArguments){.spacetime = change.values}, out);
        } else {
            memset(out, 0, length * sizeof(double));
        }
    }
}

static void fill_second(const KestrelModel *model, const Points *points, size_t tile,
                        const KestrelSpacetimeTile *spacetime) {
    for (int lane = 0; model->twice && points->field[FIELD_SECOND] && lane < KESTREL_LANES;
         lane++) {
        KestrelSpacetime point;
        double ddu[6 * KESTREL_MAX_TWICE];
        kestrel_lane_get(spacetime->values, lane, KESTREL_SPACETIME_SIZE, (double *)&point);
        kestrel_model_second_derivatives(model, &point, ddu);
        kestrel_lane_set(core_tile(points, FIELD_SECOND, tile), lane, 6 * model->twice, ddu);
    }
}

/* The members of a multiplet share their points. */
static gboolean copy_from_twin(const KestrelSimulation *sim, const Points *points, size_t tile) {
    if (points->surface || tile % sim->grid->twins == 0) {
        return FALSE;
    }
    for (CoreField field = FIELD_VOLUME; field <= FIELD_GRADIENT; field++) {
        if (points->field[field]) {
            memcpy(core_tile(points, field, tile), core_tile(points, field, tile - 1),
                   points->field[field]->components * sizeof(double[KESTREL_LANES]));
        }
    }
    return TRUE;
}

static void refresh_tile(const KestrelSimulation *sim, const Points *points, size_t tile,
                         double time, gboolean all) {
    const KestrelModel *model = sim->model;
    KestrelSpacetimeTile spacetime;
    kestrel_model_spacetime_tile(model, time, core_tile(points, FIELD_COORDINATES, tile),
                                 &spacetime);
    const KestrelArguments arguments = {.spacetime = spacetime.values,
                                        .position = spacetime.position};
    kestrel_model_evaluate_tile(model, KESTREL_KERNEL_GAUGE, &arguments,
                                core_tile(points, FIELD_GAUGE, tile));
    for (size_t k = 0; points->field[FIELD_SHIFT] && k < 3; k++) {
        const size_t jet =
            (offsetof(KestrelSpacetime, shift) + k * sizeof(KestrelJet)) / sizeof(double);
        memcpy(core_tile(points, FIELD_SHIFT, tile) + k * KESTREL_LANES,
               spacetime.values + jet * KESTREL_LANES, sizeof(double[KESTREL_LANES]));
    }
    if (all) {
        kestrel_model_evaluate_tile(model, KESTREL_KERNEL_FIELDS, &arguments,
                                    core_tile(points, FIELD_BACKGROUND, tile));
        fill_metric(points, tile, &spacetime);
        fill_derivatives(model, points, tile, &arguments);
        fill_second(model, points, tile, &spacetime);
    }
}

void kestrel_points_refresh(const KestrelSimulation *sim, const Points *points, size_t batch,
                            double time, gboolean all) {
    time = sim->stationary ? sim->problem.start_time : time;
    double *fresh = points->fresh[batch];
    if (fresh[0] == time && (!all || fresh[1] == time)) {
        return;
    }
    const KestrelSpan *span = &points->spans[batch];
    for (size_t tile = span->first; tile < span->first + span->tiles; tile++) {
        if (!copy_from_twin(sim, points, tile)) {
            refresh_tile(sim, points, tile, time, all);
        }
        for (int d = 0; all && points->speeds && d < directions_of(sim, points); d++) {
            derive_speeds(sim, points, tile, time, d);
        }
    }
    fresh[0] = time;
    fresh[1] = all ? time : fresh[1];
}

void kestrel_simulation_refresh(KestrelSimulation *sim, double time) {
#pragma omp parallel num_threads(sim->threads)
    for (int surface = 0; surface < 2; surface++) {
        const Points *points = surface ? &sim->surface : &sim->volume;
#pragma omp for schedule(static) nowait
        for (size_t batch = 0; batch < points->batches; batch++) {
            kestrel_points_refresh(sim, points, batch, time, TRUE);
        }
    }
}
