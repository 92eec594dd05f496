/* What differs between a line, a shell, a multipole and a box. Each has a file of its own. */
#ifndef KESTREL_GRID_GEOMETRY_H
#define KESTREL_GRID_GEOMETRY_H

#include "numerics/grid/partition.h"
#include <kestrel/registry.h>

typedef struct KestrelGrid KestrelGrid;
typedef struct KestrelGridWork KestrelGridWork;

/* How the points lie in tiles. */
typedef struct {
    /* Why there can be no more ranks than pieces, and the key of [domain] to blame. */
    const char *(*rank_limit)(const KestrelGrid *grid, const char **key);
    /* Makes the axes, and plans what ranks tell each other about them. */
    void (*build)(KestrelGrid *grid);
    void (*add_faces)(KestrelGrid *grid, size_t batch);
    /* These are the functions of grid.h. */
    KestrelBlock (*block)(const KestrelPartition *partition, int slab);
    size_t (*locate)(const KestrelPartition *partition, const int index[3]);
    double (*site)(const KestrelGrid *grid, size_t point, int index[3], double x[3]);
} KestrelTiling;

typedef struct {
    KestrelGeometry id;
    const char *name;
    const char *coordinates[3]; /* of the axes of its shape; NULL for one that it lacks */
    int axes;                   /* how many of them, from the first, the discretization supplies */
    gboolean radial;            /* whether the first is r */
    unsigned symmetry;          /* what it needs of the background */
    const char *asymmetry;      /* what to say of one that lacks it, after its name */
    const char *needs;          /* what a plugin must provide for it, or NULL */
    const KestrelTiling *tiling;

    /* Completes the shape from `points`, and cuts it into pieces, slabs and batches. */
    gboolean (*cut)(KestrelGrid *grid, const gint64 *points, size_t count, GError **error);
    /* Fills work->gradient, work->jump, work->damping and work->second. */
    void (*differentiate)(const KestrelGrid *grid, const double *u, size_t batch,
                          const KestrelGridWork *work);

    /* The rest is for a radial geometry. `build` sets grid->angles and grid->scratch. */
    void (*build)(KestrelGrid *grid);
    void (*free)(void *angles);
    /* For one of the tiles at a radius: ∇θ, ∇φ and ∇r on the unit sphere. Returns its solid angle.
     */
    double (*frame)(const KestrelGrid *grid, size_t angle, double frame[3][3]);
    double (*angle)(const KestrelGrid *grid, int axis, int index);
    /* To project a slab on the fields that are kept: put in each of its batches, and then take each
     * out. */
    void (*put)(const KestrelGrid *grid, size_t batch, const double *in,
                const KestrelGridWork *work);
    void (*take)(const KestrelGrid *grid, size_t batch, const KestrelGridWork *work, double *out);
    /* What must be done on a whole slab before `differentiate`, and between `put` and `take`, in
     * grid->loads and grid->projections rounds. Each batch has a share in each round, and all
     * shares of a round must be done before the next. They meet in work->slab alone, so threads can
     * share a slab. */
    void (*load)(const KestrelGrid *grid, const double *u, int round, size_t batch,
                 const KestrelGridWork *work);
    void (*project)(const KestrelGrid *grid, int round, size_t batch, const KestrelGridWork *work);
} KestrelGeometryType;

extern const KestrelGeometryType kestrel_line, kestrel_shell, kestrel_multipole, kestrel_box;

const KestrelGeometryType *kestrel_geometry(KestrelGeometry id);

#endif
