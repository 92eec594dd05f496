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
static size_t box_tiles(const KestrelPartition *p) {
    return (size_t)p->batches_per_slab *
           kestrel_divide_up((int)p->across / p->batches_per_slab, KESTREL_LANES);
}

static size_t box_of(const KestrelPartition *p, int piece, int sign) {
    return (size_t)(2 * (piece - p->first_piece + 1) + (sign > 0)) * box_tiles(p);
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
        grid->halo.edges = kestrel_doubles_new(box_of(p, p->end_piece + 1, -1) * grid->length);
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        const int piece = sign < 0 ? p->first_piece : p->end_piece - 1;
        const int neighbour = neighbour_of(grid, piece, sign);
        for (int send = 0; send < 2 && neighbour >= 0 && !is_own(p, neighbour); send++) {
            /* The tag is the direction of travel, as two ranks may meet on both sides. */
            const KestrelMessage message = {.peer = kestrel_partition_owner(p, neighbour),
                                            .tag = (sign > 0) == send,
                                            .send = send,
                                            .bytes = box_tiles(p) * grid->length * sizeof(double)};
            kestrel_halo_add(&grid->halo, message,
                             send ? box_of(p, piece, sign) : box_of(p, piece + sign, -sign));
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
            const size_t ring = batch % p->batches_per_slab * face->span.tiles;
            face->interface = TRUE;
            face->penalty = grid->axes.lines[piece].traits.penalty;
            face->outbox = box_of(p, piece, sign) + ring;
            face->inbox = box_of(p, is_own(p, neighbour) ? neighbour : piece + sign, -sign) + ring;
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

void kestrel_subdomains_differentiate(const KestrelGrid *grid, const KestrelGridInput *input,
                                      size_t batch, const KestrelGridWork *work) {
    const KestrelPartition *p = &grid->partition;
    const KestrelGeometryType *geometry = grid->domain.geometry;
    const KestrelSpan span = kestrel_partition_batch(p, batch);
    const KestrelGridAxis *line = &grid->axes.lines[piece_of(p, span.first)];
    const size_t first_block = span.first / p->across % p->blocks;
    const size_t first_angle = span.first % p->across;
    _Alignas(64) double inverse_radius[KESTREL_LANES];
    for (int lane = 0; geometry->radial && lane < KESTREL_LANES; lane++) {
        inverse_radius[lane] =
            1 / line->x[MIN((int)first_block * KESTREL_LANES + lane, p->points - 1)];
    }
    for (size_t t = 0; t < (size_t)span.tiles; t++) {
        const size_t index = first_block + (geometry->radial ? 0 : t);
        const size_t at = t * grid->length;
        const KestrelAxisTile tile = {line,  0, span.first + t, span.first + t - index * p->across,
                                      index, at};
        kestrel_grid_differentiate_along(grid, input, &tile, geometry->radial ? 2 : 0, work);
        if (geometry->radial) {
            double frame[3][3];
            double *const gradient[3] = {work->gradient[0] + at, work->gradient[1] + at,
                                         work->gradient[2] + at};
            geometry->frame(grid, first_angle + t, frame);
            grid->simd->to_cartesian(grid->size, (const double(*)[3])frame, inverse_radius,
                                     gradient);
        }
    }
}

const KestrelTiling kestrel_subdomains = {rank_limit, build, add_faces, block, locate, site};
