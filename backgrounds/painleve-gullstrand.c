/* The Schwarzschild black hole with flat slices: ds² = −dt² + (dr + √(2M/r) dt)² + r² dΩ². */
#include <kestrel/background.h>

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .range = "(0, inf)",
     .help = "The mass M; the horizon is at r = 2M"},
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
    /* β^i = √(2M/r³) x^i */
    const KestrelJet rate = jet_scale(sqrt(2 * *mass), jet_pow(jet_dot(x, x), -0.75));
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = jet_mul(rate, x[i]);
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

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "painleve-gullstrand",
               .summary = "The Schwarzschild black hole in Painlevé-Gullstrand coordinates",
               .parameters = parameters, .create = create);
