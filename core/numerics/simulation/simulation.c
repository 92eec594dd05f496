/* From a config to a simulation: checks, memory, and the plugins in their order. */
#include "numerics/simulation/private.h"

#include "numerics/model/characteristics.h"
#include "support/base/memory.h"
#include <string.h>

/* The state, and the three that the estimate of the time step borrows. */
enum { FEWEST_BUFFERS = 4 };

static gboolean check_equations(KestrelSimulation *sim, GError **error) {
    const KestrelSection *run = kestrel_config_section(sim->config, "run");
    if (sim->grid->domain.geometry == &kestrel_multipole && !sim->problem.linearized) {
        return kestrel_refuse(run, "equations", error,
                              "a multipole is one j of the linearized equations, as the nonlinear "
                              "ones couple all j; set equations = linearized");
    }
    if (!sim->stationary && !sim->problem.linearized &&
        kestrel_get_boolean(run, "subtract_background")) {
        return kestrel_refuse(run, "subtract_background", error,
                              "needs a stationary background, but \"%s\" depends on time",
                              kestrel_model_background_name(sim->model));
    }
    return TRUE;
}

static gboolean check_declared_speeds(const KestrelModel *model, const KestrelLocal *local,
                                      const double normal[3], const KestrelCharacteristics *c,
                                      const KestrelSection *section, GError **error) {
    if (model->traits.speeds == 0) {
        return c->count <= KESTREL_MAX_SPEEDS ||
               kestrel_refuse(section, NULL, error, "the system has more than %d distinct speeds",
                              KESTREL_MAX_SPEEDS);
    }
    double declared[KESTREL_MAX_SPEEDS];
    const KestrelArguments arguments = {.u = local->u, .gauge = local->gauge, .normal = normal};
    kestrel_model_evaluate(model, KESTREL_KERNEL_SPEEDS, &arguments, declared);
    const double scale = fmax(-c->speed[0], c->speed[c->count - 1]);
    for (int k = 0; k < c->count; k++) {
        double gap = INFINITY;
        for (int i = 0; i < model->traits.speeds; i++) {
            gap = fmin(gap, fabs(declared[i] - c->speed[k]));
        }
        if (gap > 1e-6 * scale) {
            return kestrel_refuse(section, NULL, error,
                                  "the right side has the speed %.6g, which the plugin does not "
                                  "declare; see `kestrel verify`",
                                  c->speed[k]);
        }
    }
    return TRUE;
}

/* At one place, and in a direction, that no symmetry singles out. */
static gboolean check_hyperbolicity(KestrelSimulation *sim, GError **error) {
    const KestrelModel *model = sim->model;
    const KestrelDomain *domain = &sim->grid->domain;
    const KestrelSection *section = model->formulation.section;
    KestrelLocal local;
    double normal[3];
    kestrel_domain_event(domain, model, 0.618 * domain->lower[0] + 0.382 * domain->upper[0],
                         local.event, normal);
    kestrel_model_local(model, local.event, &local);
    if (domain->geometry->axes > 1) {
        kestrel_frame_normal(&local, (const double[]){0.8, 0.48, 0.36}, normal);
    }
    g_autoptr(KestrelCharacteristics) c = kestrel_model_characteristics(model, &local, normal);
    if (model->twice && c->hyperbolicity == KESTREL_WEAKLY_HYPERBOLIC) {
        /* The speeds of a dynamical gauge cross others somewhere in most spacetimes, and the usual
         * ones do so all over flat space. Another lapse tells that from a fault of the equations.
         */
        local.spacetime.lapse = jet_scale(0.9, local.spacetime.lapse);
        kestrel_model_local_from(model, &local.spacetime, &local);
        kestrel_characteristics_free(c);
        c = kestrel_model_characteristics(model, &local, normal);
    }
    if (c->hyperbolicity != KESTREL_STRONGLY_HYPERBOLIC) {
        return kestrel_refuse(section, NULL, error,
                              "with these parameters the system is not strongly hyperbolic: %s. "
                              "Its growth rate would rise without bound with the resolution; see "
                              "`kestrel analyze`",
                              c->reason);
    }
    return check_declared_speeds(model, &local, normal, c, section, error);
}

/* These kinds are started before the grid exists, and those of the model by the model. */
static gboolean is_early(KestrelKind kind) {
    return kind == KESTREL_DISCRETIZATION || kind == KESTREL_STEPPER || kind == KESTREL_FILTER;
}

static gboolean start_plugins(KestrelSimulation *sim, gboolean early, GError **error) {
    for (guint i = 0; i < sim->plugins->len; i++) {
        KestrelInstance *instance = plugin_at(sim, i);
        const KestrelKind kind = instance->plugin->kind;
        if (is_early(kind) != early || kind == KESTREL_FORMULATION || kind == KESTREL_BACKGROUND) {
            continue;
        }
        sim->creating = instance;
        const gboolean ok = kestrel_instance_start(instance, early ? NULL : sim, error);
        sim->creating = NULL;
        if (!ok ||
            (kind == KESTREL_STEPPER && !kestrel_scheme_read(&sim->scheme, instance, error))) {
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean plan(KestrelSimulation *sim, GError **error) {
    const KestrelHost host = {
        {kestrel_kind_name(KESTREL_STEPPER), kestrel_domain_geometry(sim->config)->needs},
        kestrel_core_provides,
        kestrel_core_withholds};
    sim->plugins = kestrel_schedule_new(sim->config, &host, error);
    if (!sim->plugins) {
        return FALSE;
    }
    const KestrelModule *method = kestrel_sole_module(sim->config, KESTREL_DISCRETIZATION, error);
    sim->model = kestrel_model_new(sim->config, error);
    KestrelDomain domain;
    if (!method || !sim->model || !start_plugins(sim, TRUE, error) ||
        !kestrel_domain_read(&domain, sim->config, sim->model, error)) {
        return FALSE;
    }
    const KestrelGrid *grid = sim->grid = kestrel_grid_new(
        sim->config, &domain, sim->model->fields, sim->model->simd, sim->plugins, sim->comm, error);
    if (!grid) {
        return FALSE;
    }
    const KestrelSection *run = kestrel_config_section(sim->config, "run");
    sim->problem = (KestrelProblem){
        .geometry = domain.geometry->id,
        .j = grid->domain.j,
        .linearized = strcmp(kestrel_get_text(run, "equations"), "linearized") == 0,
        .start_time = sim->model->start_time,
        .batches = grid->partition.batches,
        .order = grid->axes.traits.order};
    for (int k = 0; k < 3; k++) {
        sim->problem.lower[k] = grid->domain.lower[k];
        sim->problem.upper[k] = grid->domain.upper[k];
        sim->problem.periodic[k] = grid->domain.periodic[k];
        sim->problem.shape[k] = grid->partition.shape[k];
    }
    sim->stationary = (sim->model->symmetries & KESTREL_STATIONARY) != 0;
    sim->threads =
        CLAMP(sim->threads, 1,
              grid->partition.slabs * (grid->loads ? grid->partition.batches_per_slab : 1));
    return check_equations(sim, error) && check_hyperbolicity(sim, error) &&
           kestrel_sides_assign(sim, error);
}

static gboolean check_evolvable(const KestrelSimulation *sim, GError **error) {
    for (guint i = 0; i < sim->plugins->len; i++) {
        const KestrelBoundary *boundary =
            kestrel_instance_methods(plugin_at(sim, i), KESTREL_BOUNDARY);
        if (boundary && boundary->exterior) {
            return kestrel_refuse(
                kestrel_config_section(sim->config, "run"), "plugins", error,
                "\"%s\" makes the radius complex, so it serves `kestrel modes` and cannot be "
                "evolved. To confirm a rate, list another boundary, and run a multipole on "
                "logarithmic subdomains out to several times 1/rate",
                plugin_at(sim, i)->plugin->name);
        }
    }
    return TRUE;
}

static void init_work(const KestrelSimulation *sim, Work *work) {
    const KestrelGrid *grid = sim->grid;
    kestrel_grid_work_init(grid, &work->grid);
    double **const arrays[] = {&work->rate,      &work->dissipation,  &work->face_state,
                               &work->face_rate, &work->face_scratch, &work->horner,
                               &work->product,   &work->scaled,       &work->normal};
    const size_t batch = (size_t)grid->partition.max_batch * MAX(grid->size, 3) * KESTREL_LANES;
    const size_t dense = has_tables(sim) ? grid->size : 0;
    work->memory = kestrel_doubles_new((G_N_ELEMENTS(arrays) + dense) * batch);
    work->dense = work->memory + G_N_ELEMENTS(arrays) * batch;
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++) {
        *arrays[i] = work->memory + i * batch;
    }
    work->polynomials =
        g_aligned_alloc0((size_t)grid->partition.max_batch, sizeof(KestrelPolynomial), 64);
}

static void allocate_face_gradients(KestrelSimulation *sim) {
    const size_t count = 3 * sim->surface.tiles * sim->grid->length;
    for (guint i = 0; i < sim->plugins->len; i++) {
        const KestrelDiagnostic *diagnostic =
            kestrel_instance_methods(plugin_at(sim, i), KESTREL_DIAGNOSTIC);
        if (kestrel_needs_gradient(sim, plugin_at(sim, i)) &&
            (!diagnostic || diagnostic->surface)) {
            sim->boundary_gradient |= !diagnostic;
            sim->face_gradient =
                sim->face_gradient ? sim->face_gradient : kestrel_doubles_new(count);
        }
    }
    if (sim->boundary_gradient && sim->stationary && !sim->problem.linearized) {
        sim->face_background_gradient = kestrel_doubles_new(count);
    }
}

static gboolean allocate(KestrelSimulation *sim, gboolean surface_only, GError **error) {
    KestrelGrid *grid = sim->grid;
    const gboolean subtracts =
        !sim->problem.linearized &&
        kestrel_get_boolean(kestrel_config_section(sim->config, "run"), "subtract_background");
    const int buffers =
        MAX(FEWEST_BUFFERS, sim->scheme.registers + 2 * sim->model->enforces) + subtracts;
    const double speeds =
        sim->model->traits.speeds ? 0 : upwind_directions(sim) * (double)sizeof(KestrelPolynomial);
    const double per_tile = kestrel_registry_declare(sim, surface_only) + speeds +
                            sizeof(double[KESTREL_LANES]) +
                            (double)(buffers * grid->length * sizeof(double));
    const double bytes =
        per_tile * kestrel_grid_tiles_bound(grid) + kestrel_grid_bytes(grid, sim->threads);
    if (!kestrel_simulation_claim(sim, bytes, "this grid", error) ||
        !kestrel_grid_build(grid, error)) {
        return FALSE;
    }
    sim->volume.tiles = grid->partition.tiles;
    sim->surface.tiles = grid->faces.points->len / KESTREL_LANES;
    sim->buffers = kestrel_buffers_new(buffers, (grid->partition.tiles + grid->halo.ghost_tiles) *
                                                    grid->length);
    sim->residual = subtracts ? kestrel_buffers_borrow(&sim->buffers) : NULL;
    allocate_face_gradients(sim);
    sim->slab_totals =
        g_new(KestrelTotals, (size_t)grid->partition.pieces * grid->partition.slabs_per_piece);
    sim->work = g_new0(Work, sim->threads);
    for (int thread = 0; thread < sim->threads; thread++) {
        init_work(sim, &sim->work[thread]);
    }
    /* A slab stays in one cache, unless that would leave the threads idle for a fifth of the time.
     */
    const int slabs = grid->partition.slabs;
    if (grid->loads && 4 * kestrel_divide_up(slabs, sim->threads) * sim->threads > 5 * slabs) {
        sim->slabs = kestrel_doubles_new(slabs * grid->slab_scratch);
    }
    kestrel_registry_allocate(sim);
    kestrel_points_init(sim, &sim->volume);
    kestrel_points_init(sim, &sim->surface);
    kestrel_pipeline_build(sim);
    return TRUE;
}

/* How well the coefficients compress shows only on a sample. */
static gboolean claim_tables(KestrelSimulation *sim, GError **error) {
    const size_t middle = sim->volume.batches / 2;
    kestrel_points_refresh(sim, &sim->volume, middle, sim->problem.start_time, TRUE);
    const double sample = (double)kestrel_points_tabulate(sim, &sim->volume, middle, sim->work);
    return kestrel_simulation_claim(sim, sample * (double)sim->volume.batches,
                                    "the table of the linearized equations", error);
}

static gboolean fill_background(KestrelSimulation *sim, GError **error) {
    if (sim->volume.tables && !claim_tables(sim, error)) {
        return FALSE;
    }
    kestrel_simulation_refresh(sim, sim->problem.start_time);
    const KestrelField *u = sim->volume.field[FIELD_BACKGROUND];
    for (size_t i = 0; i < u->tiles * sim->grid->length; i++) {
        if (!isfinite(u->data[i])) {
            int index[3];
            double x[3];
            kestrel_grid_site(sim->grid, i / sim->grid->length * KESTREL_LANES + i % KESTREL_LANES,
                              index, x);
            return kestrel_refuse(kestrel_config_section(sim->config, "domain"), "range", error,
                                  "the domain contains a singularity: the fields of \"%s\" are not "
                                  "finite at (x, y, z) = (%g, %g, %g)",
                                  kestrel_model_background_name(sim->model), x[0], x[1], x[2]);
        }
    }
    return TRUE;
}

static gboolean add_column(KestrelSimulation *sim, const KestrelInstance *instance,
                           const KestrelColumn *column, GError **error) {
    gboolean taken = strcmp(column->name, "time") == 0;
    for (guint i = 0; i < sim->columns->len; i++) {
        taken |= strcmp(column->name, g_array_index(sim->columns, KestrelColumn, i).name) == 0;
    }
    g_array_append_vals(sim->columns, column, 1);
    return !taken || kestrel_refuse(kestrel_config_section(sim->config, "run"), "plugins", error,
                                    "%s gives the column \"%s\", which the series has already",
                                    instance->plugin->name, column->name);
}

/* The energy comes first. */
static gboolean list_columns(KestrelSimulation *sim, GError **error) {
    const guint count = sim->plugins->len;
    sim->plugin_columns = g_new0(KestrelSpan, count);
    for (guint i = 0; i < 2 * count; i++) {
        const KestrelInstance *instance = plugin_at(sim, i % count);
        const KestrelDiagnostic *methods = kestrel_instance_methods(instance, KESTREL_DIAGNOSTIC);
        const KestrelColumn *columns =
            methods && methods->columns ? methods->columns(instance->self) : NULL;
        if (!columns || (columns->role == KESTREL_COLUMN_ENERGY) != (i < count)) {
            continue;
        }
        KestrelSpan *span = &sim->plugin_columns[i % count];
        for (span->first = sim->columns->len; columns[span->tiles].name; span->tiles++) {
            if (!add_column(sim, instance, &columns[span->tiles], error)) {
                return FALSE;
            }
        }
    }
    return TRUE;
}

static KestrelSimulation *planned(const KestrelConfig *config, const KestrelCommunicator *comm,
                                  int threads, GError **error) {
    g_autoptr(KestrelSimulation) sim = g_new0(KestrelSimulation, 1);
    *sim = (KestrelSimulation){config,
                               comm,
                               threads,
                               .radius = NAN,
                               .registry = g_ptr_array_new(),
                               .columns = g_array_new(TRUE, TRUE, sizeof(KestrelColumn))};
    return plan(sim, error) ? g_steal_pointer(&sim) : NULL;
}

static gboolean complete(KestrelSimulation *sim, GError **error) {
    return sim && check_evolvable(sim, error) && allocate(sim, FALSE, error) &&
           fill_background(sim, error) && kestrel_sides_check(sim, error) &&
           start_plugins(sim, FALSE, error) && list_columns(sim, error);
}

KestrelSimulation *kestrel_simulation_new(const KestrelConfig *config,
                                          const KestrelCommunicator *comm, int threads,
                                          GError **error) {
    g_autoptr(KestrelSimulation) sim = planned(config, comm, threads, error);
    const gboolean ok = complete(sim, error) && (sim->grid->domain.geometry != &kestrel_multipole ||
                                                 kestrel_simulation_check_split(config, error));
    return kestrel_comm_agree(comm, ok, error) ? g_steal_pointer(&sim) : NULL;
}

KestrelSimulation *kestrel_simulation_new_split(const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelSimulation) sim = planned(config, NULL, 1, error);
    return complete(sim, error) ? g_steal_pointer(&sim) : NULL;
}

KestrelSimulation *kestrel_simulation_plan(const KestrelConfig *config, GError **error) {
    return planned(config, NULL, 1, error);
}

KestrelSimulation *kestrel_simulation_surface(const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelSimulation) sim = planned(config, NULL, 1, error);
    if (!sim || !allocate(sim, TRUE, error)) {
        return NULL;
    }
    for (size_t face = 0; face < sim->surface.batches; face++) {
        kestrel_points_refresh(sim, &sim->surface, face, sim->problem.start_time, TRUE);
    }
    return kestrel_sides_check(sim, error) && start_plugins(sim, FALSE, error)
               ? g_steal_pointer(&sim)
               : NULL;
}

void kestrel_simulation_free(KestrelSimulation *simulation) {
    if (!simulation) {
        return;
    }
    /* The grid outlives the plugins that use it, and not those that it uses. */
    for (int early = 0; early < 2 && simulation->plugins; early++) {
        for (guint i = simulation->plugins->len; i-- > 0;) {
            if (is_early(plugin_at(simulation, i)->plugin->kind) == early) {
                kestrel_instance_clear(plugin_at(simulation, i));
            }
        }
        g_clear_pointer(&simulation->grid, kestrel_grid_free);
    }
    kestrel_doubles_free(simulation->slabs);
    for (int thread = 0; simulation->work && thread < simulation->threads; thread++) {
        kestrel_doubles_free(simulation->work[thread].grid.memory);
        kestrel_doubles_free(simulation->work[thread].memory);
        g_aligned_free(simulation->work[thread].polynomials);
    }
    kestrel_registry_free(simulation);
    kestrel_points_clear(&simulation->volume);
    kestrel_points_clear(&simulation->surface);
    kestrel_model_free(simulation->model);
    kestrel_doubles_free(simulation->buffers.memory);
    kestrel_doubles_free(simulation->face_gradient);
    kestrel_doubles_free(simulation->face_background_gradient);
    g_clear_pointer(&simulation->plugins, g_array_unref);
    g_free(simulation->plugin_columns);
    g_free(simulation->plugin_sides);
    g_free(simulation->breached);
    g_array_unref(simulation->columns);
    g_free(simulation->work);
    g_free(simulation->slab_totals);
    g_free(simulation);
}

const KestrelProblem *kestrel_simulation_problem(const KestrelSimulation *simulation) {
    return &simulation->problem;
}

const KestrelModel *kestrel_simulation_model(const KestrelSimulation *simulation) {
    return simulation->model;
}

int kestrel_simulation_order(const KestrelSimulation *simulation) {
    return simulation->grid->axes.traits.order;
}

int kestrel_simulation_max_j(const KestrelSimulation *simulation) {
    return simulation->grid->max_j;
}

double kestrel_simulation_bytes(const KestrelSimulation *simulation) {
    return simulation->bytes;
}

const KestrelGeometryType *kestrel_simulation_geometry(const KestrelSimulation *simulation) {
    return simulation->grid->domain.geometry;
}

const KestrelScheme *kestrel_simulation_scheme(const KestrelSimulation *simulation) {
    return &simulation->scheme;
}

const GArray *kestrel_simulation_schedule(const KestrelSimulation *simulation) {
    return simulation->plugins;
}

const char *kestrel_simulation_routine(const KestrelSimulation *simulation, int index) {
    return simulation->pipeline[index].name;
}
