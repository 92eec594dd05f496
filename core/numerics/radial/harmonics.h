/* The tensor harmonics of one m, in Cartesian components:
 *
 *     exp(i m φ) R_z(φ) R_y(θ) [d^j_{m,s}(θ) e ± (−1)^s d^j_{m,−s}(θ) σ e].
 *
 * d is Wigner's function, e a tensor that R_z(χ) multiplies by exp(−i s χ), and σ the reflection
 * y → −y. The upper sign gives the parity of the scalar harmonic. */
#ifndef KESTREL_RADIAL_HARMONICS_H
#define KESTREL_RADIAL_HARMONICS_H

#include "support/base/complex.h"
#include <kestrel/tensor.h>

typedef struct {
    const KestrelLayout *layout;
    int m;
    int count[2]; /* of those that are even and odd under z → −z, in that order; j rises in each */
    GArray *helicities, *list;
    GArray *generator[3];
} KestrelHarmonics;

KestrelHarmonics *kestrel_harmonics_new(const KestrelLayout *layout, int m, int max_j);
void kestrel_harmonics_free(KestrelHarmonics *harmonics);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelHarmonics, kestrel_harmonics_free)

/* At φ = 0. Unless `gradient` is NULL it gets r ∂_k, which needs sin θ ≠ 0. Returns j. */
int kestrel_harmonics_evaluate(const KestrelHarmonics *harmonics, int index, double theta,
                               double complex *value,
                               double complex (*gradient)[KESTREL_MAX_COMPONENTS]);
/* r² ∂_k ∂_l there, as xx xy xz yy yz zz, to about 1e-12. */
void kestrel_harmonics_curve(const KestrelHarmonics *harmonics, int index, double theta,
                             double complex (*second)[KESTREL_MAX_COMPONENTS]);

#endif
