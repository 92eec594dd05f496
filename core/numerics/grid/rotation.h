/* The real generators of rotations about x, y and z (the axes 0, 1, 2), as lists of
 * KestrelMatrixEntry. Their sum on a tensor field is G = R + Σ, and −G² has the eigenvalues j(j +
 * 1). */
#ifndef KESTREL_GRID_ROTATION_H
#define KESTREL_GRID_ROTATION_H

#include "numerics/grid/sparse.h"

/* Real spherical harmonics of one l come in the order m = 0, cos φ, sin φ, cos 2φ, sin 2φ, ...,
 * without the Condon-Shortley sign. */
static inline int kestrel_member_m(int member) {
    return (member + 1) / 2;
}

static inline gboolean kestrel_member_is_sine(int member) {
    return member > 0 && member % 2 == 0;
}

/* R = (x × ∇)_axis, on the coefficients of the harmonics of one l with m up to `max_m`. */
GArray *kestrel_orbital_generator(int l, int max_m, int axis);
/* Σ, on the components of tensors. It is −e_axis × V on a vector. */
GArray *kestrel_spin_generator(const KestrelLayout *layout, int axis);

/* Whether the reflection y → −y changes the sign of a component. */
gboolean kestrel_mirror_is_odd(const KestrelLayout *layout, int component);

/* The most spatial indices that a component has. */
int kestrel_spatial_rank(const KestrelLayout *layout);

/* A step of Gram-Schmidt on vectors of `size` components, which count with their multiplicity. The
 * candidate follows the `count` vectors of the basis. Returns the new count. */
int kestrel_basis_extend(const KestrelLayout *layout, int size, double *basis, double *duals,
                         int count);
/* The projector on the eigenvalue m² of −generator², which has 0, 1, 4, ... up to max_m². */
GArray *kestrel_spin_projector(const KestrelSimd *simd, const GArray *generator, int size, int m,
                               int max_m);

/* Orthonormal combinations of the components, one after another, by their spin m about x. Those of
 * each m start with the ones that are even in y; for m > 0 the same follow, turned by 90°/m. Free
 * with g_free. */
double *kestrel_spin_basis(const KestrelSimd *simd, const KestrelLayout *layout);

/* Adds factor × (a ⊗ b) to `sum`, where b is n × n. A NULL `a` is the identity on `members`, and a
 * NULL `b` that on n. */
void kestrel_add_product(GArray *sum, double factor, const GArray *a, int members, const GArray *b,
                         int n);
/* Adds factor × a² to `sum`. */
void kestrel_add_square(GArray *sum, double factor, const GArray *a);

#endif
