/* The discrete right side, and RK4. Nothing is allocated here once the simulation is ready. */
#include "simulation/private.h"

#include <omp.h>
#include <string.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Beyond this, the squares in the energy would soon overflow. */
static const double LARGEST_SQUARE = 1e200;

const Work *kestrel_simulation_work(const KestrelSimulation *sim) {
    return &sim->work[omp_get_thread_num()];
}

static void end_phase(const KestrelSimulation *sim, Phase phase) {
    if (sim->profile) {
        sim->profile(phase);
    }
}

/* Between subdomains, fields that enter relax to the values of the neighbour. */
static void couple(const Equations *e, const KestrelFaceBatch *face) {
    const KestrelGrid *grid = e->sim->grid;
    const Work *work = e->work;
    const int rows = face->span.tiles * grid->size;
    grid->simd->combine(rows, 1, grid->mail + face->inbox * grid->length, -1, e->u,
                        work->face_scratch);
    kestrel_equations_apply(e, work->face_scratch);
    grid->simd->combine(rows, 1, work->face_rate, face->penalty, work->face_scratch,
                        work->face_rate);
}

static void impose(const Equations *e, const KestrelFaceBatch *face, double time) {
    const KestrelBatch batch = {time, e->batch, face->span.first, face->span.tiles};
    for (guint i = 0; i < e->sim->tasks->len; i++) {
        const Task *task = &g_array_index(e->sim->tasks, Task, i);
        const KestrelBoundary *boundary = task->plugin->methods;
        if (task->plugin->kind == KESTREL_BOUNDARY && boundary->apply) {
            boundary->apply(task->self, &batch, e, e->work->face_rate, e->work->face_scratch);
        }
    }
}

static void treat_faces(const KestrelSimulation *sim, const Pass *pass, size_t batch,
                        const Work *work) {
    const KestrelGrid *grid = sim->grid;
    const size_t first_tile = sim->volume.spans[batch].first;
    const guint *first_face = &g_array_index(grid->first_face, guint, batch);
    for (guint f = first_face[0]; f < first_face[1]; f++) {
        const KestrelFaceBatch *face = &g_array_index(grid->faces, KestrelFaceBatch, f);
        double *u = sim->surface.field[FIELD_STATE]
                        ? core_tile(&sim->surface, FIELD_STATE, face->span.first)
                        : work->face_state;
        kestrel_points_refresh(sim, &sim->surface, f, pass->time, TRUE);
        kestrel_grid_gather(grid, face, 0, pass->input.u, u);
        const Equations e = {sim, &sim->surface, f, u, work, pass->approximate};
        if (!kestrel_equations_split(&e, 0, face->interface ? KESTREL_INFLOW : KESTREL_INCOMING)) {
            continue;
        }
        kestrel_grid_gather(grid, face, first_tile, work->rate, work->face_rate);
        if (face->interface) {
            couple(&e, face);
        } else {
            impose(&e, face, pass->time);
        }
        kestrel_grid_scatter(grid, face, first_tile, work->face_rate, work->rate);
    }
}

static void find_rate(const KestrelSimulation *sim, const Pass *pass, size_t batch,
                      const Work *work) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    const size_t at = span->first * grid->length;
    const gboolean needs_fields =
        sim->problem.linearized || (sim->volume.speeds && grid->directions);
    kestrel_points_refresh(sim, &sim->volume, batch, pass->time, needs_fields);
    kestrel_grid_differentiate(grid, &pass->input, batch, &work->grid);
    end_phase(sim, PHASE_DERIVATIVES);
    kestrel_equations_rate(
        &(Equations){sim, &sim->volume, batch, pass->input.u + at, work, pass->approximate});
    if (pass->raw) {
        return;
    }
    if (sim->residual && !pass->approximate) {
        grid->simd->combine(span->tiles * grid->size, 1, work->rate, -1, sim->residual + at,
                            work->rate);
    }
    end_phase(sim, PHASE_RIGHT_SIDE);
    treat_faces(sim, pass, batch, work);
    end_phase(sim, PHASE_BOUNDARY);
}

/* Returns the sum of squares of the new state, in the last stage of a step. */
static double deliver(const KestrelSimulation *sim, const Pass *pass, size_t batch,
                      const Work *work) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    double squares = 0;
    for (int t = 0; t < span->tiles; t++) {
        const size_t at = (span->first + t) * grid->length;
        const double *live = kestrel_grid_live(grid, span->first + t);
        const double *rate = work->rate + t * grid->length;
        if (pass->update) {
            squares += grid->simd->update(grid->size, pass->update, at, live, rate);
        } else {
            grid->simd->scale_add(grid->size, 1, live, rate, NULL, pass->out + at);
        }
    }
    end_phase(sim, PHASE_UPDATE);
    return squares;
}

/* Every thread of a parallel region calls this. Returns the sum of its share of `deliver`. */
static double sweep(const KestrelSimulation *sim, const Pass *pass) {
    const KestrelGrid *grid = sim->grid;
    const Work *work = kestrel_simulation_work(sim);
    const gboolean filters = kestrel_grid_filters(grid) && !pass->raw;
    double squares = 0;
#ifdef __x86_64__
    /* The tails of a pulse underflow, which costs some processors a hundred cycles each time. */
    const unsigned control = _mm_getcsr();
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
    kestrel_grid_share(grid, pass->neighbours ? pass->neighbours : pass->input.u);
    kestrel_grid_prepare(grid, &pass->input, &work->grid);
#pragma omp for schedule(static)
    for (int slab = 0; slab < kestrel_grid_slabs(grid); slab++) {
        const size_t first = (size_t)slab * grid->batches_per_slab;
        const size_t end = first + grid->batches_per_slab;
        for (size_t batch = first; batch < end; batch++) {
            find_rate(sim, pass, batch, work);
            if (filters) {
                kestrel_grid_filter_put(grid, batch, work->rate, &work->grid);
                end_phase(sim, PHASE_FILTER);
            } else {
                squares += deliver(sim, pass, batch, work);
            }
        }
        for (size_t batch = first; filters && batch < end; batch++) {
            kestrel_grid_filter_take(grid, batch, work->rate, &work->grid);
            end_phase(sim, PHASE_FILTER);
            squares += deliver(sim, pass, batch, work);
        }
    }
#ifdef __x86_64__
    _mm_setcsr(control);
#endif
    return squares;
}

void kestrel_simulation_pass(KestrelSimulation *sim, const Pass *pass) {
#pragma omp parallel num_threads(sim->threads)
    sweep(sim, pass);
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
    if (sim->residual) {
        memcpy(sim->buffer[1], sim->volume.field[FIELD_BACKGROUND]->data,
               sim->volume.tiles * sim->grid->length * sizeof(double));
        const Pass pass = {
            {sim->buffer[1]}, .time = sim->problem.start_time, .raw = TRUE, .out = sim->residual};
        kestrel_simulation_pass(sim, &pass);
    }
}

/* By the time a NaN is seen, derivatives have spread it. So this names the largest perturbation
 * of the last good state. */
static gboolean report_blow_up(KestrelSimulation *sim, double from, double to, GError **error) {
    const KestrelGrid *grid = sim->grid;
    kestrel_simulation_find_perturbation(sim, from);
    const double *delta = sim->volume.field[FIELD_PERTURBATION]->data;
    size_t worst = 0;
    for (size_t i = 0; i < sim->volume.tiles * grid->length; i++) {
        const gboolean live =
            sim->volume.weight[i / grid->length * KESTREL_LANES + i % KESTREL_LANES] > 0;
        worst = live && fabs(delta[i]) > fabs(delta[worst]) ? i : worst;
    }
    const double own = isnan(delta[worst]) ? INFINITY : fabs(delta[worst]);
    double largest = own;
    kestrel_team_maximum(sim->team, &largest, 1);
    g_autoptr(GError) found = NULL;
    if (own == largest) {
        int index[3];
        double x[3];
        kestrel_grid_site(grid, worst / grid->length * KESTREL_LANES + worst % KESTREL_LANES, index,
                          x);
        const int component = (int)(worst % grid->length / KESTREL_LANES);
        g_autofree char *place =
            sim->problem.geometry == KESTREL_LINE ? g_strdup_printf("x = %.6g", x[0])
            : sim->problem.geometry == KESTREL_MULTIPOLE
                ? g_strdup_printf("r = %.6g", x[2])
                : g_strdup_printf("(x, y, z) = (%.4g, %.4g, %.4g), r = %.4g", x[0], x[1], x[2],
                                  hypot(hypot(x[0], x[1]), x[2]));
        kestrel_fail(&found, KESTREL_ERROR_BLOW_UP,
                     "the evolution blew up between t = %.8g and %.8g; just before, the largest "
                     "perturbation was %.3g, in the field %s at %s",
                     from, to, delta[worst],
                     kestrel_layout_component(grid->layout, component)->name, place);
    }
    kestrel_team_agree(sim->team, found == NULL, &found);
    g_propagate_error(error, g_steal_pointer(&found));
    return FALSE;
}

gboolean kestrel_simulation_step(KestrelSimulation *simulation, double from, double to,
                                 GError **error) {
    kestrel_simulation_make_ready(simulation);
    double **buffer = simulation->buffer;
    double *u = buffer[0];
    const double dt = to - from;
    const double middle = from + dt / 2;
    const KestrelUpdate updates[4] = {{u, buffer[1], dt / 2},
                                      {u, buffer[2], dt / 2},
                                      {u, buffer[3], dt},
                                      {u, buffer[1], dt / 6, {buffer[1], buffer[2], buffer[3]}}};
    const Pass stages[4] = {{{u}, .time = from, .update = &updates[0]},
                            {{buffer[1]}, .time = middle, .update = &updates[1]},
                            {{buffer[2]}, .time = middle, .update = &updates[2]},
                            {{buffer[3]}, .time = to, .update = &updates[3]}};
    double squares = 0;
#pragma omp parallel num_threads(simulation->threads) reduction(+ : squares)
    for (int stage = 0; stage < 4; stage++) {
        squares += sweep(simulation, &stages[stage]);
    }
    double failed = !(squares < LARGEST_SQUARE);
    kestrel_team_maximum(simulation->team, &failed, 1);
    if (failed != 0) {
        return report_blow_up(simulation, from, to, error);
    }
    simulation->volume.field[FIELD_STATE]->data = buffer[0] = buffer[1];
    buffer[1] = u;
    return TRUE;
}
