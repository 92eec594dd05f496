/* The shape of a grid, and how it is cut into pieces, slabs and batches. */
#include "grid/grid.h"

#include "model/private.h"

enum {
    BATCH_TILES = 16, /* with its gradient, a batch of 30 fields takes 120 kB */
    DEFAULT_RINGS = 8,
    MAX_RINGS = 128,
    MAX_MERIDIANS = 1024,
};
static const double MAX_POINTS = 1e12;

static int divide_up(int a, int b) {
    return (a + b - 1) / b;
}

static gboolean read_angles(KestrelGrid *grid, const KestrelSection *section, const gint64 *points,
                            size_t count, GError **error) {
    const gint64 rings = count == 3 ? points[1] : DEFAULT_RINGS;
    const gint64 meridians = count == 3 ? points[2] : 2 * DEFAULT_RINGS - 1;
    const int fewest = -kestrel_sphere_max_j(grid->layout, 0);
    if (rings < fewest || rings > MAX_RINGS) {
        return kestrel_refuse(section, "points", error,
                              "needs from %d to %d points in θ, as the filter keeps j ≤ N_θ − %d",
                              fewest, MAX_RINGS, fewest);
    }
    if (meridians < 2 * rings - 1 || meridians > MAX_MERIDIANS) {
        return kestrel_refuse(section, "points", error,
                              "%d points in θ need from %d to %d points in φ", (int)rings,
                              (int)(2 * rings - 1), MAX_MERIDIANS);
    }
    grid->shape[1] = (int)rings;
    grid->shape[2] = (int)meridians;
    return TRUE;
}

static gboolean check_axis(KestrelGrid *grid, const KestrelSection *section, int k, int points,
                           GError **error) {
    const KestrelDomain *domain = &grid->domain;
    const KestrelAxis axis = {points, domain->lower[k], domain->upper[k],
                              domain->periodic[k] && domain->subdomains == 1};
    if (points == 1 && axis.periodic) {
        return TRUE;
    }
    KestrelAxisTraits traits = {0};
    if (points > 1) {
        grid->method.methods->traits(grid->method.self, &axis, &traits);
    }
    if (points < MAX(2, traits.minimum_points)) {
        return kestrel_refuse(section, "points", error,
                              "%d is too few; this method needs at least %d along an axis, or "
                              "exactly 1 along a periodic one where nothing varies",
                              points, MAX(2, traits.minimum_points));
    }
    if (grid->directions == 0) {
        grid->traits = traits;
    }
    grid->direction_axis[grid->directions++] = k;
    grid->varies[k] = TRUE;
    return TRUE;
}

static gboolean read_shape(KestrelGrid *grid, const KestrelSection *section, GError **error) {
    const KestrelGeometry geometry = grid->domain.geometry;
    const KestrelParameter *declared = kestrel_section_parameter(section, "points");
    if (!declared || declared->type != KESTREL_INTEGERS) {
        return kestrel_refuse(section, NULL, error,
                              "a discretization must declare `points` as a list of integers");
    }
    size_t count = 0;
    const gint64 *points = kestrel_get_integers(section, "points", &count);
    if (count != 1 && count != 3) {
        return kestrel_refuse(section, "points", error, "needs 1 or 3 numbers, but has %zu", count);
    }
    double total = grid->domain.subdomains;
    for (size_t k = 0; k < 3; k++) {
        const gint64 along = k == 0 || geometry == KESTREL_BOX ? points[k % count] : 1;
        total *= (double)along;
        if (along < 1 || (double)along * grid->domain.subdomains > 1e9 || total > MAX_POINTS) {
            return kestrel_refuse(section, "points", error,
                                  "is beyond the limits of 1 to 1e9 points along an axis, and %g "
                                  "in all",
                                  MAX_POINTS);
        }
        grid->shape[k] = (int)along;
        if ((k == 0 || geometry == KESTREL_BOX) &&
            !check_axis(grid, section, (int)k, (int)along, error)) {
            return FALSE;
        }
    }
    grid->points = grid->shape[0];
    grid->shape[0] *= grid->domain.subdomains;
    grid->directions = grid->traits.upwind ? grid->directions : 0;
    if (geometry == KESTREL_SHELL || geometry == KESTREL_MULTIPOLE) {
        grid->varies[1] = grid->varies[2] = TRUE;
    }
    if (geometry == KESTREL_MULTIPOLE) {
        grid->shape[1] = kestrel_multiplet_members(grid->layout, grid->domain.j);
    }
    return geometry != KESTREL_SHELL || read_angles(grid, section, points, count, error);
}

static void cut(KestrelGrid *grid) {
    const int *shape = grid->shape;
    grid->blocks = divide_up(grid->points, KESTREL_LANES);
    if (grid->domain.geometry == KESTREL_BOX) {
        grid->pieces = grid->traits.upwind ? shape[2] : 1;
        grid->slabs_per_piece = shape[2] / grid->pieces;
        /* The two ends of four rows fill one tile of the boundary. */
        grid->batch_rows =
            MIN(MAX(BATCH_TILES / grid->blocks, grid->blocks <= BATCH_TILES / 2 ? 4 : 1), shape[1]);
        grid->batches_per_slab = divide_up(shape[1], grid->batch_rows);
        grid->max_batch = grid->batch_rows * grid->blocks;
        grid->piece_tiles = (size_t)grid->slabs_per_piece * shape[1] * grid->blocks;
        return;
    }
    const gboolean shell = grid->domain.geometry == KESTREL_SHELL;
    grid->pieces = grid->domain.subdomains;
    grid->slab_blocks = grid->domain.geometry == KESTREL_LINE ? MIN(BATCH_TILES, grid->blocks) : 1;
    grid->slabs_per_piece = divide_up(grid->blocks, grid->slab_blocks);
    grid->batches_per_slab = shell ? shape[1] : 1;
    grid->max_batch = shell ? shape[2] : grid->slab_blocks * shape[1];
    grid->piece_tiles = (size_t)grid->blocks * shape[1] * shape[2];
}

static int first_piece_of(const KestrelGrid *grid, int rank) {
    return (int)((gint64)grid->pieces * rank / kestrel_team_size(grid->team));
}

int kestrel_grid_owner(const KestrelGrid *grid, int piece) {
    return (int)((((gint64)piece + 1) * kestrel_team_size(grid->team) - 1) / grid->pieces);
}

static gboolean share_among_ranks(KestrelGrid *grid, const KestrelConfig *config, GError **error) {
    const int ranks = kestrel_team_size(grid->team);
    if (ranks > grid->pieces) {
        const gboolean box = grid->domain.geometry == KESTREL_BOX;
        return kestrel_refuse(
            kestrel_config_section(config, "domain"), box ? "geometry" : "subdomains", error,
            "%d ranks are more than the %d piece%s of work: %s", ranks, grid->pieces,
            grid->pieces == 1 ? "" : "s",
            !box                  ? "each rank needs a subdomain; use fewer ranks, or more "
                                    "subdomains"
            : grid->traits.upwind ? "each rank needs a plane along z; use fewer ranks"
                                  : "only an upwind box can be cut into blocks; use threads");
    }
    grid->first_piece = first_piece_of(grid, kestrel_team_rank(grid->team));
    grid->end_piece = first_piece_of(grid, kestrel_team_rank(grid->team) + 1);
    grid->tiles = (size_t)(grid->end_piece - grid->first_piece) * grid->piece_tiles;
    return TRUE;
}

KestrelGrid *kestrel_grid_new(const KestrelConfig *config, KestrelModel *model,
                              const KestrelPlugin *discretization, void *self,
                              const KestrelTeam *team, GError **error) {
    g_autofree KestrelGrid *grid = g_new0(KestrelGrid, 1);
    grid->simd = model->simd;
    grid->layout = model->fields;
    grid->size = model->size;
    grid->length = (size_t)model->size * KESTREL_LANES;
    grid->team = team;
    grid->method = (KestrelMethod){discretization->methods, self};
    if (!kestrel_domain_read(&grid->domain, config, model, error) ||
        !read_shape(grid, kestrel_config_section(config, discretization->name), error)) {
        return NULL;
    }
    cut(grid);
    return share_among_ranks(grid, config, error) ? g_steal_pointer(&grid) : NULL;
}

KestrelBlock kestrel_grid_block(const KestrelGrid *grid, int slab) {
    const int *shape = grid->shape;
    if (grid->domain.geometry == KESTREL_BOX) {
        return (KestrelBlock){{0, 0, slab}, {shape[0], shape[1], 1}};
    }
    const int width = grid->slab_blocks * KESTREL_LANES;
    const int start = slab % grid->slabs_per_piece * width;
    return (KestrelBlock){{slab / grid->slabs_per_piece * grid->points + start},
                          {MIN(width, grid->points - start), shape[1], shape[2]}};
}

size_t kestrel_grid_locate(const KestrelGrid *grid, const int index[3]) {
    const int *shape = grid->shape;
    const int i = index[0] % grid->points;
    size_t tile = 0;
    if (grid->domain.geometry == KESTREL_BOX) {
        const size_t plane = (size_t)index[2] - (size_t)grid->first_piece;
        tile = (plane * shape[1] + index[1]) * grid->blocks + i / KESTREL_LANES;
    } else {
        const size_t piece = (size_t)(index[0] / grid->points - grid->first_piece);
        tile = ((piece * grid->blocks + i / KESTREL_LANES) * shape[1] + index[1]) * shape[2] +
               index[2];
    }
    return tile * KESTREL_LANES + i % KESTREL_LANES;
}

double kestrel_grid_coordinate(const KestrelGrid *grid, int axis, int index) {
    if (grid->domain.geometry == KESTREL_BOX) {
        return grid->lines[axis].x[index];
    }
    if (axis == 0) {
        return grid->lines[index / grid->points].x[index % grid->points];
    }
    if (grid->sphere) {
        return axis == 1 ? grid->sphere->theta[index] : 2 * G_PI * index / grid->shape[2];
    }
    return index;
}

void kestrel_grid_normal(const KestrelGrid *grid, size_t tile, int axis, double normal[3]) {
    const size_t angle = tile % ((size_t)grid->shape[1] * grid->shape[2]);
    for (int k = 0; k < 3; k++) {
        normal[k] =
            grid->sphere ? grid->sphere->frames[angle][2][k] : k == (grid->multiplet ? 2 : axis);
    }
}

double kestrel_grid_site(const KestrelGrid *grid, size_t point, int index[3], double x[3]) {
    const int *shape = grid->shape;
    const gboolean box = grid->domain.geometry == KESTREL_BOX;
    const size_t tile = point / KESTREL_LANES;
    const size_t across = box ? 1 : (size_t)shape[1] * shape[2];
    const size_t pencil = tile / across / grid->blocks;
    const int along = (int)(tile / across % grid->blocks * KESTREL_LANES + point % KESTREL_LANES);
    const int i = MIN(along, grid->points - 1);
    double weight = along == i;
    if (box) {
        index[0] = i;
        index[1] = (int)(pencil % shape[1]);
        index[2] = (int)(pencil / shape[1]) + grid->first_piece;
        for (int k = 0; k < 3; k++) {
            x[k] = grid->lines[k].x[index[k]];
            weight *= grid->lines[k].weight[index[k]];
        }
        return weight;
    }
    const int piece = (int)pencil + grid->first_piece;
    const double r = grid->lines[piece].x[i];
    index[0] = piece * grid->points + i;
    index[1] = (int)(tile % across / shape[2]);
    index[2] = (int)(tile % shape[2]);
    kestrel_grid_normal(grid, tile, 0, x);
    for (int k = 0; k < 3; k++) {
        x[k] *= r;
    }
    /* The mean over a multiplet at one point is the mean of one member over the sphere. */
    const double area = grid->sphere      ? r * r * grid->sphere->weight[index[1]]
                        : grid->multiplet ? r * r * 4 * G_PI / (2 * grid->domain.j + 1)
                                          : 1;
    return weight * grid->lines[piece].weight[i] * area;
}
