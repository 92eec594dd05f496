/* The formulation's kernels on a face: its constraints, and its own boundary condition. Each is
 * taken less its value on the background, so that the background stays a solution. */
#include "numerics/simulation/private.h"

#include <string.h>

enum { BOUNDARY_INPUTS = TABLES - TABLE_BOUNDARY };

static const Side *side_of(const Equations *e) {
    return &e->sim->sides[kestrel_side_of(e->sim, e->batch)];
}

static KestrelArguments background_of(const Equations *e, int t) {
    const size_t tile = e->points->spans[e->batch].first + t;
    const size_t length = e->sim->grid->length;
    const double *du = core_tile(e->points, FIELD_GRADIENT, tile);
    return (KestrelArguments){.u = core_tile(e->points, FIELD_BACKGROUND, tile),
                              .du = {du, du + length, du + 2 * length},
                              .gauge = core_tile(e->points, FIELD_GAUGE, tile),
                              .normal = core_tile(e->points, FIELD_NORMAL, tile),
                              .part = side_of(e)->part,
                              .dt_u = core_tile(e->points, FIELD_RATE, tile),
                              .position = core_tile(e->points, FIELD_COORDINATES, tile)};
}

/* The change of a kernel with `size` values, from the background to the state. */
static void change_of(const Equations *e, KestrelKernelId id, int size, int t, double *out) {
    const KestrelModel *model = e->sim->model;
    const KestrelBatch batch = kestrel_surface_batch(e->sim, e->batch, 0);
    const size_t at = t * e->sim->grid->length;
    const KestrelArguments background = background_of(e, t);
    const KestrelArguments own = {
        .u = e->u + at,
        .du = {batch.gradient[0] + at, batch.gradient[1] + at, batch.gradient[2] + at},
        .dt_u = e->work->face_rate + at};
    if (e->sim->problem.linearized) {
        kestrel_model_derive_tile(model, id, &background, &own, out);
        return;
    }
    /* The batch holds the gradient of δu alone. */
    _Alignas(64) double gradient[3][KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    KestrelArguments state = background;
    state.u = own.u;
    state.dt_u = own.dt_u;
    for (int k = 0; k < 3; k++) {
        model->simd->combine(model->size, 1, background.du[k], 1, own.du[k], gradient[k]);
        state.du[k] = gradient[k];
    }
    KESTREL_TILE(base);
    kestrel_model_evaluate_tile(model, id, &state, out);
    kestrel_model_evaluate_tile(model, id, &background, base);
    model->simd->combine(size, 1, out, -1, base, out);
}

gboolean kestrel_face_constraints(const KestrelFace *face, int tile, double *out) {
    const KestrelLayout *layout = face->sim->model->constraints;
    if (!layout || !face->sim->boundary_gradient || face->sim->model->twice) {
        return FALSE;
    }
    change_of(face, KESTREL_KERNEL_CONSTRAINTS, kestrel_layout_size(layout), tile, out);
    return TRUE;
}

void kestrel_face_impose_kernel(const Equations *e) {
    const KestrelGrid *grid = e->sim->grid;
    const KestrelBatch batch = kestrel_surface_batch(e->sim, e->batch, 0);
    double *rate = e->work->face_rate;
    double *change = e->work->face_scratch;
    KestrelTable *const *tables =
        e->points->tables ? e->points->tables[e->batch] + TABLE_BOUNDARY : NULL;
    if (tables && tables[0]) {
        const double *const inputs[BOUNDARY_INPUTS] = {e->u, batch.gradient[0], batch.gradient[1],
                                                       batch.gradient[2], rate};
        for (int i = 0; i < BOUNDARY_INPUTS; i++) {
            kestrel_table_apply(tables[i], inputs[i], i > 0, change);
        }
    } else {
        for (int t = 0; t < batch.tiles; t++) {
            change_of(e, KESTREL_KERNEL_BOUNDARY, grid->size, t, change + t * grid->length);
        }
    }
    grid->simd->combine(batch.tiles * grid->size, 1, rate, 1, change, rate);
}

KestrelTable *kestrel_face_tabulate(const Equations *e, int which) {
    const KestrelGrid *grid = e->sim->grid;
    if (!side_of(e)->kernel || kestrel_faces_batch(&grid->faces, e->batch)->interface ||
        !kestrel_surface_acts(e)) {
        return NULL;
    }
    KESTREL_TILE(unit) = {0};
    const double *inputs[BOUNDARY_INPUTS] = {0};
    inputs[which - TABLE_BOUNDARY] = unit;
    const KestrelArguments direction = {
        .u = inputs[0], .du = {inputs[1], inputs[2], inputs[3]}, .dt_u = inputs[4]};
    const int tiles = e->points->spans[e->batch].tiles;
    for (int c = 0; c < grid->size; c++) {
        kestrel_lanes_fill(unit + c * KESTREL_LANES, 1, (const double[]){1});
        for (int t = 0; t < tiles; t++) {
            const KestrelArguments background = background_of(e, t);
            kestrel_model_derive_tile(e->sim->model, KESTREL_KERNEL_BOUNDARY, &background,
                                      &direction,
                                      e->work->dense + (t * grid->size + c) * grid->length);
        }
        kestrel_lanes_fill(unit + c * KESTREL_LANES, 1, (const double[]){0});
    }
    return kestrel_table_new(e->sim->model, tiles, e->work->dense, TABLE_ROUNDING);
}
