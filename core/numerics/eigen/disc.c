#include "numerics/eigen/disc.h"

#include "numerics/eigen/krylov.h"
#include "numerics/eigen/resolvent.h"
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { FIRST_CHECK = 24, BETWEEN_CHECKS = 12, MOST_STEPS = 60 };
/* The residual of a Ritz pair, relative to its value. */
static const double CONVERGED = 1e-10;
/* An eigenvalue that Arnoldi's method has not found lies further out than the nearest Ritz value
 * that is still moving, by at least this share. */
static const double SAFETY = 0.97;

typedef struct {
    double complex value[MOST_STEPS], vector[MOST_STEPS * MOST_STEPS];
    gboolean converged[MOST_STEPS];
} Ritz;

/* Returns the radius within which all have converged. */
static double find_ritz(const KestrelKrylov *krylov, Ritz *ritz) {
    const int m = krylov->steps;
    g_autofree double complex *copy = g_memdup2(krylov->hessenberg, m * sizeof *krylov->hessenberg);
    const gboolean solved =
        LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', m, copy, KESTREL_KRYLOV_STEPS + 1, ritz->value,
                      NULL, 1, ritz->vector, m) == 0;
    double radius = solved ? INFINITY : 0;
    for (int i = 0; i < m; i++) {
        ritz->converged[i] =
            solved && cabs(krylov->hessenberg[m - 1][m] * ritz->vector[i * m + m - 1]) <=
                          CONVERGED * cabs(ritz->value[i]);
        radius = ritz->converged[i] ? radius : fmin(radius, SAFETY / cabs(ritz->value[i]));
    }
    return radius;
}

static double complex *add_pair(GPtrArray *pairs, double complex value, size_t size) {
    KestrelEigenpair *pair = g_new(KestrelEigenpair, 1);
    *pair = (KestrelEigenpair){value, .vector = kestrel_complex_new(size)};
    g_ptr_array_add(pairs, pair);
    return pair->vector;
}

KestrelDisc kestrel_disc_solve(const KestrelBlockMatrix *matrix, int limit, double complex centre,
                               double complex target, GPtrArray *pairs) {
    KestrelDisc disc = {centre};
    g_autoptr(KestrelResolvent) resolvent =
        kestrel_resolvent_new(matrix, (KestrelRange){0, limit}, centre);
    if (!resolvent) {
        return disc;
    }
    const int n = matrix->points * limit;
    g_autofree KestrelKrylov *krylov = kestrel_krylov_new(n);
    g_autofree Ritz *ritz = g_new0(Ritz, 1);
    kestrel_krylov_start(krylov, NULL);
    const int most = MIN(MOST_STEPS, n - 1);
    for (int check = FIRST_CHECK; krylov->steps < most && disc.radius <= cabs(target - centre);
         check += BETWEEN_CHECKS) {
        while (krylov->steps < MIN(check, most)) {
            double complex *last = kestrel_krylov_last(krylov);
            kestrel_resolvent_apply(resolvent, memcpy(last + n, last, n * sizeof *last));
            kestrel_krylov_step(krylov);
        }
        disc.radius = find_ritz(krylov, ritz);
    }
    for (int i = 0; i < krylov->steps; i++) {
        if (ritz->converged[i]) {
            g_autofree double complex *vector = kestrel_complex_new(n);
            kestrel_krylov_combine(krylov, ritz->vector + i * krylov->steps, vector);
            LAPACKE_zlacpy_work(LAPACK_COL_MAJOR, 'A', limit, matrix->points, vector, limit,
                                add_pair(pairs, centre + 1 / ritz->value[i],
                                         (size_t)matrix->points * matrix->fields),
                                matrix->fields);
        }
    }
    return disc;
}

KestrelDisc kestrel_disc_solve_all(const KestrelBlockMatrix *matrix, GPtrArray *pairs) {
    const size_t n = (size_t)matrix->points * matrix->fields;
    g_autofree double complex *dense = kestrel_block_matrix_dense(matrix, FALSE);
    g_autofree double complex *vectors = kestrel_complex_new(n * n + n);
    double complex *values = vectors + n * n;
    if (LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', (int)n, dense, (int)n, values, NULL, 1, vectors,
                      (int)n) != 0) {
        return (KestrelDisc){0};
    }
    for (size_t i = 0; i < n; i++) {
        memcpy(add_pair(pairs, values[i], n), vectors + i * n, n * sizeof *vectors);
    }
    return (KestrelDisc){.radius = INFINITY};
}
