/* The eigenvalues of a block that lie furthest to the right, or all of them. */
#ifndef KESTREL_EIGEN_SPECTRUM_H
#define KESTREL_EIGEN_SPECTRUM_H

#include "numerics/eigen/block.h"

typedef struct KestrelSpectrum KestrelSpectrum;

/* Rounding splits a repeated eigenvalue, and a defective one by far more than the rounding error.
 * The mean of the pieces is accurate, so they count as one. Of a conjugate pair, this is the one
 * with a positive frequency. */
typedef struct {
    double complex value;
    double spread;          /* the distance of the furthest piece */
    double complex *vector; /* of the block */
} KestrelEigenpair;

/* Finds at least the `wanted` leading eigenvalues; with 0, all of them by the QR algorithm. `unit`
 * is the problem's natural rate: a characteristic speed over the length of the domain. Returns
 * NULL if LAPACK fails. The block must outlive the spectrum. */
KestrelSpectrum *kestrel_spectrum_new(const KestrelModeBlock *block, double unit, int wanted);
/* The error for that case. Returns FALSE. */
gboolean kestrel_spectrum_fail(GError **error);
void kestrel_spectrum_free(KestrelSpectrum *spectrum);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSpectrum, kestrel_spectrum_free)

/* No eigenvalue with a larger real part is missing. It is −∞ if none at all is. */
double kestrel_spectrum_floor(const KestrelSpectrum *spectrum);
/* Every eigenvalue found, as LAPACK gave it. */
const double complex *kestrel_spectrum_values(const KestrelSpectrum *spectrum, int *count);

/* The spectrum owns these. By falling real part, and NULL from the floor on. */
const KestrelEigenpair *kestrel_spectrum_leading(KestrelSpectrum *spectrum, int place);
/* NULL only if the block is empty. */
const KestrelEigenpair *kestrel_spectrum_nearest(KestrelSpectrum *spectrum, double complex value);

/* The distance from `value` to the nearest eigenvalue found that is no piece of `pair`. */
double kestrel_spectrum_gap(const KestrelSpectrum *spectrum, const KestrelEigenpair *pair,
                            double complex value);

#endif
