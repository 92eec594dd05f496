/* Faces of a system of second order. Along the normal it is one of first order for w = (∂_n q, v),
 * and what enters relaxes to a target: by c = |A| P (target − w), for the projector P on the
 * incoming fields.
 *
 * ∂_t v gains c times a spike at the end point. ∂_n q must gain the same, so ∂_t q gains c times
 * the lift, whose derivative is that spike. With polynomials, ∂_n q and the spike are of one degree
 * less than v. The coupling is stable only if v has that degree too, so its surplus, by which its
 * end value differs from the polynomial through the others, is damped. */
#include "numerics/simulation/private.h"

#include "support/base/memory.h"
#include <string.h>

const double *kestrel_face_symbol(const Equations *e) {
    const Points *points = e->points;
    const KestrelSpan *span = &points->spans[e->batch];
    const int n = e->sim->model->size;
    FaceSymbol *symbol = &points->symbols[e->batch];
    const double time = points->fresh[e->batch][1];
    if (symbol->matrix && symbol->time == time) {
        return symbol->matrix;
    }
    symbol->time = time;
    if (!symbol->matrix) {
        symbol->matrix = kestrel_doubles_new((size_t)span->tiles * n * n * KESTREL_LANES);
    }
    double matrix[KESTREL_MAX_SECOND_ORDER * KESTREL_MAX_SECOND_ORDER];
    for (size_t p = 0; p < (size_t)span->tiles * KESTREL_LANES; p++) {
        const size_t tile = span->first + p / KESTREL_LANES;
        const int lane = (int)(p % KESTREL_LANES);
        /* Padding repeats the first point. */
        const gboolean live = points->weight[tile * KESTREL_LANES + lane] > 0;
        if (live) {
            kestrel_points_principal(e->sim, points, tile, lane, time,
                                     core_tile(points, FIELD_NORMAL, tile), matrix);
        }
        double *columns = symbol->matrix + p / KESTREL_LANES * n * n * KESTREL_LANES + lane;
        for (int i = 0; i < n * n; i++) {
            columns[i * KESTREL_LANES] =
                live ? matrix[i % n * n + i / n] : symbol->matrix[i * KESTREL_LANES];
        }
    }
    return symbol->matrix;
}

void kestrel_face_relax_incoming(const KestrelFace *face, double *dt_u) {
    const KestrelSimulation *sim = face->sim;
    const KestrelGrid *grid = sim->grid;
    const KestrelBatch batch = kestrel_surface_batch(sim, face->batch, 0);
    const int others = grid->size - grid->twice;
    const size_t split = (size_t)grid->twice * KESTREL_LANES;
    double *w = face->work->face_scratch;
    for (int t = 0; t < batch.tiles; t++) {
        const size_t at = t * grid->length;
        const double *normal = core_tile(face->points, FIELD_NORMAL, batch.first + t);
        for (int k = 0; k < 3; k++) {
            grid->simd->scale_add(grid->twice, 1, normal + k * KESTREL_LANES,
                                  batch.gradient[k] + at, k ? w + at : NULL, w + at);
        }
        grid->simd->combine(others, 1, face->u + at + split, sim->problem.linearized ? 0 : -1,
                            core_tile(face->points, FIELD_BACKGROUND, batch.first + t) + split,
                            w + at + split);
    }
    kestrel_equations_split(face, 0, KESTREL_INFLOW);
    kestrel_equations_apply(face, w);
    kestrel_equations_split(face, 0, KESTREL_INCOMING);
    /* On the boundary it is enough to change q at the end point, which leaves the outgoing part of
     * its rate. */
    const double penalty = kestrel_faces_batch(&grid->faces, face->batch)->penalty;
    for (size_t at = 0; at < batch.tiles * grid->length; at += grid->length) {
        grid->simd->combine(grid->twice, 1, dt_u + at, -1, w + at, dt_u + at);
        grid->simd->combine(others, 1, dt_u + at + split, -penalty, w + at + split,
                            dt_u + at + split);
    }
}

void kestrel_inflow_find(const Equations *e) {
    const KestrelGrid *grid = e->sim->grid;
    const KestrelFaceBatch *face = kestrel_faces_batch(&grid->faces, e->batch);
    const size_t count = face->span.tiles * grid->length;
    const size_t split = (size_t)grid->twice * KESTREL_LANES;
    const int others = grid->size - grid->twice;
    const double *own = grid->halo.edges + face->outbox * grid->length;
    const double *other = grid->halo.edges + face->inbox * grid->length;
    const double sign = kestrel_face_sign(e);
    double *c = grid->halo.inflow + face->outbox * grid->length;
    for (size_t at = 0; at < count; at += grid->length) {
        grid->simd->combine(grid->twice, sign, other + count + at, -sign, own + count + at, c + at);
        grid->simd->combine(others, 1, other + at + split, -1, own + at + split, c + at + split);
    }
    kestrel_equations_split(e, 0, KESTREL_INFLOW);
    kestrel_equations_apply(e, c);
    /* That keeps the jump in q as it is. It decays about as fast as those in w. */
    for (int t = 0; t < face->span.tiles; t++) {
        const KestrelPolynomial *p = &e->work->polynomials[t];
        const size_t at = t * grid->length;
        _Alignas(64) double rate[KESTREL_LANES];
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            rate[lane] = face->penalty * fmax(-p->speed[0][lane], p->speed[p->count - 1][lane]) / 4;
        }
        double *jump = e->work->face_scratch;
        grid->simd->combine(grid->twice, 1, other + at, -1, own + at, jump);
        grid->simd->scale_add(grid->twice, 1, rate, jump, c + at, c + at);
    }
}

void kestrel_inflow_prepare(const KestrelSimulation *sim, const Pass *pass) {
#pragma omp for schedule(static)
    for (size_t f = 0; f < sim->surface.batches; f++) {
        if (kestrel_faces_batch(&sim->grid->faces, f)->interface) {
            kestrel_points_refresh(sim, &sim->surface, f, pass->time, TRUE);
            kestrel_inflow_find(
                &(Equations){sim, &sim->surface, f, NULL, kestrel_simulation_work(sim)});
        }
    }
}
