/* Fields between the points of the grid. */
#include "numerics/simulation/private.h"

#include <cblas.h>

/* The weight of each index of a discretized axis in the value at q; NULL outside the domain. An
 * edge between two subdomains belongs to the lower one. */
static double *axis_weights(const KestrelGrid *grid, int axis, double q) {
    const KestrelDomain *domain = &grid->domain;
    const double slack = 1e-12 * (domain->upper[axis] - domain->lower[axis]);
    if (!(q >= domain->lower[axis] - slack && q <= domain->upper[axis] + slack)) {
        return NULL;
    }
    double *weights = g_new0(double, grid->partition.shape[axis]);
    int piece = 0;
    while (axis == 0 && piece + 1 < domain->subdomains && q > domain->edges[piece + 1]) {
        piece++;
    }
    const int first = piece * grid->partition.points;
    const KestrelGridAxis *line = kestrel_grid_axis(grid, axis, first);
    if (line->axis.points == 1) {
        weights[0] = 1;
    } else {
        q = line->axis.periodic && q >= line->axis.upper ? line->axis.lower : q;
        kestrel_axis_interpolate(line, q, weights + first);
    }
    return weights;
}

/* The weight of one of the points of a sphere in the value at x. By the addition theorem, the
 * harmonics that the grid holds sum to Σ (2l + 1) P_l(cos γ)/4π, for the angle γ between them. */
static double sphere_weight(const KestrelGrid *grid, size_t angle, const double x[3]) {
    double frame[3][3];
    const double solid_angle = grid->domain.geometry->frame(grid, angle, frame);
    const double cosine = cblas_ddot(3, frame[2], 1, x, 1) / cblas_dnrm2(3, x, 1);
    double sum = 0;
    double legendre = 1;
    double before = 0;
    for (int l = 0; l < grid->partition.shape[1]; l++) {
        sum += (2 * l + 1) * legendre;
        const double next = ((2 * l + 1) * cosine * legendre - l * before) / (l + 1);
        before = legendre;
        legendre = next;
    }
    return sum * solid_angle / (4 * G_PI);
}

/* The same for each pair of indices along the second and third axis of the shape. */
static double *transverse_weights(const KestrelGrid *grid, const double x[3], int member) {
    const int *shape = grid->partition.shape;
    const gboolean box = grid->domain.geometry == &kestrel_box;
    g_autofree double *along_y = box ? axis_weights(grid, 1, x[1]) : NULL;
    g_autofree double *along_z = box ? axis_weights(grid, 2, x[2]) : NULL;
    if (box && (!along_y || !along_z)) {
        return NULL;
    }
    double *weights = g_new(double, (size_t)shape[1] * shape[2]);
    for (size_t i = 0; i < (size_t)shape[1] * shape[2]; i++) {
        weights[i] = box ? along_y[i / shape[2]] * along_z[i % shape[2]]
                     : grid->domain.geometry == &kestrel_shell ? sphere_weight(grid, i, x)
                                                               : i == (size_t)member;
    }
    return weights;
}

static void add_block(const KestrelGrid *grid, const KestrelField *field, KestrelBlock block,
                      const double *along, const double *across, double *sums) {
    for (int i = block.start[0]; i < block.start[0] + block.count[0]; i++) {
        for (int p = 0; along[i] != 0 && p < block.count[1] * block.count[2]; p++) {
            const int index[3] = {i, block.start[1] + p / block.count[2],
                                  block.start[2] + p % block.count[2]};
            const double weight = along[i] * across[index[1] * grid->partition.shape[2] + index[2]];
            const size_t point = kestrel_grid_locate(grid, index);
            const double *u =
                kestrel_field_tile(field, point / KESTREL_LANES) + point % KESTREL_LANES;
            for (int c = 0; c < field->components; c++) {
                sums[c] += weight * u[c * KESTREL_LANES];
            }
        }
    }
}

gboolean kestrel_simulation_interpolate(const KestrelSimulation *simulation,
                                        const KestrelField *field, const double x[3], int member,
                                        double *values) {
    const KestrelGrid *grid = simulation->grid;
    const KestrelPartition *p = &grid->partition;
    g_autofree double *along =
        axis_weights(grid, 0, grid->domain.geometry->radial ? cblas_dnrm2(3, x, 1) : x[0]);
    g_autofree double *across = along ? transverse_weights(grid, x, member) : NULL;
    if (!across || !field) {
        return across != NULL;
    }
    /* Each slab has a sum of its own, so the order of the terms is the same on any ranks. */
    const size_t n = (size_t)field->components;
    const size_t count = n * p->pieces * p->slabs_per_piece;
    g_autofree double *sums = g_new0(double, count);
    for (int slab = p->first_piece * p->slabs_per_piece; slab < p->end_piece * p->slabs_per_piece;
         slab++) {
        add_block(grid, field, kestrel_grid_block(grid, slab), along, across, sums + slab * n);
    }
    kestrel_comm_sum(simulation->comm, sums, count);
    for (size_t i = 0; i < count; i++) {
        values[i % n] = sums[i] + (i < n ? 0 : values[i % n]);
    }
    return TRUE;
}
