/* Chains of multiply-adds that never leave the registers, for one instruction set. */
#include <kestrel/kernel.h>

#include "bench/peak.h"

enum { CHAINS = 12 };

double G_PASTE(peak_flops_, KESTREL_VARIANT)(long rounds, double *sink) {
    real sums[CHAINS];
    const real factor = REAL(*sink);
    FOR_N(i, CHAINS) {
        sums[i] = REAL(i + 2.0);
    }
    for (long round = 0; round < rounds; round++) {
        FOR_N(i, CHAINS) {
            sums[i] = sums[i] * factor + factor;
        }
    }
    FOR_N(i, CHAINS - 1) {
        sums[0] += sums[i + 1];
    }
    memcpy(sink, sums, sizeof *sink);
    return 2.0 * KESTREL_WIDTH * CHAINS * (double)rounds;
}
