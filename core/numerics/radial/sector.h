/* The angular basis of a part of the linearized problem that couples to no other: a line, one j of
 * a spherical background, or one m of an axisymmetric one. The fields are Σ_a U_a(r) B_a(angles).
 *
 * The basis is known at nodes, whose weighted sum stands for the integral over the sphere: the
 * members of a multiplet on the z axis, or the Gauss-Legendre points of the meridian φ = 0. */
#ifndef KESTREL_RADIAL_SECTOR_H
#define KESTREL_RADIAL_SECTOR_H

#include "numerics/grid/grid.h"
#include "numerics/radial/coefficients.h"
#include "support/base/complex.h"

/* For one j, even is the parity of the scalar harmonic. For one m, even is symmetric under z → −z.
 */
typedef enum { KESTREL_EVEN, KESTREL_ODD, KESTREL_BOTH_PARITIES } KestrelParity;

enum { KESTREL_MAX_NODES = 128 };

typedef struct {
    int components, nodes;
    int slots; /* B, r ∂_k B, and for a system of second order r² ∂_k ∂_l B */
    gboolean radial;
    int fields;
    gboolean *twice; /* of each field, whether it is differentiated twice */
    int even;        /* how many of the fields are; they come first */
    int *j;          /* of each field, rising within a parity */
    int columns;     /* the fields; or if B is complex, their real and then their imaginary parts */
    int samples;     /* the values of B that are stored with an eigenfunction */
    double (*direction)[3], *weight; /* of each node */
    double *basis;                   /* [node][slot][component][column] */
    double *dual;                    /* [node][component][column]; gives U from the fields */
    double *sample;                  /* [sample][component][column] */
} KestrelSector;

/* On a line or multipole, that of the grid. On a shell, B goes as exp(−i m φ), and holds the tensor
 * harmonics up to `max_j`. Each B has the size of its tensor's `scale`. */
KestrelSector *kestrel_sector_new(const KestrelGrid *grid, const double *scale, int m, int max_j,
                                  KestrelParity parity);
void kestrel_sector_free(KestrelSector *sector);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSector, kestrel_sector_free)

/* Adds to the column-major `block` the action of a pointwise matrix on U.
 * matrix[node] is [component][slot][component], with the first `slots` slots; NULL is zero. */
void kestrel_sector_project(const KestrelSector *sector, const double *const *matrix, int slots,
                            double complex *block);
/* The derivatives of Σ U B along x, y and z, in terms of those of U along x or r: a slot of the
 * fields is the sum of weight[order][its slot][slot of B] × U^(order) × that slot of B. */
void kestrel_sector_chain(const KestrelSector *sector, int node, double r,
                          double weight[3][KESTREL_MAX_SLOTS][KESTREL_MAX_SLOTS]);
/* Adds to three blocks in a row the action on U, U′ and U″ of pointwise matrices
 * [component][input][component], whose first `slots` inputs are slots. Without second derivatives
 * among those, there are two blocks. */
void kestrel_sector_project_slots(const KestrelSector *sector, const double *const *matrix,
                                  int inputs, int slots, double r, double complex *blocks);
/* The components that U has in `rows`, which are those of a node's slot or of a sample. */
void kestrel_sector_expand(const KestrelSector *sector, const double *rows, const double complex *u,
                           double complex *components);

#endif
