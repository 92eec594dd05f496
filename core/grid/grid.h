/* The points of a simulation, and derivatives on them. It knows no physics.
 *
 * The lanes of a tile run along x or r. Consecutive tiles make a batch, which goes through the
 * whole right side while it is in the cache. Batches make a slab, which one thread works on.
 * Slabs make a piece, which one rank owns: a subdomain, or a plane of an upwind box. None of these
 * depends on the number of threads or ranks, and so no bit of a result does. */
#ifndef KESTREL_GRID_GRID_H
#define KESTREL_GRID_GRID_H

#include "grid/domain.h"
#include "grid/line.h"
#include "grid/multiplet.h"
#include "grid/sphere.h"
#include "simulation/simulation.h"

typedef struct {
    size_t first;
    int tiles;
} KestrelSpan;

/* A point on a boundary or between subdomains. One that pads a tile has no area. */
typedef struct {
    size_t point; /* tile × KESTREL_LANES + lane, in the volume */
    double area;
    int axis, sign; /* of its outward normal */
} KestrelFacePoint;

/* A batch of such points, all from one batch of the volume. */
typedef struct {
    KestrelSpan span;
    /* Between subdomains: where its values and its neighbour's lie in the mail, in tiles. */
    gboolean interface;
    size_t outbox, inbox;
    double penalty;
} KestrelFaceBatch;

/* What a rank sends to another before each stage, or receives: tiles of the state or of the mail.
 */
typedef struct {
    KestrelMessage message;
    size_t tile;
} KestrelDelivery;

typedef struct {
    const KestrelSimd *simd;
    const KestrelLayout *layout;
    const KestrelTeam *team;
    KestrelMethod method;
    KestrelDomain domain;
    KestrelAxisTraits traits; /* of the first axis */
    int size;                 /* components */
    size_t length;            /* of a tile of them, in doubles */

    int shape[3];
    int points; /* along x or r, in one subdomain */
    int blocks; /* the tiles that hold those */
    int pieces, first_piece, end_piece;
    int slabs_per_piece, batches_per_slab;
    int slab_blocks; /* on a line, shell or multipole */
    int batch_rows;  /* along y, in a box */
    int max_batch;   /* tiles */
    size_t piece_tiles, tiles, ghost_tiles;

    /* The directions of the jumps, if the method is upwind: x or r, or the axes of a box. */
    int directions;
    int direction_axis[3];
    gboolean varies[3]; /* whether ∂_x, ∂_y and ∂_z can differ from zero */

    /* Set by kestrel_grid_build. */
    KestrelLine *lines; /* one for each subdomain, or for each axis of a box */
    int line_count;
    double *transformed[3]; /* derivatives along axes that have a plan */
    KestrelSphere *sphere;
    KestrelMultiplet *multiplet;
    GArray *batches;     /* of KestrelSpan */
    GArray *first_face;  /* of guint, for each batch and one more */
    GArray *faces;       /* of KestrelFaceBatch */
    GArray *face_points; /* of KestrelFacePoint */
    size_t mail_tiles;
    double *mail;
    GArray *deliveries; /* of KestrelDelivery */
    KestrelMessage *messages;
    double *live; /* two rows: all ones, and ones in the lanes of the last block that are points */
} KestrelGrid;

/* What one thread needs. Arrays of tiles have room for a batch. */
typedef struct {
    double *gradient[3], *jump[3];
    double *scratch;
    double *memory;
} KestrelGridWork;

/* Reads the shape, and shares it among the ranks, without allocating anything large. */
KestrelGrid *kestrel_grid_new(const KestrelConfig *config, KestrelModel *model,
                              const KestrelPlugin *discretization, void *self,
                              const KestrelTeam *team, GError **error);
/* The tiles of this rank, with about as many more as its faces and ghosts will take. */
double kestrel_grid_tiles_bound(const KestrelGrid *grid);
/* About what kestrel_grid_build and the threads' work will take. */
double kestrel_grid_bytes(const KestrelGrid *grid, int threads);
void kestrel_grid_build(KestrelGrid *grid);
void kestrel_grid_free(KestrelGrid *grid);
void kestrel_grid_work_init(const KestrelGrid *grid, KestrelGridWork *work);

/* ---- Where things are ---- */

static inline int kestrel_grid_slabs(const KestrelGrid *grid) {
    return (grid->end_piece - grid->first_piece) * grid->slabs_per_piece;
}

int kestrel_grid_owner(const KestrelGrid *grid, int piece);
/* For a slab among those of all ranks. */
KestrelBlock kestrel_grid_block(const KestrelGrid *grid, int slab);
/* tile × KESTREL_LANES + lane, for an index of the shape that this rank holds. */
size_t kestrel_grid_locate(const KestrelGrid *grid, const int index[3]);
/* The index and position of a point. Returns its quadrature weight. A lane that pads a tile
 * repeats the last point, with no weight. */
double kestrel_grid_site(const KestrelGrid *grid, size_t point, int index[3], double x[3]);
/* The coordinate along one axis of the shape. */
double kestrel_grid_coordinate(const KestrelGrid *grid, int axis, int index);
/* The unit one-form of an axis at a tile: that of r on a shell or multipole. */
void kestrel_grid_normal(const KestrelGrid *grid, size_t tile, int axis, double normal[3]);

/* 1 in the lanes that are points, and 0 in the padding. */
static inline const double *kestrel_grid_live(const KestrelGrid *grid, size_t tile) {
    const size_t across =
        grid->domain.geometry == KESTREL_BOX ? 1 : (size_t)grid->shape[1] * grid->shape[2];
    return grid->live +
           (tile / across % grid->blocks == (size_t)grid->blocks - 1 ? KESTREL_LANES : 0);
}

/* ---- Faces and neighbours (faces.c) ---- */

void kestrel_grid_build_faces(KestrelGrid *grid);
/* Copies between a face's tiles, and the tiles of the volume from `first_tile` on. */
void kestrel_grid_gather(const KestrelGrid *grid, const KestrelFaceBatch *face, size_t first_tile,
                         const double *volume, double *surface);
void kestrel_grid_scatter(const KestrelGrid *grid, const KestrelFaceBatch *face, size_t first_tile,
                          const double *surface, double *volume);
/* Fills the mail from `u`, or the ghost tiles of `u`. Every thread of a parallel region calls it.
 */
void kestrel_grid_share(const KestrelGrid *grid, double *u);

/* ---- Derivatives (derivatives.c) ---- */

typedef struct {
    double *u;
    /* To probe the operator of a line or multipole: what to use for D u and J u along x or r. */
    const double *derivative, *jump;
} KestrelGridInput;

/* First every thread of a parallel region calls this. */
void kestrel_grid_prepare(const KestrelGrid *grid, const KestrelGridInput *input,
                          const KestrelGridWork *work);
/* Then it goes through the batches of a slab in order. This fills work->gradient and work->jump. */
void kestrel_grid_differentiate(const KestrelGrid *grid, const KestrelGridInput *input,
                                size_t batch, const KestrelGridWork *work);

static inline gboolean kestrel_grid_filters(const KestrelGrid *grid) {
    return grid->sphere || grid->multiplet;
}

/* If the grid filters: put in every batch of a slab, and then take each out. Both go in order. */
void kestrel_grid_filter_put(const KestrelGrid *grid, size_t batch, const double *in,
                             const KestrelGridWork *work);
void kestrel_grid_filter_take(const KestrelGrid *grid, size_t batch, double *out,
                              const KestrelGridWork *work);

#endif
