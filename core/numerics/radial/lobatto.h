/* Collocation on Legendre-Gauss-Lobatto points, on which eigenvalues converge at twice the order
 * that Chebyshev's give. The elements of a ray use it. */
#ifndef KESTREL_RADIAL_LOBATTO_H
#define KESTREL_RADIAL_LOBATTO_H

#include "numerics/grid/axis.h"

const KestrelMethod *kestrel_lobatto_method(gboolean second_order);

/* A row of the matrix that takes the two highest Legendre modes of a derivative from a field: all
 * of the highest, and a quarter of the next. With `twice`, it takes them from the derivative of the
 * field instead, so that q′ and v are filtered alike. Free with g_free. */
double *kestrel_lobatto_filter(KestrelGridAxis *line, int point, gboolean twice);

#endif
