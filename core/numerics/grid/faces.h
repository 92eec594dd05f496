/* The points on the boundary, and on the edges between subdomains, in tiles of their own. */
#ifndef KESTREL_GRID_FACES_H
#define KESTREL_GRID_FACES_H

#include "numerics/grid/geometry.h"

/* One that pads a tile has no area. */
typedef struct {
    size_t point; /* tile × KESTREL_LANES + lane, in the volume */
    double area;
    int axis, sign; /* of its outward normal */
} KestrelFacePoint;

/* A batch of such points, all from one batch of the volume and one end of an axis. */
typedef struct {
    KestrelSpan span;
    double penalty; /* of its axis */
    /* Between subdomains: where its values and its neighbour's lie in the halo, in tiles. */
    gboolean interface;
    size_t outbox, inbox;
} KestrelFaceBatch;

typedef struct {
    size_t length; /* of a tile, in doubles */
    GArray *first; /* of guint: the first face of each batch of the volume, and one more */
    GArray *batches;
    GArray *points;
} KestrelFaces;

void kestrel_faces_build(KestrelGrid *grid);
void kestrel_faces_clear(KestrelFaces *faces);
/* Adds the points of a batch that lie on the lower (sign −1) or upper end of an axis.
 * Returns their batch, or NULL if there are none. */
KestrelFaceBatch *kestrel_faces_add(KestrelGrid *grid, size_t batch, int axis, int sign);

static inline size_t kestrel_faces_first(const KestrelFaces *faces, size_t batch) {
    return g_array_index(faces->first, guint, batch);
}

static inline const KestrelFaceBatch *kestrel_faces_batch(const KestrelFaces *faces, size_t face) {
    return &g_array_index(faces->batches, KestrelFaceBatch, face);
}

static inline const KestrelFacePoint *kestrel_faces_point(const KestrelFaces *faces, size_t point) {
    return &g_array_index(faces->points, KestrelFacePoint, point);
}

/* Copy between a face's tiles, and the tiles of the volume from `first_tile` on. */
void kestrel_faces_gather(const KestrelFaces *faces, size_t face, size_t first_tile,
                          const double *volume, double *surface);
void kestrel_faces_scatter(const KestrelFaces *faces, size_t face, size_t first_tile,
                           const double *surface, double *volume);

#endif
