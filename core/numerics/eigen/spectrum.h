/* The eigenvalues of an operator that lie furthest to the right, found as they are asked for. */
#ifndef KESTREL_EIGEN_SPECTRUM_H
#define KESTREL_EIGEN_SPECTRUM_H

#include "numerics/eigen/block-matrix.h"

/* Rounding splits a repeated eigenvalue, and a defective one by far more than the rounding error.
 * The mean of the pieces is accurate, so they count as one. */
typedef struct {
    double complex value;
    double spread;          /* the distance of the furthest piece */
    double complex *vector; /* [point][field] */
} KestrelEigenpair;

static inline void kestrel_eigenpair_free(void *pair) {
    g_free(((KestrelEigenpair *)pair)->vector);
    g_free(pair);
}

/* It lists eigenvalues with Im λ >= 0, and owns its pairs. They last until it is deepened. */
typedef struct KestrelSpectrum KestrelSpectrum;

typedef struct {
    /* By falling real part; NULL from the floor on, and for a real part up to `least`. */
    const KestrelEigenpair *(*leading)(KestrelSpectrum *spectrum, int place, double least);
    /* The nearest to `value`, looked for at least as far as `reach`; or NULL. */
    const KestrelEigenpair *(*nearest)(KestrelSpectrum *spectrum, double complex value,
                                       double reach, int place);
    /* The distance from `value` to the nearest eigenvalue found that is no piece of `pair`. */
    double (*gap)(const KestrelSpectrum *spectrum, const KestrelEigenpair *pair,
                  double complex value);
    /* Lowers the floor. FALSE if it cannot. */
    gboolean (*deepen)(KestrelSpectrum *spectrum);
    /* Appends every eigenvalue found so far, as double complex. */
    void (*list)(const KestrelSpectrum *spectrum, GArray *values);
    void (*free)(KestrelSpectrum *spectrum);
} KestrelSpectrumMethods;

struct KestrelSpectrum {
    const KestrelSpectrumMethods *methods;
    /* No eigenvalue with a larger real part is missing. It is −∞ if none at all is, and +∞ before
     * the first search. */
    double floor;
    gboolean failed; /* then nothing that it says can be trusted */
};

#endif
