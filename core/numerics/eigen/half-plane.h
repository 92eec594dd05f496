/* The spectrum of a real operator, from every eigenvalue to the right of some line. */
#ifndef KESTREL_EIGEN_HALF_PLANE_H
#define KESTREL_EIGEN_HALF_PLANE_H

#include "numerics/eigen/block.h"
#include "numerics/eigen/spectrum.h"

/* Its first search finds at least the `wanted` leading eigenvalues; with 0, all of them by the QR
 * algorithm. `unit` is the problem's natural rate: a characteristic speed over the length of the
 * domain. It takes the block. */
KestrelSpectrum *kestrel_half_plane_new(KestrelModeBlock *block, double unit, int wanted);

#endif
