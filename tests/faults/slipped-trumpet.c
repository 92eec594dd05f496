/* Schwarzschild as a trumpet, with g_ij = (1 + M/r)² δ_ij, N = r/(r + M) and β^i = M x^i/(r + M)².
 * It states no length, like a plugin of release 1. */
#include <kestrel/background.h>

typedef struct {
    double mass, slip, tilt;
} Trumpet;

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .help = "M"},
    {"slip", KESTREL_REAL, .fallback = "0", .help = "A relative mistake in the shift"},
    {"tilt", KESTREL_REAL, .fallback = "0", .help = "One in its x component alone"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Trumpet self = {kestrel_get_real(section, "mass"), kestrel_get_real(section, "slip"),
                          kestrel_get_real(section, "tilt")};
    return g_memdup2(&self, sizeof self);
}

static void evaluate(const void *data, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const Trumpet *self = data;
    const KestrelJet r = jet_sqrt(jet_dot(event + 1, event + 1));
    const KestrelJet areal = jet_affine(1, r, self->mass);
    spacetime->lapse = jet_div(r, areal);
    for (int i = 0; i < 3; i++) {
        const double factor = self->mass * (1 + self->slip + (i == 0) * self->tilt);
        spacetime->shift[i] = jet_scale(factor, jet_div(event[i + 1], jet_mul(areal, areal)));
        spacetime->metric[i][i] = jet_pow(spacetime->lapse, -2);
    }
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL;
}

static const KestrelBackground methods = {.evaluate = evaluate, .symmetries = symmetries};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "slipped-trumpet",
               .summary = "A trumpet for tests", .parameters = parameters, .create = create);
