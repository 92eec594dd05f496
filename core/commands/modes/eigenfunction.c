#include "commands/modes/eigenfunction.h"

#include "setup/schedule/schedule.h"
#include <cblas.h>
#include <kestrel/discretization.h>
#include <kestrel/model.h>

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
    const double *unit =
        kestrel_model_units(kestrel_simulation_model(radial->simulation), state->layout);
    double complex largest = 0;
    for (size_t i = 0; i < size; i++) {
        const double complex value = values[i] / unit[i / (size / state->components)];
        largest = cabs(value) > (1 + 1e-6) * cabs(largest) ? value : largest;
    }
    double *function = g_new(double, 2 * size);
    for (size_t i = 0; i < size; i++) {
        function[i] = creal(values[i] / largest);
        function[size + i] = cimag(values[i] / largest);
    }
    return function;
}

double *kestrel_eigenfunction_resample(const KestrelModesPlan *plan, const double *function,
                                       int members, int from, int to, const double *axis) {
    const size_t rows = 2 * (size_t)plan->components;
    if (from == to) {
        return g_memdup2(function, rows * from * members * sizeof *function);
    }
    g_auto(KestrelInstance) method =
        kestrel_instance(plan->config, kestrel_listed_module(plan->config, KESTREL_DISCRETIZATION));
    kestrel_instance_start(&method, NULL, NULL);
    g_autofree double *weights = g_new0(double, (size_t)to *from);
    const int each = to / plan->subdomains;
    for (int i = 0; i < to; i++) {
        /* Only a line is periodic, and it has one survey. */
        const double *first = axis + i - i % each;
        const KestrelAxis own = {from / plan->subdomains, first[0], first[each - 1]};
        ((const KestrelDiscretization *)method.plugin->methods)
            ->interpolate(method.self, &own, axis[i],
                          weights + (size_t)i * from + i / each * own.points);
    }
    double *result = g_new(double, rows *to *members);
    for (size_t row = 0; row < rows; row++) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, to, members, from, 1, weights, from,
                    function + row * from * members, members, 0, result + row * to * members,
                    members);
    }
    return result;
}

double kestrel_eigenfunction_violation(const KestrelRadial *radial, int part,
                                       const double complex *vector) {
    if (!kestrel_model_constraints(kestrel_simulation_model(radial->simulation))) {
        return NAN;
    }
    KestrelStateNorms norms = {0};
    for (int which = 0; which < 2; which++) {
        set_part(radial, part, vector, which);
        kestrel_operator_add_norms(radial->simulation, &norms);
    }
    const KestrelProblem *problem = kestrel_simulation_problem(radial->simulation);
    const double length = problem->upper[0] - problem->lower[0];
    return sqrt(norms.constraints / (norms.gradient + norms.fields / (length * length)));
}
