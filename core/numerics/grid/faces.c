#include "numerics/grid/grid.h"

KestrelFaceBatch *kestrel_faces_add(KestrelGrid *grid, size_t batch, int axis, int sign) {
    const KestrelSpan span = kestrel_partition_batch(&grid->partition, batch);
    GArray *points = grid->faces.points;
    const guint before = points->len;
    double penalty = 0;
    for (size_t point = span.first * KESTREL_LANES;
         point < (span.first + span.tiles) * KESTREL_LANES; point++) {
        int index[3];
        double x[3];
        const double weight = kestrel_grid_site(grid, point, index, x);
        const KestrelGridAxis *line = kestrel_grid_axis(grid, axis, index[axis]);
        const int i = index[axis] % line->axis.points;
        const int side = i == 0 ? -1 : i == line->axis.points - 1 ? 1 : 0;
        if (weight > 0 && side == sign) {
            const KestrelFacePoint entry = {point, weight / line->weight[i], axis, sign};
            g_array_append_val(points, entry);
            penalty = line->traits.penalty;
        }
    }
    if (points->len == before) {
        return NULL;
    }
    while (points->len % KESTREL_LANES != 0) {
        KestrelFacePoint padding = g_array_index(points, KestrelFacePoint, before);
        padding.area = 0;
        g_array_append_val(points, padding);
    }
    GArray *batches = grid->faces.batches;
    const KestrelFaceBatch face = {
        .span = {before / KESTREL_LANES, (int)((points->len - before) / KESTREL_LANES)},
        .penalty = penalty};
    g_array_append_val(batches, face);
    return &g_array_index(batches, KestrelFaceBatch, batches->len - 1);
}

void kestrel_faces_build(KestrelGrid *grid) {
    KestrelFaces *faces = &grid->faces;
    *faces = (KestrelFaces){grid->length, g_array_new(FALSE, FALSE, sizeof(guint)),
                            g_array_new(FALSE, FALSE, sizeof(KestrelFaceBatch)),
                            g_array_new(FALSE, FALSE, sizeof(KestrelFacePoint))};
    for (size_t batch = 0; batch < grid->partition.batches; batch++) {
        g_array_append_val(faces->first, faces->batches->len);
        grid->domain.geometry->tiling->add_faces(grid, batch);
    }
    g_array_append_val(faces->first, faces->batches->len);
}

void kestrel_faces_clear(KestrelFaces *faces) {
    g_clear_pointer(&faces->first, g_array_unref);
    g_clear_pointer(&faces->batches, g_array_unref);
    g_clear_pointer(&faces->points, g_array_unref);
}

static size_t offset_of(const KestrelFaces *faces, size_t point, size_t first_tile) {
    return (point / KESTREL_LANES - first_tile) * faces->length + point % KESTREL_LANES;
}

void kestrel_faces_gather(const KestrelFaces *faces, size_t face, size_t first_tile,
                          const double *volume, double *surface) {
    const KestrelSpan span = kestrel_faces_batch(faces, face)->span;
    const KestrelFacePoint *points = kestrel_faces_point(faces, span.first * KESTREL_LANES);
    for (size_t p = 0; p < (size_t)span.tiles * KESTREL_LANES; p++) {
        const double *from = volume + offset_of(faces, points[p].point, first_tile);
        double *to = surface + offset_of(faces, p, 0);
        for (size_t c = 0; c < faces->length; c += KESTREL_LANES) {
            to[c] = from[c];
        }
    }
}

void kestrel_faces_scatter(const KestrelFaces *faces, size_t face, size_t first_tile,
                           const double *surface, double *volume) {
    const KestrelSpan span = kestrel_faces_batch(faces, face)->span;
    const KestrelFacePoint *points = kestrel_faces_point(faces, span.first * KESTREL_LANES);
    for (size_t p = 0; p < (size_t)span.tiles * KESTREL_LANES && points[p].area > 0; p++) {
        const double *from = surface + offset_of(faces, p, 0);
        double *to = volume + offset_of(faces, points[p].point, first_tile);
        for (size_t c = 0; c < faces->length; c += KESTREL_LANES) {
            to[c] = from[c];
        }
    }
}
