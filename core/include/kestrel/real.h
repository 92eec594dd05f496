/* `real`, the number type of pointwise code.
 *
 * It is a double, except in a file that includes kernel.h. There it is a SIMD vector in the copy
 * compiled for each instruction set, and a complex number in the plain copy, from which the core
 * takes exact derivatives. So such code uses + - * / and the functions below, and never compares
 * a `real` or branches on one. */
#ifndef KESTREL_REAL_H
#define KESTREL_REAL_H

#include <math.h>

#if defined(KESTREL_WIDTH) && KESTREL_WIDTH > 1
typedef double real __attribute__((vector_size(KESTREL_WIDTH * sizeof(double))));
#define KESTREL_REAL_FUNCTION(name)                                                                \
    static inline real real_##name(real x) {                                                       \
        for (int lane = 0; lane < KESTREL_WIDTH; lane++) {                                         \
            x[lane] = name(x[lane]);                                                               \
        }                                                                                          \
        return x;                                                                                  \
    }
#elif defined(KESTREL_KERNEL_H) && !defined(KESTREL_VARIANT)
typedef double _Complex real;
#define KESTREL_REAL_FUNCTION(name)                                                                \
    static inline real real_##name(real x) {                                                       \
        return __builtin_c##name(x);                                                               \
    }
#else
typedef double real;
#define KESTREL_REAL_FUNCTION(name)                                                                \
    static inline real real_##name(real x) {                                                       \
        return name(x);                                                                            \
    }
#endif

/* real_sqrt, real_exp, real_log, real_sin and real_cos */
KESTREL_REAL_FUNCTION(sqrt)
KESTREL_REAL_FUNCTION(exp)
KESTREL_REAL_FUNCTION(log)
KESTREL_REAL_FUNCTION(sin)
KESTREL_REAL_FUNCTION(cos)

/* 1 where x < 0, and otherwise 0. Its derivative counts as zero. */
static inline real real_negative(real x) {
#if defined(KESTREL_WIDTH) && KESTREL_WIDTH > 1
    return __builtin_convertvector(-(x < 0), real);
#else
    return (double)x < 0;
#endif
}

/* A double as a `real`. */
#define REAL(value) ((value) - (real){0})

#endif
