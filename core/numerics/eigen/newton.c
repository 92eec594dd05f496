#include "numerics/eigen/newton.h"

#include "numerics/eigen/krylov.h"
#include "numerics/eigen/resolvent.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 14 };
/* How far GMRES lowers the residual; the change of the unit vector below which the eigenvalue may
 * follow it; and that which ends the iteration. */
static const double INNER = 2e-3, ALIGNED = 0.5, CONVERGED = 2e-6;

/* GMRES stalls once the eigenvalue has strayed far from where it began. After a change below this,
 * it is still given: a comparison with the next resolution tells what it is worth. */
static const double ROUGH = 0.02;

typedef struct {
    const KestrelBlockMatrix *matrix;
    int size;
    GArray *bands;          /* of KestrelRange */
    GPtrArray *resolvents;  /* M⁻¹, for each band */
    double complex value;   /* λ */
    double complex *vector; /* x, of unit length */
    double complex *smooth; /* M⁻¹ x */
    double complex *scratch;
} Newton;

static double complex dot(int n, const double complex *a, const double complex *b) {
    double complex sum = 0;
    cblas_zdotc_sub(n, a, 1, b, 1, &sum);
    return sum;
}

static void precondition(const Newton *s, double complex *vector) {
    const KestrelBlockMatrix *matrix = s->matrix;
    for (guint i = 0; i < s->bands->len; i++) {
        const KestrelRange band = g_array_index(s->bands, KestrelRange, i);
        const int count = band.end - band.first;
        LAPACKE_zlacpy_work(LAPACK_COL_MAJOR, 'A', count, matrix->points, vector + band.first,
                            matrix->fields, s->scratch, count);
        kestrel_resolvent_apply(s->resolvents->pdata[i], s->scratch);
        LAPACKE_zlacpy_work(LAPACK_COL_MAJOR, 'A', count, matrix->points, s->scratch, count,
                            vector + band.first, matrix->fields);
    }
}

/* out = M⁻¹ ((L − λ) in − μ x), with the μ that makes it orthogonal to x. Returns μ. */
static double complex project(const Newton *s, const double complex *in, double complex *out) {
    kestrel_block_matrix_apply(s->matrix, in, out);
    cblas_zaxpy(s->size, &(double complex){-s->value}, in, 1, out, 1);
    precondition(s, out);
    const double complex change = dot(s->size, s->vector, out) / dot(s->size, s->vector, s->smooth);
    cblas_zaxpy(s->size, &(double complex){-change}, s->smooth, 1, out, 1);
    return change;
}

/* The least-squares weights of the basis for the start vector of this norm, and their residual. */
static double minimize(const KestrelKrylov *krylov, double norm, double complex *weights) {
    const int m = krylov->steps;
    g_autofree double complex *copy = g_memdup2(krylov->hessenberg, m * sizeof *krylov->hessenberg);
    memset(weights, 0, sizeof *weights * (m + 1));
    weights[0] = -norm;
    LAPACKE_zgels(LAPACK_COL_MAJOR, 'N', m + 1, m, 1, copy, KESTREL_KRYLOV_STEPS + 1, weights,
                  m + 1);
    return cabs(weights[m]);
}

/* A step of inverse iteration, solved for as a correction to x. Returns the size of that. */
static double take_step(Newton *s, KestrelKrylov *krylov, double complex *residual) {
    memcpy(s->smooth, s->vector, sizeof *s->vector * s->size);
    precondition(s, s->smooth);
    double complex change = project(s, s->vector, residual);
    const double norm = kestrel_krylov_start(krylov, residual);
    double complex changes[KESTREL_KRYLOV_STEPS];
    double complex weights[KESTREL_KRYLOV_STEPS + 1];
    do {
        double complex *last = kestrel_krylov_last(krylov);
        changes[krylov->steps] = project(s, last, last + s->size);
        kestrel_krylov_step(krylov);
    } while (minimize(krylov, norm, weights) > INNER * norm &&
             krylov->steps < KESTREL_KRYLOV_STEPS);
    for (int i = 0; i < krylov->steps; i++) {
        change += weights[i] * changes[i];
    }
    kestrel_krylov_combine(krylov, weights, s->vector);
    cblas_zdscal(s->size, 1 / cblas_dznrm2(s->size, s->vector, 1), s->vector, 1);
    const double step = cblas_dznrm2(krylov->steps, weights, 1);
    s->value += step < ALIGNED ? change : 0;
    return fmax(step, norm);
}

KestrelEigenpair *kestrel_newton_solve(const KestrelBlockMatrix *matrix, const int *band,
                                       double complex value, const double complex *vector) {
    const size_t n = (size_t)matrix->points * matrix->fields;
    g_autoptr(GArray) bands = g_array_new(FALSE, FALSE, sizeof(KestrelRange));
    g_autoptr(GPtrArray) resolvents =
        g_ptr_array_new_with_free_func((GDestroyNotify)kestrel_resolvent_free);
    for (KestrelRange own = {0, 1}; own.first < matrix->fields; own.end++) {
        if (own.end == matrix->fields || band[own.end] != band[own.first]) {
            KestrelResolvent *resolvent =
                kestrel_resolvent_new(matrix, own, value + 1e-3 * cabs(value));
            if (!resolvent) {
                return NULL;
            }
            g_ptr_array_add(resolvents, resolvent);
            g_array_append_val(bands, own);
            own.first = own.end;
        }
    }
    g_autofree double complex *memory = kestrel_complex_new(4 * n);
    g_autofree KestrelKrylov *krylov = kestrel_krylov_new((int)n);
    Newton s = {matrix, (int)n, bands, resolvents, value, memory, memory + n, memory + 2 * n};
    kestrel_krylov_start(krylov, vector);
    for (int i = 0; !vector && i < 2; i++) {
        precondition(&s, krylov->basis);
    }
    cblas_zdscal((int)n, 1 / cblas_dznrm2((int)n, krylov->basis, 1), krylov->basis, 1);
    memcpy(s.vector, krylov->basis, sizeof *memory * n);
    for (int i = 0; i < MOST_STEPS; i++) {
        const double step = take_step(&s, krylov, memory + 3 * n);
        const gboolean stalled = krylov->steps == KESTREL_KRYLOV_STEPS;
        if (stalled && step >= ROUGH) {
            return NULL;
        }
        if (stalled || step < CONVERGED) {
            return g_memdup2(
                &(KestrelEigenpair){s.value, .vector = g_memdup2(s.vector, sizeof *memory * n)},
                sizeof(KestrelEigenpair));
        }
    }
    return NULL;
}
