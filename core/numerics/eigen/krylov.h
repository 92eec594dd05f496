/* Arnoldi's orthonormal basis of a Krylov space. */
#ifndef KESTREL_EIGEN_KRYLOV_H
#define KESTREL_EIGEN_KRYLOV_H

#include "support/base/complex.h"
#include <glib.h>

enum { KESTREL_KRYLOV_STEPS = 96 };

typedef struct {
    int size, steps;
    double complex hessenberg[KESTREL_KRYLOV_STEPS][KESTREL_KRYLOV_STEPS + 1]; /* by columns */
    double complex basis[];
} KestrelKrylov;

/* Free with g_free. */
KestrelKrylov *kestrel_krylov_new(int size);
/* Starts from a vector, or for NULL from the same irregular one every time. Returns its norm. */
double kestrel_krylov_start(KestrelKrylov *krylov, const double complex *vector);

/* The last vector of the basis. The caller puts its image after it, and then takes the step. */
static inline double complex *kestrel_krylov_last(KestrelKrylov *krylov) {
    return krylov->basis + (size_t)krylov->steps * krylov->size;
}
void kestrel_krylov_step(KestrelKrylov *krylov);

/* Adds a combination of the first `steps` vectors to `sum`. */
void kestrel_krylov_combine(const KestrelKrylov *krylov, const double complex *weights,
                            double complex *sum);

#endif
