/* The coefficients of the linearized equations on a stationary background, as tables. */
#include "numerics/simulation/private.h"

#include "numerics/grid/sphere.h"
#include <string.h>

static void fill_principal(const KestrelModel *model, const Points *points, size_t tile, int axis,
                           double *dense) {
    const int n = model->size;
    _Alignas(64) double normal[3 * KESTREL_LANES];
    KESTREL_TILE(unit);
    kestrel_lanes_fill(normal, 3, (const double[]){axis == 0, axis == 1, axis == 2});
    memset(unit, 0, n * sizeof(double[KESTREL_LANES]));
    const KestrelArguments arguments = {.u = core_tile(points, FIELD_BACKGROUND, tile),
                                        .gauge = core_tile(points, FIELD_GAUGE, tile),
                                        .normal = normal,
                                        .w = unit};
    for (int c = 0; c < n; c++) {
        kestrel_lanes_fill(unit + c * KESTREL_LANES, 1, (const double[]){-1});
        kestrel_model_principal_tile(model, &arguments, dense + c * n * KESTREL_LANES);
        kestrel_lanes_fill(unit + c * KESTREL_LANES, 1, (const double[]){0});
    }
}

/* F is dear, and in flat space or in padding the same as at the point before. */
typedef struct {
    KestrelLocal local;
    double *matrix;
    gboolean known;
} Memo;

static gboolean load_changed(double *kept, const double *tile, int lane, int count) {
    gboolean changed = FALSE;
    for (int c = 0; c < count; c++) {
        changed |= kept[c] != tile[c * KESTREL_LANES + lane];
        kept[c] = tile[c * KESTREL_LANES + lane];
    }
    return changed;
}

static void fill_source(const KestrelModel *model, const Points *points, size_t tile, Memo *memo,
                        double *dense) {
    const int n = model->size;
    const double *gradient = core_tile(points, FIELD_GRADIENT, tile);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        gboolean changed = !memo->known;
        changed |= load_changed(memo->local.u, core_tile(points, FIELD_BACKGROUND, tile), lane, n);
        changed |= load_changed(memo->local.gauge, core_tile(points, FIELD_GAUGE, tile), lane,
                                model->gauge_size);
        for (int k = 0; k < 3; k++) {
            changed |= load_changed(memo->local.du[k], gradient + k * n * KESTREL_LANES, lane, n);
        }
        if (changed) {
            kestrel_model_source(model, &memo->local, memo->matrix);
            memo->known = TRUE;
        }
        for (int row = 0; row < n; row++) {
            for (int c = 0; c < n; c++) {
                dense[(c * n + row) * KESTREL_LANES + lane] = memo->matrix[row * n + c];
            }
        }
    }
}

static KestrelTable *tabulate(const KestrelSimulation *sim, const Points *points,
                              const KestrelSpan *span, int which, double *dense) {
    const KestrelModel *model = sim->model;
    const size_t length = (size_t)model->size * model->size * KESTREL_LANES;
    g_autofree double *matrix = g_new(double, length / KESTREL_LANES);
    Memo memo = {.matrix = matrix};
    for (int t = 0; t < span->tiles; t++) {
        if (!points->surface && t % sim->grid->twins > 0) {
            memcpy(dense + t * length, dense, length * sizeof(double));
        } else if (which < TABLE_SOURCE) {
            fill_principal(model, points, span->first + t, which, dense + t * length);
        } else {
            fill_source(model, points, span->first + t, &memo, dense + t * length);
        }
    }
    return kestrel_table_new(model, span->tiles, dense, TABLE_ROUNDING);
}

/* Turns each tile of a ring to φ = 0, or with `back` from there. */
static void turn_ring(const KestrelSimulation *sim, gboolean back, const double *in, double *out) {
    const KestrelSphere *sphere = sim->grid->angles;
    for (int t = 0; t < sphere->meridians; t++) {
        sim->grid->simd->sparse(
            sphere->turns[back ? t : (sphere->meridians - t) % sphere->meridians],
            in + t * sim->grid->length, out + t * sim->grid->length);
    }
}

void kestrel_tables_apply(const Equations *e, KestrelTable *const *tables) {
    const KestrelGrid *grid = e->sim->grid;
    const Work *work = e->work;
    double *const *gradient = work->grid.gradient;
    if (!tables[TABLE_SOURCE]->repeats) {
        kestrel_table_apply(tables[TABLE_SOURCE], e->u, FALSE, work->rate);
        for (int k = 0; k < 3; k++) {
            if (tables[k]) {
                kestrel_table_apply(tables[k], gradient[k], TRUE, work->rate);
            }
        }
        return;
    }
    const KestrelSphere *sphere = grid->angles;
    turn_ring(e->sim, FALSE, e->u, work->horner);
    kestrel_table_apply(tables[TABLE_SOURCE], work->horner, FALSE, work->product);
    for (int k = 0; k < 3; k++) {
        for (int t = 0; k < 2 && t < sphere->meridians; t++) {
            const double *along = sphere->frames[t][1]; /* ∇φ */
            const double across[2] = {along[1], -along[0]};
            const double *e_k = k ? along : across;
            const double size = hypot(along[0], along[1]);
            const size_t at = t * grid->length;
            grid->simd->combine(grid->size, e_k[0] / size, gradient[0] + at, e_k[1] / size,
                                gradient[1] + at, work->scaled + at);
        }
        turn_ring(e->sim, FALSE, k < 2 ? work->scaled : gradient[2], work->horner);
        kestrel_table_apply(tables[k], work->horner, TRUE, work->product);
    }
    turn_ring(e->sim, TRUE, work->product, work->rate);
}

/* Whether the tables give the derivative of the right side along irregular data, at every point. */
static gboolean tables_hold(const Equations *ring, KestrelTable *const *tables) {
    const KestrelModel *model = ring->sim->model;
    const KestrelSpan span = ring->points->spans[ring->batch];
    const size_t length = ring->sim->grid->length;
    const double *scale = kestrel_model_scales(model);
    double *const *gradient = ring->work->grid.gradient;
    double *u = ring->work->dissipation;
    for (size_t i = 0; i < 4 * length * span.tiles; i++) {
        const size_t input = i % 4;
        (input ? gradient[input - 1] : u)[i / 4] = sin((double)(i % 1009 * (i % 1013))) *
                                                   scale[i / 4 % length / KESTREL_LANES] /
                                                   (input ? model->scale_length : 1);
    }
    kestrel_tables_apply(&(Equations){ring->sim, ring->points, ring->batch, u, ring->work}, tables);
    double size = 0;
    double gap = 0;
    for (size_t t = 0, at = 0; t < (size_t)span.tiles; t++, at += length) {
        const double *du = core_tile(ring->points, FIELD_GRADIENT, span.first + t);
        KESTREL_TILE(exact);
        kestrel_model_derive_tile(
            model, KESTREL_KERNEL_RHS,
            &(KestrelArguments){core_tile(ring->points, FIELD_BACKGROUND, span.first + t),
                                {du, du + length, du + 2 * length},
                                core_tile(ring->points, FIELD_GAUGE, span.first + t)},
            &(KestrelArguments){u + at, {gradient[0] + at, gradient[1] + at, gradient[2] + at}},
            exact);
        for (size_t i = 0; i < length; i++) {
            size = fmax(size, fabs(exact[i]) / scale[i / KESTREL_LANES]);
            gap = fmax(gap, fabs(exact[i] - ring->work->rate[at + i]) / scale[i / KESTREL_LANES]);
        }
    }
    return gap <= 100 * TABLE_ROUNDING * size;
}

/* With symmetry about the z axis, the tables at φ = 0 serve a whole ring, and stay in the cache. */
static void try_ring(const Equations *e, KestrelTable **tables) {
    const KestrelSpan span = e->points->spans[e->batch];
    for (int which = 0; which <= TABLE_SOURCE; which++) {
        tables[which] =
            tabulate(e->sim, e->points, &(KestrelSpan){span.first, 1}, which, e->work->dense);
        tables[which]->tiles = span.tiles;
        tables[which]->repeats = TRUE;
    }
    const gboolean hold = tables_hold(e, tables);
    for (int which = 0; !hold && which <= TABLE_SOURCE; which++) {
        g_clear_pointer(&tables[which], kestrel_table_free);
    }
}

/* |A| along x or r, column by column. */
static KestrelTable *tabulate_absolute(const Equations *e) {
    const KestrelGrid *grid = e->sim->grid;
    const size_t tiles = (size_t)e->points->spans[e->batch].tiles;
    double *dense = e->work->dense;
    double *w = e->work->rate;
    kestrel_equations_split(e, 0, KESTREL_ABSOLUTE);
    for (size_t c = 0; c < (size_t)grid->size; c++) {
        for (size_t i = 0; i < tiles * grid->length; i++) {
            w[i] = i % grid->length / KESTREL_LANES == c;
        }
        kestrel_equations_apply(e, w);
        for (size_t t = 0; t < tiles; t++) {
            memcpy(dense + (t * grid->size + c) * grid->length, w + t * grid->length,
                   grid->length * sizeof(double));
        }
    }
    /* The rows of fields that do not move hold nothing but rounding errors. */
    const size_t count = tiles * grid->size * grid->length;
    const double *scale = kestrel_model_scales(e->sim->model);
    double largest = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            const size_t entry = i / KESTREL_LANES;
            const double size =
                fabs(dense[i]) * scale[entry / grid->size % grid->size] / scale[entry % grid->size];
            largest = fmax(largest, size);
            dense[i] = pass && size < TABLE_ROUNDING * largest ? 0 : dense[i];
        }
    }
    return kestrel_table_new(e->sim->model, (int)tiles, dense, TABLE_ROUNDING);
}

size_t kestrel_points_tabulate(const KestrelSimulation *sim, const Points *points, size_t batch,
                               const Work *work) {
    const KestrelGrid *grid = sim->grid;
    /* In 3D, |A| is too dense to be worth its memory. */
    const gboolean one_dimension = !grid->domain.geometry->coordinates[2];
    const gboolean wanted[TABLES] = {grid->axes.varies[0], grid->axes.varies[1],
                                     grid->axes.varies[2], [TABLE_SOURCE] = !points->surface,
                                     [TABLE_ABSOLUTE] = !points->surface && one_dimension &&
                                                        upwind_directions(sim) > 0};
    const Equations e = {sim, points, batch, .work = work};
    if (grid->max_j >= 0 && !points->surface && upwind_directions(sim) == 0 &&
        !points->tables[batch][TABLE_SOURCE]) {
        try_ring(&e, points->tables[batch]);
    }
    size_t bytes = 0;
    for (int which = 0; which < TABLES; which++) {
        KestrelTable **table = &points->tables[batch][which];
        if (!*table && wanted[which]) {
            *table = which == TABLE_ABSOLUTE
                         ? tabulate_absolute(&e)
                         : tabulate(sim, points, &points->spans[batch], which, work->dense);
        } else if (!*table && points->surface && which >= TABLE_BOUNDARY) {
            *table = kestrel_face_tabulate(&e, which);
        }
        bytes += *table ? kestrel_table_bytes(*table) : 0;
    }
    return bytes;
}
