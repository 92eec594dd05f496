/* A spherical shell: a discretized radius times spherical harmonics. A batch is one ring. */
#include "numerics/grid/sphere.h"
#include "numerics/grid/subdomains.h"
#include <kestrel/filter.h>
#include <string.h>

enum { DEFAULT_RINGS = 8, MAX_RINGS = 128, MAX_MERIDIANS = 1024 };

static gboolean cut(KestrelGrid *grid, const gint64 *points, size_t count, GError **error) {
    const KestrelSection *section = grid->axes.method.discretization->section;
    const gint64 rings = count == 3 ? points[1] : DEFAULT_RINGS;
    const gint64 meridians = count == 3 ? points[2] : 2 * DEFAULT_RINGS - 1;
    /* The gradient of a tensor of rank s with total angular momentum j has l up to j + s + 1. */
    const int fewest = kestrel_spatial_rank(grid->layout) + 2;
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
    const KestrelInstance *filter = grid->angular_filter;
    const int resolved = (int)rings - fewest;
    grid->max_j = ((const KestrelFilter *)filter->plugin->methods)->max_j(filter->self, resolved);
    if (grid->max_j < 0 || grid->max_j > resolved) {
        return kestrel_refuse(filter->section, NULL, error,
                              "would keep j ≤ %d, but %d points in θ resolve only j from 0 to %d",
                              grid->max_j, (int)rings, resolved);
    }
    grid->partition.shape[1] = (int)rings;
    grid->partition.shape[2] = (int)meridians;
    grid->loads = grid->twice ? 4 : 2;
    grid->projections = KESTREL_FILTER_ROUNDS;
    kestrel_subdomains_cut(grid, 1, (int)rings);
    return TRUE;
}

/* The same sphere, for the gradient of the components that have second derivatives. */
static KestrelSphere gradient_sphere(const KestrelGrid *grid) {
    KestrelSphere sphere = *(const KestrelSphere *)grid->angles;
    sphere.length = 3 * grid->twice * KESTREL_LANES;
    return sphere;
}

/* A slab holds the waves of the fields, and those of their gradient. A thread holds two rings of
 * the gradient. */
static void build(KestrelGrid *grid) {
    const int *shape = grid->partition.shape;
    grid->angles = kestrel_sphere_new(grid->simd, grid->layout, shape[1], shape[2], grid->max_j);
    const KestrelSphere wide = gradient_sphere(grid);
    grid->slab_scratch = kestrel_sphere_scratch(grid->angles) + kestrel_sphere_scratch(&wide);
    grid->scratch = (size_t)2 * wide.meridians * wide.length;
}

static int ring_of(const KestrelGrid *grid, size_t batch) {
    return (int)(batch % grid->partition.batches_per_slab);
}

static void differentiate_ring(const KestrelGrid *grid, const double *u, size_t batch,
                               const KestrelGridWork *work) {
    kestrel_sphere_differentiate(grid->angles, ring_of(grid, batch), work->slab, work->gradient[0],
                                 work->gradient[1]);
    kestrel_subdomains_differentiate(grid, u, batch, work);
}

/* Second derivatives take the gradient on the whole sphere, which goes through the same two rounds
 * as the fields. */
static void load(const KestrelGrid *grid, const double *u, int round, size_t batch,
                 const KestrelGridWork *work) {
    const KestrelSphere wide = gradient_sphere(grid);
    const KestrelSphere *sphere = round < 2 ? grid->angles : &wide;
    double *waves = work->slab + (round < 2 ? 0 : kestrel_sphere_scratch(grid->angles));
    if (round % 2) {
        kestrel_sphere_ready(sphere, ring_of(grid, batch), waves);
        return;
    }
    const double *ring = u + kestrel_partition_batch(&grid->partition, batch).first * grid->length;
    if (round > 0) {
        const size_t length = (size_t)grid->twice * KESTREL_LANES;
        differentiate_ring(grid, u, batch, work);
        for (size_t row = 0; row < 3 * (size_t)wide.meridians; row++) {
            memcpy(work->scratch + row * length, work->gradient[row % 3] + row / 3 * grid->length,
                   length * sizeof(double));
        }
        ring = work->scratch;
    }
    kestrel_sphere_put(sphere, ring_of(grid, batch), ring, waves);
}

static void differentiate(const KestrelGrid *grid, const double *u, size_t batch,
                          const KestrelGridWork *work) {
    if (grid->twice) {
        const KestrelSphere wide = gradient_sphere(grid);
        double *const angular[2] = {work->scratch,
                                    work->scratch + (size_t)wide.meridians * wide.length};
        kestrel_sphere_differentiate(&wide, ring_of(grid, batch),
                                     work->slab + kestrel_sphere_scratch(grid->angles), angular[0],
                                     angular[1]);
        kestrel_radial_second(grid, u, batch, angular, work);
    }
    differentiate_ring(grid, u, batch, work);
}

static double frame(const KestrelGrid *grid, size_t angle, double gradients[3][3]) {
    const KestrelSphere *sphere = grid->angles;
    memcpy(gradients, sphere->frames[angle], sizeof *sphere->frames);
    return sphere->weight[(int)angle / sphere->meridians];
}

static double angle(const KestrelGrid *grid, int axis, int index) {
    const KestrelSphere *sphere = grid->angles;
    return axis == 1 ? sphere->theta[index] : 2 * G_PI * index / sphere->meridians;
}

static void put(const KestrelGrid *grid, size_t batch, const double *in,
                const KestrelGridWork *work) {
    kestrel_sphere_put(grid->angles, ring_of(grid, batch), in, work->slab);
}

static void project(const KestrelGrid *grid, int round, size_t batch, const KestrelGridWork *work) {
    kestrel_sphere_filter(grid->angles, round, ring_of(grid, batch), work->slab);
}

static void take(const KestrelGrid *grid, size_t batch, const KestrelGridWork *work, double *out) {
    kestrel_sphere_take(grid->angles, ring_of(grid, batch), work->slab, out);
}

const KestrelGeometryType kestrel_shell = {
    .id = KESTREL_SHELL,
    .name = "shell",
    .coordinates = {"r", "theta", "phi"},
    .axes = 1,
    .radial = TRUE,
    .needs = "angular_filter",
    .tiling = &kestrel_subdomains,
    .cut = cut,
    .differentiate = differentiate,
    .build = build,
    .free = (GDestroyNotify)kestrel_sphere_free,
    .frame = frame,
    .angle = angle,
    .put = put,
    .take = take,
    .load = load,
    .project = project,
};
