/* The right side on the faces: boundary plugins, and the coupling of subdomains. */
#include "numerics/simulation/private.h"

static size_t gradient_offset(const KestrelSimulation *sim, size_t face, int k) {
    return (k * sim->surface.tiles + sim->surface.spans[face].first) * sim->grid->length;
}

void kestrel_surface_keep_gradient(const KestrelSimulation *sim, size_t batch, const Work *work) {
    const KestrelFaces *faces = &sim->grid->faces;
    for (size_t f = kestrel_faces_first(faces, batch); f < kestrel_faces_first(faces, batch + 1);
         f++) {
        for (int k = 0; k < 3; k++) {
            kestrel_faces_gather(faces, f, sim->volume.spans[batch].first, work->grid.gradient[k],
                                 sim->face_gradient + gradient_offset(sim, f, k));
        }
    }
}

KestrelBatch kestrel_surface_batch(const KestrelSimulation *sim, size_t face, double time) {
    KestrelBatch batch = {time, face, sim->surface.spans[face].first,
                          sim->surface.spans[face].tiles};
    for (int k = 0; sim->face_gradient && k < 3; k++) {
        batch.gradient[k] = sim->face_gradient + gradient_offset(sim, face, k);
    }
    return batch;
}

/* From ∂_k u to ∂_k δu. A stationary background's discrete gradient leaves exactly none of it. */
static void subtract_background_gradient(const KestrelSimulation *sim, size_t face) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->surface.spans[face];
    for (int k = 0; k < 3; k++) {
        for (int t = 0; t < span->tiles; t++) {
            const size_t at = gradient_offset(sim, face, k) + t * grid->length;
            const double *base =
                sim->stationary
                    ? sim->face_background_gradient + at
                    : core_tile(&sim->surface, FIELD_GRADIENT, span->first + t) + k * grid->length;
            grid->simd->combine(grid->size, 1, sim->face_gradient + at, -1, base,
                                sim->face_gradient + at);
        }
    }
}

static void impose(const Equations *e, double time) {
    const KestrelSimulation *sim = e->sim;
    const KestrelBatch batch = kestrel_surface_batch(sim, e->batch, time);
    if (sim->surface.field[FIELD_PERTURBATION]) {
        sim->grid->simd->combine(batch.tiles * sim->grid->size, 1, e->u,
                                 sim->problem.linearized ? 0 : -1,
                                 core_tile(&sim->surface, FIELD_BACKGROUND, batch.first),
                                 core_tile(&sim->surface, FIELD_PERTURBATION, batch.first));
    }
    if (sim->boundary_gradient && !sim->problem.linearized) {
        subtract_background_gradient(sim, e->batch);
    }
    const unsigned side = (unsigned)kestrel_side_of(sim, e->batch);
    if (!sim->sides[side].owner) {
        g_atomic_int_or(sim->breached, 1U << side);
    }
    if (sim->sides[side].kernel) {
        kestrel_face_impose_kernel(e);
    }
    for (guint i = 0; i < sim->plugins->len; i++) {
        const KestrelBoundary *boundary =
            kestrel_instance_methods(plugin_at(sim, i), KESTREL_BOUNDARY);
        if (!boundary || !(sim->plugin_sides[i] & 1U << side)) {
            continue;
        }
        __typeof__(boundary->apply) apply =
            sim->model->twice ? boundary->apply_second : boundary->apply;
        if (apply) {
            apply(plugin_at(sim, i)->self, &batch, e, e->work->face_rate, e->work->face_scratch);
        }
    }
}

/* Between subdomains, fields that enter relax to the values of the neighbour. */
static void couple(const Equations *e, const KestrelFaceBatch *face) {
    const KestrelGrid *grid = e->sim->grid;
    const Work *work = e->work;
    const int rows = face->span.tiles * grid->size;
    grid->simd->combine(rows, 1, grid->halo.edges + face->inbox * grid->length, -1, e->u,
                        work->face_scratch);
    kestrel_equations_apply(e, work->face_scratch);
    grid->simd->combine(rows, 1, work->face_rate, face->penalty, work->face_scratch,
                        work->face_rate);
}

gboolean kestrel_surface_acts(const Equations *e) {
    const gboolean interface = kestrel_faces_batch(&e->sim->grid->faces, e->batch)->interface;
    return kestrel_equations_split(e, 0, interface ? KESTREL_INFLOW : KESTREL_INCOMING);
}

void kestrel_surface_apply(const Equations *e, double time) {
    const KestrelFaceBatch *face = kestrel_faces_batch(&e->sim->grid->faces, e->batch);
    if (face->interface) {
        couple(e, face);
    } else {
        impose(e, time);
    }
}

double *kestrel_surface_state(const KestrelSimulation *sim, size_t face, const Work *work) {
    return sim->surface.field[FIELD_STATE]
               ? core_tile(&sim->surface, FIELD_STATE, sim->surface.spans[face].first)
               : work->face_state;
}

void kestrel_surface_treat(const Equations *volume, const Pass *pass) {
    const KestrelSimulation *sim = volume->sim;
    const KestrelFaces *faces = &sim->grid->faces;
    const Work *work = volume->work;
    const size_t first_tile = sim->volume.spans[volume->batch].first;
    for (size_t f = kestrel_faces_first(faces, volume->batch);
         f < kestrel_faces_first(faces, volume->batch + 1); f++) {
        if (sim->grid->halo.inflow && kestrel_faces_batch(faces, f)->interface) {
            continue;
        }
        double *u = kestrel_surface_state(sim, f, work);
        kestrel_points_refresh(sim, &sim->surface, f, pass->time, TRUE);
        kestrel_faces_gather(faces, f, 0, pass->u, u);
        const Equations e = {sim, &sim->surface, f, u, work, pass->approximate};
        if (!kestrel_surface_acts(&e)) {
            continue;
        }
        kestrel_faces_gather(faces, f, first_tile, work->rate, work->face_rate);
        kestrel_surface_apply(&e, pass->time);
        kestrel_faces_scatter(faces, f, first_tile, work->face_rate, work->rate);
    }
}
