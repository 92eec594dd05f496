/* The Kasner universe: ds² = −dt² + Σ t^(2 p_i) (dx^i)², where Σ p_i = Σ p_i² = 1. */
#include <kestrel/background.h>

static const KestrelParameter parameters[] = {
    {"exponents", KESTREL_REALS, .fallback = "-1/3, 2/3, 2/3",
     .help = "The exponents along x, y and z. They sum to 1, and so do their squares"},
    {0},
};

static gboolean check(const KestrelSection *section, GError **error) {
    size_t count = 0;
    const double *p = kestrel_get_reals(section, "exponents", &count);
    if (count != 3) {
        return kestrel_refuse(section, "exponents", error, "needs 3 numbers, but has %zu", count);
    }
    if (fabs(p[0] + p[1] + p[2] - 1) > 1e-12 ||
        fabs(p[0] * p[0] + p[1] * p[1] + p[2] * p[2] - 1) > 1e-12) {
        return kestrel_refuse(section, "exponents", error,
                              "they and their squares must each sum to 1, within 1e-12; fractions "
                              "such as -2/7, 3/7, 6/7 are exact");
    }
    return TRUE;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    size_t count = 0;
    const double *p = kestrel_get_reals(section, "exponents", &count);
    return g_memdup2(p, count * sizeof *p);
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const double *p = self;
    for (int i = 0; i < 3; i++) {
        spacetime->metric[i][i] = jet_pow(event[0], 2 * p[i]);
    }
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_PLANAR;
}

static const char *singular(const void *self G_GNUC_UNUSED, const KestrelRegion *region) {
    return region->lower[0] > 0 ? NULL : "for t <= 0";
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular, .start_time = 1};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "kasner",
               .summary = "The Kasner universe, homogeneous and anisotropic",
               .parameters = parameters, .check = check, .create = create);
