/* The polarized Gowdy wave of the Apples with Apples tests, with period 1 in x:
 *
 *     ds² = T^(−1/2) e^(λ/2) (−dT² + dx²) + T (e^P dy² + e^(−P) dz²),
 *     P = J₀(2πT) cos 2πx,    λ = f(T, x) − f(1, ⅛),
 *     f = −2πT J₀(2πT) J₁(2πT) cos² 2πx + 2π²T² (J₀²(2πT) + J₁²(2πT)).
 *
 * Expanding, T = t. Collapsing, T = T₀ exp(−c (t − 1)), which is a harmonic slicing. 2πT₀ is the
 * twentieth zero of J₀, and c makes the lapse 1 at t = 1. */
#include <kestrel/background.h>

static const double collapse_start = 62.048469190227170 / (2 * G_PI); /* T₀ */

typedef struct {
    gboolean collapsing;
    double offset; /* f(1, ⅛) */
    double rate;   /* c */
} Gowdy;

static const KestrelParameter parameters[] = {
    {"direction", KESTREL_CHOICE, .fallback = "expanding", .range = "expanding|collapsing",
     .help = "Away from the singularity, or toward it in a harmonic slicing"},
    {0},
};

/* f and P, from T and cos 2πx. */
static KestrelJet potentials(KestrelJet time, KestrelJet cosine, KestrelJet *p) {
    const KestrelJet z = jet_scale(2 * G_PI, time);
    const double b0 = j0(z.value);
    const double b1 = j1(z.value);
    const double db1 = b0 - b1 / z.value;
    const KestrelJet bessel0 = jet_apply(z, b0, -b1, -db1);
    const KestrelJet bessel1 = jet_apply(z, b1, db1, -b1 - (db1 - b1 / z.value) / z.value);
    const KestrelJet squares = jet_add(jet_mul(bessel0, bessel0), jet_mul(bessel1, bessel1));
    *p = jet_mul(bessel0, cosine);
    return jet_mul(
        z, jet_combine(0.5, jet_mul(z, squares), -1, jet_mul(*p, jet_mul(bessel1, cosine))));
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    Gowdy *gowdy = g_new0(Gowdy, 1);
    KestrelJet p;
    gowdy->collapsing = g_str_equal(kestrel_get_text(section, "direction"), "collapsing");
    gowdy->offset = potentials(jet_constant(1), jet_constant(sqrt(0.5)), &p).value;
    const double f = potentials(jet_constant(collapse_start), jet_constant(0), &p).value;
    gowdy->rate = pow(collapse_start, -0.75) * exp((gowdy->offset - f) / 4);
    return gowdy;
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const Gowdy *gowdy = self;
    KestrelJet time = event[0];
    KestrelJet pace = jet_constant(1); /* |dT/dt| */
    if (gowdy->collapsing) {
        time = jet_scale(collapse_start, jet_exp(jet_affine(-gowdy->rate, time, gowdy->rate)));
        pace = jet_scale(gowdy->rate, time);
    }
    KestrelJet p;
    const KestrelJet f = potentials(time, jet_cos(jet_scale(2 * G_PI, event[1])), &p);
    const KestrelJet scale =
        jet_exp(jet_affine(0.25, jet_sub(f, jet_log(time)), -0.25 * gowdy->offset));
    const KestrelJet shear = jet_exp(p);

    spacetime->lapse = jet_mul(pace, scale);
    spacetime->metric[0][0] = jet_mul(scale, scale);
    spacetime->metric[1][1] = jet_mul(time, shear);
    spacetime->metric[2][2] = jet_div(time, shear);
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_PLANAR;
}

static const char *singular(const void *self, const KestrelRegion *region) {
    const Gowdy *gowdy = self;
    return gowdy->collapsing || region->lower[0] > 0 ? NULL : "for t <= 0";
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular, .start_time = 1};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "gowdy",
               .summary = "A polarized Gowdy wave along x, in an expanding or collapsing universe",
               .parameters = parameters, .create = create);
