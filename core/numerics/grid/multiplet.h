/* A multiplet of tensor fields with total angular momentum j, seen on the z axis.
 *
 * Each member is an ordinary set of fields there. With H = −(R^j + Σ), the orbital generators act
 * as H, so that H_z U = 0, r ∂_x U = H_y U and r ∂_y U = −H_x U. Members with m above the rank of
 * the fields vanish on the axis, and one step further so do their gradients. */
#ifndef KESTREL_GRID_MULTIPLET_H
#define KESTREL_GRID_MULTIPLET_H

#include "numerics/grid/rotation.h"

typedef struct {
    int members;
    int size;                     /* members × components, in that order */
    KestrelSparse *transverse[2]; /* r ∂_x and r ∂_y */
    KestrelSparse *projector;     /* on the kernel of H_z */

    /* A basis of that kernel as [vector][size], the even vectors first. It is orthonormal when
     * components count with their multiplicity, so `dual` gives the coefficients. */
    int even, odd;
    double *basis, *dual;
} KestrelMultiplet;

int kestrel_multiplet_members(const KestrelLayout *layout, int j);
KestrelMultiplet *kestrel_multiplet_new(const KestrelSimd *simd, const KestrelLayout *layout,
                                        int j);
void kestrel_multiplet_free(KestrelMultiplet *multiplet);

#endif
