#include "numerics/model/energy-basis.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

gboolean kestrel_energy_factor(int n, double *symmetrizer) {
    /* With a unit diagonal, the asymmetry of small entries shows beside large ones. */
    double root[KESTREL_MAX_COMPONENTS] = {0};
    for (int a = 0; a < n; a++) {
        root[a] = sqrt(symmetrizer[a * n + a]);
    }
    for (int i = 0; i < n * n; i++) {
        symmetrizer[i] /= root[i / n] * root[i % n];
    }
    /* LAPACK's upper triangle in column-major order is the lower one here. */
    if (!(kestrel_symmetrize(n, symmetrizer) <= KESTREL_ASYMMETRY_LIMIT) ||
        LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, symmetrizer, n) != 0) {
        return FALSE;
    }
    for (int a = 0; a < n; a++) {
        for (int b = 0; b < n; b++) {
            symmetrizer[a * n + b] *= b > a ? 0 : root[a];
        }
    }
    return TRUE;
}

static void divide_from_right(int n, const double *factor, double *matrix) {
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, factor, n,
                matrix, n);
}

void kestrel_energy_map(int n, const double *factor, double *matrix) {
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, factor, n,
                matrix, n);
    divide_from_right(n, factor, matrix);
}

void kestrel_energy_form(int n, const double *factor, double *matrix) {
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, n, 1, factor,
                n, matrix, n);
    divide_from_right(n, factor, matrix);
}

double kestrel_symmetrize(int n, double *matrix) {
    double largest = 1;
    double asymmetry = 0;
    gboolean finite = TRUE;
    for (int a = 0; a < n; a++) {
        for (int b = a; b < n; b++) {
            const double upper = matrix[a * n + b];
            const double lower = matrix[b * n + a];
            finite = finite && isfinite(upper + lower);
            largest = fmax(largest, fmax(fabs(upper), fabs(lower)));
            asymmetry = fmax(asymmetry, fabs(upper - lower));
            matrix[a * n + b] = matrix[b * n + a] = (upper + lower) / 2;
        }
    }
    return finite ? asymmetry / largest : INFINITY;
}

void kestrel_symmetric_eigenvalues(int n, double *matrix, gboolean vectors, double *values) {
    if (isinf(kestrel_symmetrize(n, matrix)) ||
        LAPACKE_dsyev(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'L', n, matrix, n, values) != 0) {
        for (int a = 0; a < n; a++) {
            values[a] = NAN;
        }
    }
}

KestrelObserver kestrel_observed_principal(const KestrelModel *model, const KestrelLocal *local,
                                           const double normal[3], double *matrix) {
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    double square = 0;
    double shift = 0;
    for (int i = 0; i < 3; i++) {
        shift += normal[i] * local->spacetime.shift[i].value;
        for (int j = 0; j < 3; j++) {
            square += local->inverse_metric[i][j] * normal[i] * normal[j];
        }
    }
    const KestrelObserver observer = {local->spacetime.lapse.value * sqrt(square), shift};
    kestrel_model_principal(model, local, normal, matrix);
    for (int a = 0; a < n; a++) {
        matrix[a * n + a] += shift;
    }
    cblas_dscal(n * n, 1 / observer.scale, matrix, 1);
    return observer;
}
