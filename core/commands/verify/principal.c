/* Checks of the declared speeds and symmetrizer against the A^k that the core derives. */
#include "commands/verify/trial.h"
#include "numerics/model/characteristics.h"
#include "numerics/model/model.h"
#include <lapacke.h>

static double *principal_matrix(const KestrelTrial *trial) {
    double *matrix =
        g_new(double, (size_t)(kestrel_trial_fields(trial) * kestrel_trial_fields(trial)));
    kestrel_model_principal(trial->model, &trial->inputs.local, trial->inputs.normal, matrix);
    return matrix;
}

/* Every eigenvalue of n_k A^k must be declared, and nothing else. A kernel can give only the real
 * part of a complex one. */
static void check_speeds(const KestrelTrial *trial, KestrelFinding *finding) {
    const int count = kestrel_model_traits(trial->model)->speeds;
    if (count == 0) {
        finding->skipped = "the formulation declares no speeds for these parameters";
        return;
    }
    double declared[KESTREL_MAX_COMPONENTS];
    KestrelInputs inputs = trial->inputs;
    if (kestrel_model_enforces(trial->model)) {
        kestrel_inputs_evaluate(trial->model, KESTREL_KERNEL_ENFORCE, &trial->inputs,
                                inputs.local.u);
    }
    kestrel_inputs_evaluate(trial->model, KESTREL_KERNEL_SPEEDS, &inputs, declared);
    g_autoptr(KestrelCharacteristics) found =
        kestrel_model_characteristics(trial->model, &inputs.local, inputs.normal);
    if (found->hyperbolicity != KESTREL_STRONGLY_HYPERBOLIC) {
        finding->note = "the system is not strongly hyperbolic; see `kestrel analyze`";
        finding->tolerance = 1e-4; /* rounding splits a defective eigenvalue by up to 1e-5 */
    }
    double scale = 1;
    for (int e = 0; e < found->count; e++) {
        scale = fmax(scale, fabs(found->speed[e]));
    }
    for (int e = 0; e < found->count; e++) {
        double gap = NAN;
        for (int d = 0; d < count; d++) {
            gap = fmin(gap, fabs(declared[d] - found->speed[e]));
        }
        kestrel_finding_add(finding, gap / scale, "the speed %.6g is not declared",
                            found->speed[e]);
    }
    for (int d = 0; d < count; d++) {
        double gap = NAN;
        for (int e = 0; e < found->count; e++) {
            gap = fmin(gap, fabs(declared[d] - found->speed[e]));
        }
        kestrel_finding_add(finding, gap / scale, "no field has the declared speed %.6g",
                            declared[d]);
    }
}

/* NULL, and the check is skipped, if there is none. */
static double *symmetrizer_matrix(const KestrelTrial *trial, int part, KestrelFinding *finding) {
    finding->skipped = kestrel_model_traits(trial->model)->no_symmetrizer;
    if (finding->skipped) {
        return NULL;
    }
    const int n = kestrel_trial_fields(trial);
    double *matrix = g_new0(double, (size_t)(n * n));
    KestrelArguments arguments = kestrel_inputs_arguments(&trial->inputs);
    double w[KESTREL_MAX_COMPONENTS] = {0};
    arguments.w = w;
    arguments.part = part;
    /* Straight from the kernel, so that nothing hides a lack of symmetry. */
    for (int column = 0; column < n; column++) {
        w[column] = 1;
        kestrel_model_evaluate(trial->model, KESTREL_KERNEL_SYMMETRIZER, &arguments,
                               matrix + column * n);
        w[column] = 0;
    }
    return matrix;
}

static void compare_matrices(const KestrelTrial *trial, const char *what, const double *a,
                             const double *b, KestrelFinding *finding) {
    const KestrelLayout *fields = kestrel_model_fields(trial->model);
    const int n = kestrel_trial_fields(trial);
    int worst = 0;
    const double residual = kestrel_relative_distance(n * n, a, b, &worst);
    kestrel_finding_add(finding, residual, "%s, between %s and %s", what,
                        kestrel_layout_component(fields, worst / n)->name,
                        kestrel_layout_component(fields, worst % n)->name);
}

static void compare_transpose(const KestrelTrial *trial, const char *what, const double *matrix,
                              KestrelFinding *finding) {
    const int n = kestrel_trial_fields(trial);
    g_autofree double *transpose = g_new0(double, (size_t)(n * n));
    for (int i = 0; i < n * n; i++) {
        transpose[i] = matrix[i % n * n + i / n];
    }
    compare_matrices(trial, what, matrix, transpose, finding);
}

static void check_symmetrizer(const KestrelTrial *trial, KestrelFinding *finding) {
    g_autofree double *s = symmetrizer_matrix(trial, KESTREL_WHOLE, finding);
    if (!s) {
        return;
    }
    const int n = kestrel_trial_fields(trial);
    g_autofree double *a = principal_matrix(trial);
    g_autofree double *product = g_new0(double, (size_t)(n * n));
    g_autofree double *sum = g_new0(double, (size_t)(n * n));
    for (int i = 0; i < n * n; i++) {
        for (int k = 0; k < n; k++) {
            product[i] += s[i / n * n + k] * a[k * n + i % n];
        }
    }
    compare_transpose(trial, "the symmetry of S", s, finding);
    compare_transpose(trial, "the symmetry of S A", product, finding);

    const char *const *parts = kestrel_model_traits(trial->model)->parts;
    for (int p = 0; p < KESTREL_MAX_PARTS && parts[p]; p++) {
        g_autofree double *part = symmetrizer_matrix(trial, p, finding);
        for (int i = 0; part && i < n * n; i++) {
            sum[i] += part[i];
        }
    }
    if (parts[0]) {
        compare_matrices(trial, "the sum of the parts of S", s, sum, finding);
    }
}

/* The residual is how far the smallest eigenvalue, over the largest, falls short of rounding error.
 * Each field is first scaled to unit energy, which changes no eigenvalue's sign. */
static void check_positivity(const KestrelTrial *trial, KestrelFinding *finding) {
    g_autofree double *s = symmetrizer_matrix(trial, KESTREL_WHOLE, finding);
    if (!s) {
        return;
    }
    const int n = kestrel_trial_fields(trial);
    double size[KESTREL_MAX_COMPONENTS] = {0};
    for (int i = 0; i < n; i++) {
        size[i] = s[i * n + i] != 0 ? sqrt(fabs(s[i * n + i])) : 1;
    }
    for (int i = 0; i < n * n; i++) {
        s[i] /= size[i / n] * size[i % n];
    }
    double eigenvalues[KESTREL_MAX_COMPONENTS] = {0};
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', n, s, n, eigenvalues) != 0) {
        eigenvalues[0] = NAN;
    }
    const double largest = fmax(fabs(eigenvalues[0]), eigenvalues[n - 1]);
    kestrel_finding_add(finding, 1e-15 - eigenvalues[0] / largest,
                        "S, scaled to a unit diagonal, has the eigenvalue %.3g", eigenvalues[0]);
}

const KestrelCheck kestrel_principal_checks[] = {
    {"speeds", 1e-6, check_speeds},
    {"symmetrizer", 1e-9, check_symmetrizer},
    {"positivity", 0, check_positivity},
    {0},
};
