#include "modes/eigenfunction.h"

#include "simulation/private.h"
#include <cblas.h>

/* Sets the state to the real (0) or the imaginary (1) part of a block's vector. */
static void set_part(const KestrelRadial *radial, int part, const double complex *vector,
                     int which) {
    const KestrelModeBlock *block = radial->parts[part].block;
    const int count = block->points * block->fields;
    g_autofree double complex *unknowns = kestrel_mode_block_lift(block, vector);
    g_autofree double *values = g_new(double, count);
    cblas_dcopy(count, (const double *)unknowns + which, 2, values, 1);
    kestrel_operator_set_state(radial->simulation, radial->parts[part].parity, values);
}

typedef struct {
    const KestrelProblem *problem;
    int components;
    double *values; /* every second one is used */
} Export;

static gboolean copy_block(void *user, const KestrelBlock *block, double *values,
                           GError **error G_GNUC_UNUSED) {
    const Export *export = user;
    const int *shape = export->problem->shape;
    for (size_t c = 0; c < (size_t) export->components; c++) {
        for (int i = block->start[0]; i < block->start[0] + block->count[0]; i++) {
            for (int m = block->start[1]; m < block->start[1] + block->count[1]; m++) {
                export->values[2 * ((c * shape[0] + i) * shape[1] + m)] = *values++;
            }
        }
    }
    return TRUE;
}

double *kestrel_eigenfunction_new(const KestrelRadial *radial, int part,
                                  const double complex *vector) {
    const KestrelField *state = kestrel_simulation_find(radial->simulation, "state");
    const KestrelProblem *problem = kestrel_simulation_problem(radial->simulation);
    const size_t size = (size_t)state->components * problem->shape[0] * problem->shape[1];
    g_autofree double complex *values = g_new0(double complex, size);
    for (int which = 0; which < 2; which++) {
        set_part(radial, part, vector, which);
        Export export = {problem, state->components, (double *)values + which};
        kestrel_simulation_export(radial->simulation, state, copy_block, &export, NULL);
    }
    double complex largest = 0;
    for (size_t i = 0; i < size; i++) {
        largest = cabs(values[i]) > (1 + 1e-6) * cabs(largest) ? values[i] : largest;
    }
    double *function = g_new(double, 2 * size);
    for (size_t i = 0; i < size; i++) {
        function[i] = creal(values[i] / largest);
        function[size + i] = cimag(values[i] / largest);
    }
    return function;
}

/* Squared norms. */
typedef struct {
    double constraints, fields, gradient;
} Norms;

static void add_batch(const KestrelSimulation *sim, size_t batch, Norms *norms) {
    const KestrelGrid *grid = sim->grid;
    const KestrelGridWork *work = &kestrel_simulation_work(sim)->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    const int constraints = kestrel_layout_size(kestrel_model_constraints(sim->model));
    kestrel_grid_differentiate(grid, &(KestrelGridInput){sim->buffer[0]}, batch, work);
    for (size_t t = 0; t < (size_t)span->tiles; t++) {
        const size_t tile = span->first + t;
        const double *weight = sim->volume.weight + tile * KESTREL_LANES;
        KestrelArguments background = {.u = core_tile(&sim->volume, FIELD_BACKGROUND, tile),
                                       .gauge = core_tile(&sim->volume, FIELD_GAUGE, tile)};
        KestrelArguments mode = {.u = sim->buffer[0] + tile * grid->length};
        for (int k = 0; k < 3; k++) {
            background.du[k] = core_tile(&sim->volume, FIELD_GRADIENT, tile) + k * grid->length;
            if (grid->varies[k]) {
                mode.du[k] = work->gradient[k] + t * grid->length;
                norms->gradient += kestrel_tile_product(weight, grid->size, mode.du[k], mode.du[k]);
            }
        }
        KESTREL_TILE(values);
        kestrel_model_difference_tile(sim->model, KESTREL_KERNEL_CONSTRAINTS, &background, &mode,
                                      values);
        norms->constraints += kestrel_tile_product(weight, constraints, values, values);
        norms->fields += kestrel_tile_product(weight, grid->size, mode.u, mode.u);
    }
}

double kestrel_eigenfunction_violation(const KestrelRadial *radial, int part,
                                       const double complex *vector) {
    KestrelSimulation *sim = radial->simulation;
    if (!kestrel_model_constraints(sim->model)) {
        return NAN;
    }
    Norms norms = {0};
    for (int which = 0; which < 2; which++) {
        set_part(radial, part, vector, which);
        /* The grid shares its work among the threads of the nearest region. */
#pragma omp parallel num_threads(1)
        {
            kestrel_grid_prepare(sim->grid, &(KestrelGridInput){sim->buffer[0]},
                                 &kestrel_simulation_work(sim)->grid);
            for (size_t batch = 0; batch < sim->volume.batches; batch++) {
                add_batch(sim, batch, &norms);
            }
        }
    }
    const double length = sim->problem.upper[0] - sim->problem.lower[0];
    return sqrt(norms.constraints / (norms.gradient + norms.fields / (length * length)));
}
