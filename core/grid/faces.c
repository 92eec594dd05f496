/* Boundary points, the edges between subdomains, and what neighbours tell each other. */
#include "grid/grid.h"

#include "base/memory.h"

/* Adds the points of a batch that lie on the lower (sign −1) or upper end of an axis, or with
 * sign 0 on either. Returns their batch, or NULL if there are none. */
static KestrelFaceBatch *add_face(KestrelGrid *grid, const KestrelSpan *batch, int axis, int sign) {
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    const guint before = grid->face_points->len;
    const size_t first = batch->first * KESTREL_LANES;
    for (size_t point = first; point < first + (size_t)batch->tiles * KESTREL_LANES; point++) {
        int index[3];
        double x[3];
        const double weight = kestrel_grid_site(grid, point, index, x);
        const KestrelLine *line = &grid->lines[box ? axis : index[0] / grid->points];
        const int i = index[axis] % line->axis.points;
        const int side = i == 0 ? -1 : i == line->axis.points - 1 ? 1 : 0;
        if (weight > 0 && side != 0 && (sign == 0 || side == sign)) {
            const KestrelFacePoint entry = {point, weight / line->weight[i], axis, side};
            g_array_append_val(grid->face_points, entry);
        }
    }
    if (grid->face_points->len == before) {
        return NULL;
    }
    while (grid->face_points->len % KESTREL_LANES != 0) {
        KestrelFacePoint padding = g_array_index(grid->face_points, KestrelFacePoint, before);
        padding.area = 0;
        g_array_append_val(grid->face_points, padding);
    }
    const KestrelFaceBatch face = {
        .span = {before / KESTREL_LANES, (int)((grid->face_points->len - before) / KESTREL_LANES)}};
    g_array_append_val(grid->faces, face);
    return &g_array_index(grid->faces, KestrelFaceBatch, grid->faces->len - 1);
}

/* The mail has a box for each side of each subdomain of this rank, and of its two neighbours. */
static size_t box_tiles(const KestrelGrid *grid) {
    const int points = grid->shape[1] * grid->shape[2] / grid->batches_per_slab;
    return (size_t)grid->batches_per_slab * ((points + KESTREL_LANES - 1) / KESTREL_LANES);
}

static size_t box_of(const KestrelGrid *grid, int piece, int sign) {
    return (size_t)(2 * (piece - grid->first_piece + 1) + (sign > 0)) * box_tiles(grid);
}

/* The subdomain across one side, or -1. */
static int neighbour_of(const KestrelGrid *grid, int piece, int sign) {
    const int next = piece + sign;
    return grid->domain.periodic[0]           ? (next + grid->pieces) % grid->pieces
           : next >= 0 && next < grid->pieces ? next
                                              : -1;
}

static gboolean is_own(const KestrelGrid *grid, int piece) {
    return piece >= grid->first_piece && piece < grid->end_piece;
}

static void add_radial_faces(KestrelGrid *grid, size_t batch) {
    const KestrelSpan *span = &g_array_index(grid->batches, KestrelSpan, batch);
    const int piece = grid->first_piece + (int)(span->first / grid->piece_tiles);
    for (int sign = -1; sign <= 1 && !grid->lines[piece].axis.periodic; sign += 2) {
        KestrelFaceBatch *face = add_face(grid, span, 0, sign);
        const int neighbour = neighbour_of(grid, piece, sign);
        if (face && neighbour >= 0) {
            const size_t ring = batch % grid->batches_per_slab * face->span.tiles;
            face->interface = TRUE;
            face->penalty = grid->lines[piece].traits.penalty;
            face->outbox = box_of(grid, piece, sign) + ring;
            face->inbox =
                box_of(grid, is_own(grid, neighbour) ? neighbour : piece + sign, -sign) + ring;
        }
    }
}

static void plan_mail(KestrelGrid *grid) {
    grid->mail_tiles = box_of(grid, grid->end_piece + 1, -1);
    grid->mail = kestrel_doubles_new(grid->mail_tiles * grid->length);
    for (int sign = -1; sign <= 1; sign += 2) {
        const int piece = sign < 0 ? grid->first_piece : grid->end_piece - 1;
        const int neighbour = neighbour_of(grid, piece, sign);
        for (int send = 0; send < 2 && neighbour >= 0 && !is_own(grid, neighbour); send++) {
            /* The tag is the direction of travel, as two ranks may meet on both sides. */
            const KestrelDelivery delivery = {
                .message = {.peer = kestrel_grid_owner(grid, neighbour),
                            .tag = (sign > 0) == send,
                            .send = send,
                            .bytes = box_tiles(grid) * grid->length * sizeof(double)},
                .tile = send ? box_of(grid, piece, sign) : box_of(grid, piece + sign, -sign)};
            g_array_append_val(grid->deliveries, delivery);
        }
    }
}

void kestrel_grid_build_faces(KestrelGrid *grid) {
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    const gboolean *periodic = grid->domain.periodic;
    grid->first_face = g_array_new(FALSE, FALSE, sizeof(guint));
    grid->faces = g_array_new(FALSE, FALSE, sizeof(KestrelFaceBatch));
    grid->face_points = g_array_new(FALSE, FALSE, sizeof(KestrelFacePoint));
    for (size_t batch = 0; batch < grid->batches->len; batch++) {
        g_array_append_val(grid->first_face, grid->faces->len);
        if (!box) {
            add_radial_faces(grid, batch);
        }
        /* An edge of a box is on the faces of two axes, whose conditions take turns. */
        for (int axis = 0; box && axis < 3; axis++) {
            if (!periodic[axis]) {
                add_face(grid, &g_array_index(grid->batches, KestrelSpan, batch), axis, 0);
            }
        }
    }
    g_array_append_val(grid->first_face, grid->faces->len);
    if (grid->domain.subdomains > 1) {
        plan_mail(grid);
    }
}

static const KestrelFacePoint *points_of(const KestrelGrid *grid, const KestrelFaceBatch *face) {
    return &g_array_index(grid->face_points, KestrelFacePoint, face->span.first * KESTREL_LANES);
}

static size_t offset_of(const KestrelGrid *grid, size_t point, size_t first_tile) {
    return (point / KESTREL_LANES - first_tile) * grid->length + point % KESTREL_LANES;
}

void kestrel_grid_gather(const KestrelGrid *grid, const KestrelFaceBatch *face, size_t first_tile,
                         const double *volume, double *surface) {
    const KestrelFacePoint *points = points_of(grid, face);
    for (size_t p = 0; p < (size_t)face->span.tiles * KESTREL_LANES; p++) {
        const double *from = volume + offset_of(grid, points[p].point, first_tile);
        double *to = surface + offset_of(grid, p, 0);
        for (size_t c = 0; c < grid->length; c += KESTREL_LANES) {
            to[c] = from[c];
        }
    }
}

void kestrel_grid_scatter(const KestrelGrid *grid, const KestrelFaceBatch *face, size_t first_tile,
                          const double *surface, double *volume) {
    const KestrelFacePoint *points = points_of(grid, face);
    for (size_t p = 0; p < (size_t)face->span.tiles * KESTREL_LANES && points[p].area > 0; p++) {
        const double *from = surface + offset_of(grid, p, 0);
        double *to = volume + offset_of(grid, points[p].point, first_tile);
        for (size_t c = 0; c < grid->length; c += KESTREL_LANES) {
            to[c] = from[c];
        }
    }
}

void kestrel_grid_share(const KestrelGrid *grid, double *u) {
    if (grid->mail) {
#pragma omp for schedule(static)
        for (guint f = 0; f < grid->faces->len; f++) {
            const KestrelFaceBatch *face = &g_array_index(grid->faces, KestrelFaceBatch, f);
            if (face->interface) {
                kestrel_grid_gather(grid, face, 0, u, grid->mail + face->outbox * grid->length);
            }
        }
    }
    if (grid->deliveries->len == 0) {
        return;
    }
#pragma omp master
    {
        for (guint i = 0; i < grid->deliveries->len; i++) {
            const KestrelDelivery *delivery = &g_array_index(grid->deliveries, KestrelDelivery, i);
            grid->messages[i] = delivery->message;
            grid->messages[i].data = (grid->mail ? grid->mail : u) + delivery->tile * grid->length;
        }
        kestrel_team_exchange(grid->team, grid->messages, (int)grid->deliveries->len);
    }
#pragma omp barrier
}
