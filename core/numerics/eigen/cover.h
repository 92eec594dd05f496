/* The spectrum of a complex operator, by covering a region with discs in which it is known. */
#ifndef KESTREL_EIGEN_COVER_H
#define KESTREL_EIGEN_COVER_H

#include "numerics/eigen/spectrum.h"

/* Where eigenvalues are sought. Its part with Re λ >= 0 comes first. */
typedef struct {
    double smallest, largest; /* |λ| */
    double frequency;         /* the largest Im λ, unless Re λ is larger still */
    double angle;             /* the largest argument */
    /* For Re λ < 0: the smallest |λ|, the largest Im λ, and the first and last of the falling
     * floors that deepening goes through. */
    double decaying_smallest, decaying_frequency;
    double first_floor, last_floor;
} KestrelRegionOfPlane;

/* The search works on the fields whose `band` is at most `highest`, and what it finds is then found
 * again with all, from close by: seen from the centre of a disc, an ill-conditioned eigenvalue has
 * only a few digits. With `dense`, the QR algorithm does all of it. The matrix and the bands must
 * outlive it. */
KestrelSpectrum *kestrel_cover_new(const KestrelBlockMatrix *matrix,
                                   const KestrelRegionOfPlane *region, const int *band, int highest,
                                   gboolean dense);

#endif
