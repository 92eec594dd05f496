/* What the files that are compiled for each instruction set share. */
#ifndef KESTREL_SIMD_VARIANT_H
#define KESTREL_SIMD_VARIANT_H

#include <kestrel/kernel.h>

#include "support/simd/simd.h"

#define VARIANT(name) G_PASTE(kestrel_##name##_, KESTREL_VARIANT)

enum {
    WIDTH = KESTREL_WIDTH,
    TURNS = KESTREL_LANES / KESTREL_WIDTH, /* vectors in a row */
    WIDE = KESTREL_WIDTH == 8,             /* AVX-512 has 32 registers, and the others 16 */
};

KESTREL_INLINE real load(const double *address) {
    return *(const real *)address;
}

KESTREL_INLINE void store(double *address, real value) {
    *(real *)address = value;
}

/* Calls `action(count)` with a constant, so that accumulators stay in registers. */
#define WITH_CONSTANT(count, action)                                                               \
    switch (count) {                                                                               \
    case 1:                                                                                        \
        action(1);                                                                                 \
        break;                                                                                     \
    case 2:                                                                                        \
        action(2);                                                                                 \
        break;                                                                                     \
    case 3:                                                                                        \
        action(3);                                                                                 \
        break;                                                                                     \
    case 4:                                                                                        \
        action(4);                                                                                 \
        break;                                                                                     \
    case 5:                                                                                        \
        action(5);                                                                                 \
        break;                                                                                     \
    case 6:                                                                                        \
        action(6);                                                                                 \
        break;                                                                                     \
    case 7:                                                                                        \
        action(7);                                                                                 \
        break;                                                                                     \
    default:                                                                                       \
        action(8);                                                                                 \
    }

void VARIANT(mix)(const KestrelMatrix *matrix, const KestrelMix *mix);
void VARIANT(sparse)(const KestrelSparse *matrix, const double *in, double *out);
void VARIANT(table)(const struct KestrelTable *table, const double *in, gboolean add, double *out);
void VARIANT(stencil_along)(const KestrelStencil *stencil, int rows, const double *in,
                            double *derivative, double *jump);
void VARIANT(stencil_across)(const KestrelStencil *stencil, int rows, const double *in,
                             double *derivative, double *jump);

#endif
