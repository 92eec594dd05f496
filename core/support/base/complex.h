/* <complex.h>, with CMPLX for every compiler: glibc 2.36 defines it for gcc alone. */
#ifndef KESTREL_BASE_COMPLEX_H
#define KESTREL_BASE_COMPLEX_H

#include <complex.h>
#include <glib.h>

#ifndef CMPLX
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

/* Zeros for BLAS, with one to spare: the zgemv of OpenBLAS 0.3.21 reads an element beyond its x.
 * Free with g_free. */
static inline double complex *kestrel_complex_new(size_t count) {
    return g_new0(double complex, count + 1);
}

#endif
