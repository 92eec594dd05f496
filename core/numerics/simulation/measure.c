/* Initial data and diagnostics. */
#include "numerics/simulation/private.h"

#include <kestrel/initial-data.h>
#include <string.h>

static size_t all_slabs(const KestrelGrid *grid) {
    return (size_t)grid->partition.pieces * grid->partition.slabs_per_piece;
}

KestrelTotals *kestrel_totals_of(const KestrelSimulation *sim, int slab) {
    return &sim->slab_totals[sim->grid->partition.first_piece *
                                 sim->grid->partition.slabs_per_piece +
                             slab];
}

void kestrel_totals_reset(KestrelSimulation *sim) {
    memset(sim->slab_totals, 0, all_slabs(sim->grid) * sizeof(KestrelTotals));
}

KestrelTotals kestrel_totals_combine(KestrelSimulation *sim) {
    const size_t slabs = all_slabs(sim->grid);
    kestrel_comm_sum(sim->comm, (double *)sim->slab_totals,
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

static const KestrelInstance *initial_data(const KestrelSimulation *sim) {
    for (guint i = 0; i < sim->plugins->len; i++) {
        if (plugin_at(sim, i)->plugin->kind == KESTREL_INITIAL_DATA) {
            return plugin_at(sim, i);
        }
    }
    return NULL;
}

void kestrel_simulation_exact(const KestrelSimulation *simulation, const double event[4],
                              double *delta_u) {
    const KestrelInstance *instance = initial_data(simulation);
    const KestrelInitialData *methods = instance ? instance->plugin->methods : NULL;
    memset(delta_u, 0, (size_t)simulation->model->size * sizeof(double));
    if (methods && methods->exact && methods->exact(instance->self)) {
        const KestrelSite site = {{event[0], event[1], event[2], event[3]}};
        methods->perturb(instance->self, &site, delta_u);
    }
}

static void perturb_batch(const KestrelSimulation *sim, const KestrelInstance *instance,
                          size_t batch, double *tiles) {
    const KestrelGrid *grid = sim->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    for (int p = 0; p < span->tiles * KESTREL_LANES; p++) {
        KestrelSite site = {{sim->problem.start_time}};
        double delta[KESTREL_MAX_COMPONENTS];
        memset(delta, 0, (size_t)grid->size * sizeof(double));
        const double weight =
            kestrel_grid_site(grid, span->first * KESTREL_LANES + p, site.index, site.event + 1);
        if (instance && weight > 0) {
            ((const KestrelInitialData *)instance->plugin->methods)
                ->perturb(instance->self, &site, delta);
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
    const KestrelInstance *instance = initial_data(simulation);
    const KestrelGeometryType *geometry = grid->domain.geometry;
    double *u = state_of(simulation);
    kestrel_simulation_refresh(simulation, simulation->problem.start_time);
    kestrel_simulation_make_ready(simulation);
#pragma omp parallel for schedule(static) num_threads(simulation->threads)
    for (int slab = 0; slab < grid->partition.slabs; slab++) {
        const KestrelGridWork *work = &kestrel_simulation_work(simulation)->grid;
        const size_t first = (size_t)slab * grid->partition.batches_per_slab;
        const size_t end = first + grid->partition.batches_per_slab;
        for (size_t batch = first; batch < end; batch++) {
            double *tiles = u + simulation->volume.spans[batch].first * grid->length;
            perturb_batch(simulation, instance, batch, tiles);
            if (geometry->put) {
                geometry->put(grid, batch, tiles, work);
            }
        }
        kestrel_grid_project(grid, slab, work);
        for (size_t batch = first; geometry->take && batch < end; batch++) {
            geometry->take(grid, batch, work,
                           u + simulation->volume.spans[batch].first * grid->length);
        }
    }
    kestrel_simulation_add_background(simulation, 1, u, u);
    for (size_t tile = 0; simulation->model->enforces && tile < simulation->volume.tiles; tile++) {
        kestrel_equations_enforce(simulation, tile, u + tile * grid->length,
                                  u + tile * grid->length);
    }
}

void kestrel_simulation_find_perturbation(KestrelSimulation *sim, double time) {
    double *delta = sim->volume.field[FIELD_PERTURBATION]->data = kestrel_simulation_borrow(sim);
    kestrel_simulation_refresh(sim, time);
    kestrel_simulation_add_background(sim, -1, state_of(sim), delta);
    for (size_t f = 0; f < sim->surface.batches; f++) {
        for (CoreField field = FIELD_STATE; field <= FIELD_PERTURBATION; field++) {
            if (sim->surface.field[field]) {
                kestrel_faces_gather(&sim->grid->faces, f, 0, sim->volume.field[field]->data,
                                     core_tile(&sim->surface, field, sim->surface.spans[f].first));
            }
        }
    }
}

/* `u` is NULL unless the plugin needs the gradient. */
static void measure_batch(const KestrelSimulation *sim, const KestrelInstance *instance,
                          const double *u, size_t index, double time, KestrelTotals *totals) {
    const KestrelFaces *faces = &sim->grid->faces;
    const KestrelDiagnostic *methods = instance->plugin->methods;
    const Work *work = kestrel_simulation_work(sim);
    KestrelBatch batch = {time, index, sim->volume.spans[index].first,
                          sim->volume.spans[index].tiles};
    if (u) {
        kestrel_grid_differentiate(sim->grid, u, index, &work->grid);
        memcpy(batch.gradient, work->grid.gradient, sizeof batch.gradient);
        batch.second = sim->model->twice ? work->grid.second : NULL;
    }
    if (u && methods->surface) {
        kestrel_surface_keep_gradient(sim, index, work);
    }
    if (methods->volume) {
        methods->volume(instance->self, &batch, totals);
    }
    for (size_t f = kestrel_faces_first(faces, index);
         methods->surface && f < kestrel_faces_first(faces, index + 1); f++) {
        if (!kestrel_faces_batch(faces, f)->interface) {
            batch = kestrel_surface_batch(sim, f, time);
            methods->surface(instance->self, &batch, totals);
        }
    }
}

static KestrelTotals run_diagnostic(KestrelSimulation *sim, const KestrelInstance *instance,
                                    double time) {
    const KestrelGrid *grid = sim->grid;
    double *u =
        kestrel_needs_gradient(sim, instance) ? sim->volume.field[FIELD_PERTURBATION]->data : NULL;
    kestrel_totals_reset(sim);
#pragma omp parallel num_threads(sim->threads)
    {
        if (u) {
            kestrel_halo_exchange(grid, u);
            kestrel_grid_prepare(grid, u, &kestrel_simulation_work(sim)->grid);
        }
#pragma omp for schedule(static)
        for (int slab = 0; slab < grid->partition.slabs; slab++) {
            if (u) {
                kestrel_grid_load(grid, u, slab, &kestrel_simulation_work(sim)->grid);
            }
            for (int b = 0; b < grid->partition.batches_per_slab; b++) {
                measure_batch(sim, instance, u, (size_t)slab * grid->partition.batches_per_slab + b,
                              time, kestrel_totals_of(sim, slab));
            }
        }
    }
    return kestrel_totals_combine(sim);
}

void kestrel_simulation_measure(KestrelSimulation *simulation, double time, double *values) {
    kestrel_simulation_find_perturbation(simulation, time);
    for (guint i = 0; i < simulation->plugins->len; i++) {
        const KestrelInstance *instance = plugin_at(simulation, i);
        const KestrelDiagnostic *methods = kestrel_instance_methods(instance, KESTREL_DIAGNOSTIC);
        const KestrelSpan columns = simulation->plugin_columns[i];
        if (!methods) {
            continue;
        }
        const KestrelTotals totals = run_diagnostic(simulation, instance, time);
        if (methods->finish) {
            methods->finish(instance->self, &totals, values + columns.first);
        } else if (columns.tiles > 0) {
            memcpy(values + columns.first, totals.sum,
                   MIN(columns.tiles, KESTREL_MAX_TOTALS) * sizeof(double));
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
    for (guint i = 0; i < simulation->plugins->len; i++) {
        const KestrelDiagnostic *methods =
            kestrel_instance_methods(plugin_at(simulation, i), KESTREL_DIAGNOSTIC);
        if (methods && methods->snapshots) {
            return methods->snapshots(plugin_at(simulation, i)->self, interval);
        }
    }
    return NULL;
}
