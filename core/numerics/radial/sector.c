#include "numerics/radial/sector.h"

#include "numerics/grid/multiplet.h"
#include "numerics/grid/rotation.h"
#include "numerics/model/private.h"
#include "numerics/radial/harmonics.h"
#include "support/base/memory.h"
#include <cblas.h>
#include <string.h>

enum { FIRST = KESTREL_FIRST_SLOTS, SLOTS = KESTREL_MAX_SLOTS };

static void allocate(KestrelSector *s, const int count[2], KestrelParity parity, gboolean is_real) {
    s->even = parity == KESTREL_ODD ? 0 : count[KESTREL_EVEN];
    s->fields = s->even + (parity == KESTREL_EVEN ? 0 : count[KESTREL_ODD]);
    s->columns = is_real ? s->fields : 2 * s->fields;
    const size_t size = (size_t)s->components * s->columns;
    s->j = g_new0(int, s->fields + 1);
    s->twice = g_new0(gboolean, s->fields + 1);
    s->basis = g_new0(double, s->nodes *size * s->slots + 1);
    s->dual = g_new0(double, s->nodes *size + 1);
    s->sample = g_new0(double, s->samples *size + 1);
}

static double *slot_of(const KestrelSector *s, int node, int slot) {
    return s->basis + ((size_t)node * s->slots + slot) * s->components * s->columns;
}

/* Spins about x do not couple where the background has that symmetry. */
static void fill_line(KestrelSector *s, const KestrelGrid *grid) {
    const int n = s->components;
    s->samples = 1;
    allocate(s, (const int[]){n, 0}, KESTREL_BOTH_PARITIES, TRUE);
    g_autofree double *basis = kestrel_spin_basis(grid->simd, grid->layout);
    cblas_domatcopy(CblasRowMajor, CblasTrans, n, n, 1, basis, n, s->basis, n);
    cblas_dcopy(n * n, s->basis, 1, s->sample, 1);
}

static void fill_multiplet(KestrelSector *s, const KestrelGrid *grid, KestrelParity parity) {
    const KestrelMultiplet *m = grid->angles;
    const int n = s->components;
    s->samples = s->nodes;
    allocate(s, (const int[]){m->even, m->odd}, parity, TRUE);
    const size_t length = (size_t)m->size * KESTREL_LANES;
    kestrel_auto_doubles double *tiles = kestrel_doubles_new(SLOTS * length);
    for (int a = 0; a < s->fields; a++) {
        s->j[a] = grid->domain.j;
        cblas_dcopy(m->size, m->basis + (size_t)(a + (parity == KESTREL_ODD) * m->even) * m->size,
                    1, tiles, KESTREL_LANES);
        /* On the axis, r² ∂_k ∂_l B is T_k T_l B made symmetric, and r² ∂_k ∂_z B = −T_k B. */
        for (int k = 0; k < 2; k++) {
            double *slope = tiles + (1 + k) * length;
            grid->simd->sparse(m->transverse[k], tiles, slope);
            grid->simd->sparse(m->transverse[k], slope,
                               tiles + (FIRST + kestrel_second_index(k, k)) * length);
            grid->simd->sparse(m->transverse[1 - k], slope,
                               tiles + (FIRST + kestrel_second_index(k, 2)) * length);
        }
        grid->simd->combine(m->size, 0.5, tiles + (FIRST + 2) * length, 0.5,
                            tiles + (FIRST + 4) * length, tiles + (FIRST + 1) * length);
        for (int k = 0; k < 2; k++) {
            grid->simd->combine(m->size, -1, tiles + (1 + k) * length, 0, tiles,
                                tiles + (FIRST + kestrel_second_index(k, 2)) * length);
        }
        cblas_dcopy(m->size, tiles, KESTREL_LANES, s->sample + a, s->columns);
        for (int i = 0; i < s->slots * s->nodes; i++) {
            cblas_dcopy(n, tiles + (size_t)i * n * KESTREL_LANES, KESTREL_LANES,
                        slot_of(s, i % s->nodes, i / s->nodes) + a, s->columns);
        }
    }
}

static void store_column(const KestrelSector *s, const double complex *components, double *rows) {
    for (int part = 0; part < 2; part++) {
        cblas_dcopy(s->components, (const double *)components + part, 2, rows + part * s->fields,
                    s->columns);
    }
}

/* The samples are evenly spaced around the great circle y = 0, which holds the meridian. */
static void fill_harmonics(KestrelSector *s, const KestrelGrid *grid, int m, int max_j,
                           KestrelParity parity) {
    g_autoptr(KestrelHarmonics) harmonics = kestrel_harmonics_new(grid->layout, -m, max_j);
    s->samples = 2 * (max_j + kestrel_spatial_rank(grid->layout)) + 1;
    allocate(s, harmonics->count, parity, FALSE);
    for (int a = 0; a < s->fields; a++) {
        const int index = a + (parity == KESTREL_ODD) * harmonics->count[KESTREL_EVEN];
        double complex values[SLOTS][KESTREL_MAX_COMPONENTS];
        for (int node = 0; node < s->nodes; node++) {
            const double theta = kestrel_grid_coordinate(grid, 1, node);
            s->j[a] = kestrel_harmonics_evaluate(harmonics, index, theta, values[0], values + 1);
            if (s->slots > FIRST) {
                kestrel_harmonics_curve(harmonics, index, theta, values + FIRST);
            }
            for (int slot = 0; slot < s->slots; slot++) {
                store_column(s, values[slot], slot_of(s, node, slot) + a);
            }
        }
        for (int i = 0; i < s->samples; i++) {
            kestrel_harmonics_evaluate(harmonics, index, 2 * G_PI * i / s->samples, values[0],
                                       NULL);
            store_column(s, values[0], s->sample + (size_t)i * s->components * s->columns + a);
        }
    }
}

/* The B are orthogonal when components count with their multiplicity. */
static void find_dual(KestrelSector *s, const KestrelLayout *layout, const double *scale) {
    const int n = s->components;
    for (int a = 0; a < s->fields; a++) {
        double square = 0;
        double size = 0;
        for (int i = 0; i < s->nodes * n; i++) {
            for (int column = a; column < s->columns; column += s->fields) {
                const double value = slot_of(s, i / n, 0)[i % n * s->columns + column];
                double *dual = &s->dual[(size_t)i * s->columns + column];
                *dual = s->weight[i / n] * kestrel_layout_component(layout, i % n)->multiplicity *
                        value;
                square += *dual * value;
                size = value != 0 ? fmax(size, scale[i % n]) : size;
                s->twice[a] |= value != 0 && i % n < kestrel_layout_twice(layout);
            }
        }
        /* Each B gets a mean square of one, times its size. */
        const double factor =
            size *
            (s->columns > s->fields ? sqrt(cblas_dasum(s->nodes, s->weight, 1) / square) : 1);
        for (int column = a; column < s->columns; column += s->fields) {
            cblas_dscal(s->nodes * n, 1 / (square * factor), s->dual + column, s->columns);
            cblas_dscal(s->nodes * n * s->slots, factor, s->basis + column, s->columns);
            cblas_dscal(s->samples * n, factor, s->sample + column, s->columns);
        }
    }
}

KestrelSector *kestrel_sector_new(const KestrelGrid *grid, const double *scale, int m, int max_j,
                                  KestrelParity parity) {
    const KestrelGeometryType *geometry = grid->domain.geometry;
    KestrelSector *s = g_new0(KestrelSector, 1);
    s->components = grid->size;
    s->nodes = grid->partition.shape[1];
    s->slots = kestrel_slots(grid->layout);
    s->radial = geometry->radial;
    s->direction = g_malloc_n(s->nodes, sizeof *s->direction);
    s->weight = g_new0(double, s->nodes);
    for (int node = 0; node < s->nodes; node++) {
        double frame[3][3] = {[2] = {1, 0, 0}};
        s->weight[node] =
            geometry->radial ? geometry->frame(grid, (size_t)node * grid->partition.shape[2], frame)
                             : 1;
        memcpy(s->direction[node], frame[2], sizeof frame[2]);
    }
    if (geometry == &kestrel_shell) {
        fill_harmonics(s, grid, m, max_j, parity);
    } else if (geometry->radial) {
        fill_multiplet(s, grid, parity);
    } else {
        fill_line(s, grid);
    }
    find_dual(s, grid->layout, scale);
    return s;
}

void kestrel_sector_free(KestrelSector *sector) {
    if (sector) {
        g_free(sector->j);
        g_free(sector->twice);
        g_free(sector->direction);
        g_free(sector->weight);
        g_free(sector->basis);
        g_free(sector->dual);
        g_free(sector->sample);
        g_free(sector);
    }
}

void kestrel_sector_project(const KestrelSector *sector, const double *const *matrix, int slots,
                            double complex *block) {
    const int fields = sector->fields;
    const int n = sector->components;
    const int parts = sector->columns / sector->fields;
    const size_t rows = (size_t)sector->nodes * n;
    g_autofree double *image = g_new0(double, rows *fields);
    g_autofree double *product = g_new(double, (size_t)fields *fields);
    for (int in = 0; in < parts; in++) {
        for (int node = 0; node < sector->nodes; node++) {
            if (matrix[node]) {
                cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, fields, slots * n, 1,
                            matrix[node], slots * n, slot_of(sector, node, 0) + in * fields,
                            sector->columns, 0, image + (size_t)node * n * fields, fields);
            }
        }
        for (int out = 0; out < parts; out++) {
            cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, fields, fields, (int)rows, 1,
                        image, fields, sector->dual + out * fields, sector->columns, 0, product,
                        fields);
            cblas_daxpy(fields * fields, out > in ? -1 : 1, product, 1,
                        (double *)block + (in != out), 2);
        }
    }
}

void kestrel_sector_chain(const KestrelSector *sector, int node, double r,
                          double weight[3][SLOTS][SLOTS]) {
    const double *n = sector->direction[node];
    const double inverse = sector->radial ? 1 / r : 0;
    memset(weight, 0, sizeof(double[3][SLOTS][SLOTS]));
    weight[0][0][0] = 1;
    for (int k = 0; k < 3; k++) {
        weight[0][1 + k][1 + k] = inverse;
        weight[1][1 + k][0] = n[k];
        for (int l = k; l < 3; l++) {
            const int pair = FIRST + kestrel_second_index(k, l);
            weight[0][pair][pair] = inverse * inverse;
            weight[1][pair][0] = ((k == l) - n[k] * n[l]) * inverse;
            weight[1][pair][1 + l] += n[k] * inverse;
            weight[1][pair][1 + k] += n[l] * inverse;
            weight[2][pair][0] = n[k] * n[l];
        }
    }
}

void kestrel_sector_project_slots(const KestrelSector *sector, const double *const *matrix,
                                  int inputs, int slots, double r, double complex *blocks) {
    const size_t n = sector->components;
    const int highest = kestrel_slot_order(slots - 1);
    for (int order = 0; order <= highest; order++) {
        const size_t used = (const int[]){1, FIRST, SLOTS}[highest - order];
        g_autofree double *memory = g_new0(double, sector->nodes *used *n *n);
        const double *own[KESTREL_MAX_NODES] = {0};
        for (int node = 0; node < sector->nodes; node++) {
            if (!matrix[node] || (node > 0 && matrix[node] == matrix[node - 1])) {
                own[node] = matrix[node] ? own[node - 1] : NULL;
                continue;
            }
            double weight[3][SLOTS][SLOTS];
            kestrel_sector_chain(sector, node, r, weight);
            own[node] = memory + node * used * n * n;
            for (size_t pair = 0; pair < slots * used; pair++) {
                const double share = weight[order][pair / used][pair % used];
                if (share != 0) {
                    cblas_dgeadd(CblasRowMajor, (int)n, (int)n, share,
                                 (double *)matrix[node] + pair / used * n, inputs * (int)n, 1,
                                 memory + (node * used * n + pair % used) * n, (int)(used * n));
                }
            }
        }
        kestrel_sector_project(sector, own, (int)used,
                               blocks + (size_t)order * sector->fields * sector->fields);
    }
}

void kestrel_sector_expand(const KestrelSector *sector, const double *rows, const double complex *u,
                           double complex *components) {
    const gboolean is_real = sector->columns == sector->fields;
    for (int c = 0; c < sector->components; c++, rows += sector->columns) {
        components[c] = 0;
        for (int a = 0; a < sector->fields; a++) {
            components[c] +=
                rows[a] * u[a] +
                (is_real ? 0 : rows[sector->fields + a] * CMPLX(-cimag(u[a]), creal(u[a])));
        }
    }
}
