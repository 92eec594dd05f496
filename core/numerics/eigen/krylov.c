#include "numerics/eigen/krylov.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const double complex ZERO = 0, ONE = 1, MINUS_ONE = -1;

KestrelKrylov *kestrel_krylov_new(int size) {
    KestrelKrylov *krylov =
        g_malloc(sizeof *krylov + sizeof(double complex) * size * (KESTREL_KRYLOV_STEPS + 1));
    krylov->size = size;
    return krylov;
}

double kestrel_krylov_start(KestrelKrylov *krylov, const double complex *vector) {
    krylov->steps = 0;
    memset(krylov->hessenberg, 0, sizeof krylov->hessenberg);
    if (vector) {
        memcpy(krylov->basis, vector, sizeof *vector * krylov->size);
    } else {
        LAPACKE_zlarnv_work(2, (lapack_int[]){1, 2, 3, 5}, krylov->size, krylov->basis);
    }
    const double norm = cblas_dznrm2(krylov->size, krylov->basis, 1);
    cblas_zdscal(krylov->size, 1 / norm, krylov->basis, 1);
    return norm;
}

void kestrel_krylov_step(KestrelKrylov *krylov) {
    const int n = krylov->size;
    double complex *column = krylov->hessenberg[krylov->steps++];
    double complex *next = kestrel_krylov_last(krylov);
    for (int pass = 0; pass < 2; pass++) {
        double complex overlap[KESTREL_KRYLOV_STEPS] = {0};
        cblas_zgemv(CblasColMajor, CblasConjTrans, n, krylov->steps, &ONE, krylov->basis, n, next,
                    1, &ZERO, overlap, 1);
        cblas_zgemv(CblasColMajor, CblasNoTrans, n, krylov->steps, &MINUS_ONE, krylov->basis, n,
                    overlap, 1, &ONE, next, 1);
        cblas_zaxpy(krylov->steps, &ONE, overlap, 1, column, 1);
    }
    column[krylov->steps] = cblas_dznrm2(n, next, 1);
    cblas_zdscal(n, 1 / creal(column[krylov->steps]), next, 1);
}

void kestrel_krylov_combine(const KestrelKrylov *krylov, const double complex *weights,
                            double complex *sum) {
    cblas_zgemv(CblasColMajor, CblasNoTrans, krylov->size, krylov->steps, &ONE, krylov->basis,
                krylov->size, weights, 1, &ONE, sum, 1);
}
