/* <complex.h>, with CMPLX for every compiler: glibc 2.36 defines it for gcc alone. */
#ifndef KESTREL_BASE_COMPLEX_H
#define KESTREL_BASE_COMPLEX_H

#include <complex.h>

#ifndef CMPLX
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

#endif
