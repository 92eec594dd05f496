/* What lines, shells and multipoles share: one discretized axis, which subdomains may split. */
#ifndef KESTREL_GRID_SUBDOMAINS_H
#define KESTREL_GRID_SUBDOMAINS_H

#include "numerics/grid/grid.h"

extern const KestrelTiling kestrel_subdomains;

/* Once the shape is known. A slab has `slab_blocks` tiles along x or r, with all their angles. */
void kestrel_subdomains_cut(KestrelGrid *grid, int slab_blocks, int batches_per_slab);
/* On a radial geometry, work->gradient[0] and [1] must hold the derivatives along the first two
 * one-forms of its frame. */
void kestrel_subdomains_differentiate(const KestrelGrid *grid, const double *u, size_t batch,
                                      const KestrelGridWork *work);

/* The tile t of a batch that starts with the tile `first`. */
KestrelAxisTile kestrel_subdomains_tile(const KestrelGrid *grid, size_t first, size_t t);
void kestrel_subdomains_inverse_radius(const KestrelGrid *grid, size_t tile,
                                       double values[KESTREL_LANES]);

/* The rest is for systems of second order. */

/* Fills work->second on a radial geometry. `angular` holds the θ and the φ derivative of the
 * Cartesian gradient, each as [tile][3][twice][lane]. */
void kestrel_radial_second(const KestrelGrid *grid, const double *u, size_t batch,
                           double *const angular[2], const KestrelGridWork *work);
/* The derivative along x or r on a face, of the components that have second ones, and the surplus
 * of the others. */
void kestrel_subdomains_slope(const KestrelGrid *grid, size_t face, const double *u, double *out);
/* Adds halo.inflow to the rates of a batch: to q with the axis's lift, and to v with its spike. */
void kestrel_subdomains_lift(const KestrelGrid *grid, size_t batch, double *rate);

#endif
