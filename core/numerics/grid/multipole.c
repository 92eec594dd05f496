/* One total angular momentum j of a linearized shell: the members of a multiplet, on the z axis. */
#include "numerics/grid/multiplet.h"
#include "numerics/grid/subdomains.h"
#include <string.h>

static gboolean cut(KestrelGrid *grid, const gint64 *points G_GNUC_UNUSED,
                    size_t count G_GNUC_UNUSED, GError **error G_GNUC_UNUSED) {
    grid->twins = grid->partition.shape[1] =
        kestrel_multiplet_members(grid->layout, grid->domain.j);
    kestrel_subdomains_cut(grid, 1, 1);
    return TRUE;
}

static void build(KestrelGrid *grid) {
    grid->angles = kestrel_multiplet_new(grid->simd, grid->layout, grid->domain.j);
    grid->scratch = grid->twins * (grid->length + (size_t)6 * grid->twice * KESTREL_LANES);
}

/* The gradient G is a multiplet with one more index, which turns too: r ∂_a G_m = T_a G_m + δ_am
 * G_z − δ_zm G_a, for a along x or y. */
static void differentiate_twice(const KestrelGrid *grid, const double *u, size_t batch,
                                const KestrelGridWork *work) {
    const KestrelMultiplet *multiplet = grid->angles;
    const size_t length = (size_t)grid->twice * KESTREL_LANES;
    double *first = work->scratch + grid->twins * grid->length;
    double *const angular[2] = {first, first + 3 * length * grid->twins};
    for (int a = 0; a < 2; a++) {
        for (int m = 0; m < 3; m++) {
            grid->simd->sparse(multiplet->transverse[a], work->gradient[m], work->scratch);
            for (size_t t = 0; t < (size_t)grid->twins; t++) {
                grid->simd->combine(grid->twice, 1, work->scratch + t * grid->length,
                                    (m == a) - (m == 2),
                                    work->gradient[m == 2 ? a : 2] + t * grid->length,
                                    angular[a] + (3 * t + m) * length);
            }
        }
    }
    kestrel_radial_second(grid, u, batch, angular, work);
}

static void differentiate(const KestrelGrid *grid, const double *u, size_t batch,
                          const KestrelGridWork *work) {
    const KestrelMultiplet *multiplet = grid->angles;
    const double *own = u + batch * grid->twins * grid->length;
    grid->simd->sparse(multiplet->transverse[0], own, work->gradient[0]);
    grid->simd->sparse(multiplet->transverse[1], own, work->gradient[1]);
    kestrel_subdomains_differentiate(grid, u, batch, work);
    if (grid->twice) {
        differentiate_twice(grid, u, batch, work);
    }
}

/* The mean over a multiplet at one point is the mean of one member over the sphere. */
static double frame(const KestrelGrid *grid, size_t angle G_GNUC_UNUSED, double gradients[3][3]) {
    memcpy(gradients, (const double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, sizeof(double[3][3]));
    return 4 * G_PI / (2 * grid->domain.j + 1);
}

static void put(const KestrelGrid *grid, size_t batch G_GNUC_UNUSED, const double *in,
                const KestrelGridWork *work) {
    grid->simd->sparse(((const KestrelMultiplet *)grid->angles)->projector, in, work->scratch);
}

static void take(const KestrelGrid *grid, size_t batch G_GNUC_UNUSED, const KestrelGridWork *work,
                 double *out) {
    memcpy(out, work->scratch, grid->twins * grid->length * sizeof(double));
}

const KestrelGeometryType kestrel_multipole = {
    .id = KESTREL_MULTIPOLE,
    .name = "multipole",
    .coordinates = {"r", "member"},
    .axes = 1,
    .radial = TRUE,
    .symmetry = KESTREL_SPHERICAL,
    .asymmetry =
        "is not spherical, and a split by j needs spherical symmetry; evolve it on a shell",
    .tiling = &kestrel_subdomains,
    .cut = cut,
    .differentiate = differentiate,
    .build = build,
    .free = (GDestroyNotify)kestrel_multiplet_free,
    .frame = frame,
    .put = put,
    .take = take,
};
