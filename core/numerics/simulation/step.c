/* One time step. */
#include "numerics/simulation/private.h"

/* Beyond this, the squares in the energy would soon overflow. */
static const double LARGEST_SQUARE = 1e200;

/* Such as "x = 0.5", "r = 2", or both kinds. */
static char *describe_place(const KestrelGeometryType *geometry, const double x[3]) {
    const double r = hypot(hypot(x[0], x[1]), x[2]);
    return geometry->coordinates[2]
               ? g_strdup_printf("(x, y, z) = (%.4g, %.4g, %.4g), r = %.4g", x[0], x[1], x[2], r)
               : g_strdup_printf("%s = %.6g", geometry->coordinates[0],
                                 geometry->radial ? r : x[0]);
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
    kestrel_comm_maximum(sim->comm, &largest, 1);
    g_autoptr(GError) found = NULL;
    if (own == largest) {
        int index[3];
        double x[3];
        kestrel_grid_site(grid, worst / grid->length * KESTREL_LANES + worst % KESTREL_LANES, index,
                          x);
        const int component = (int)(worst % grid->length / KESTREL_LANES);
        g_autofree char *place = describe_place(grid->domain.geometry, x);
        kestrel_fail(&found, KESTREL_ERROR_BLOW_UP,
                     "the evolution blew up between t = %.8g and %.8g; just before, the largest "
                     "perturbation was %.3g, in the field %s at %s",
                     from, to, delta[worst],
                     kestrel_layout_component(grid->layout, component)->name, place);
    }
    kestrel_comm_agree(sim->comm, found == NULL, &found);
    g_propagate_error(error, g_steal_pointer(&found));
    return FALSE;
}

static double time_of(const KestrelSchemeStage *stage, double from, double to) {
    return stage->time == 1 ? to : from + stage->time * (to - from);
}

gboolean kestrel_simulation_step(KestrelSimulation *simulation, double from, double to,
                                 GError **error) {
    kestrel_simulation_make_ready(simulation);
    const KestrelScheme *scheme = &simulation->scheme;
    double **state = &simulation->volume.field[FIELD_STATE]->data;
    double *registers[KESTREL_MAX_STAGES + 1] = {*state};
    for (int r = 1; r < scheme->registers; r++) {
        registers[r] = kestrel_simulation_borrow(simulation);
    }
    /* The scheme finds each k from the stage that it led to, so the registers must keep those as
     * they are. The right side gets copies in which the algebraic constraints are enforced. */
    double *enforced[2] = {0};
    for (int r = 0; simulation->model->enforces && r < 2; r++) {
        enforced[r] = kestrel_simulation_borrow(simulation);
    }
    const double dt = to - from;
    double squares = 0;
    *simulation->breached = 0;
#pragma omp parallel num_threads(simulation->threads) reduction(+ : squares)
    for (int i = 0; i < scheme->stages; i++) {
        const KestrelSchemeStage *stage = &scheme->stage[i];
        KestrelUpdate update = {
            *state,       registers[stage->out], dt / stage->divisor, i + 1 == scheme->stages,
            stage->terms, stage->factor,         stage->share};
        for (int m = 0; m < stage->terms; m++) {
            update.stages[m] = registers[stage->term[m]];
        }
        Pass pass = {registers[stage->in], .time = time_of(stage, from, to), .update = &update};
        if (enforced[0]) {
            pass.u = i > 0 ? enforced[i % 2] : *state;
            pass.enforced = update.last ? update.out : enforced[(i + 1) % 2];
            pass.next_time = update.last ? to : time_of(stage + 1, from, to);
        }
        squares += kestrel_evaluate_rhs(simulation, &pass);
    }
    double faults[2] = {!(squares < LARGEST_SQUARE), *simulation->breached};
    kestrel_comm_maximum(simulation->comm, faults, 2);
    const int kept = faults[0] != 0 || faults[1] != 0 ? 0 : scheme->stage[scheme->stages - 1].out;
    *state = g_steal_pointer(&registers[kept]);
    for (int r = 0; r < scheme->registers; r++) {
        kestrel_buffers_return(&simulation->buffers, &registers[r]);
    }
    kestrel_buffers_return(&simulation->buffers, &enforced[0]);
    kestrel_buffers_return(&simulation->buffers, &enforced[1]);
    if (faults[0] != 0) {
        return report_blow_up(simulation, from, to, error);
    }
    return faults[1] == 0 ||
           kestrel_fail(error, KESTREL_ERROR_FAILED,
                        "between t = %.8g and %.8g, fields began to enter through the %s face, "
                        "which no boundary covers",
                        from, to,
                        kestrel_side_name(simulation, g_bit_nth_lsf((gulong)faults[1], -1)));
}
