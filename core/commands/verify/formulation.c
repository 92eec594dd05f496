/* Checks of a formulation that hold on any inputs, be they no solution. */
#include "commands/verify/trial.h"
#include "numerics/model/private.h"
#include "support/base/memory.h"
#include <cblas.h>
#include <string.h>

enum { KERNELS = KESTREL_KERNEL_COUNT };

static const char *const kernel_names[KERNELS] = {
    "rhs", "fields", "gauge", "constraints", "speeds", "symmetrizer", "boundary", "enforce"};

/* NULL for a kernel that is absent, or whose values are not tensors. */
static const KestrelLayout *output_layout(const KestrelModel *model, KestrelKernelId id) {
    switch (id) {
    case KESTREL_KERNEL_RHS:
    case KESTREL_KERNEL_FIELDS:
        return kestrel_model_fields(model);
    case KESTREL_KERNEL_CONSTRAINTS:
        return kestrel_model_constraints(model);
    case KESTREL_KERNEL_SYMMETRIZER:
        return kestrel_model_traits(model)->no_symmetrizer ? NULL : kestrel_model_fields(model);
    case KESTREL_KERNEL_ENFORCE:
        return kestrel_model_enforces(model) ? kestrel_model_fields(model) : NULL;
    case KESTREL_KERNEL_BOUNDARY:
        return kestrel_model_has_boundary(model) ? kestrel_model_fields(model) : NULL;
    default:
        return NULL;
    }
}

static int output_size(const KestrelModel *model, KestrelKernelId id) {
    const KestrelLayout *layout = output_layout(model, id);
    if (id == KESTREL_KERNEL_GAUGE) {
        return kestrel_model_gauge_size(model);
    }
    if (id == KESTREL_KERNEL_SPEEDS) {
        return kestrel_model_traits(model)->speeds;
    }
    return layout ? kestrel_layout_size(layout) : 0;
}

static void compare(const KestrelTrial *trial, KestrelKernelId id, const double *a, const double *b,
                    KestrelFinding *finding) {
    const KestrelLayout *layout = output_layout(trial->model, id);
    int worst = 0;
    const double residual = kestrel_relative_distance(kestrel_layout_size(layout), a, b, &worst);
    kestrel_finding_add(finding, residual, "%s of the %s kernel",
                        kestrel_layout_component(layout, worst)->name, kernel_names[id]);
}

static void rotate_second(const KestrelTrial *trial, const double rotation[3][3], double *ddu) {
    const int twice = kestrel_trial_twice(trial);
    memset(ddu, 0, sizeof(double) * 6 * twice);
    for (int ab = 0; twice && ab < 9; ab++) {
        double turned[KESTREL_MAX_COMPONENTS] = {0};
        memcpy(turned, trial->inputs.local.ddu + kestrel_second_index(ab / 3, ab % 3) * twice,
               sizeof(double) * twice);
        kestrel_layout_transform(kestrel_model_fields(trial->model), rotation, turned, turned);
        for (int k = 0; k < 3; k++) {
            for (int l = k; l < 3; l++) {
                cblas_daxpy(twice, rotation[k][ab / 3] * rotation[l][ab % 3], turned, 1,
                            ddu + kestrel_second_index(k, l) * twice, 1);
            }
        }
    }
}

static void rotate_inputs(const KestrelTrial *trial, const double rotation[3][3],
                          KestrelInputs *out) {
    const KestrelLayout *fields = kestrel_model_fields(trial->model);
    const KestrelInputs *in = &trial->inputs;
    KestrelSpacetime spacetime;
    *out = (KestrelInputs){0};
    kestrel_spacetime_rotate(rotation, &in->local.spacetime, &spacetime);
    double position[3] = {0};
    for (int i = 0; i < 9; i++) {
        position[i / 3] += rotation[i / 3][i % 3] * in->local.event[1 + i % 3];
        out->normal[i / 3] += rotation[i / 3][i % 3] * in->normal[i % 3];
    }
    /* Parameters that would not turn along are taken at the origin. */
    if (!(kestrel_model_traits(trial->model)->asymmetries & KESTREL_SPHERICAL)) {
        memcpy(out->local.event + 1, position, sizeof position);
    }
    kestrel_model_local_from(trial->model, &spacetime, &out->local);
    memcpy(out->local.event + 1, position, sizeof position);
    kestrel_layout_transform(fields, rotation, in->local.dt_u, out->local.dt_u);
    kestrel_layout_transform(fields, rotation, in->local.u, out->local.u);
    kestrel_layout_transform(fields, rotation, in->w, out->w);
    rotate_second(trial, rotation, out->local.ddu);
    memset(out->local.du, 0, sizeof out->local.du);
    for (int a = 0; a < 3; a++) {
        double gradient[KESTREL_MAX_COMPONENTS];
        kestrel_layout_transform(fields, rotation, in->local.du[a], gradient);
        for (int k = 0; k < 3; k++) {
            for (int c = 0; c < kestrel_layout_size(fields); c++) {
                out->local.du[k][c] += rotation[k][a] * gradient[c];
            }
        }
    }
}

/* The symmetrizer gives a tensor only after division by how often each component occurs. */
static void evaluate_tensors(const KestrelModel *model, KestrelKernelId id,
                             const KestrelInputs *inputs, double *out) {
    const KestrelLayout *layout = output_layout(model, id);
    kestrel_inputs_evaluate(model, id, inputs, out);
    for (int c = 0; id == KESTREL_KERNEL_SYMMETRIZER && c < kestrel_layout_size(layout); c++) {
        out[c] /= kestrel_layout_component(layout, c)->multiplicity;
    }
}

static void check_covariance(const KestrelTrial *trial, KestrelFinding *finding) {
    double rotation[3][3];
    KestrelInputs plain;
    KestrelInputs rotated;
    rotate_inputs(trial, (const double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, &plain);
    kestrel_trial_rotation(trial, rotation);
    rotate_inputs(trial, rotation, &rotated);
    for (KestrelKernelId id = 0; (int)id < KERNELS; id++) {
        const KestrelLayout *layout = output_layout(trial->model, id);
        if (layout) {
            double expected[KESTREL_MAX_COMPONENTS];
            double values[KESTREL_MAX_COMPONENTS];
            evaluate_tensors(trial->model, id, &plain, values);
            kestrel_layout_transform(layout, rotation, values, expected);
            evaluate_tensors(trial->model, id, &rotated, values);
            compare(trial, id, expected, values, finding);
        }
    }
}

/* Σ weight[i] × kernel(inputs + (i − 2) step × direction), over five nodes. */
static void stencil(const KestrelTrial *trial, KestrelKernelId id, const KestrelInputs *direction,
                    double step, const double weight[5], double *out) {
    const int size = kestrel_layout_size(output_layout(trial->model, id));
    memset(out, 0, (size_t)size * sizeof *out);
    for (int node = 0; node < 5; node++) {
        KestrelInputs moved;
        double values[KESTREL_MAX_COMPONENTS];
        kestrel_inputs_move(&trial->inputs, (node - 2) * step, direction, &moved);
        kestrel_inputs_evaluate(trial->model, id, &moved, values);
        for (int c = 0; c < size; c++) {
            out[c] += weight[node] * values[c];
        }
    }
}

/* For a system of second order, a change of v and ∂q (weight 1), or of ∂v and ∂∂q (weight 2). */
static void fill_weight(const KestrelTrial *trial, int weight, KestrelLocal *change) {
    const int twice = kestrel_trial_twice(trial);
    for (int c = 0; c < kestrel_trial_fields(trial); c++) {
        change->u[c] = c >= twice && weight == 1 ? kestrel_trial_random(trial) : 0;
        for (int k = 0; k < 3; k++) {
            change->du[k][c] = 1 + (c >= twice) == weight ? kestrel_trial_random(trial) : 0;
        }
    }
    kestrel_trial_fill(trial, change->ddu, weight == 2 ? 6 * twice : 0);
}

/* The rates of q have weight 1, and those of v weight 2. None may depend on what has a higher
 * weight, and its derivative by what has its own weight may depend on q alone. */
static void check_weights(const KestrelTrial *trial, KestrelFinding *finding) {
    const int twice = kestrel_trial_twice(trial);
    KestrelInputs directions[2] = {0};
    KestrelInputs moved = trial->inputs;
    for (int weight = 1; weight <= 2; weight++) {
        fill_weight(trial, weight, &directions[weight - 1].local);
        kestrel_inputs_move(&moved, 1, &directions[weight - 1], &moved);
    }
    for (int weight = 1; weight <= 2; weight++) {
        const KestrelArguments change = kestrel_inputs_arguments(&directions[weight - 1]);
        double slopes[2][KESTREL_MAX_COMPONENTS];
        for (int side = 0; side < 2; side++) {
            const KestrelArguments base = kestrel_inputs_arguments(side ? &moved : &trial->inputs);
            kestrel_model_derive(trial->model, KESTREL_KERNEL_RHS, &base, &change, slopes[side]);
        }
        for (int c = 0; c < kestrel_trial_fields(trial); c++) {
            const int own = 1 + (c >= twice);
            slopes[1][c] = own < weight ? 0 : slopes[own == weight][c];
        }
        compare(trial, KESTREL_KERNEL_RHS, slopes[0], slopes[1], finding);
    }
}

/* The right side at a gradient must be its interpolation between two far ones. */
static void check_linearity(const KestrelTrial *trial, KestrelFinding *finding) {
    if (kestrel_trial_twice(trial)) {
        check_weights(trial, finding);
        return;
    }
    KestrelInputs direction = {0};
    for (int k = 0; k < 3; k++) {
        kestrel_trial_fill(trial, direction.local.du[k], (size_t)kestrel_trial_fields(trial));
    }
    double expected[KESTREL_MAX_COMPONENTS];
    double values[KESTREL_MAX_COMPONENTS];
    stencil(trial, KESTREL_KERNEL_RHS, &direction, 1, (const double[]){1.0 / 3, 0, 0, 2.0 / 3, 0},
            expected);
    kestrel_inputs_evaluate(trial->model, KESTREL_KERNEL_RHS, &trial->inputs, values);
    compare(trial, KESTREL_KERNEL_RHS, expected, values, finding);
}

/* F δu − A^k ∂_k δu, from the matrices that every linear analysis uses. */
static void linearized_rhs(const KestrelTrial *trial, const KestrelLocal *change, double *out) {
    const int n = kestrel_trial_fields(trial);
    g_autofree double *matrix = g_new(double, (size_t)(n * n));
    memset(out, 0, (size_t)n * sizeof *out);
    for (int k = 0; k < 4; k++) {
        if (k < 3) {
            kestrel_model_principal(trial->model, &trial->inputs.local,
                                    (const double[]){k == 0, k == 1, k == 2}, matrix);
        } else {
            kestrel_model_source(trial->model, &trial->inputs.local, matrix);
        }
        for (int i = 0; i < n * n; i++) {
            out[i / n] += matrix[i] * (k < 3 ? -change->du[k][i % n] : change->u[i % n]);
        }
    }
}

/* Compares a derivative with differences, at the step that suits them best. */
static void compare_differences(const KestrelTrial *trial, KestrelKernelId id,
                                const KestrelInputs *direction, const double *derivative,
                                KestrelFinding *finding) {
    KestrelFinding best = {.residual = NAN};
    for (int power = 8; power <= 26; power += 3) {
        const double step = ldexp(1, -power);
        const double w = 1 / (12 * step);
        double estimate[KESTREL_MAX_COMPONENTS];
        KestrelFinding attempt = *finding;
        stencil(trial, id, direction, step, (const double[]){w, -8 * w, 0, 8 * w, -w}, estimate);
        compare(trial, id, derivative, estimate, &attempt);
        if (isnan(best.residual) || attempt.residual < best.residual) {
            best = attempt;
        }
    }
    *finding = best;
}

static void check_linearization(const KestrelTrial *trial, KestrelFinding *finding) {
    KestrelInputs direction = {0};
    double derivative[KESTREL_MAX_COMPONENTS];
    kestrel_trial_fill(trial, direction.local.u, KESTREL_MAX_COMPONENTS);
    for (int k = 0; k < 3; k++) {
        kestrel_trial_fill(trial, direction.local.du[k], KESTREL_MAX_COMPONENTS);
    }
    kestrel_trial_fill(trial, direction.local.ddu, (size_t)6 * kestrel_trial_twice(trial));
    if (!kestrel_trial_twice(trial)) {
        linearized_rhs(trial, &direction.local, derivative);
        compare_differences(trial, KESTREL_KERNEL_RHS, &direction, derivative, finding);
    }

    for (int c = 0; c < kestrel_model_gauge_size(trial->model); c++) {
        direction.local.gauge[c] = kestrel_trial_random(trial) * trial->inputs.local.gauge[c];
    }
    kestrel_trial_disturb(trial, 1, &direction.local.spacetime);
    const KestrelArguments arguments = kestrel_inputs_arguments(&trial->inputs);
    const KestrelArguments change = kestrel_inputs_arguments(&direction);
    for (KestrelKernelId id = 0; (int)id < KERNELS; id++) {
        /* The boundary kernel has a kink where a speed is zero; boundary.c tries it on the faces.
         */
        if (output_layout(trial->model, id) && id != KESTREL_KERNEL_BOUNDARY) {
            kestrel_model_derive(trial->model, id, &arguments, &change, derivative);
            compare_differences(trial, id, &direction, derivative, finding);
        }
    }
}

/* The core cannot differentiate a field twice that depends on the spacetime's first derivatives. */
static void check_twice_from_values(const KestrelTrial *trial, KestrelFinding *finding) {
    KestrelInputs direction = {0};
    kestrel_trial_disturb(trial, 1, &direction.local.spacetime);
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        kestrel_spacetime_jets(&direction.local.spacetime)[j].value = 0;
    }
    const KestrelArguments base = kestrel_inputs_arguments(&trial->inputs);
    const KestrelArguments change = kestrel_inputs_arguments(&direction);
    double slope[KESTREL_MAX_COMPONENTS];
    kestrel_model_derive(trial->model, KESTREL_KERNEL_FIELDS, &base, &change, slope);
    for (int c = 0; c < kestrel_trial_twice(trial); c++) {
        kestrel_finding_add(finding, fabs(slope[c]), "%s of the fields kernel",
                            kestrel_layout_component(kestrel_model_fields(trial->model), c)->name);
    }
}

/* The core has no third derivatives of a spacetime. It cannot differentiate u, A^k or S if they
 * depend on its second ones. */
static void check_derivative_order(const KestrelTrial *trial, KestrelFinding *finding) {
    KestrelSpacetime spacetime = trial->inputs.local.spacetime;
    kestrel_trial_disturb(trial, 1, &spacetime);
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        const KestrelJet *old = kestrel_spacetime_jets(&trial->inputs.local.spacetime) + j;
        kestrel_spacetime_jets(&spacetime)[j].value = old->value;
        memcpy(kestrel_spacetime_jets(&spacetime)[j].d, old->d, sizeof old->d);
    }
    KestrelLocal curved = trial->inputs.local;
    KestrelInputs other = trial->inputs;
    kestrel_model_local_from(trial->model, &spacetime, &curved);
    other.local.spacetime = spacetime;
    memcpy(other.local.gauge, curved.gauge,
           (size_t)kestrel_model_gauge_size(trial->model) * sizeof(double));

    KestrelInputs direction = {0};
    for (int k = 0; k < 3; k++) {
        kestrel_trial_fill(trial, direction.local.du[k], (size_t)kestrel_trial_fields(trial));
    }
    if (kestrel_trial_twice(trial)) {
        check_twice_from_values(trial, finding);
        fill_weight(trial, 2, &direction.local);
    }
    const KestrelArguments change = kestrel_inputs_arguments(&direction);
    const KestrelKernelId ids[] = {KESTREL_KERNEL_FIELDS, KESTREL_KERNEL_RHS,
                                   KESTREL_KERNEL_SYMMETRIZER};
    for (size_t i = 0; i < G_N_ELEMENTS(ids) && output_layout(trial->model, ids[i]); i++) {
        double values[2][KESTREL_MAX_COMPONENTS];
        for (int side = 0; side < 2; side++) {
            const KestrelArguments arguments =
                kestrel_inputs_arguments(side ? &other : &trial->inputs);
            if (ids[i] == KESTREL_KERNEL_RHS) {
                kestrel_model_derive(trial->model, ids[i], &arguments, &change, values[side]);
            } else {
                kestrel_model_evaluate(trial->model, ids[i], &arguments, values[side]);
            }
        }
        compare(trial, ids[i], values[0], values[1], finding);
    }
}

/* Evolutions use the copy of each kernel that was compiled for the instruction set, and the other
 * checks use the plain one. Each lane gets inputs of its own. */
static void check_vectorization(const KestrelTrial *trial, KestrelFinding *finding) {
    enum { SIZE = sizeof(KestrelInputs) / sizeof(double) };
    if (g_str_equal(kestrel_model_variant(trial->model), "complex")) {
        finding->skipped = "the formulation was compiled only once";
        return;
    }
    g_autofree KestrelInputs *lanes = g_new0(KestrelInputs, KESTREL_LANES);
    kestrel_auto_doubles double *tile = kestrel_doubles_new((size_t)SIZE * KESTREL_LANES);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        KestrelTrial other = *trial;
        if (lane > 0) {
            kestrel_trial_scramble(&other);
        }
        lanes[lane] = other.inputs;
        for (int i = 0; i < SIZE; i++) {
            tile[i * KESTREL_LANES + lane] = ((const double *)&other.inputs)[i];
        }
    }
#define TILE_OF(member) (tile + offsetof(KestrelInputs, member) / sizeof(double) * KESTREL_LANES)
    const KestrelArguments arguments = {
        .u = TILE_OF(local.u),
        .du = {TILE_OF(local.du[0]), TILE_OF(local.du[1]), TILE_OF(local.du[2])},
        .gauge = TILE_OF(local.gauge),
        .w = TILE_OF(w),
        .normal = TILE_OF(normal),
        .spacetime = TILE_OF(local.spacetime),
        .part = KESTREL_WHOLE,
        .dt_u = TILE_OF(local.dt_u),
        .position = TILE_OF(local.event[1]),
        .ddu = TILE_OF(local.ddu)};
#undef TILE_OF
    for (KestrelKernelId id = 0; (int)id < KERNELS; id++) {
        const int size = output_size(trial->model, id);
        KESTREL_TILE(out);
        if (size > 0) {
            kestrel_model_evaluate_tile(trial->model, id, &arguments, out);
        }
        for (int lane = 0; size > 0 && lane < KESTREL_LANES; lane++) {
            double expected[KESTREL_MAX_COMPONENTS];
            double values[KESTREL_MAX_COMPONENTS];
            kestrel_inputs_evaluate(trial->model, id, lanes + lane, expected);
            for (int c = 0; c < size; c++) {
                values[c] = out[c * KESTREL_LANES + lane];
            }
            int worst = 0;
            const double residual = kestrel_relative_distance(size, expected, values, &worst);
            kestrel_finding_add(finding, residual, "value %d of the %s kernel", worst,
                                kernel_names[id]);
        }
    }
}

/* `enforce` must leave alone the fields of any spacetime, and whatever it has made. */
static void check_enforcement(const KestrelTrial *trial, KestrelFinding *finding) {
    if (!kestrel_model_enforces(trial->model)) {
        finding->skipped = "";
        return;
    }
    const KestrelKernelId sources[] = {KESTREL_KERNEL_FIELDS, KESTREL_KERNEL_ENFORCE};
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        KestrelInputs made = trial->inputs;
        double again[KESTREL_MAX_COMPONENTS];
        kestrel_inputs_evaluate(trial->model, sources[i], &trial->inputs, made.local.u);
        kestrel_inputs_evaluate(trial->model, KESTREL_KERNEL_ENFORCE, &made, again);
        compare(trial, KESTREL_KERNEL_ENFORCE, made.local.u, again, finding);
    }
}

const KestrelCheck kestrel_formulation_checks[] = {
    {"covariance", 1e-9, check_covariance},
    {"linearity", 1e-9, check_linearity},
    {"linearization", 1e-7, check_linearization},
    {"derivative-order", 1e-9, check_derivative_order},
    {"vectorization", 1e-9, check_vectorization},
    {"enforcement", 1e-9, check_enforcement},
    {0},
};
