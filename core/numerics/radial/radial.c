#include "numerics/radial/radial.h"

#include "numerics/model/scales.h"
#include "numerics/radial/ray.h"
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { SLOTS = KESTREL_SECTOR_SLOTS, MOST_NODES = 128 };
/* Relative to the largest entry, a leak between the parities below this is rounding. */
static const double NO_LEAK = 1e-10;
static const double complex ZERO = 0, ONE = 1;

/* Projects matrices [component][input][component] whose first four inputs are δu and its gradient.
 * On a line B has no gradient of its own, and r may be 0. */
static void project_with_gradient(const KestrelSector *sector, const double *const *matrix,
                                  int inputs, double r, double complex *value,
                                  double complex *derivative) {
    const size_t n = sector->components;
    g_autofree double *memory = g_new0(double, sector->nodes *(SLOTS + 1) * n * n);
    const double *angular[MOST_NODES] = {0};
    const double *along[MOST_NODES] = {0};
    for (int node = 0; node < sector->nodes; node++) {
        double *whole = memory + (size_t)node * (SLOTS + 1) * n * n;
        double *radial = whole + SLOTS * n * n;
        if (node > 0 && matrix[node] == matrix[node - 1]) {
            angular[node] = angular[node - 1];
            along[node] = along[node - 1];
            continue;
        }
        for (size_t i = 0; matrix[node] && i < n * SLOTS; i++) {
            const double *row = matrix[node] + (i / SLOTS * inputs + i % SLOTS) * n;
            const double share = i % SLOTS ? sector->direction[node][i % SLOTS - 1] : 0;
            const double factor = i % SLOTS == 0 ? 1 : r != 0 ? 1 / r : 0;
            for (size_t c = 0; c < n; c++) {
                whole[i * n + c] = factor * row[c];
                radial[i / SLOTS * n + c] += share * row[c];
            }
        }
        angular[node] = whole;
        along[node] = radial;
    }
    kestrel_sector_project(sector, angular, SLOTS, value);
    kestrel_sector_project(sector, along, 1, derivative);
}

void kestrel_radial_equations(KestrelCoefficients *coefficients, const KestrelSector *sector,
                              double r, double complex *value, double complex *derivative) {
    const double *matrix[MOST_NODES];
    for (int node = 0; node < sector->nodes; node++) {
        matrix[node] = kestrel_coefficients_at(coefficients, r, sector->direction[node])->matrix;
    }
    project_with_gradient(sector, matrix, SLOTS, r, value, derivative);
}

static void add_upwinding(KestrelCoefficients *coefficients, const KestrelSector *sector, double r,
                          double complex *block) {
    const size_t size = (size_t)sector->components * sector->components;
    g_autofree double *memory = g_new(double, sector->nodes *size);
    const double *matrix[MOST_NODES];
    const KestrelPointwise *before = NULL;
    for (int node = 0; node < sector->nodes; node++) {
        const KestrelPointwise *point =
            kestrel_coefficients_at(coefficients, r, sector->direction[node]);
        if (point != before) {
            kestrel_pointwise_absolute(kestrel_coefficients_model(coefficients), point,
                                       sector->direction[node], memory + node * size);
        }
        matrix[node] = point != before ? memory + node * size : matrix[node - 1];
        before = point;
    }
    kestrel_sector_project(sector, matrix, 1, block);
}

static void add_point(const KestrelRadial *radial, KestrelRadialBlock *block, int point) {
    const KestrelGrid *grid = kestrel_simulation_grid(radial->simulation);
    KestrelBlockMatrix *matrix = &block->matrix;
    const int fields = block->sector->fields;
    const int within = point % grid->partition.points;
    const double r = kestrel_grid_coordinate(grid, 0, point);
    kestrel_block_matrix_grow(matrix);
    kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_VALUE, point, 1);
    kestrel_radial_equations(radial->coefficients, block->sector, r,
                             kestrel_block_matrix_block(matrix, point, KESTREL_TERM_VALUE),
                             kestrel_block_matrix_block(matrix, point, KESTREL_TERM_DERIVATIVE));
    const KestrelRow *row =
        kestrel_axis_row(kestrel_grid_axis(grid, 0, point), KESTREL_DERIVATIVE, within);
    for (int e = 0; e < row->count; e++) {
        kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_DERIVATIVE,
                                    point - within + row->column[e], row->value[e]);
        kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_JUMP,
                                    point - within + row->column[e], row->jump[e]);
    }
    if (grid->axes.directions > 0) {
        add_upwinding(radial->coefficients, block->sector, r,
                      kestrel_block_matrix_block(matrix, point, KESTREL_TERM_JUMP));
    }
    row = kestrel_axis_row(kestrel_grid_axis(grid, 0, point), KESTREL_DAMPING, within);
    for (int e = 0; e < row->count; e++) {
        kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_DAMPING,
                                    point - within + row->column[e], row->value[e]);
    }
    for (int a = 0; row->count > 0 && a < fields; a++) {
        kestrel_block_matrix_block(matrix, point, KESTREL_TERM_DAMPING)[a * (fields + 1)] = 1;
    }
}

/* What a face makes of ∂_t U, U, D U and the neighbour's U, as four blocks in a row. */
enum { FROM_RATE, FROM_VALUE, FROM_DERIVATIVE, FROM_NEIGHBOUR, FROM_ALL };

/* NULL if nothing is done at the point. Gives one of its responses. */
static double complex *project_face(const KestrelRadial *radial, const KestrelSector *sector,
                                    const GArray *responses, int point,
                                    const KestrelFaceResponse **any) {
    const size_t n = sector->components;
    const size_t size = (size_t)sector->fields * sector->fields;
    const double *matrix[MOST_NODES] = {0};
    *any = NULL;
    for (guint i = 0; i < responses->len; i++) {
        const KestrelFaceResponse *response = &g_array_index(responses, KestrelFaceResponse, i);
        if (response->point == point) {
            matrix[response->node] = (*any = response)->matrix;
        }
    }
    if (!*any) {
        return NULL;
    }
    double complex *blocks = g_new0(double complex, FROM_ALL *size);
    const double r = kestrel_grid_coordinate(kestrel_simulation_grid(radial->simulation), 0, point);
    project_with_gradient(sector, matrix, KESTREL_FACE_INPUTS, r, blocks + FROM_VALUE * size,
                          blocks + FROM_DERIVATIVE * size);
    g_autofree double *memory = g_new(double, sector->nodes *n *n);
    for (int input = KESTREL_FACE_RATE; input < KESTREL_FACE_INPUTS; input++) {
        const double *part[MOST_NODES];
        for (int node = 0; node < sector->nodes; node++) {
            double *own = memory + node * n * n;
            LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', (int)n, (int)n, 0,
                                input == KESTREL_FACE_RATE, own, (int)n);
            if (matrix[node]) {
                LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', (int)n, (int)n, matrix[node] + input * n,
                                    KESTREL_FACE_INPUTS * (int)n, own, (int)n);
            }
            part[node] = own;
        }
        kestrel_sector_project(sector, part, 1,
                               blocks + (input == KESTREL_FACE_RATE ? FROM_RATE : FROM_NEIGHBOUR) *
                                            size);
    }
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
                     KestrelRadialBlock *block, const GArray *responses, int point) {
    const KestrelFaceResponse *face = NULL;
    g_autofree double complex *blocks =
        project_face(radial, block->sector, responses, point, &face);
    if (!blocks || (setup->ray && point == radial->points - 1)) {
        return;
    }
    const int n = block->sector->fields;
    const int size = n * n;
    if (!face->interface && setup->held_rate != 0) {
        const KestrelDomain *domain = &kestrel_simulation_grid(radial->simulation)->domain;
        release_held_values(block->sector, domain->upper[0] - domain->lower[0], setup->held_rate,
                            blocks);
    }
    KestrelBlockRow *row = &block->matrix.rows[point];
    for (int term = 0; term < KESTREL_MAX_TERMS; term++) {
        g_autofree double complex *before = g_steal_pointer(&row->block[term]);
        if (before) {
            cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &ONE,
                        blocks + FROM_RATE * size, n, before, n, &ZERO,
                        kestrel_block_matrix_block(&block->matrix, point, term), n);
        }
    }
    cblas_zaxpy(size, &ONE, blocks + FROM_VALUE * size, 1, row->block[KESTREL_TERM_VALUE], 1);
    cblas_zaxpy(size, &ONE, blocks + FROM_DERIVATIVE * size, 1, row->block[KESTREL_TERM_DERIVATIVE],
                1);
    if (face->interface) {
        kestrel_block_matrix_couple(&block->matrix, point, KESTREL_TERM_NEIGHBOUR,
                                    (point + face->side + radial->points) % radial->points, 1);
        cblas_zaxpy(size, &ONE, blocks + FROM_NEIGHBOUR * size, 1,
                    kestrel_block_matrix_block(&block->matrix, point, KESTREL_TERM_NEIGHBOUR), 1);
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
        const KestrelFaceResponse *face = NULL;
        g_autofree double complex *faces = project_face(radial, both, responses, point, &face);
        g_autofree double complex *bulk = g_new0(double complex, 2 * size);
        kestrel_radial_equations(
            radial->coefficients, both,
            kestrel_grid_coordinate(kestrel_simulation_grid(radial->simulation), 0, point), bulk,
            bulk + size);
        for (int i = 0; i < FROM_ALL; i++) {
            mixed = mixed || (i < 2 && leaks(both, bulk + i * size)) ||
                    (faces && leaks(both, faces + i * size));
        }
    }
    return mixed;
}

static gboolean is_finite(const KestrelBlockMatrix *matrix) {
    double sum = 0;
    for (int i = 0; i < matrix->points * KESTREL_MAX_TERMS; i++) {
        const KestrelBlockRow *row = &matrix->rows[i / KESTREL_MAX_TERMS];
        const double complex *block = row->block[i % KESTREL_MAX_TERMS];
        sum += block ? cblas_dzasum(matrix->fields * matrix->fields, block, 1) : 0;
    }
    return isfinite(sum);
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
    for (int point = 0; point < radial->points; point++) {
        add_point(radial, block, point);
        add_face(radial, setup, block, responses, point);
    }
    if (setup->ray) {
        kestrel_ray_attach(setup->ray, radial->coefficients, block, grid->domain.upper[0],
                           kestrel_grid_axis(grid, 0, radial->points - 1)->traits.penalty);
    }
    return is_finite(&block->matrix);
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
