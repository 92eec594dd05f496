/* What lines, shells and multipoles share: one discretized axis, which subdomains may split. */
#ifndef KESTREL_GRID_SUBDOMAINS_H
#define KESTREL_GRID_SUBDOMAINS_H

#include "numerics/grid/grid.h"

extern const KestrelTiling kestrel_subdomains;

/* Once the shape is known. A slab has `slab_blocks` tiles along x or r, with all their angles. */
void kestrel_subdomains_cut(KestrelGrid *grid, int slab_blocks, int batches_per_slab);
/* On a radial geometry, work->gradient[0] and [1] must hold the derivatives along the first two
 * one-forms of its frame. */
void kestrel_subdomains_differentiate(const KestrelGrid *grid, const KestrelGridInput *input,
                                      size_t batch, const KestrelGridWork *work);

#endif
