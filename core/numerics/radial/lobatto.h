/* Collocation on Legendre-Gauss-Lobatto points, on which eigenvalues converge at twice the order
 * that Chebyshev's give. The elements of a ray use it. */
#ifndef KESTREL_RADIAL_LOBATTO_H
#define KESTREL_RADIAL_LOBATTO_H

#include "numerics/grid/axis.h"

const KestrelMethod *kestrel_lobatto_method(gboolean second_order);

#endif
