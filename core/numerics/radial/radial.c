#include "numerics/radial/radial.h"

#include "numerics/model/model.h"
#include "numerics/model/scales.h"
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* Relative to the largest entry, a leak between the parities below this is rounding. */
static const double NO_LEAK = 1e-10;
static const double complex ZERO = 0, ONE = 1;

/* What a boundary makes of U, D U and ∂_t U, as blocks in a row. */
enum { FROM_VALUE, FROM_DERIVATIVE, FROM_RATE, FROM_ALL };

/* NULL if nothing is done at the point. */
static double complex *project_face(const KestrelRadial *radial, const KestrelSector *sector,
                                    const GArray *responses, int point) {
    const int n = sector->components;
    const size_t size = (size_t)sector->fields * sector->fields;
    const double *matrix[KESTREL_MAX_NODES] = {0};
    gboolean any = FALSE;
    for (guint i = 0; i < responses->len; i++) {
        const KestrelFaceResponse *response = &g_array_index(responses, KestrelFaceResponse, i);
        if (response->point == point) {
            matrix[response->node] = response->matrix;
            any = TRUE;
        }
    }
    if (!any) {
        return NULL;
    }
    double complex *blocks = g_new0(double complex, FROM_ALL *size);
    const double r = kestrel_grid_coordinate(kestrel_simulation_grid(radial->simulation), 0, point);
    kestrel_sector_project_slots(sector, matrix, KESTREL_FACE_INPUTS, KESTREL_FIRST_SLOTS, r,
                                 blocks);
    g_autofree double *identity = g_new(double, (size_t)KESTREL_FACE_INPUTS *n *n);
    LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0, 1, identity, KESTREL_FACE_INPUTS * n);
    for (int node = 0; node < sector->nodes; node++) {
        matrix[node] = matrix[node] ? matrix[node] + KESTREL_FACE_RATE * n : identity;
    }
    kestrel_sector_project_slots(sector, matrix, KESTREL_FACE_INPUTS, 1, r,
                                 blocks + FROM_RATE * size);
    return blocks;
}

/* Replaces the orthonormal columns by those of their combinations y for which yᴴ × matrix is below
 * `least`, or below that share of its largest; and returns how many there are. */
static int keep_null(int n, int count, double complex *columns, int width,
                     const double complex *matrix, double least, double share) {
    g_autofree double complex *product =
        g_new(double complex, (size_t)count *(width + count + n) + 1);
    double complex *left = product + (size_t)count * width;
    double complex *kept = left + (size_t)count * count;
    g_autofree double *singular = g_new0(double, 2 * (size_t)count + 1);
    if (count == 0) {
        return 0;
    }
    cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, count, width, n, &ONE, columns, n,
                matrix, n, &ZERO, product, count);
    LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'A', 'N', count, width, product, count, singular, left, count,
                   NULL, 1, singular + count);
    int rank = 0;
    while (rank < count && singular[rank] > fmax(least, share * singular[0])) {
        rank++;
    }
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, count - rank, count, &ONE, columns, n,
                left + (size_t)rank * count, count, &ZERO, kept, n);
    memcpy(columns, kept, sizeof *kept * n * (count - rank));
    return count - rank;
}

/* A combination y of U that the face never changes is zero in every mode, so ∂_t y = rate × y
 * changes none. With j cut off, a boundary's projector is one only nearly, and only in the highest
 * j. */
static void release_held_values(const KestrelSector *sector, double length, double rate,
                                double complex *blocks) {
    const int n = sector->fields;
    const size_t size = (size_t)n * n;
    const gboolean truncated = sector->columns > n;
    g_autofree double complex *held = g_new(double complex, 3 * size);
    LAPACKE_zlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0, 1, held, n);
    int count = keep_null(n, n, held, n, blocks + FROM_RATE * size, truncated ? 0.3 : 1e-9, 0);
    for (size_t i = 0; i < 2 * size; i++) {
        held[size + i] = blocks[FROM_VALUE * size + i] * (i < size ? length : 1);
    }
    count = keep_null(n, count, held, 2 * n, held + size, 1e-9, truncated ? 1e-3 : 0);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasConjTrans, n, n, count, &(double complex){rate},
                held, n, held, n, &ONE, blocks + FROM_VALUE * size, n);
}

static void add_face(const KestrelRadial *radial, const KestrelRadialSetup *setup,
                     const KestrelSector *sector, const GArray *responses, KestrelBlockRow *row) {
    g_autofree double complex *blocks = project_face(radial, sector, responses, row->changes.first);
    if (!blocks) {
        return;
    }
    const int size = sector->fields * sector->fields;
    if (setup->release) {
        const KestrelDomain *domain = &kestrel_simulation_grid(radial->simulation)->domain;
        release_held_values(sector, domain->upper[0] - domain->lower[0], setup->held_rate, blocks);
    }
    kestrel_block_row_transform(row, blocks + FROM_RATE * size);
    cblas_zaxpy(size, &ONE, blocks + FROM_VALUE * size, 1, row->block[KESTREL_TERM_VALUE], 1);
    cblas_zaxpy(size, &ONE, blocks + FROM_DERIVATIVE * size, 1, row->block[KESTREL_TERM_DERIVATIVE],
                1);
}

/* L → P L + rate (1 − P), whose other modes all have P U = U. */
static void enforce(const double complex *projector, double rate, KestrelBlockRow *row) {
    kestrel_block_row_transform(row, projector);
    for (int i = 0; i < row->fields * row->fields; i++) {
        row->block[KESTREL_TERM_VALUE][i] += rate * ((i % (row->fields + 1) == 0) - projector[i]);
    }
}

static gboolean leaks(const KestrelSector *sector, const double complex *block) {
    double largest[2] = {0};
    for (int i = 0; i < sector->fields * sector->fields; i++) {
        const gboolean across =
            (i / sector->fields < sector->even) != (i % sector->fields < sector->even);
        largest[across] = fmax(largest[across], cabs(block[i]));
    }
    return largest[1] > NO_LEAK * largest[0];
}

/* As they do if the formulation tells left from right, or the background north from south. */
static gboolean parities_mix(const KestrelRadial *radial, const KestrelSector *both,
                             const GArray *responses) {
    const size_t size = (size_t)both->fields * both->fields;
    gboolean mixed = FALSE;
    for (int third = 0; third < 3; third++) {
        const int point = third * (radial->points - 1) / 2;
        g_autofree double complex *faces = project_face(radial, both, responses, point);
        g_autofree double complex *bulk = g_new0(double complex, KESTREL_MAX_BLOCKS *size);
        kestrel_radial_equations(
            radial->coefficients, both,
            kestrel_grid_coordinate(kestrel_simulation_grid(radial->simulation), 0, point), bulk);
        for (int i = 0; i < FROM_ALL; i++) {
            mixed =
                mixed || leaks(both, bulk + i * size) || (faces && leaks(both, faces + i * size));
        }
    }
    return mixed;
}

static KestrelPiece *piece_at(const GArray *pieces, guint i) {
    return &g_array_index(pieces, KestrelPiece, i);
}

static void clear_piece(void *data) {
    KestrelPiece *piece = data;
    if (piece->heading != 0) {
        kestrel_axis_clear(piece->axis);
        g_free(piece->axis);
    }
}

static GArray *list_pieces(const KestrelRadial *radial, const KestrelRay *ray,
                           const KestrelSector *sector) {
    const KestrelGrid *grid = kestrel_simulation_grid(radial->simulation);
    const int count = grid->domain.subdomains;
    const gboolean ring = grid->domain.periodic[0] && count > 1;
    GArray *pieces = g_array_new(FALSE, FALSE, sizeof(KestrelPiece));
    g_array_set_clear_func(pieces, clear_piece);
    for (int i = 0; i < count; i++) {
        const KestrelPiece piece = {kestrel_grid_axis(grid, 0, i * grid->partition.points),
                                    .linked = {ring || i > 0, ring || i + 1 < count}};
        g_array_append_val(pieces, piece);
    }
    if (ray) {
        kestrel_ray_extend(ray, radial->coefficients, sector->direction[0], pieces);
    }
    return pieces;
}

static void assemble(const KestrelRadial *radial, const KestrelRadialSetup *setup,
                     const GArray *responses, KestrelRadialBlock *block) {
    const KestrelSector *sector = block->sector;
    const KestrelAssembly assembly = {radial->coefficients, sector, &block->matrix};
    const size_t size = (size_t)sector->fields * sector->fields;
    g_autoptr(GArray) pieces = list_pieces(radial, setup->ray, sector);
    g_autofree double complex *samples =
        setup->ray ? kestrel_ray_sample(setup->ray, &assembly) : NULL;
    g_autofree double complex *equations = g_new(double complex, KESTREL_MAX_BLOCKS *size);
    for (guint i = 0; i < pieces->len; i++) {
        KestrelPiece *piece = piece_at(pieces, i);
        for (int point = 0; point < piece->axis->axis.points; point++) {
            const double complex r = kestrel_piece_position(piece, point);
            memset(equations, 0, sizeof *equations * KESTREL_MAX_BLOCKS * size);
            if (cimag(r) == 0) {
                kestrel_radial_equations(radial->coefficients, sector, creal(r), equations);
            } else {
                kestrel_ray_continue(setup->ray, sector, samples, r, equations);
            }
            KestrelBlockRow *row = kestrel_piece_add_point(&assembly, piece, point, equations);
            if (!piece->linked[point > 0]) {
                add_face(radial, setup, sector, responses, row);
            }
            if (kestrel_model_enforces(kestrel_coefficients_model(radial->coefficients))) {
                enforce(equations + KESTREL_BLOCK_PROJECTOR * size, setup->held_rate, row);
            }
        }
    }
    for (guint i = 0; i < 2 * pieces->len; i++) {
        const guint next = (i / 2 + (i % 2 ? 1 : pieces->len - 1)) % pieces->len;
        if (piece_at(pieces, i / 2)->linked[i % 2]) {
            kestrel_piece_link(&assembly, piece_at(pieces, i / 2), i % 2 == 1,
                               setup->ray && i + 1 == 2 * pieces->len ? NULL
                                                                      : piece_at(pieces, next));
        }
    }
}

static gboolean add_block(KestrelRadial *radial, const KestrelRadialSetup *setup,
                          const GArray *responses, KestrelParity parity) {
    const KestrelGrid *grid = kestrel_simulation_grid(radial->simulation);
    const double *scale = kestrel_model_scales(kestrel_coefficients_model(radial->coefficients));
    g_autoptr(KestrelSector) sector =
        kestrel_sector_new(grid, scale, setup->m, setup->max_j, parity);
    if (sector->fields == 0) {
        return TRUE;
    }
    KestrelRadialBlock *block = &radial->blocks[radial->count++];
    *block = (KestrelRadialBlock){parity, sector, {.fields = sector->fields}};
    sector = NULL;
    assemble(radial, setup, responses, block);
    return kestrel_block_matrix_is_finite(&block->matrix);
}

KestrelRadial *kestrel_radial_new(KestrelConfig *config, const KestrelRadialSetup *setup,
                                  GError **error) {
    g_autoptr(KestrelRadial) radial = g_new0(KestrelRadial, 1);
    *radial =
        (KestrelRadial){config, kestrel_simulation_surface(config, error), setup->coefficients};
    g_autoptr(GArray) responses =
        radial->simulation ? kestrel_simulation_responses(radial->simulation, error) : NULL;
    if (!responses) {
        return NULL;
    }
    const KestrelGrid *grid = kestrel_simulation_grid(radial->simulation);
    radial->points = grid->partition.shape[0];
    radial->mixed = !grid->domain.geometry->radial || setup->mixed > 0;
    if (!radial->mixed && setup->mixed < 0) {
        g_autoptr(KestrelSector) both = kestrel_sector_new(
            grid, kestrel_model_scales(kestrel_coefficients_model(setup->coefficients)), setup->m,
            MIN(setup->max_j, abs(setup->m) + 3), KESTREL_BOTH_PARITIES);
        radial->mixed = both->fields > 0 && parities_mix(radial, both, responses);
    }
    const gboolean finite = radial->mixed
                                ? add_block(radial, setup, responses, KESTREL_BOTH_PARITIES)
                                : add_block(radial, setup, responses, KESTREL_EVEN) &&
                                      add_block(radial, setup, responses, KESTREL_ODD);
    if (!finite) {
        kestrel_refuse(
            kestrel_config_section(config, "run"), "plugins", error,
            "the linearized equations are not finite for these parameters on this domain");
    }
    return finite ? g_steal_pointer(&radial) : NULL;
}

void kestrel_radial_free(KestrelRadial *radial) {
    if (!radial) {
        return;
    }
    for (int i = 0; i < radial->count; i++) {
        kestrel_sector_free(radial->blocks[i].sector);
        kestrel_block_matrix_clear(&radial->blocks[i].matrix);
    }
    kestrel_simulation_free(radial->simulation);
    kestrel_config_free(radial->config);
    g_free(radial);
}
