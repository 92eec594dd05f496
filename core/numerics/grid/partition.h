/* How the points of a grid are cut into work.
 *
 * The lanes of a tile run along x or r. Consecutive tiles make a batch, which goes through the
 * whole right side while it is in the cache. Batches make a slab, which one thread works on.
 * Slabs make a piece, which one rank owns: a subdomain, or a plane of an upwind box. None of these
 * depends on the number of threads or ranks, and so no bit of a result does. */
#ifndef KESTREL_GRID_PARTITION_H
#define KESTREL_GRID_PARTITION_H

#include <kestrel/plugin.h>

/* With its gradient, a batch of this many tiles of 30 fields takes 120 kB. */
enum { KESTREL_BATCH_TILES = 16 };

typedef struct {
    size_t first;
    int tiles;
} KestrelSpan;

/* A block of the grid's shape. Its values are [component][count 0][count 1][count 2]. */
typedef struct {
    int start[3], count[3];
} KestrelBlock;

typedef struct {
    /* The geometry sets these. Tiles are [pencil][block][across]. */
    int shape[3];
    int points;    /* along x or r, in one subdomain */
    int blocks;    /* the tiles that hold those */
    size_t across; /* the tiles that share each of those: the angles, or 1 */
    int pieces, slabs_per_piece, batches_per_slab;
    int max_batch; /* tiles */
    size_t piece_tiles;
    size_t run; /* the tiles after which a batch must end */

    /* This rank's share. */
    int ranks, first_piece, end_piece;
    int slabs;
    size_t tiles, batches;
} KestrelPartition;

static inline int kestrel_divide_up(int a, int b) {
    return (a + b - 1) / b;
}

static inline void kestrel_partition_share(KestrelPartition *p, int rank, int ranks) {
    p->ranks = ranks;
    p->first_piece = (int)((gint64)p->pieces * rank / ranks);
    p->end_piece = (int)((gint64)p->pieces * (rank + 1) / ranks);
    p->slabs = (p->end_piece - p->first_piece) * p->slabs_per_piece;
    p->tiles = (size_t)(p->end_piece - p->first_piece) * p->piece_tiles;
    p->batches = (size_t)p->slabs * p->batches_per_slab;
}

static inline int kestrel_partition_owner(const KestrelPartition *p, int piece) {
    return (int)((((gint64)piece + 1) * p->ranks - 1) / p->pieces);
}

static inline KestrelSpan kestrel_partition_batch(const KestrelPartition *p, size_t batch) {
    const size_t each = (p->run + p->max_batch - 1) / p->max_batch;
    const size_t within = batch % each * p->max_batch;
    return (KestrelSpan){batch / each * p->run + within,
                         (int)MIN((size_t)p->max_batch, p->run - within)};
}

/* The tiles of a slab of this rank. */
static inline KestrelSpan kestrel_partition_slab(const KestrelPartition *p, int slab) {
    const size_t first = kestrel_partition_batch(p, (size_t)slab * p->batches_per_slab).first;
    const KestrelSpan last =
        kestrel_partition_batch(p, (size_t)(slab + 1) * p->batches_per_slab - 1);
    return (KestrelSpan){first, (int)(last.first - first) + last.tiles};
}

/* How many lanes of a tile are points. The others are padding. */
static inline int kestrel_partition_lanes(const KestrelPartition *p, size_t tile) {
    return MIN(KESTREL_LANES, p->points - (int)(tile / p->across % p->blocks) * KESTREL_LANES);
}

#endif
