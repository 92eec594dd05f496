/* At each point, the discrete right side is a linear function of five things there: the fields,
 * their derivative, jump and damping, and the fields across the edge of a subdomain. So five probes
 * for each field give the whole matrix, of the very code that evolves. */
#include "numerics/simulation/operator.h"

#include "numerics/grid/multiplet.h"
#include "numerics/simulation/private.h"
#include <cblas.h>
#include <string.h>

typedef enum { VALUE, DERIVATIVE, JUMP, DAMPING, NEIGHBOUR, PROBES } Probe;

/* NULL on a line. */
static const KestrelMultiplet *multiplet_of(const KestrelGrid *grid) {
    return grid->angles;
}

int kestrel_operator_fields(const KestrelSimulation *simulation, KestrelParity parity) {
    const KestrelMultiplet *m = multiplet_of(simulation->grid);
    return !m ? simulation->grid->size
              : (parity != KESTREL_ODD) * m->even + (parity != KESTREL_EVEN) * m->odd;
}

static int first_field(const KestrelGrid *grid, KestrelParity parity) {
    return parity == KESTREL_ODD ? multiplet_of(grid)->even : 0;
}

/* The components of a point, and then those of the other members, are KESTREL_LANES apart. */
static size_t offset_of(const KestrelGrid *grid, int i) {
    const size_t point = kestrel_grid_locate(grid, (const int[]){i, 0, 0});
    return point / KESTREL_LANES * grid->length + point % KESTREL_LANES;
}

static void add_field(const KestrelSimulation *sim, int i, int field, double amount,
                      double *array) {
    const KestrelGrid *grid = sim->grid;
    const KestrelMultiplet *m = multiplet_of(grid);
    const double *scale = kestrel_model_scales(sim->model);
    double *point = array + offset_of(grid, i);
    if (!m) {
        point[field * KESTREL_LANES] += amount * scale[field];
    }
    for (int c = 0; m && c < m->size; c++) {
        point[c * KESTREL_LANES] += amount * scale[c % grid->size] * m->basis[field * m->size + c];
    }
}

static void read_fields(const KestrelSimulation *sim, int i, double *array, double *fields) {
    const KestrelGrid *grid = sim->grid;
    const KestrelMultiplet *m = multiplet_of(grid);
    const double *scale = kestrel_model_scales(sim->model);
    double *point = array + offset_of(grid, i);
    for (int c = 0; c < grid->partition.shape[1] * grid->size; c++) {
        point[c * KESTREL_LANES] /= scale[c % grid->size];
    }
    if (m) {
        cblas_dgemv(CblasRowMajor, CblasNoTrans, m->even + m->odd, m->size, 1, m->dual, m->size,
                    point, KESTREL_LANES, 0, fields, 1);
    } else {
        kestrel_lane_get(point, 0, grid->size, fields);
    }
}

/* Fills response[point][probed field][answering field], and returns the leak. */
static double respond(KestrelSimulation *sim, KestrelParity parity, Probe probe, double *response) {
    const KestrelGrid *grid = sim->grid;
    const int fields = kestrel_operator_fields(sim, parity);
    const int first = first_field(grid, parity);
    const size_t bytes = grid->partition.tiles * grid->length * sizeof(double);
    double *unit = kestrel_simulation_borrow(sim);
    double *zeros = memset(kestrel_simulation_borrow(sim), 0, bytes);
    Pass pass = {.input = {probe == VALUE ? unit : zeros, probe == DERIVATIVE ? unit : zeros,
                           probe == JUMP ? unit : zeros, probe == DAMPING ? unit : zeros},
                 .neighbours = probe == NEIGHBOUR ? unit : zeros,
                 .time = sim->problem.start_time,
                 .out = kestrel_simulation_borrow(sim)};
    double leak = 0;
    for (int field = 0; field < fields; field++) {
        memset(unit, 0, bytes);
        for (int i = 0; i < grid->partition.shape[0]; i++) {
            add_field(sim, i, first + field, 1, unit);
        }
        kestrel_simulation_pass(sim, &pass);
        for (int i = 0; i < grid->partition.shape[0]; i++) {
            double answer[KESTREL_MAX_COMPONENTS] = {0};
            read_fields(sim, i, pass.out, answer);
            memcpy(response + ((size_t)i * fields + field) * fields, answer + first,
                   (size_t)fields * sizeof(double));
            for (int other = 0; other < kestrel_operator_fields(sim, KESTREL_BOTH_PARITIES);
                 other++) {
                leak = other < first || other >= first + fields ? fmax(leak, fabs(answer[other]))
                                                                : leak;
            }
        }
    }
    kestrel_buffers_return(&sim->buffers, &unit);
    kestrel_buffers_return(&sim->buffers, &zeros);
    kestrel_buffers_return(&sim->buffers, &pass.out);
    return leak;
}

typedef struct {
    double *matrix;
    const double *response;
    size_t fields, order;
} Assembly;

static void add_block(const Assembly *a, int i, int j, double weight) {
    const double *block = a->response + i * a->fields * a->fields;
    for (size_t column = 0; column < a->fields; column++) {
        double *target = a->matrix + (j * a->fields + column) * a->order + i * a->fields;
        for (size_t row = 0; row < a->fields; row++) {
            target[row] += weight * block[column * a->fields + row];
        }
    }
}

static void add_row(const KestrelGrid *grid, const Assembly *a, Probe probe, int i) {
    const int within = i % grid->partition.points;
    if (probe == VALUE) {
        add_block(a, i, i, 1);
    } else if (probe == NEIGHBOUR) {
        const int step = within == 0 ? -1 : within == grid->partition.points - 1 ? 1 : 0;
        add_block(a, i, (i + step + grid->partition.shape[0]) % grid->partition.shape[0], 1);
    } else {
        const KestrelRow *row =
            kestrel_axis_row(kestrel_grid_axis(grid, 0, i),
                             probe == DAMPING ? KESTREL_DAMPING : KESTREL_DERIVATIVE, within);
        for (int e = 0; e < row->count; e++) {
            add_block(a, i, i - within + row->column[e],
                      probe == JUMP ? row->jump[e] : row->value[e]);
        }
    }
}

double kestrel_operator_assemble(KestrelSimulation *simulation, KestrelParity parity,
                                 double *matrix) {
    const KestrelGrid *grid = simulation->grid;
    const size_t fields = (size_t)kestrel_operator_fields(simulation, parity);
    const size_t order = fields * grid->partition.shape[0];
    if (order == 0) {
        return 0;
    }
    g_autofree double *response = g_new0(double, order *fields);
    const Assembly assembly = {matrix, response, fields, order};
    kestrel_simulation_make_ready(simulation);
    memset(matrix, 0, order * order * sizeof(double));
    double leak = 0;
    for (Probe probe = VALUE; probe < PROBES; probe++) {
        if ((probe == JUMP && grid->axes.directions == 0) ||
            (probe == DAMPING && grid->axes.method.damper_count == 0) ||
            (probe == NEIGHBOUR && !grid->halo.edges)) {
            continue;
        }
        /* A derivative of order one would come from a field as large as the scale of length. */
        const double length =
            probe != VALUE && probe != NEIGHBOUR ? simulation->model->scale_length : 1;
        leak = fmax(leak, respond(simulation, parity, probe, response) / length);
        for (int i = 0; i < grid->partition.shape[0]; i++) {
            add_row(grid, &assembly, probe, i);
        }
    }
    return leak;
}

void kestrel_operator_set_state(KestrelSimulation *simulation, KestrelParity parity,
                                const double *unknowns) {
    const KestrelGrid *grid = simulation->grid;
    const int fields = kestrel_operator_fields(simulation, parity);
    double *state =
        memset(state_of(simulation), 0, grid->partition.tiles * grid->length * sizeof(double));
    for (int i = 0; i < grid->partition.shape[0]; i++) {
        for (int field = 0; field < fields; field++) {
            add_field(simulation, i, first_field(grid, parity) + field, *unknowns++, state);
        }
    }
}

/* Σ weight × (component / scale)² over a tile. */
static double square(const double *weight, int components, const double *scale,
                     const double *tile) {
    double sum = 0;
    for (int c = 0; c < components; c++, tile += KESTREL_LANES) {
        sum += kestrel_tile_product(weight, 1, tile, tile) / (scale[c] * scale[c]);
    }
    return sum;
}

static void add_batch(const KestrelSimulation *sim, size_t batch, KestrelStateNorms *norms) {
    const KestrelGrid *grid = sim->grid;
    const KestrelGridWork *work = &kestrel_simulation_work(sim)->grid;
    const KestrelSpan *span = &sim->volume.spans[batch];
    const int constraints = kestrel_layout_size(kestrel_model_constraints(sim->model));
    const double *scale = kestrel_model_scales(sim->model);
    const double area = pow(sim->model->scale_length, 2);
    kestrel_grid_differentiate(grid, &(KestrelGridInput){state_of(sim)}, batch, work);
    for (size_t t = 0; t < (size_t)span->tiles; t++) {
        const size_t tile = span->first + t;
        const double *weight = sim->volume.weight + tile * KESTREL_LANES;
        KestrelArguments background = {.u = core_tile(&sim->volume, FIELD_BACKGROUND, tile),
                                       .gauge = core_tile(&sim->volume, FIELD_GAUGE, tile)};
        KestrelArguments mode = {.u = state_of(sim) + tile * grid->length};
        for (int k = 0; k < 3; k++) {
            background.du[k] = core_tile(&sim->volume, FIELD_GRADIENT, tile) + k * grid->length;
            if (grid->axes.varies[k]) {
                mode.du[k] = work->gradient[k] + t * grid->length;
                norms->gradient += area * square(weight, grid->size, scale, mode.du[k]);
            }
        }
        KESTREL_TILE(values);
        kestrel_model_difference_tile(sim->model, KESTREL_KERNEL_CONSTRAINTS, &background, &mode,
                                      values);
        norms->constraints +=
            square(weight, constraints, sim->model->constraint_scales.scale, values);
        norms->fields += area * square(weight, grid->size, scale, mode.u);
    }
}

void kestrel_operator_add_norms(KestrelSimulation *simulation, KestrelStateNorms *norms) {
    /* The grid shares its work among the threads of the nearest region. */
#pragma omp parallel num_threads(1)
    {
        kestrel_grid_prepare(simulation->grid, &(KestrelGridInput){state_of(simulation)},
                             &kestrel_simulation_work(simulation)->grid);
        for (size_t batch = 0; batch < simulation->volume.batches; batch++) {
            add_batch(simulation, batch, norms);
        }
    }
}
