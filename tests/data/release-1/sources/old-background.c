/* A background: the metric, lapse and shift of an exact spacetime, stated once. Jets carry their
 * derivatives. This one is Schwarzschild's in ingoing Eddington-Finkelstein coordinates:
 *
 *     g_ij = δ_ij + h n_i n_j,   N = 1/√(1 + h),   N^i = h n^i/(1 + h),   h = 2M/r,   n^i = x^i/r
 */
#include <kestrel/background.h>

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .range = "(0, inf)", .help = "The mass M of the hole"},
    {0},
};

typedef struct {
    double mass;
} Hole;

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Hole hole = {.mass = kestrel_get_real(section, "mass")};
    return g_memdup2(&hole, sizeof hole);
}

/* `spacetime` arrives as Minkowski space. */
static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const Hole *hole = self;
    const KestrelJet *x = event + 1;
    const KestrelJet inverse_r = jet_inverse(jet_sqrt(jet_dot(x, x)));
    const KestrelJet h = jet_scale(2 * hole->mass, inverse_r);
    const KestrelJet lapse_squared = jet_inverse(jet_affine(1, h, 1));

    spacetime->lapse = jet_sqrt(lapse_squared);
    for (int i = 0; i < 3; i++) {
        const KestrelJet h_n = jet_mul(h, jet_mul(x[i], inverse_r));
        spacetime->shift[i] = jet_mul(h_n, lapse_squared);
        for (int j = i; j < 3; j++) {
            spacetime->metric[i][j] = jet_affine(1, jet_mul(h_n, jet_mul(x[j], inverse_r)), i == j);
        }
    }
}

/* Claim only what holds: `modes` and the multipole geometry rely on it. */
static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL;
}

static const char *singular(const void *self G_GNUC_UNUSED, const KestrelRegion *region) {
    return region->inner_radius > 0 ? NULL : "at r = 0";
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "old-background",
               .summary = "A black hole in Eddington-Finkelstein coordinates",
               .parameters = parameters, .create = create);
