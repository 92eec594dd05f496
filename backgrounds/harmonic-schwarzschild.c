/* The Schwarzschild black hole in coordinates that are harmonic in both time and space, and regular
 * on the horizon (Cook and Scheel 1997). With the areal radius R = r + M and v = 2M/R,
 *
 *     ds² = −(1 − v) dt² + 2 v² dt dr + (1 + v)(1 + v²) dr² + R² dΩ². */
#include <kestrel/background.h>

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .range = "(0, inf)",
     .help = "The mass M; the horizon is at r = M"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const double mass = kestrel_get_real(section, "mass");
    return g_memdup2(&mass, sizeof mass);
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const double *mass = self;
    const KestrelJet *x = event + 1;
    const KestrelJet r = jet_sqrt(jet_dot(x, x));
    const KestrelJet areal = jet_affine(1, r, *mass);
    const KestrelJet v = jet_scale(2 * *mass, jet_inverse(areal));
    const KestrelJet v2 = jet_mul(v, v);
    const KestrelJet radial = jet_mul(jet_affine(1, v, 1), jet_affine(1, v2, 1));
    const KestrelJet angular = jet_div(jet_mul(areal, areal), jet_mul(r, r));
    const KestrelJet n[3] = {jet_div(x[0], r), jet_div(x[1], r), jet_div(x[2], r)};

    spacetime->lapse = jet_inverse(jet_sqrt(radial));
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = jet_mul(jet_div(v2, radial), n[i]);
        for (int j = i; j < 3; j++) {
            const KestrelJet excess = jet_mul(jet_sub(radial, angular), jet_mul(n[i], n[j]));
            spacetime->metric[i][j] = jet_combine(i == j, angular, 1, excess);
        }
    }
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL;
}

static const char *singular(const void *self G_GNUC_UNUSED, const KestrelRegion *region) {
    return region->inner_radius > 0 ? NULL : "at r = 0";
}

static double length(const void *self) {
    return *(const double *)self;
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular, .length = length};

KESTREL_PLUGIN(
    KESTREL_BACKGROUND, methods, .name = "harmonic-schwarzschild",
    .summary = "The Schwarzschild black hole in horizon-penetrating harmonic coordinates",
    .parameters = parameters, .create = create);
