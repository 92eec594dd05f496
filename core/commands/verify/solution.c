/* Checks that the background solves the formulation's equations, in the user's own units.
 *
 * A residual is relative to the size of the terms that should cancel. Those are hidden in the
 * kernel, so their size is taken to be its response to a relative change in each input. */
#include "commands/verify/trial.h"

enum { PROBES = 4 };

/* Random signs and sizes, times the size of each input. An input that is itself the small remainder
 * of larger terms gets their size, found by changing the spacetime that it comes from. */
static void probe(const KestrelTrial *trial, KestrelInputs *direction) {
    const double step = 1e-6;
    const double floor = 1e-3; /* for derivatives that vanish only up to rounding */
    const KestrelLocal *local = &trial->inputs.local;
    KestrelSpacetime change = {0};
    kestrel_trial_disturb(trial, step, &change);
    KestrelSpacetime spacetime = local->spacetime;
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        KestrelJet *jet = kestrel_spacetime_jets(&spacetime) + j;
        const KestrelJet *share = kestrel_spacetime_jets(&change) + j;
        const double slope = floor * fabs(jet->value) / trial->length;
        jet->value += share->value * jet->value;
        for (int m = 0; m < 4; m++) {
            jet->d[m] += share->d[m] * (fabs(jet->d[m]) + slope);
            for (int n = 0; n < 4; n++) {
                jet->dd[m][n] += share->dd[m][n] * (fabs(jet->dd[m][n]) + slope / trial->length);
            }
        }
    }
    *direction = trial->inputs;
    kestrel_model_local_from(trial->model, &spacetime, &direction->local);
    const double *before = (const double *)local;
    double *after = (double *)&direction->local;
    for (size_t i = 0; i < sizeof *local / sizeof(double); i++) {
        after[i] =
            kestrel_trial_random(trial) * (fabs(before[i]) + fabs(after[i] - before[i]) / step);
    }
}

/* `expected` is NULL for zeros. */
static void check_kernel(const KestrelTrial *trial, KestrelKernelId id, const KestrelLayout *layout,
                         const double *expected, KestrelFinding *finding) {
    const int size = kestrel_layout_size(layout);
    const KestrelArguments arguments = kestrel_inputs_arguments(&trial->inputs);
    double values[KESTREL_MAX_COMPONENTS];
    double scale[KESTREL_MAX_COMPONENTS] = {0}; /* of each tensor */
    for (int p = 0; p < PROBES; p++) {
        KestrelInputs direction;
        probe(trial, &direction);
        const KestrelArguments change = kestrel_inputs_arguments(&direction);
        kestrel_model_derive(trial->model, id, &arguments, &change, values);
        for (int c = 0; c < size; c++) {
            double *terms = scale + kestrel_layout_component(layout, c)->tensor;
            *terms = fmax(*terms, fabs(values[c]) + (expected ? fabs(direction.local.dt_u[c]) : 0));
        }
    }
    kestrel_model_evaluate(trial->model, id, &arguments, values);
    for (int c = 0; c < size; c++) {
        const KestrelComponent *component = kestrel_layout_component(layout, c);
        const double miss = fabs(values[c] - (expected ? expected[c] : 0));
        kestrel_finding_add(finding, miss == 0 ? 0 : miss / (miss + scale[component->tensor]),
                            "%s%s", expected ? "the time derivative of " : "", component->name);
    }
}

static void check_solution(const KestrelTrial *trial, KestrelFinding *finding) {
    check_kernel(trial, KESTREL_KERNEL_RHS, kestrel_model_fields(trial->model),
                 trial->inputs.local.dt_u, finding);
}

static void check_constraints(const KestrelTrial *trial, KestrelFinding *finding) {
    const KestrelLayout *constraints = kestrel_model_constraints(trial->model);
    if (constraints) {
        check_kernel(trial, KESTREL_KERNEL_CONSTRAINTS, constraints, NULL, finding);
    } else {
        finding->skipped = "the formulation has no constraints";
    }
}

const KestrelCheck kestrel_solution_checks[] = {
    {"solution", 1e-10, check_solution},
    {"constraints", 1e-10, check_constraints},
    {0},
};
