#include "numerics/grid/subdomains.h"

#include "support/base/memory.h"

void kestrel_subdomains_cut(KestrelGrid *grid, int slab_blocks, int batches_per_slab) {
    KestrelPartition *p = &grid->partition;
    p->across = (size_t)p->shape[1] * p->shape[2];
    p->pieces = grid->domain.subdomains;
    p->slabs_per_piece = kestrel_divide_up(p->blocks, slab_blocks);
    p->batches_per_slab = batches_per_slab;
    p->max_batch = slab_blocks * (int)p->across / batches_per_slab;
    p->run = p->piece_tiles = p->blocks * p->across;
}

static const char *rank_limit(const KestrelGrid *grid G_GNUC_UNUSED, const char **key) {
    *key = "subdomains";
    return "each rank needs a subdomain; use fewer ranks, or more subdomains";
}

/* The halo has a box for each side of each subdomain of this rank, and of its two neighbours. */
static size_t box_tiles(const KestrelGrid *grid) {
    const KestrelPartition *p = &grid->partition;
    return (size_t)p->batches_per_slab * (grid->twice ? 2 : 1) *
           kestrel_divide_up((int)p->across / p->batches_per_slab, KESTREL_LANES);
}

static size_t box_of(const KestrelGrid *grid, int piece, int sign) {
    return (size_t)(2 * (piece - grid->partition.first_piece + 1) + (sign > 0)) * box_tiles(grid);
}

/* Where the face of a batch lies within a box. */
static size_t place_in_box(const KestrelGrid *grid, size_t batch) {
    const int rings = grid->partition.batches_per_slab;
    return batch % rings * (box_tiles(grid) / rings);
}

/* The subdomain across one side, or -1. */
static int neighbour_of(const KestrelGrid *grid, int piece, int sign) {
    const int pieces = grid->partition.pieces;
    const int next = piece + sign;
    return grid->domain.periodic[0] ? (next + pieces) % pieces : next < pieces ? next : -1;
}

static gboolean is_own(const KestrelPartition *p, int piece) {
    return piece >= p->first_piece && piece < p->end_piece;
}

static void build(KestrelGrid *grid) {
    const KestrelPartition *p = &grid->partition;
    for (int piece = p->first_piece; piece < p->end_piece; piece++) {
        kestrel_axis_connect(&grid->axes.lines[piece], TRUE, kestrel_grid_positions(grid), 0,
                             p->points);
    }
    if (p->pieces > 1) {
        const size_t count = box_of(grid, p->end_piece + 1, -1) * grid->length;
        grid->halo.edges = kestrel_doubles_new(count);
        grid->halo.inflow = grid->twice ? kestrel_doubles_new(count) : NULL;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        const int piece = sign < 0 ? p->first_piece : p->end_piece - 1;
        const int neighbour = neighbour_of(grid, piece, sign);
        for (int send = 0; send < 2 && neighbour >= 0 && !is_own(p, neighbour); send++) {
            /* The tag is the direction of travel, as two ranks may meet on both sides. */
            const KestrelMessage message = {.peer = kestrel_partition_owner(p, neighbour),
                                            .tag = (sign > 0) == send,
                                            .send = send,
                                            .bytes =
                                                box_tiles(grid) * grid->length * sizeof(double)};
            kestrel_halo_add(&grid->halo, message,
                             send ? box_of(grid, piece, sign) : box_of(grid, piece + sign, -sign));
        }
    }
}

static int piece_of(const KestrelPartition *p, size_t tile) {
    return p->first_piece + (int)(tile / p->piece_tiles);
}

static void add_faces(KestrelGrid *grid, size_t batch) {
    const KestrelPartition *p = &grid->partition;
    const int piece = piece_of(p, kestrel_partition_batch(p, batch).first);
    for (int sign = -1; sign <= 1 && !grid->axes.lines[piece].axis.periodic; sign += 2) {
        KestrelFaceBatch *face = kestrel_faces_add(grid, batch, 0, sign);
        const int neighbour = neighbour_of(grid, piece, sign);
        if (face && neighbour >= 0) {
            const size_t ring = place_in_box(grid, batch);
            face->interface = TRUE;

            face->outbox = box_of(grid, piece, sign) + ring;
            face->inbox =
                box_of(grid, is_own(p, neighbour) ? neighbour : piece + sign, -sign) + ring;
        }
    }
}

static KestrelBlock block(const KestrelPartition *p, int slab) {
    const int width = p->max_batch * p->batches_per_slab / (int)p->across * KESTREL_LANES;
    const int start = slab % p->slabs_per_piece * width;
    return (KestrelBlock){{slab / p->slabs_per_piece * p->points + start},
                          {MIN(width, p->points - start), p->shape[1], p->shape[2]}};
}

static size_t locate(const KestrelPartition *p, const int index[3]) {
    const int i = index[0] % p->points;
    const size_t piece = (size_t)(index[0] / p->points - p->first_piece);
    const size_t tile =
        (piece * p->blocks + i / KESTREL_LANES) * p->across + index[1] * p->shape[2] + index[2];
    return tile * KESTREL_LANES + i % KESTREL_LANES;
}

static double site(const KestrelGrid *grid, size_t point, int index[3], double x[3]) {
    const KestrelPartition *p = &grid->partition;
    const size_t tile = point / KESTREL_LANES;
    const int along = (int)(tile / p->across % p->blocks * KESTREL_LANES + point % KESTREL_LANES);
    const int i = MIN(along, p->points - 1);
    const KestrelGridAxis *line = &grid->axes.lines[piece_of(p, tile)];
    index[0] = piece_of(p, tile) * p->points + i;
    index[1] = (int)(tile % p->across / p->shape[2]);
    index[2] = (int)(tile % p->shape[2]);
    const double r = line->x[i];
    double frame[3][3] = {[2] = {1, 0, 0}};
    const double area = grid->domain.geometry->radial
                            ? r * r * grid->domain.geometry->frame(grid, tile % p->across, frame)
                            : 1;
    for (int k = 0; k < 3; k++) {
        x[k] = r * frame[2][k];
    }
    return along == i ? line->weight[i] * area : 0;
}

KestrelAxisTile kestrel_subdomains_tile(const KestrelGrid *grid, size_t first, size_t t) {
    const KestrelPartition *p = &grid->partition;
    const size_t tile = first + t;
    const size_t index = tile / p->across % p->blocks;
    return (KestrelAxisTile){&grid->axes.lines[piece_of(p, tile)],
                             0,
                             tile,
                             tile - index * p->across,
                             index,
                             t * grid->length};
}

void kestrel_subdomains_inverse_radius(const KestrelGrid *grid, size_t tile,
                                       double values[KESTREL_LANES]) {
    const KestrelAxisTile own = kestrel_subdomains_tile(grid, tile, 0);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        values[lane] =
            1 / own.line->x[MIN((int)own.index * KESTREL_LANES + lane, grid->partition.points - 1)];
    }
}

void kestrel_subdomains_differentiate(const KestrelGrid *grid, const double *u, size_t batch,
                                      const KestrelGridWork *work) {
    const KestrelPartition *p = &grid->partition;
    const KestrelGeometryType *geometry = grid->domain.geometry;
    const KestrelSpan span = kestrel_partition_batch(p, batch);
    const size_t first_angle = span.first % p->across;
    _Alignas(64) double inverse_radius[KESTREL_LANES];
    if (geometry->radial) {
        kestrel_subdomains_inverse_radius(grid, span.first, inverse_radius);
    }
    for (size_t t = 0; t < (size_t)span.tiles; t++) {
        const KestrelAxisTile tile = kestrel_subdomains_tile(grid, span.first, t);

        kestrel_grid_differentiate_along(grid, u, &tile, geometry->radial ? 2 : 0, work);
        if (geometry->radial) {
            double frame[3][3];
            double *const gradient[3] = {work->gradient[0] + tile.at, work->gradient[1] + tile.at,
                                         work->gradient[2] + tile.at};
            geometry->frame(grid, first_angle + t, frame);
            grid->simd->to_cartesian(grid->size, (const double(*)[3])frame, inverse_radius,
                                     gradient);
        } else if (grid->twice && grid->axes.varies[0]) {
            kestrel_grid_apply(grid, &tile, KESTREL_SECOND, u + tile.pencil * grid->length,
                               work->second + 6 * t * grid->twice * KESTREL_LANES);
        }
    }
}

void kestrel_subdomains_slope(const KestrelGrid *grid, size_t face, const double *u, double *out) {
    const KestrelSpan span = kestrel_faces_batch(&grid->faces, face)->span;
    const int last = grid->partition.points - 1;
    for (size_t p = 0; p < (size_t)span.tiles * KESTREL_LANES; p++) {
        const KestrelFacePoint *point =
            kestrel_faces_point(&grid->faces, span.first * KESTREL_LANES + p);
        const KestrelAxisTile tile = kestrel_subdomains_tile(grid, point->point / KESTREL_LANES, 0);
        const double *pencil = u + tile.pencil * grid->length;
        _Alignas(64) double slope[KESTREL_MAX_TWICE * KESTREL_LANES];
        kestrel_grid_apply(grid, &tile, KESTREL_DERIVATIVE, pencil, slope);
        double *to = out + p / KESTREL_LANES * grid->length + p % KESTREL_LANES;
        for (int c = 0; c < grid->size * KESTREL_LANES; c += KESTREL_LANES) {
            const gboolean twice = c < grid->twice * KESTREL_LANES;
            to[c] = twice ? slope[c + point->point % KESTREL_LANES] : 0;
            for (int i = 0; !twice && tile.line->surplus && i <= last; i++) {
                to[c] += tile.line->surplus[point->sign > 0 ? i : last - i] *
                         pencil[tile.line->position[i] + c];
            }
        }
    }
}

/* Adds the outer product of the inflow at one point with the weights of a tile's lanes, and damps
 * the surplus. */
static void lift_tile(const KestrelGrid *grid, const KestrelAxisTile *tile, int sign,
                      const double *inflow, const double *surplus, double *rate) {
    const int last = grid->partition.points - 1;
    double weight[2][KESTREL_LANES] = {0};
    for (int i = (int)tile->index * KESTREL_LANES, lane = 0; lane < KESTREL_LANES && i <= last;
         i++, lane++) {
        weight[0][lane] = tile->line->lift[sign > 0 ? i : last - i];
        weight[1][lane] = tile->line->spike[sign > 0 ? i : last - i];
    }
    const int end = (sign > 0 ? last : 0) - (int)tile->index * KESTREL_LANES;
    for (int c = 0; c < grid->size; c++, rate += KESTREL_LANES) {
        const double value = inflow[c * KESTREL_LANES];
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            rate[lane] += weight[c >= grid->twice][lane] * value;
        }
        if (c >= grid->twice && end >= 0 && end < KESTREL_LANES) {
            rate[end] -= kestrel_axis_relaxation(tile->line) * surplus[c * KESTREL_LANES];
        }
    }
}

void kestrel_subdomains_lift(const KestrelGrid *grid, size_t batch, double *rate) {
    const KestrelPartition *p = &grid->partition;
    const KestrelSpan span = kestrel_partition_batch(p, batch);
    const int piece = piece_of(p, span.first);
    for (int sign = -1; sign <= 1; sign += 2) {
        const size_t face = (box_of(grid, piece, sign) + place_in_box(grid, batch)) * grid->length;
        const size_t slopes = box_tiles(grid) / p->batches_per_slab / 2 * grid->length;
        for (size_t t = 0; neighbour_of(grid, piece, sign) >= 0 && t < (size_t)span.tiles; t++) {
            const KestrelAxisTile tile = kestrel_subdomains_tile(grid, span.first, t);
            const size_t point = t % p->across;
            const size_t at = face + point / KESTREL_LANES * grid->length + point % KESTREL_LANES;
            lift_tile(grid, &tile, sign, grid->halo.inflow + at, grid->halo.edges + slopes + at,
                      rate + tile.at);
        }
    }
}

const KestrelTiling kestrel_subdomains = {rank_limit, build, add_faces, block, locate, site};
