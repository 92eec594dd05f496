/* The points of a simulation, and derivatives on them. It knows no physics. */
#ifndef KESTREL_GRID_GRID_H
#define KESTREL_GRID_GRID_H

#include "numerics/grid/axis.h"
#include "numerics/grid/domain.h"
#include "numerics/grid/halo.h"

/* The discretized axes. */
typedef struct {
    KestrelMethod method;
    KestrelAxisTraits traits; /* of the first along which anything varies */
    gboolean varies[3];       /* whether ∂_x, ∂_y and ∂_z can differ from zero */
    int directions;           /* how many have jumps, if the method is upwind */
    int direction_axis[3];

    /* Set by kestrel_grid_build. */
    KestrelGridAxis *lines; /* the subdomains of the first axis, and then the other axes */
    double *transformed[3]; /* the derivatives along axes that have a plan */
} KestrelAxes;

struct KestrelGrid {
    const KestrelSimd *simd;
    const KestrelLayout *layout;
    int size;      /* components */
    size_t length; /* of a tile of them, in doubles */
    int twice;     /* how many of them have second derivatives */
    KestrelDomain domain;
    KestrelPartition partition;
    KestrelAxes axes;
    KestrelFaces faces;
    KestrelHalo halo;

    /* Of a radial geometry. */
    const KestrelInstance *angular_filter;
    int max_j;              /* the highest that a shell keeps; otherwise -1 */
    int twins;              /* how many consecutive tiles lie at the same points */
    void *angles;           /* the geometry's own */
    size_t scratch;         /* the doubles that it needs for each thread */
    size_t slab_scratch;    /* and for each slab that is being worked on */
    int loads, projections; /* its rounds */
};

/* What one thread needs. Arrays of tiles have room for a batch. */
struct KestrelGridWork {
    double *gradient[3], *jump[3];
    double *damping;
    double *second; /* [tile][xx xy xz yy yz zz][twice][lane] */
    double *scratch, *slab;
    double *memory;
};

/* Reads the shape, and shares it among the ranks, without allocating anything large. `plugins`
 * holds the discretization and the filters, among other KestrelInstance. */
KestrelGrid *kestrel_grid_new(const KestrelConfig *config, const KestrelDomain *domain,
                              const KestrelLayout *layout, const KestrelSimd *simd,
                              const GArray *plugins, const KestrelCommunicator *comm,
                              GError **error);
/* The tiles of this rank, with about as many more as its faces and ghosts will take. */
double kestrel_grid_tiles_bound(const KestrelGrid *grid);
/* About what kestrel_grid_build and the threads' work will take. */
double kestrel_grid_bytes(const KestrelGrid *grid, int threads);
gboolean kestrel_grid_build(KestrelGrid *grid, GError **error);
void kestrel_grid_free(KestrelGrid *grid);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelGrid, kestrel_grid_free)
void kestrel_grid_work_init(const KestrelGrid *grid, KestrelGridWork *work);

/* ---- Where things are ---- */

/* The part of a discretized axis that holds an index of the shape. */
static inline KestrelGridAxis *kestrel_grid_axis(const KestrelGrid *grid, int axis, int index) {
    return &grid->axes
                .lines[axis ? grid->domain.subdomains - 1 + axis : index / grid->partition.points];
}

/* For a slab among those of all ranks. */
static inline KestrelBlock kestrel_grid_block(const KestrelGrid *grid, int slab) {
    return grid->domain.geometry->tiling->block(&grid->partition, slab);
}

/* tile × KESTREL_LANES + lane, for an index of the shape that this rank holds. */
static inline size_t kestrel_grid_locate(const KestrelGrid *grid, const int index[3]) {
    return grid->domain.geometry->tiling->locate(&grid->partition, index);
}

/* The index and position of a point. Returns its quadrature weight. A lane that pads a tile
 * repeats the last point, with no weight. */
static inline double kestrel_grid_site(const KestrelGrid *grid, size_t point, int index[3],
                                       double x[3]) {
    return grid->domain.geometry->tiling->site(grid, point, index, x);
}

/* The coordinate along one axis of the shape. */
double kestrel_grid_coordinate(const KestrelGrid *grid, int axis, int index);
/* The unit one-form of a discretized axis at a tile. */
void kestrel_grid_normal(const KestrelGrid *grid, size_t tile, int axis, double normal[3]);
/* 1 in the lanes that are points, and 0 in the padding. */
const double *kestrel_grid_live(const KestrelGrid *grid, size_t tile);

/* ---- Derivatives ---- */

/* First every thread of a parallel region calls this. */
void kestrel_grid_prepare(const KestrelGrid *grid, const double *u, const KestrelGridWork *work);

/* All rounds of a slab's `load` or `project`, on one thread. */
void kestrel_grid_load(const KestrelGrid *grid, const double *u, int slab,
                       const KestrelGridWork *work);
void kestrel_grid_project(const KestrelGrid *grid, int slab, const KestrelGridWork *work);

/* Once a slab is loaded, its batches go in order, unless the geometry has rounds. */
static inline void kestrel_grid_differentiate(const KestrelGrid *grid, const double *u,
                                              size_t batch, const KestrelGridWork *work) {
    grid->domain.geometry->differentiate(grid, u, batch, work);
}

/* For the geometries: a tile of a batch, as a discretized axis sees it. */
typedef struct {
    const KestrelGridAxis *line;
    int axis;
    size_t tile, pencil; /* its number, and that of the first tile along the axis */
    size_t index;        /* along the axis */
    size_t at;           /* in the arrays of the work, in doubles */
} KestrelAxisTile;

/* Fills work->gradient[slot] and the axis's jump, and adds to work->damping, which the first axis
 * clears. */
void kestrel_grid_differentiate_along(const KestrelGrid *grid, const double *u,
                                      const KestrelAxisTile *tile, int slot,
                                      const KestrelGridWork *work);
/* One matrix of the axis, without its jump, on the `twice` first components of the tile's pencil.
 */
void kestrel_grid_apply(const KestrelGrid *grid, const KestrelAxisTile *tile,
                        KestrelAxisMatrix matrix, const double *pencil, double *out);
/* Places the points of the first axis in the tiles. */
ptrdiff_t *kestrel_grid_positions(const KestrelGrid *grid);

#endif
