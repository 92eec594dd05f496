/* Initial data and diagnostics. */
#include "simulation/private.h"

#include <kestrel/initial-data.h>
#include <string.h>

static size_t all_slabs(const KestrelGrid *grid) {
    return (size_t)grid->pieces * grid->slabs_per_piece;
}

KestrelTotals *kestrel_totals_of(const KestrelSimulation *sim, int slab) {
    return &sim->slab_totals[sim->grid->first_piece * sim->grid->slabs_per_piece + slab];
}

void kestrel_totals_reset(KestrelSimulation *sim) {
    memset(sim->slab_totals, 0, all_slabs(sim->grid) * sizeof(KestrelTotals));
}

KestrelTotals kestrel_totals_combine(KestrelSimulation *sim) {
    const size_t slabs = all_slabs(sim->grid);
    kestrel_team_sum(sim->team, (double *)sim->slab_totals,
                     slabs * (sizeof(KestrelTotals) / sizeof(double)));
    KestrelTotals totals = {0};
    for (size_t slab = 0; slab < slabs; slab++) {
        for (int i = 0; i < KESTREL_MAX_TOTALS; i++) {
            const double maximum = sim->slab_totals[slab].maximum[i];
            totals.sum[i] += sim->slab_totals[slab].sum[i];
            totals.maximum[i] = isnan(maximum) ? maximum : MAX(maximum, totals.maximum[i]);
        }
    }
    return totals;
}

KestrelSpan kestrel_simulation_slab(const KestrelSimulation *sim, int slab) {
    const int batches = sim->grid->batches_per_slab;
    const KestrelSpan *first = &sim->volume.spans[(size_t)slab * batches];
    const KestrelSpan *last = first + batches - 1;
    return (KestrelSpan){first->first, (int)(last->first - first->first) + last->tiles};
}

static const Task *initial_data(const KestrelSimulation *sim) {
    for (guint i = 0; i < sim->tasks->len; i++) {
        if (g_array_index(sim->tasks, Task, i).plugin->kind == KESTREL_INITIAL_DATA) {
            return &g_array_index(sim->tasks, Task, i);
        }
    }
    return NULL;
}

void kestrel_simulation_exact(const KestrelSimulation *simulation, const double event[4],
                              double *delta_u) {
    const Task *task = initial_data(simulation);
    const KestrelInitialData *methods = task ? task->plugin->methods : NULL;
    memset(delta_u, 0, (size_t)simulation->model->size * sizeof(double));
    if (methods && methods->exact && methods->exact(task->self)) {
        const KestrelSite site = {{event[0], event[1], event[2], event[3]}};
        methods->perturb(task->self, &site, delta_u);
    }
}

static void perturb_batch(const KestrelSimulation *sim, const Task *task, size_t batch,
                          double *tiles) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    for (int p = 0; p < span->tiles * KESTREL_LANES; p++) {
        KestrelSite site = {{sim->problem.start_time}};
        double delta[KESTREL_MAX_COMPONENTS];
        memset(delta, 0, (size_t)grid->size * sizeof(double));
        const double weight =
            kestrel_grid_site(grid, span->first * KESTREL_LANES + p, site.index, site.event + 1);
        if (task && weight > 0) {
            ((const KestrelInitialData *)task->plugin->methods)->perturb(task->self, &site, delta);
        }
        kestrel_lane_set(tiles + p / KESTREL_LANES * grid->length, p % KESTREL_LANES, grid->size,
                         delta);
    }
}

void kestrel_simulation_add_background(KestrelSimulation *sim, double sign, const double *in,
                                       double *out) {
    const KestrelGrid *grid = sim->grid;
#pragma omp parallel for schedule(static) num_threads(sim->threads)
    for (size_t tile = 0; tile < sim->volume.tiles; tile++) {
        double *result = out + tile * grid->length;
        grid->simd->combine(grid->size, 1, in + tile * grid->length,
                            sim->problem.linearized ? 0 : sign,
                            core_tile(&sim->volume, FIELD_BACKGROUND, tile), result);
        if (sign < 0) {
            grid->simd->scale_add(grid->size, 1, kestrel_grid_live(grid, tile), result, NULL,
                                  result);
        }
    }
}

void kestrel_simulation_initialize(KestrelSimulation *simulation) {
    const KestrelGrid *grid = simulation->grid;
    const Task *task = initial_data(simulation);
    double *u = simulation->buffer[0];
    kestrel_simulation_refresh(simulation, simulation->problem.start_time);
    kestrel_simulation_make_ready(simulation);
#pragma omp parallel for schedule(static) num_threads(simulation->threads)
    for (int slab = 0; slab < kestrel_grid_slabs(grid); slab++) {
        const KestrelGridWork *work = &kestrel_simulation_work(simulation)->grid;
        const size_t first = (size_t)slab * grid->batches_per_slab;
        const size_t end = first + grid->batches_per_slab;
        for (size_t batch = first; batch < end; batch++) {
            double *tiles = u + simulation->volume.spans[batch].first * grid->length;
            perturb_batch(simulation, task, batch, tiles);
            if (kestrel_grid_filters(grid)) {
                kestrel_grid_filter_put(grid, batch, tiles, work);
            }
        }
        for (size_t batch = first; kestrel_grid_filters(grid) && batch < end; batch++) {
            kestrel_grid_filter_take(
                grid, batch, u + simulation->volume.spans[batch].first * grid->length, work);
        }
    }
    kestrel_simulation_add_background(simulation, 1, u, u);
}

void kestrel_simulation_find_perturbation(KestrelSimulation *sim, double time) {
    double *delta = sim->volume.field[FIELD_PERTURBATION]->data;
    kestrel_simulation_refresh(sim, time);
    kestrel_simulation_add_background(sim, -1, sim->buffer[0], delta);
    for (size_t f = 0; f < sim->surface.batches; f++) {
        const KestrelFaceBatch *face = &g_array_index(sim->grid->faces, KestrelFaceBatch, f);
        for (CoreField field = FIELD_STATE; field <= FIELD_PERTURBATION; field++) {
            if (sim->surface.field[field]) {
                kestrel_grid_gather(sim->grid, face, 0, sim->volume.field[field]->data,
                                    core_tile(&sim->surface, field, face->span.first));
            }
        }
    }
}

static void measure_batch(const KestrelSimulation *sim, const Task *task, size_t index, double time,
                          KestrelTotals *totals) {
    const KestrelGrid *grid = sim->grid;
    const KestrelDiagnostic *methods = task->plugin->methods;
    const KestrelSpan *span = &sim->volume.spans[index];
    KestrelBatch batch = {time, index, span->first, span->tiles};
    if (task->needs_gradient) {
        const KestrelGridWork *work = &kestrel_simulation_work(sim)->grid;
        const KestrelGridInput input = {sim->volume.field[FIELD_PERTURBATION]->data};
        kestrel_grid_differentiate(grid, &input, index, work);
        memcpy(batch.gradient, work->gradient, sizeof batch.gradient);
    }
    if (methods->volume) {
        methods->volume(task->self, &batch, totals);
    }
    const guint *first_face = &g_array_index(grid->first_face, guint, index);
    for (guint f = first_face[0]; methods->surface && f < first_face[1]; f++) {
        const KestrelFaceBatch *face = &g_array_index(grid->faces, KestrelFaceBatch, f);
        if (!face->interface) {
            methods->surface(task->self,
                             &(KestrelBatch){time, f, face->span.first, face->span.tiles}, totals);
        }
    }
}

static void run_diagnostic(KestrelSimulation *sim, const Task *task, double time, double *values) {
    const KestrelGrid *grid = sim->grid;
    const KestrelDiagnostic *methods = task->plugin->methods;
    kestrel_totals_reset(sim);
#pragma omp parallel num_threads(sim->threads)
    {
        if (task->needs_gradient) {
            const KestrelGridInput input = {sim->volume.field[FIELD_PERTURBATION]->data};
            kestrel_grid_share(grid, input.u);
            kestrel_grid_prepare(grid, &input, &kestrel_simulation_work(sim)->grid);
        }
#pragma omp for schedule(static)
        for (int slab = 0; slab < kestrel_grid_slabs(grid); slab++) {
            for (int b = 0; b < grid->batches_per_slab; b++) {
                measure_batch(sim, task, (size_t)slab * grid->batches_per_slab + b, time,
                              kestrel_totals_of(sim, slab));
            }
        }
    }
    const KestrelTotals totals = kestrel_totals_combine(sim);
    if (methods->finish) {
        methods->finish(task->self, &totals, values + task->first_column);
    } else if (task->columns > 0) {
        memcpy(values + task->first_column, totals.sum,
               MIN(task->columns, KESTREL_MAX_TOTALS) * sizeof(double));
    }
}

void kestrel_simulation_measure(KestrelSimulation *simulation, double time, double *values) {
    kestrel_simulation_find_perturbation(simulation, time);
    for (guint i = 0; i < simulation->tasks->len; i++) {
        const Task *task = &g_array_index(simulation->tasks, Task, i);
        if (task->plugin->kind == KESTREL_DIAGNOSTIC) {
            run_diagnostic(simulation, task, time, values);
        }
    }
}

const KestrelColumn *kestrel_simulation_columns(const KestrelSimulation *simulation,
                                                size_t *count) {
    *count = simulation->columns->len;
    return (const KestrelColumn *)simulation->columns->data;
}

const char *const *kestrel_simulation_snapshots(const KestrelSimulation *simulation,
                                                double *interval) {
    for (guint i = 0; i < simulation->tasks->len; i++) {
        const Task *task = &g_array_index(simulation->tasks, Task, i);
        const KestrelDiagnostic *methods = task->plugin->methods;
        if (task->plugin->kind == KESTREL_DIAGNOSTIC && methods->snapshots) {
            return methods->snapshots(task->self, interval);
        }
    }
    return NULL;
}
