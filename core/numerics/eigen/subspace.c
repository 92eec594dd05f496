/* Arnoldi's method on the propagator. It ends only when every eigenvalue outside a circle within
 * the unit circle has converged, so no growing mode is left out. */
#include "numerics/eigen/subspace.h"

#include "numerics/eigen/propagator.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { SMALLEST_BLOCK = 100, FIRST_CHECK = 36, MOST_STEPS = 400, ATTEMPTS = 8 };
/* The residual of a Ritz pair, relative to its value. */
static const double CONVERGED = 1e-9;
/* The residual of the subspace under L itself, relative to the norm of L. */
static const double INVARIANT = 1e-9;

struct KestrelArnoldi {
    const KestrelModeBlock *block;
    KestrelPropagator *propagator;
    int steps, most;
    double *basis;      /* size × (most + 1) */
    double *hessenberg; /* (most + 1) × most */
};

/* The Schur form of the Hessenberg matrix. */
typedef struct {
    int size;
    double *form, *vectors;
    double real[MOST_STEPS], imaginary[MOST_STEPS];
    double residual[MOST_STEPS];
    lapack_logical chosen[MOST_STEPS];
} Ritz;

/* FALSE if there is no new direction. */
static gboolean take_step(KestrelArnoldi *arnoldi) {
    const int n = arnoldi->block->size;
    const int known = ++arnoldi->steps;
    double *next = arnoldi->basis + (size_t)known * n;
    double *column = arnoldi->hessenberg + (size_t)(known - 1) * (arnoldi->most + 1);
    memcpy(next, next - n, sizeof(double) * n);
    kestrel_propagator_apply(arnoldi->propagator, next);
    for (int pass = 0; pass < 2; pass++) {
        double overlap[MOST_STEPS] = {0};
        cblas_dgemv(CblasColMajor, CblasTrans, n, known, 1, arnoldi->basis, n, next, 1, 0, overlap,
                    1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, n, known, -1, arnoldi->basis, n, overlap, 1, 1,
                    next, 1);
        cblas_daxpy(known, 1, overlap, 1, column, 1);
    }
    column[known] = cblas_dnrm2(n, next, 1);
    cblas_dscal(n, 1 / column[known], next, 1);
    return isnormal(column[known]);
}

static double modulus_of(const Ritz *ritz, int i) {
    return hypot(ritz->real[i], ritz->imaginary[i]);
}

static gboolean find_ritz(const KestrelArnoldi *arnoldi, Ritz *ritz) {
    const int m = ritz->size;
    const int rows = arnoldi->most + 1;
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', m, m, arnoldi->hessenberg, rows, ritz->form, m);
    if (LAPACKE_dhseqr(LAPACK_COL_MAJOR, 'S', 'I', m, 1, m, ritz->form, m, ritz->real,
                       ritz->imaginary, ritz->vectors, m) != 0) {
        return FALSE;
    }
    g_autofree double *right = g_memdup2(ritz->vectors, sizeof(double) * m * m);
    double work[3 * MOST_STEPS];
    lapack_int found = 0;
    LAPACKE_dtrevc_work(LAPACK_COL_MAJOR, 'R', 'B', NULL, m, ritz->form, m, NULL, 1, right, m, m,
                        &found, work);
    const double beyond = arnoldi->hessenberg[(size_t)(m - 1) * rows + m];
    for (int i = 0; i < m; i++) {
        const int parts = ritz->imaginary[i] != 0 ? 2 : 1;
        const double *vector = right + (size_t)(ritz->imaginary[i] < 0 ? i - 1 : i) * m;
        ritz->residual[i] =
            beyond * cblas_dnrm2(parts, vector + m - 1, m) / cblas_dnrm2(parts * m, vector, 1);
    }
    return TRUE;
}

/* The largest modulus of a Ritz value that has not converged. */
static double largest_open(const Ritz *ritz) {
    double open = 0.01;
    for (int i = 0; i < ritz->size; i++) {
        if (!(ritz->residual[i] <= CONVERGED * modulus_of(ritz, i))) {
            open = fmax(open, modulus_of(ritz, i));
        }
    }
    return open;
}

/* Chooses the Ritz values outside a circle. Returns the modulus just within the smallest of them,
 * or infinity if there is none. */
static double choose_outside(Ritz *ritz, double radius) {
    double edge = INFINITY;
    for (int i = 0; i < ritz->size; i++) {
        ritz->chosen[i] = modulus_of(ritz, i) > 1.001 * radius;
        edge = ritz->chosen[i] ? fmin(edge, 0.9999 * modulus_of(ritz, i)) : edge;
    }
    return edge;
}

static void clear_subspace(KestrelSubspace *subspace) {
    g_clear_pointer(&subspace->basis, g_free);
    g_clear_pointer(&subspace->matrix, g_free);
}

/* Restricts L to the basis. FALSE if that is not invariant. */
static gboolean restrict_to(const KestrelModeBlock *block, KestrelSubspace *subspace) {
    const int n = block->size;
    const int k = subspace->size;
    g_autofree double *image = g_new(double, (size_t)n *k);
    kestrel_mode_block_apply(block, k, subspace->basis, image);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, k, k, n, 1, subspace->basis, n, image, n,
                0, subspace->matrix, k);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, k, k, -1, subspace->basis, n,
                subspace->matrix, k, 1, image, n);
    subspace->residual = cblas_dnrm2(n * k, image, 1);
    return subspace->residual <= INVARIANT * block->norm;
}

/* The same for the chosen Schur vectors. If they fall short, they are smoothed. */
static gboolean project(const KestrelArnoldi *arnoldi, Ritz *ritz, KestrelSubspace *subspace) {
    const int n = arnoldi->block->size;
    const int m = ritz->size;
    double work[MOST_STEPS];
    double unused[2];
    lapack_int integers[1];
    lapack_int k = 0;
    if (LAPACKE_dtrsen_work(LAPACK_COL_MAJOR, 'N', 'V', ritz->chosen, m, ritz->form, m,
                            ritz->vectors, m, ritz->real, ritz->imaginary, &k, unused, unused + 1,
                            work, m, integers, 1) != 0) {
        return FALSE;
    }
    subspace->size = k;
    subspace->basis = g_new0(double, (size_t)n *k);
    subspace->matrix = g_new0(double, (size_t)k *k);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, k, m, 1, arnoldi->basis, n,
                ritz->vectors, m, 0, subspace->basis, n);
    for (int round = 0; !restrict_to(arnoldi->block, subspace); round++) {
        if (round == 2 || !kestrel_propagator_smooth(arnoldi->propagator, k, subspace->basis)) {
            return FALSE;
        }
        LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, k, subspace->basis, n, work);
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, n, k, k, subspace->basis, n, work);
    }
    return TRUE;
}

/* Eigenvalues of a high frequency come out of turn, and may lie to the left of the floor. */
static int count_above_floor(const KestrelSubspace *subspace) {
    const int k = subspace->size;
    g_autofree double *copy = g_memdup2(subspace->matrix, sizeof(double) * k * k);
    double real[MOST_STEPS];
    double imaginary[MOST_STEPS];
    if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', k, copy, k, real, imaginary, NULL, 1, NULL, 1) !=
        0) {
        return 0;
    }
    int count = 0;
    for (int i = 0; i < k; i++) {
        count += real[i] > subspace->floor && imaginary[i] >= 0;
    }
    return count;
}

static gboolean try_to_finish(const KestrelArnoldi *arnoldi, int wanted,
                              KestrelSubspace *subspace) {
    const size_t m = arnoldi->steps;
    g_autofree double *storage = g_new0(double, 2 * m * m);
    Ritz ritz = {.size = (int)m, .form = storage, .vectors = storage + m * m};
    if (!find_ritz(arnoldi, &ritz)) {
        return FALSE;
    }
    /* The values that have only just converged can spoil the subspace, so ever more are left out.
     */
    double edge = choose_outside(&ritz, largest_open(&ritz));
    for (int attempt = 0; attempt < ATTEMPTS && edge < 1; attempt++) {
        *subspace = (KestrelSubspace){.floor = kestrel_propagator_rate(arnoldi->propagator, edge)};
        const gboolean invariant = project(arnoldi, &ritz, subspace);
        const gboolean enough = subspace->matrix && count_above_floor(subspace) >= wanted;
        if (invariant && enough) {
            return TRUE;
        }
        clear_subspace(subspace);
        edge = enough ? choose_outside(&ritz, pow(edge, 0.7)) : INFINITY;
    }
    return FALSE;
}

KestrelArnoldi *kestrel_arnoldi_new(const KestrelModeBlock *block, double unit) {
    const int n = block->size;
    KestrelPropagator *propagator = n < SMALLEST_BLOCK ? NULL : kestrel_propagator_new(block, unit);
    if (!propagator) {
        return NULL;
    }
    /* The QR algorithm takes as long as about 5n³ of these multiplications on a small block, and
     * 1.5n³ on a large one. Giving up there at most doubles the time. */
    const double affordable = (1.5 + 1500.0 / n) * n * n * n / kestrel_propagator_cost(propagator);
    const int most = (int)fmin(affordable, MIN(n / 2, MOST_STEPS));
    KestrelArnoldi *arnoldi = g_new(KestrelArnoldi, 1);
    *arnoldi = (KestrelArnoldi){block,
                                propagator,
                                0,
                                most,
                                g_new(double, (size_t)n *(most + 1)),
                                g_new0(double, (size_t)(most + 1) * most + 1)};
    kestrel_start_vector(n, arnoldi->basis);
    cblas_dscal(n, 1 / cblas_dnrm2(n, arnoldi->basis, 1), arnoldi->basis, 1);
    return arnoldi;
}

void kestrel_arnoldi_free(KestrelArnoldi *arnoldi) {
    if (arnoldi) {
        kestrel_propagator_free(arnoldi->propagator);
        g_free(arnoldi->basis);
        g_free(arnoldi->hessenberg);
        g_free(arnoldi);
    }
}

gboolean kestrel_subspace_is_small(const KestrelModeBlock *block, int wanted) {
    return wanted > 0 && wanted <= MIN(block->size / 30, MOST_STEPS / 8);
}

gboolean kestrel_subspace_find(KestrelSubspace *subspace, KestrelArnoldi *arnoldi, int wanted) {
    const double cost = kestrel_propagator_cost(arnoldi->propagator);
    for (int check = MAX(FIRST_CHECK, arnoldi->steps + 1);
         arnoldi->steps < arnoldi->most && take_step(arnoldi);) {
        if (arnoldi->steps == check || arnoldi->steps == arnoldi->most) {
            if (try_to_finish(arnoldi, wanted, subspace)) {
                return TRUE;
            }
            /* A check takes about 40m³ multiplications, and gets a fifth of the time at most. */
            check += (int)CLAMP(4 * 40 * pow(check, 3) / cost, 4, MAX(8, check / 6));
        }
    }
    return FALSE;
}
