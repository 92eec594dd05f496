/* The Schwarzschild black hole on the trumpet slices of Dennison and Baumgarte (2014). The areal
 * radius is R = r + R₀, so r = 0 is an infinitely long throat:
 *
 *     α = r/R,   γ_ij = (R/r)² δ_ij,   β^i = x^i √(2r (M − R₀) + R₀ (2M − R₀))/R². */
#include <kestrel/background.h>

typedef struct {
    double mass, throat; /* M and R₀ */
} Trumpet;

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .range = "(0, inf)", .help = "The mass M"},
    {"throat", KESTREL_REAL, .fallback = "1", .range = "(0, 1]",
     .help = "The areal radius of the throat, over M; the horizon is at r = (2 − throat) M"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const double mass = kestrel_get_real(section, "mass");
    const Trumpet trumpet = {mass, mass * kestrel_get_real(section, "throat")};
    return g_memdup2(&trumpet, sizeof trumpet);
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const double M = ((const Trumpet *)self)->mass;
    const double R0 = ((const Trumpet *)self)->throat;
    const KestrelJet *x = event + 1;
    const KestrelJet r = jet_sqrt(jet_dot(x, x));
    const KestrelJet R = jet_affine(1, r, R0);
    const KestrelJet stretch = jet_affine(R0, jet_inverse(r), 1);
    const KestrelJet rate =
        jet_div(jet_sqrt(jet_affine(2 * (M - R0), r, R0 * (2 * M - R0))), jet_mul(R, R));
    spacetime->lapse = jet_inverse(stretch);
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = jet_mul(rate, x[i]);
        spacetime->metric[i][i] = jet_mul(stretch, stretch);
    }
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL;
}

static const char *singular(const void *self G_GNUC_UNUSED, const KestrelRegion *region) {
    return region->inner_radius > 0 ? NULL : "at r = 0, the end of the throat";
}

static double length(const void *self) {
    return ((const Trumpet *)self)->mass;
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular, .length = length};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "trumpet",
               .summary = "The Schwarzschild black hole on analytic trumpet slices",
               .parameters = parameters, .create = create, .since = 2);
