/* A box: three discretized axes. Tiles are [z][y][block along x], and a slab is a plane. */
#include "numerics/grid/grid.h"

static gboolean cut(KestrelGrid *grid, const gint64 *points G_GNUC_UNUSED,
                    size_t count G_GNUC_UNUSED, GError **error G_GNUC_UNUSED) {
    KestrelPartition *p = &grid->partition;
    /* The two ends of four rows fill one tile of the boundary. */
    const int rows =
        MIN(MAX(KESTREL_BATCH_TILES / p->blocks, p->blocks <= KESTREL_BATCH_TILES / 2 ? 4 : 1),
            p->shape[1]);
    p->across = 1;
    p->pieces = grid->axes.traits.upwind ? p->shape[2] : 1;
    p->slabs_per_piece = p->shape[2] / p->pieces;
    p->batches_per_slab = kestrel_divide_up(p->shape[1], rows);
    p->max_batch = rows * p->blocks;
    p->run = (size_t)p->shape[1] * p->blocks;
    p->piece_tiles = p->slabs_per_piece * p->run;
    return TRUE;
}

static const char *rank_limit(const KestrelGrid *grid, const char **key) {
    *key = "geometry";
    return grid->axes.traits.upwind
               ? "each rank needs a plane along z; use fewer ranks"
               : "only an upwind or centered box can be cut into blocks; use threads";
}

/* Plans the exchange of the planes that a rank reads but does not own. */
static void add_ghost_planes(KestrelGrid *grid, ptrdiff_t *position) {
    const KestrelPartition *p = &grid->partition;
    const int own = kestrel_comm_rank(grid->halo.comm);
    g_autofree int *last_reader = g_new0(int, p->shape[2]); /* plus one */
    for (int i = 0; i < p->shape[2] * KESTREL_AXIS_MATRICES; i++) {
        const int reader = kestrel_partition_owner(p, i / KESTREL_AXIS_MATRICES);
        const KestrelRow *row = kestrel_axis_row(&grid->axes.lines[2], i % KESTREL_AXIS_MATRICES,
                                                 i / KESTREL_AXIS_MATRICES);
        for (int e = 0; e < row->count; e++) {
            const int wanted = row->column[e];
            const int owner = kestrel_partition_owner(p, wanted);
            if (owner == reader || last_reader[wanted] == reader + 1 ||
                (owner != own && reader != own)) {
                continue;
            }
            last_reader[wanted] = reader + 1;
            size_t tile = (size_t)(wanted - p->first_piece) * p->piece_tiles;
            if (reader == own) {
                tile = p->tiles + grid->halo.ghost_tiles;
                position[wanted] = (ptrdiff_t)(tile * grid->length);
                grid->halo.ghost_tiles += p->piece_tiles;
            }
            /* Messages between two ranks arrive in the order in which both list them. */
            const KestrelMessage message = {.peer = owner == own ? reader : owner,
                                            .send = owner == own,
                                            .bytes =
                                                p->piece_tiles * grid->length * sizeof(double)};
            kestrel_halo_add(&grid->halo, message, tile);
        }
    }
}

static void build(KestrelGrid *grid) {
    const KestrelPartition *p = &grid->partition;
    kestrel_axis_connect(&grid->axes.lines[0], TRUE, kestrel_grid_positions(grid), 0, p->points);
    grid->scratch = grid->twice ? p->run * grid->length : 0;
    ptrdiff_t stride = (ptrdiff_t)(p->blocks * grid->length);
    for (int k = 1; k < 3; stride *= p->shape[k++]) {
        const int first = k == 2 ? p->first_piece : 0;
        ptrdiff_t *position = g_new(ptrdiff_t, p->shape[k]);
        for (int i = 0; i < p->shape[k]; i++) {
            position[i] = (i - first) * stride;
        }
        if (k == 2 && p->ranks > 1) {
            add_ghost_planes(grid, position);
        }
        kestrel_axis_connect(&grid->axes.lines[k], FALSE, position, first,
                             k == 2 ? first + p->slabs : p->shape[k]);
    }
}

/* An edge is on the faces of two axes, whose conditions take turns. */
static void add_faces(KestrelGrid *grid, size_t batch) {
    for (int axis = 0; axis < 3; axis++) {
        if (!grid->domain.periodic[axis]) {
            kestrel_faces_add(grid, batch, axis, -1);
            kestrel_faces_add(grid, batch, axis, 1);
        }
    }
}

static KestrelBlock block(const KestrelPartition *p, int slab) {
    return (KestrelBlock){{0, 0, slab}, {p->shape[0], p->shape[1], 1}};
}

static size_t locate(const KestrelPartition *p, const int index[3]) {
    const size_t row = (size_t)(index[2] - p->first_piece) * p->shape[1] + index[1];
    return row * p->blocks * KESTREL_LANES + index[0];
}

static double site(const KestrelGrid *grid, size_t point, int index[3], double x[3]) {
    const KestrelPartition *p = &grid->partition;
    const size_t row = point / KESTREL_LANES / p->blocks;
    const int along = (int)(point - row * p->blocks * KESTREL_LANES);
    index[0] = MIN(along, p->points - 1);
    index[1] = (int)(row % p->shape[1]);
    index[2] = (int)(row / p->shape[1]) + p->first_piece;
    double weight = along == index[0];
    for (int k = 0; k < 3; k++) {
        x[k] = grid->axes.lines[k].x[index[k]];
        weight *= grid->axes.lines[k].weight[index[k]];
    }
    return weight;
}

static KestrelAxisTile tile_along(const KestrelGrid *grid, int axis, size_t first, size_t t) {
    const KestrelPartition *p = &grid->partition;
    const size_t row = (size_t)p->blocks;
    const size_t n = first + t;
    const size_t index[3] = {n % row, n % p->run / row, n / p->run + p->first_piece};
    const size_t pencil[3] = {n - index[0], n - index[1] * row, n % p->run};
    return (KestrelAxisTile){&grid->axes.lines[axis], axis, n, pencil[axis], index[axis],
                             t * grid->length};
}

/* A batch holds whole rows along x, so its own gradient gives ∂_x ∂_y and ∂_x ∂_z. For ∂_y ∂_z, the
 * scratch holds ∂_z on the whole plane. */
static void differentiate_twice(const KestrelGrid *grid, const double *u, KestrelSpan span,
                                const KestrelGridWork *work) {
    const size_t run = grid->partition.run;
    const size_t length = (size_t)grid->twice * KESTREL_LANES;
    const gboolean *varies = grid->axes.varies;
    for (size_t t = 0; span.first % run == 0 && varies[1] && varies[2] && t < run; t++) {
        const KestrelAxisTile tile = tile_along(grid, 2, span.first, t);
        kestrel_grid_apply(grid, &tile, KESTREL_DERIVATIVE, u + tile.pencil * grid->length,
                           work->scratch + tile.at);
    }
    for (size_t t = 0; t < (size_t)span.tiles; t++) {
        double *out = work->second + 6 * t * length;
        for (int k = 0; k < 3; k++) {
            const KestrelAxisTile tile = tile_along(grid, k, span.first, t);
            for (int l = k; l < 3; l++, out += length) {
                const double *pencil =
                    l == k   ? u + tile.pencil * grid->length
                    : k == 0 ? work->gradient[l] + (tile.pencil - span.first) * grid->length
                             : work->scratch + tile.pencil % run * grid->length;
                if (varies[k] && varies[l]) {
                    kestrel_grid_apply(grid, &tile, l == k ? KESTREL_SECOND : KESTREL_DERIVATIVE,
                                       pencil, out);
                }
            }
        }
    }
}

static void differentiate(const KestrelGrid *grid, const double *u, size_t batch,
                          const KestrelGridWork *work) {
    const KestrelSpan span = kestrel_partition_batch(&grid->partition, batch);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t t = 0; grid->axes.varies[axis] && t < (size_t)span.tiles; t++) {
            const KestrelAxisTile tile = tile_along(grid, axis, span.first, t);
            kestrel_grid_differentiate_along(grid, u, &tile, axis, work);
        }
    }
    if (grid->twice) {
        differentiate_twice(grid, u, span, work);
    }
}

const KestrelGeometryType kestrel_box = {
    .id = KESTREL_BOX,
    .name = "box",
    .coordinates = {"x", "y", "z"},
    .axes = 3,
    .tiling = &(const KestrelTiling){rank_limit, build, add_faces, block, locate, site},
    .cut = cut,
    .differentiate = differentiate,
};
