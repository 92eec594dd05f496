#include "commands/estimate/rate.h"

#include "numerics/model/energy-basis.h"
#include <cblas.h>
#include <float.h>
#include <math.h>
#include <string.h>

gboolean kestrel_is_metric_component(const KestrelLayout *layout, int component) {
    const int tensor = kestrel_layout_component(layout, component)->tensor;
    return (kestrel_layout_tensor(layout, tensor)->flags & KESTREL_TENSOR_METRIC) != 0;
}

/* Half the largest eigenvalue of a form that was projected from one of the size `scale`. What is
 * below the rounding error of that is zero. */
static double half_largest(int n, double *form, double scale) {
    double values[KESTREL_MAX_COMPONENTS];
    kestrel_symmetric_eigenvalues(n, form, FALSE, values);
    return fabs(values[n - 1]) < 64 * DBL_EPSILON * scale ? 0 : values[n - 1] / 2;
}

/* Adds what is new in `vector` to `count` orthonormal rows, and returns their number. */
static int extend_basis(int n, double *basis, int count, const double *vector) {
    if (count == n) {
        return count;
    }
    double *row = basis + count * n;
    cblas_dcopy(n, vector, 1, row, 1);
    for (int pass = 0; pass < 2; pass++) {
        for (int a = 0; a < count; a++) {
            cblas_daxpy(n, -cblas_ddot(n, basis + a * n, 1, row, 1), basis + a * n, 1, row, 1);
        }
    }
    const double length = cblas_dnrm2(n, row, 1);
    if (length <= KESTREL_ASYMMETRY_LIMIT * cblas_dnrm2(n, vector, 1)) {
        return count;
    }
    cblas_dscal(n, 1 / length, row, 1);
    return count + 1;
}

/* Replaces the observed principal matrix by orthonormal rows that span the subspace, and returns
 * their number. `noise` is the error of its eigenvalues. */
static int span_subspace(const KestrelEstimateSetup *setup, const double *factor, double noise,
                         double *basis) {
    const KestrelLayout *layout = kestrel_model_fields(setup->model);
    const int n = kestrel_layout_size(layout);
    double speed[KESTREL_MAX_COMPONENTS];
    kestrel_symmetric_eigenvalues(n, basis, TRUE, speed);
    const double zero = noise * fmax(1, fmax(-speed[0], speed[n - 1]));
    int count = 0;
    for (int a = 0; a < n; a++) {
        if (setup->subspace == KESTREL_NON_PROPAGATING ? fabs(speed[a]) <= zero : speed[a] > zero) {
            memmove(basis + n * count++, basis + n * a, n * sizeof *basis);
        }
    }
    for (int a = 0; setup->subspace == KESTREL_OUTGOING_AND_METRIC && a < n; a++) {
        if (kestrel_is_metric_component(layout, a)) {
            count = extend_basis(n, basis, count, factor + a * n); /* Lᵀ of a unit vector */
        }
    }
    return count;
}

static void find_estimate(const KestrelEstimateSetup *setup, const KestrelLocal *local,
                          const double normal[3], const double *factor, KestrelRates *rates) {
    const int n = kestrel_layout_size(kestrel_model_fields(setup->model));
    g_autofree double *principal = g_new(double, 3 * n * n);
    double *form = principal + n * n;
    double *work = form + n * n;

    const KestrelObserver observer =
        kestrel_observed_principal(setup->model, local, normal, principal);
    kestrel_energy_map(n, factor, principal);
    const double asymmetry = kestrel_symmetrize(n, principal);

    kestrel_model_symmetrizer_rate(setup->model, local, form);
    kestrel_energy_form(n, factor, form);
    kestrel_model_source(setup->model, local, work);
    kestrel_energy_map(n, factor, work);
    cblas_daxpy(n * n, 2, work, 1, form, 1);
    cblas_daxpy(n * n, -2 * setup->wavenumber * observer.scale, principal, 1, form, 1);
    for (int a = 0; a < n; a++) {
        form[a * n + a] += 2 * setup->wavenumber * observer.shift;
    }
    if (isinf(kestrel_symmetrize(n, form))) {
        rates->fault = "the linearized equations are not finite";
        return;
    }
    const double scale = cblas_dnrm2(n * n, form, 1);

    int m = n;
    if (setup->subspace != KESTREL_ALL_FIELDS) {
        const double *basis = principal;
        m = span_subspace(setup, factor, 1e-9 + n * asymmetry, principal);
        if (m == 0) {
            return;
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, n, 1, basis, n, form, n, 0,
                    work, n);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, m, n, 1, work, n, basis, n, 0, form,
                    m);
    }
    rates->dimension = m;
    rates->value[KESTREL_ESTIMATE] = half_largest(m, form, scale);
}

static gboolean symmetrizes(const KestrelModel *model, const KestrelLocal *local,
                            const double *factor, double *work) {
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    /* The asymmetry is linear in the normal, so one that no symmetry singles out shows it. */
    const double oblique[3] = {0.4358898943540674, -0.5477225575051661, 0.714142842854285};
    kestrel_observed_principal(model, local, oblique, work);
    kestrel_energy_map(n, factor, work);
    return kestrel_symmetrize(n, work) <= KESTREL_ASYMMETRY_LIMIT;
}

KestrelRates kestrel_rates_at(const KestrelEstimateSetup *setup, const double event[4],
                              const double normal[3], unsigned wanted) {
    const int n = kestrel_layout_size(kestrel_model_fields(setup->model));
    g_autofree double *factor = g_new(double, 2 * n * n);
    double *work = factor + n * n;
    KestrelRates rates = {.value = {NAN, NAN}};
    KestrelLocal local;
    kestrel_model_local(setup->model, event, &local);
    kestrel_model_symmetrizer(setup->model, &local, KESTREL_WHOLE, factor);
    if (!kestrel_energy_factor(n, factor)) {
        rates.fault = "the symmetrizer is not positive definite to working precision";
    } else if (!symmetrizes(setup->model, &local, factor, work)) {
        rates.fault = "the symmetrizer does not make A^k symmetric to working precision";
    }
    if (!rates.fault && wanted & 1U << KESTREL_ESTIMATE) {
        find_estimate(setup, &local, normal, factor, &rates);
    }
    if (!rates.fault && wanted & 1U << KESTREL_BOUND) {
        kestrel_model_energy_source(setup->model, &local, work);
        kestrel_energy_form(n, factor, work);
        rates.value[KESTREL_BOUND] = half_largest(n, work, cblas_dnrm2(n * n, work, 1));
        if (isnan(rates.value[KESTREL_BOUND])) {
            rates.fault = "the source of the energy is not finite";
        }
    }
    return rates;
}
