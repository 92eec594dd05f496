/* The discrete right side. The routines that the scheduled plugins call for are listed once, and
 * each batch then goes through the list. */
#include "numerics/simulation/private.h"

#include "numerics/grid/subdomains.h"
#include <omp.h>
#include <string.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

const Work *kestrel_simulation_work(const KestrelSimulation *sim) {
    return &sim->work[omp_get_thread_num()];
}

static void end_phase(const KestrelSimulation *sim, Phase phase) {
    if (sim->profile) {
        sim->profile(phase);
    }
}

static void differentiate(const Equations *e, const Pass *pass) {
    const KestrelSimulation *sim = e->sim;
    const gboolean needs_fields =
        sim->problem.linearized || (sim->volume.speeds && upwind_directions(sim));
    kestrel_points_refresh(sim, &sim->volume, e->batch, pass->time, needs_fields);
    kestrel_grid_differentiate(sim->grid, pass->u, e->batch, &e->work->grid);
}

/* Before upwinding changes the gradient. */
static void keep_face_gradients(const Equations *e, const Pass *pass G_GNUC_UNUSED) {
    kestrel_surface_keep_gradient(e->sim, e->batch, e->work);
}

static void evaluate(const Equations *e, const Pass *pass G_GNUC_UNUSED) {
    kestrel_equations_rate(e);
}

static void add_to_rate(const Equations *e, double sign, const double *term) {
    const KestrelGrid *grid = e->sim->grid;
    grid->simd->combine(e->points->spans[e->batch].tiles * grid->size, 1, e->work->rate, sign, term,
                        e->work->rate);
}

static void damp(const Equations *e, const Pass *pass G_GNUC_UNUSED) {
    add_to_rate(e, 1, e->work->grid.damping);
}

static void lift(const Equations *e, const Pass *pass G_GNUC_UNUSED) {
    kestrel_subdomains_lift(e->sim->grid, e->batch, e->work->rate);
}

static void subtract_residual(const Equations *e, const Pass *pass) {
    if (!pass->approximate) {
        add_to_rate(e, -1,
                    e->sim->residual + e->points->spans[e->batch].first * e->sim->grid->length);
    }
}

void kestrel_pipeline_build(KestrelSimulation *sim) {
    const struct {
        Routine routine;
        gboolean wanted;
    } all[] = {
        {{"derivatives", PHASE_DERIVATIVES, differentiate}, TRUE},
        {{"face gradients", PHASE_BOUNDARY, keep_face_gradients}, sim->boundary_gradient},
        {{"equations", PHASE_RIGHT_SIDE, evaluate}, TRUE},
        {{"damping", PHASE_FILTER, damp}, sim->grid->axes.method.damper_count > 0},
        /* The derivatives of the background jump between subdomains, so the residual includes this.
         */
        {{"subdomains", PHASE_BOUNDARY, lift}, sim->grid->halo.inflow != NULL},
        {{"background residual", PHASE_RIGHT_SIDE, subtract_residual, TRUE}, sim->residual != NULL},
        {{"faces", PHASE_BOUNDARY, kestrel_surface_treat, TRUE}, sim->surface.batches > 0},
    };
    Routine *next = sim->pipeline;
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
        if (all[i].wanted) {
            *next++ = all[i].routine;
        }
    }
}

static double deliver(const KestrelSimulation *sim, const Pass *pass, size_t batch,
                      const Work *work) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    double squares = 0;
    if (pass->enforced) {
        kestrel_points_refresh(sim, &sim->volume, batch, pass->next_time, sim->problem.linearized);
    }
    for (int t = 0; t < span->tiles; t++) {
        const size_t at = (span->first + t) * grid->length;
        const double *live = kestrel_grid_live(grid, span->first + t);
        const double *rate = work->rate + t * grid->length;
        if (pass->update) {
            squares += grid->simd->update(grid->size, pass->update, at, live, rate);
        } else {
            grid->simd->scale_add(grid->size, 1, live, rate, NULL, pass->out + at);
        }
        if (pass->enforced && pass->update) {
            double *u = pass->enforced + at;
            kestrel_equations_enforce(sim, span->first + t, pass->update->out + at, u);
            /* It may find no state, as for a metric with a negative determinant. */
            squares += pass->update->last ? kestrel_tile_product(live, grid->size, u, u) : 0;
        }
    }
    end_phase(sim, PHASE_UPDATE);
    return squares;
}

/* The rounds of a pass are those that load a slab, the pipeline, and with a projection its own
 * rounds and the delivery. */
static int rounds_of(const KestrelGrid *grid, const Pass *pass) {
    return grid->loads + 1 + (grid->domain.geometry->put && !pass->raw ? grid->projections + 1 : 0);
}

static double take_share(const KestrelSimulation *sim, const Pass *pass, int round, size_t batch,
                         const Work *work) {
    const KestrelGrid *grid = sim->grid;
    const KestrelGeometryType *geometry = grid->domain.geometry;
    const gboolean last = round + 1 == rounds_of(grid, pass);
    if (round < grid->loads) {
        geometry->load(grid, pass->u, round, batch, &work->grid);
    } else if (round == grid->loads) {
        const double *u = pass->u + sim->volume.spans[batch].first * grid->length;
        const Equations e = {sim, &sim->volume, batch, u, work, pass->approximate};
        for (const Routine *r = sim->pipeline; r->run && !(pass->raw && r->finishes); r++) {
            r->run(&e, pass);
            end_phase(sim, r->phase);
        }
        if (!last) {
            geometry->put(grid, batch, work->rate, &work->grid);
        }
    } else if (!last) {
        geometry->project(grid, round - grid->loads - 1, batch, &work->grid);
    } else {
        geometry->take(grid, batch, &work->grid, work->rate);
    }
    end_phase(sim, round < grid->loads ? PHASE_DERIVATIVES : PHASE_FILTER);
    return last ? deliver(sim, pass, batch, work) : 0;
}

double kestrel_evaluate_rhs(const KestrelSimulation *sim, const Pass *pass) {
    const KestrelGrid *grid = sim->grid;
    const int count = grid->partition.batches_per_slab;
    Work work = *kestrel_simulation_work(sim);
    double squares = 0;
#ifdef __x86_64__
    /* The tails of a pulse underflow, which costs some processors a hundred cycles each time. */
    const unsigned control = _mm_getcsr();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
    kestrel_halo_exchange(grid, pass->u);
    kestrel_grid_prepare(grid, pass->u, &work.grid);
    end_phase(sim, PHASE_DERIVATIVES);
    if (grid->halo.inflow) {
        kestrel_inflow_prepare(sim, pass);
    }
    if (sim->slabs) {
        for (int round = 0; round < rounds_of(grid, pass); round++) {
#pragma omp for schedule(static)
            for (size_t batch = 0; batch < sim->volume.batches; batch++) {
                work.grid.slab = sim->slabs + batch / count * grid->slab_scratch;
                squares += take_share(sim, pass, round, batch, &work);
            }
        }
    } else {
#pragma omp for schedule(static)
        for (int slab = 0; slab < grid->partition.slabs; slab++) {
            for (int i = 0; i < rounds_of(grid, pass) * count; i++) {
                squares +=
                    take_share(sim, pass, i / count, (size_t)slab * count + i % count, &work);
            }
        }
    }
#ifdef __x86_64__
    _mm_setcsr(control);
#endif
    return squares;
}

void kestrel_simulation_pass(KestrelSimulation *sim, const Pass *pass) {
#pragma omp parallel num_threads(sim->threads)
    kestrel_evaluate_rhs(sim, pass);
}

void kestrel_simulation_make_ready(KestrelSimulation *sim) {
    if (sim->ready) {
        return;
    }
    sim->ready = TRUE;
    if (sim->volume.tables) {
#pragma omp parallel for schedule(dynamic) num_threads(sim->threads)
        for (size_t batch = 0; batch < sim->volume.batches + sim->surface.batches; batch++) {
            const gboolean surface = batch >= sim->volume.batches;
            kestrel_points_tabulate(sim, surface ? &sim->surface : &sim->volume,
                                    surface ? batch - sim->volume.batches : batch,
                                    kestrel_simulation_work(sim));
        }
    }
    if (sim->residual || sim->face_background_gradient) {
        double *u = kestrel_simulation_borrow(sim);
        double *unused = kestrel_simulation_borrow(sim);
        memcpy(u, sim->volume.field[FIELD_BACKGROUND]->data,
               sim->volume.tiles * sim->grid->length * sizeof(double));
        kestrel_simulation_pass(sim, &(Pass){u, .time = sim->problem.start_time, .raw = TRUE,
                                             .out = sim->residual ? sim->residual : unused});
        kestrel_buffers_return(&sim->buffers, &u);
        kestrel_buffers_return(&sim->buffers, &unused);
    }
    if (sim->face_background_gradient) {
        memcpy(sim->face_background_gradient, sim->face_gradient,
               3 * sim->surface.tiles * sim->grid->length * sizeof(double));
    }
}
