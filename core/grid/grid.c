/* Building a grid of known shape. */
#include "grid/grid.h"

#include "base/memory.h"

static ptrdiff_t *positions_along(const KestrelGrid *grid, size_t tiles_between_blocks) {
    ptrdiff_t *position = g_new(ptrdiff_t, grid->points);
    for (int i = 0; i < grid->points; i++) {
        position[i] = (ptrdiff_t)(i / KESTREL_LANES * tiles_between_blocks * grid->length) +
                      i % KESTREL_LANES;
    }
    return position;
}

static void build_radial(KestrelGrid *grid) {
    const KestrelDomain *domain = &grid->domain;
    grid->line_count = domain->subdomains;
    grid->lines = g_new0(KestrelLine, grid->line_count);
    for (int piece = 0; piece < grid->pieces; piece++) {
        const KestrelAxis axis = {grid->points, domain->edges[piece], domain->edges[piece + 1],
                                  domain->periodic[0] && domain->subdomains == 1};
        kestrel_line_init(&grid->lines[piece], grid->method, axis);
        if (piece >= grid->first_piece && piece < grid->end_piece) {
            kestrel_line_connect(&grid->lines[piece], TRUE,
                                 positions_along(grid, grid->piece_tiles / grid->blocks), 0,
                                 grid->points);
        }
    }
    if (domain->geometry == KESTREL_SHELL) {
        grid->sphere = kestrel_sphere_new(grid->simd, grid->layout, grid->shape[1], grid->shape[2]);
    } else if (domain->geometry == KESTREL_MULTIPOLE) {
        grid->multiplet = kestrel_multiplet_new(grid->simd, grid->layout, domain->j);
    }
}

/* Plans the exchange of the planes that a rank reads but does not own. They follow its own tiles.
 */
static void add_ghost_planes(KestrelGrid *grid, ptrdiff_t *position) {
    const int planes = grid->shape[2];
    const int own = kestrel_team_rank(grid->team);
    g_autofree int *last_reader = g_new0(int, planes); /* plus one */
    for (int plane = 0; plane < planes; plane++) {
        const int reader = kestrel_grid_owner(grid, plane);
        const KestrelRow *row = kestrel_line_row(&grid->lines[2], plane);
        for (int e = 0; e < row->count; e++) {
            const int wanted = row->column[e];
            const int owner = kestrel_grid_owner(grid, wanted);
            if (owner == reader || last_reader[wanted] == reader + 1 ||
                (owner != own && reader != own)) {
                continue;
            }
            last_reader[wanted] = reader + 1;
            /* Messages between two ranks arrive in the order in which both list them. */
            KestrelDelivery delivery = {
                .message = {.peer = owner == own ? reader : owner,
                            .send = owner == own,
                            .bytes = grid->piece_tiles * grid->length * sizeof(double)},
                .tile = (size_t)(wanted - grid->first_piece) * grid->piece_tiles};
            if (reader == own) {
                delivery.tile = grid->tiles + grid->ghost_tiles;
                position[wanted] = (ptrdiff_t)(delivery.tile * grid->length);
                grid->ghost_tiles += grid->piece_tiles;
            }
            g_array_append_val(grid->deliveries, delivery);
        }
    }
}

static void build_box(KestrelGrid *grid) {
    const KestrelDomain *domain = &grid->domain;
    grid->line_count = 3;
    grid->lines = g_new0(KestrelLine, 3);
    for (int k = 0; k < 3; k++) {
        const KestrelAxis axis = {grid->shape[k], domain->lower[k], domain->upper[k],
                                  domain->periodic[k]};
        kestrel_line_init(&grid->lines[k], grid->method, axis);
    }
    kestrel_line_connect(&grid->lines[0], TRUE, positions_along(grid, 1), 0, grid->points);
    ptrdiff_t stride = (ptrdiff_t)(grid->blocks * grid->length);
    for (int k = 1; k < 3; k++) {
        const int first = k == 2 ? grid->first_piece : 0;
        const int end = k == 2 ? first + kestrel_grid_slabs(grid) : grid->shape[k];
        ptrdiff_t *position = g_new(ptrdiff_t, grid->shape[k]);
        for (int i = 0; i < grid->shape[k]; i++) {
            position[i] = (i - first) * stride;
        }
        if (k == 2 && kestrel_team_size(grid->team) > 1) {
            add_ghost_planes(grid, position);
        }
        kestrel_line_connect(&grid->lines[k], FALSE, position, first, end);
        stride *= grid->shape[k];
    }
}

static void build_batches(KestrelGrid *grid) {
    grid->batches = g_array_new(FALSE, FALSE, sizeof(KestrelSpan));
    const size_t run = grid->domain.geometry == KESTREL_BOX
                           ? grid->piece_tiles / grid->slabs_per_piece
                           : grid->piece_tiles;
    for (size_t tile = 0; tile < grid->tiles;) {
        const KestrelSpan span = {tile, (int)MIN((size_t)grid->max_batch, run - tile % run)};
        g_array_append_val(grid->batches, span);
        tile += (size_t)span.tiles;
    }
}

void kestrel_grid_build(KestrelGrid *grid) {
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    grid->deliveries = g_array_new(FALSE, FALSE, sizeof(KestrelDelivery));
    (box ? build_box : build_radial)(grid);
    for (int k = 0; k < (box ? 3 : 1); k++) {
        if (grid->lines[box ? k : grid->first_piece].plan) {
            grid->transformed[k] = kestrel_doubles_new(grid->tiles * grid->length);
        }
    }
    grid->live = kestrel_doubles_new((size_t)2 * KESTREL_LANES);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        grid->live[lane] = 1;
        grid->live[KESTREL_LANES + lane] = (grid->blocks - 1) * KESTREL_LANES + lane < grid->points;
    }
    build_batches(grid);
    kestrel_grid_build_faces(grid);
    grid->messages = g_new(KestrelMessage, grid->deliveries->len + 1);
}

double kestrel_grid_tiles_bound(const KestrelGrid *grid) {
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    double share = 1;
    for (int k = 0; k < (box ? 3 : 1); k++) {
        const gboolean joined = grid->domain.periodic[k] && grid->domain.subdomains == 1;
        share += joined ? 0 : 2.0 / (k == 0 ? grid->points : grid->shape[k]);
    }
    const double ghosts = box && kestrel_team_size(grid->team) > 1 ? grid->traits.order + 1 : 0;
    return share * (double)grid->tiles + ghosts * (double)grid->piece_tiles;
}

double kestrel_grid_bytes(const KestrelGrid *grid, int threads) {
    const double tile = (double)grid->length * sizeof(double);
    const double points = grid->points;
    const double rings = grid->domain.geometry == KESTREL_SHELL ? grid->shape[1] : 0;
    const double axes = grid->domain.geometry == KESTREL_BOX ? 3 : 1;
    const double pieces = axes > 1 ? axes : grid->end_piece - grid->first_piece;
    const double derivatives = grid->traits.use_transform ? axes * (double)grid->tiles * tile
                               : grid->traits.upwind      ? 200 * points * pieces
                                                          : 8 * points * points * pieces;
    const double work = (12.0 * grid->max_batch + 4 * rings * rings) * tile;
    const double filter = 8 * rings * rings * rings * 3 + 6000 * rings * grid->size;
    return derivatives + threads * work + filter + 40.0 * grid->shape[0];
}

void kestrel_grid_work_init(const KestrelGrid *grid, KestrelGridWork *work) {
    size_t scratch = grid->sphere      ? kestrel_sphere_scratch(grid->sphere)
                     : grid->multiplet ? grid->max_batch * grid->length
                                       : 0;
    for (int i = 0; i < grid->line_count; i++) {
        scratch = MAX(scratch, kestrel_line_scratch(&grid->lines[i]));
    }
    const size_t batch = grid->max_batch * grid->length;
    work->memory = kestrel_doubles_new(6 * batch + scratch);
    for (size_t k = 0; k < 3; k++) {
        work->gradient[k] = work->memory + k * batch;
        work->jump[k] = work->memory + (3 + k) * batch;
    }
    work->scratch = work->memory + 6 * batch;
}

void kestrel_grid_free(KestrelGrid *grid) {
    if (!grid) {
        return;
    }
    for (int i = 0; i < grid->line_count; i++) {
        kestrel_line_clear(&grid->lines[i]);
    }
    for (int k = 0; k < 3; k++) {
        kestrel_doubles_free(grid->transformed[k]);
    }
    GArray *const arrays[] = {grid->batches, grid->first_face, grid->faces, grid->face_points,
                              grid->deliveries};
    for (size_t i = 0; grid->batches && i < G_N_ELEMENTS(arrays); i++) {
        g_array_unref(arrays[i]);
    }
    kestrel_sphere_free(grid->sphere);
    kestrel_multiplet_free(grid->multiplet);
    kestrel_doubles_free(grid->mail);
    kestrel_doubles_free(grid->live);
    g_free(grid->lines);
    g_free(grid->messages);
    g_free(grid);
}
