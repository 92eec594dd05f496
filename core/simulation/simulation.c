/* From a config to a simulation: checks, memory, and the plugins in their order. */
#include "simulation/private.h"

#include "base/memory.h"
#include "model/characteristics.h"
#include "simulation/schedule.h"
#include <string.h>

/* An offset between buffers, so that the same point of each falls in another set of the cache. */
enum { STAGGER = 136 };

static gboolean check_equations(KestrelSimulation *sim, GError **error) {
    const KestrelSection *run = kestrel_config_section(sim->config, "run");
    if (sim->problem.geometry == KESTREL_MULTIPOLE && !sim->problem.linearized) {
        return kestrel_refuse(run, "equations", error,
                              "a multipole is one j of the linearized equations, as the nonlinear "
                              "ones couple all j; set equations = linearized");
    }
    if (!sim->stationary && !sim->problem.linearized &&
        kestrel_get_boolean(run, "subtract_background")) {
        return kestrel_refuse(run, "subtract_background", error,
                              "needs a stationary background, but \"%s\" depends on time",
                              sim->model->background->name);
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
    const KestrelSection *section = kestrel_config_section(sim->config, model->formulation->name);
    KestrelLocal local;
    double normal[3];
    kestrel_domain_event(domain, model, 0.618 * domain->lower[0] + 0.382 * domain->upper[0],
                         local.event, normal);
    kestrel_model_local(model, local.event, &local);
    if (domain->geometry == KESTREL_BOX) {
        kestrel_frame_normal(&local, (const double[]){0.8, 0.48, 0.36}, normal);
    }
    g_autoptr(KestrelCharacteristics) c = kestrel_model_characteristics(model, &local, normal);
    if (c->hyperbolicity != KESTREL_STRONGLY_HYPERBOLIC) {
        return kestrel_refuse(section, NULL, error,
                              "with these parameters the system is not strongly hyperbolic: %s. "
                              "Its growth rate would rise without bound with the resolution; see "
                              "`kestrel analyze`",
                              c->reason);
    }
    return check_declared_speeds(model, &local, normal, c, section, error);
}

static gboolean plan(KestrelSimulation *sim, GError **error) {
    sim->schedule = kestrel_schedule_new(sim->config, kestrel_core_provides, error);
    if (!sim->schedule) {
        return FALSE;
    }
    const KestrelModule *method = kestrel_sole_module(sim->config, KESTREL_DISCRETIZATION, error);
    sim->model = kestrel_model_new(sim->config, error);
    if (!method || !sim->model) {
        return FALSE;
    }
    sim->discretization.plugin = &method->plugin;
    if (!kestrel_plugin_create(&method->plugin, sim->config, NULL, &sim->discretization.self,
                               error)) {
        return FALSE;
    }
    const KestrelGrid *grid = sim->grid = kestrel_grid_new(
        sim->config, sim->model, &method->plugin, sim->discretization.self, sim->team, error);
    if (!grid) {
        return FALSE;
    }
    const KestrelSection *run = kestrel_config_section(sim->config, "run");
    sim->problem = (KestrelProblem){
        .geometry = grid->domain.geometry,
        .j = grid->domain.j,
        .linearized = strcmp(kestrel_get_text(run, "equations"), "linearized") == 0,
        .start_time = sim->model->start_time,
        .batches = (size_t)kestrel_grid_slabs(grid) * grid->batches_per_slab};
    for (int k = 0; k < 3; k++) {
        sim->problem.lower[k] = grid->domain.lower[k];
        sim->problem.upper[k] = grid->domain.upper[k];
        sim->problem.periodic[k] = grid->domain.periodic[k];
        sim->problem.shape[k] = grid->shape[k];
    }
    sim->stationary = (sim->model->symmetries & KESTREL_STATIONARY) != 0;
    sim->threads = CLAMP(sim->threads, 1, kestrel_grid_slabs(grid));
    return check_equations(sim, error) && check_hyperbolicity(sim, error);
}

static gboolean check_boundary(const KestrelSimulation *sim, GError **error) {
    const gboolean *periodic = sim->problem.periodic;
    gboolean closed =
        periodic[0] && (sim->problem.geometry != KESTREL_BOX || (periodic[1] && periodic[2]));
    for (guint i = 0; i < sim->schedule->len; i++) {
        closed |= kestrel_list_holds(((const KestrelPlugin *)sim->schedule->pdata[i])->provides,
                                     "boundary");
    }
    return closed || kestrel_refuse_missing(sim->config, "boundary", "a domain with ends", error);
}

static void init_work(const KestrelSimulation *sim, Work *work) {
    const KestrelGrid *grid = sim->grid;
    kestrel_grid_work_init(grid, &work->grid);
    double **const arrays[] = {&work->rate,      &work->dissipation,  &work->face_state,
                               &work->face_rate, &work->face_scratch, &work->horner,
                               &work->product,   &work->scaled,       &work->normal};
    const size_t batch = (size_t)grid->max_batch * MAX(grid->size, 3) * KESTREL_LANES;
    const size_t dense = sim->problem.linearized && sim->stationary ? grid->size : 0;
    work->memory = kestrel_doubles_new((G_N_ELEMENTS(arrays) + dense) * batch);
    work->dense = work->memory + G_N_ELEMENTS(arrays) * batch;
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++) {
        *arrays[i] = work->memory + i * batch;
    }
    work->polynomials = g_aligned_alloc0((size_t)grid->max_batch, sizeof(KestrelPolynomial), 64);
}

static gboolean check_memory(KestrelSimulation *sim, double more, const char *what,
                             GError **error) {
    sim->bytes += more;
    return kestrel_memory_check(more, kestrel_team_local_size(sim->team), what, error);
}

static gboolean allocate(KestrelSimulation *sim, GError **error) {
    KestrelGrid *grid = sim->grid;
    const gboolean subtracts =
        !sim->problem.linearized &&
        kestrel_get_boolean(kestrel_config_section(sim->config, "run"), "subtract_background");
    const double speeds =
        sim->model->traits.speeds ? 0 : grid->directions * (double)sizeof(KestrelPolynomial);
    const double per_tile = kestrel_registry_declare(sim) + speeds + sizeof(double[KESTREL_LANES]) +
                            (double)((BUFFERS + subtracts) * grid->length * sizeof(double));
    if (!check_memory(
            sim, per_tile * kestrel_grid_tiles_bound(grid) + kestrel_grid_bytes(grid, sim->threads),
            "this grid", error)) {
        return FALSE;
    }
    kestrel_grid_build(grid);
    sim->volume.tiles = grid->tiles;
    sim->surface.tiles = grid->face_points->len / KESTREL_LANES;
    const size_t length = (grid->tiles + grid->ghost_tiles) * grid->length + STAGGER;
    sim->buffer_memory = kestrel_doubles_new((BUFFERS + subtracts) * length);
    for (size_t i = 0; i < BUFFERS; i++) {
        sim->buffer[i] = sim->buffer_memory + i * length;
    }
    sim->residual = subtracts ? sim->buffer_memory + BUFFERS * length : NULL;
    sim->slab_totals = g_new(KestrelTotals, (size_t)grid->pieces * grid->slabs_per_piece);
    sim->work = g_new0(Work, sim->threads);
    for (int thread = 0; thread < sim->threads; thread++) {
        init_work(sim, &sim->work[thread]);
    }
    kestrel_registry_allocate(sim);
    kestrel_points_init(sim, &sim->volume);
    kestrel_points_init(sim, &sim->surface);
    if (sim->volume.tables) {
        /* How well the coefficients compress shows only on a sample. */
        const size_t middle = sim->volume.batches / 2;
        kestrel_points_refresh(sim, &sim->volume, middle, sim->problem.start_time, TRUE);
        const double sample = (double)kestrel_points_tabulate(sim, &sim->volume, middle, sim->work);
        if (!check_memory(sim, sample * (double)sim->volume.batches,
                          "the table of the linearized equations", error)) {
            return FALSE;
        }
    }
    kestrel_simulation_refresh(sim, sim->problem.start_time);
    return TRUE;
}

static gboolean check_background(const KestrelSimulation *sim, GError **error) {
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
                                  sim->model->background->name, x[0], x[1], x[2]);
        }
    }
    return TRUE;
}

static gboolean create_tasks(KestrelSimulation *sim, GError **error) {
    for (guint i = 0; i < sim->schedule->len; i++) {
        const KestrelPlugin *plugin = sim->schedule->pdata[i];
        if (plugin->kind < KESTREL_BOUNDARY) {
            continue;
        }
        Task task = {plugin,
                     .needs_gradient = kestrel_list_holds(plugin->needs, "perturbation_gradient")};
        sim->creating = &task;
        const gboolean ok = kestrel_plugin_create(plugin, sim->config, sim, &task.self, error);
        sim->creating = NULL;
        if (!ok) {
            return FALSE;
        }
        g_array_append_val(sim->tasks, task);
    }
    return TRUE;
}

static gboolean add_column(KestrelSimulation *sim, const Task *task, const KestrelColumn *column,
                           GError **error) {
    gboolean taken = strcmp(column->name, "time") == 0;
    for (guint i = 0; i < sim->columns->len; i++) {
        taken |= strcmp(column->name, g_array_index(sim->columns, KestrelColumn, i).name) == 0;
    }
    g_array_append_vals(sim->columns, column, 1);
    return !taken || kestrel_refuse(kestrel_config_section(sim->config, "run"), "plugins", error,
                                    "%s gives the column \"%s\", which the series has already",
                                    task->plugin->name, column->name);
}

/* The energy comes first. */
static gboolean list_columns(KestrelSimulation *sim, GError **error) {
    for (guint i = 0; i < 2 * sim->tasks->len; i++) {
        Task *task = &g_array_index(sim->tasks, Task, i % sim->tasks->len);
        const KestrelDiagnostic *methods = task->plugin->methods;
        const KestrelColumn *columns = task->plugin->kind == KESTREL_DIAGNOSTIC && methods->columns
                                           ? methods->columns(task->self)
                                           : NULL;
        if (!columns || (columns->role == KESTREL_COLUMN_ENERGY) != (i < sim->tasks->len)) {
            continue;
        }
        task->first_column = sim->columns->len;
        for (; columns[task->columns].name; task->columns++) {
            if (!add_column(sim, task, &columns[task->columns], error)) {
                return FALSE;
            }
        }
    }
    return TRUE;
}

KestrelSimulation *kestrel_simulation_new(const KestrelConfig *config, const KestrelTeam *team,
                                          int threads, GError **error) {
    g_autoptr(KestrelSimulation) sim = g_new0(KestrelSimulation, 1);
    sim->config = config;
    sim->team = team;
    sim->threads = threads;
    sim->radius = NAN;
    sim->registry = g_ptr_array_new();
    sim->tasks = g_array_new(FALSE, FALSE, sizeof(Task));
    sim->columns = g_array_new(TRUE, TRUE, sizeof(KestrelColumn));
    const gboolean ok = plan(sim, error) && check_boundary(sim, error) && allocate(sim, error) &&
                        check_background(sim, error) && create_tasks(sim, error) &&
                        list_columns(sim, error);
    return kestrel_team_agree(team, ok, error) ? g_steal_pointer(&sim) : NULL;
}

void kestrel_simulation_free(KestrelSimulation *simulation) {
    if (!simulation) {
        return;
    }
    for (guint i = simulation->tasks->len; i-- > 0;) {
        const Task *task = &g_array_index(simulation->tasks, Task, i);
        kestrel_plugin_destroy(task->plugin, task->self);
    }
    for (int thread = 0; simulation->work && thread < simulation->threads; thread++) {
        kestrel_doubles_free(simulation->work[thread].grid.memory);
        kestrel_doubles_free(simulation->work[thread].memory);
        g_aligned_free(simulation->work[thread].polynomials);
    }
    kestrel_registry_free(simulation);
    kestrel_points_clear(&simulation->volume);
    kestrel_points_clear(&simulation->surface);
    kestrel_grid_free(simulation->grid);
    kestrel_plugin_destroy(simulation->discretization.plugin, simulation->discretization.self);
    kestrel_model_free(simulation->model);
    kestrel_doubles_free(simulation->buffer_memory);
    g_clear_pointer(&simulation->schedule, g_ptr_array_unref);
    g_array_unref(simulation->tasks);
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
    return simulation->grid->traits.order;
}

int kestrel_simulation_max_j(const KestrelSimulation *simulation) {
    return kestrel_sphere_max_j(simulation->grid->layout, simulation->grid->shape[1]);
}

double kestrel_simulation_bytes(const KestrelSimulation *simulation) {
    return simulation->bytes;
}

const GPtrArray *kestrel_simulation_schedule(const KestrelSimulation *simulation) {
    return simulation->schedule;
}
