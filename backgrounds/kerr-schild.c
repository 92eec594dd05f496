/* The Kerr black hole in Kerr-Schild coordinates: ds² = η + 2H (dt + l_i dx^i)². With a = M × spin,
 *
 *     r⁴ − (x² − a²) r² − (a·x)² = 0,    H = M r³ / (r⁴ + (a·x)²),
 *     l = (r x − a × x + (a·x) a / r) / (r² + a²). */
#include <kestrel/background.h>

typedef struct {
    double mass;
    double a[3];
    double a2; /* a·a */
} Kerr;

static const KestrelParameter parameters[] = {
    {"mass", KESTREL_REAL, .fallback = "1", .range = "(0, inf)", .help = "The mass M"},
    {"spin", KESTREL_REALS, .fallback = "0", .range = "[-1, 1]",
     .help = "The dimensionless spin J/M²: a vector, or one number along z"},
    {0},
};

static gboolean check(const KestrelSection *section, GError **error) {
    size_t count = 0;
    const double *spin = kestrel_get_reals(section, "spin", &count);
    if (count != 1 && count != 3) {
        return kestrel_refuse(section, "spin", error, "needs 1 or 3 numbers, but has %zu", count);
    }
    if (count == 3 && hypot(hypot(spin[0], spin[1]), spin[2]) > 1 + 1e-12) {
        return kestrel_refuse(section, "spin", error, "is longer than 1, which leaves no horizon");
    }
    return TRUE;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    Kerr *kerr = g_new0(Kerr, 1);
    kerr->mass = kestrel_get_real(section, "mass");
    size_t count = 0;
    const double *spin = kestrel_get_reals(section, "spin", &count);
    for (size_t i = 0; i < count; i++) {
        const double a = kerr->mass * spin[i];
        kerr->a[3 - count + i] = a;
        kerr->a2 += a * a;
    }
    return kerr;
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const Kerr *kerr = self;
    const double *a = kerr->a;
    const KestrelJet *x = event + 1;
    const KestrelJet ax = jet_combine(1, jet_combine(a[0], x[0], a[1], x[1]), a[2], x[2]);
    const KestrelJet half = jet_affine(0.5, jet_dot(x, x), -0.5 * kerr->a2);
    const KestrelJet root = jet_sqrt(jet_add(jet_mul(half, half), jet_mul(ax, ax)));
    /* The second form has no cancellation near the disc. */
    const KestrelJet r2 =
        half.value > 0 ? jet_add(root, half) : jet_div(jet_mul(ax, ax), jet_sub(root, half));
    const KestrelJet r = jet_sqrt(r2);
    const KestrelJet h2 = jet_scale(kerr->mass, jet_div(r, root)); /* 2H */

    KestrelJet l[3];
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        const KestrelJet cross = jet_combine(a[j], x[k], -a[k], x[j]);
        const KestrelJet sum =
            jet_combine(1, jet_sub(jet_mul(r, x[i]), cross), a[i], jet_div(ax, r));
        l[i] = jet_div(sum, jet_affine(1, r2, kerr->a2));
    }
    const KestrelJet lapse2 = jet_inverse(jet_affine(1, h2, 1));
    spacetime->lapse = jet_sqrt(lapse2);
    for (int i = 0; i < 3; i++) {
        const KestrelJet lowered_shift = jet_mul(h2, l[i]);
        spacetime->shift[i] = jet_mul(lapse2, lowered_shift);
        for (int j = i; j < 3; j++) {
            spacetime->metric[i][j] = jet_affine(1, jet_mul(lowered_shift, l[j]), i == j);
        }
    }
}

static unsigned symmetries(const void *self) {
    const Kerr *kerr = self;
    return KESTREL_STATIONARY | (kerr->a2 == 0 ? KESTREL_SPHERICAL : 0);
}

/* Whether the region's box meets the disc a·x = 0, |x| <= |a|. Of the box's points in that plane,
 * the nearest to the origin is λ a clamped to the box, and a·x rises with λ. */
static gboolean meets_disc(const Kerr *kerr, const KestrelRegion *region) {
    double angle[2] = {-G_PI_2, G_PI_2}; /* brackets arctan λ */
    double height = 0;
    double distance2 = 0;
    for (int step = 0; step < 60; step++) {
        const double middle = (angle[0] + angle[1]) / 2;
        height = distance2 = 0;
        for (int i = 0; i < 3; i++) {
            const double free = tan(middle) * kerr->a[i];
            const double x = CLAMP(free, region->lower[i + 1], region->upper[i + 1]);
            height += kerr->a[i] * x;
            distance2 += x * x;
        }
        angle[height > 0] = middle;
    }
    return fabs(height) <= 1e-9 * kerr->a2 && distance2 <= (1 + 1e-9) * kerr->a2;
}

static const char *singular(const void *self, const KestrelRegion *region) {
    const Kerr *kerr = self;
    if (kerr->a2 == 0) {
        return region->inner_radius > 0 ? NULL : "at r = 0";
    }
    return region->inner_radius <= sqrt(kerr->a2) && meets_disc(kerr, region)
               ? "on the ring of radius mass × |spin| around the spin axis, and on the disc within"
               : NULL;
}

static double length(const void *self) {
    return ((const Kerr *)self)->mass;
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular, .length = length};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "kerr-schild",
               .summary = "The Kerr black hole in Kerr-Schild coordinates",
               .parameters = parameters, .check = check, .create = create);
