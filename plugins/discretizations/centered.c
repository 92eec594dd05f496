/* Centred differences of order p = 2, 4, 6 or 8 on uniform points.
 *
 * At an end they are closed by summation by parts: D = H⁻¹ Q for the quadrature weights H, where
 * Q + Qᵀ vanishes but for its corners. With the undivided differences Δ_k of order k, taken
 * wherever they fit, and G_k = H⁻¹ Δ_kᵀ Δ_k, the second derivative is D D − Σ c_k G_k, which away
 * from the ends is the usual narrow stencil. The jump is a multiple of −G_(p/2+1), and so is the
 * operator of Kreiss and Oliger. No G can raise the energy. */
#include "uniform.h"

/* For a spacing of one. */
typedef struct {
    int order;
    int closed;          /* how many rows differ at an end */
    double slope[4];     /* of the points 1, 2, ... places ahead */
    double narrowing[4]; /* c_k, for k from p/2 + 1 to p */

    double weight[8];
    /* Q below its diagonal. Accuracy of order p/2 fixes it for p ≤ 4. Beyond, it is the choice with
     * the least sum of Q_ij²/(H_i H_j), which keeps the time step long. */
    double corner[8][8];
} Scheme;

static const Scheme schemes[] = {
    {2, 1, {1. / 2}, {1. / 4}, {1. / 2}},
    {4,
     4,
     {2. / 3, -1. / 12},
     {1. / 18, 1. / 144},
     {17. / 48, 59. / 48, 43. / 48, 49. / 48},
     {{0}, {-59. / 96}, {1. / 12, -59. / 96}, {0.03125, 0.0, -59. / 96}}},
    {6,
     6,
     {3. / 4, -3. / 20, 1. / 60},
     {1. / 80, 1. / 600, 1. / 3600},
     {13649. / 43200, 12013. / 8640, 2711. / 4320, 5359. / 4320, 7877. / 8640, 43801. / 43200},
     {{0},
      {-0.6350032517614715},
      {0.01494742062613312, -0.32499393736780197},
      {0.18694808202376328, -0.5086733906964949, -0.23162367720473967},
      {-0.06277634480596564, 0.20770585320755636, -0.1344449956347665, -0.5709815916887896},
      {-0.004115906082459206, -0.009041776904731076, 0.05602215609783735, 0.03429927247798497,
       -0.6938304122552987}}},
    {8,
     8,
     {4. / 5, -1. / 5, 4. / 105, -1. / 280},
     {1. / 350, 1. / 2520, 1. / 14700, 1. / 78400},
     {1498139. / 5080320, 1107307. / 725760, 20761. / 80640, 1304999. / 725760, 299527. / 725760,
      103097. / 80640, 670091. / 725760, 5127739. / 5080320},
     {{0},
      {-0.6629232652839886},
      {0.012503884107027729, -0.14693896260422207},
      {0.22050670045329537, -0.7261005813761625, -0.11445920133587921},
      {0.010283387968480863, -0.01130130532100754, -0.026592299952626186, -0.15704308518719287},
      {-0.11829083327945246, 0.32997189073584776, -0.016432818514023607, -0.6409328136735353,
       -0.13355122729750984},
      {0.033615548186952365, -0.10168496007312539, 0.03382563233743125, 0.16575599264446353,
       -0.07357601573199223, -0.6472212756343769},
      {0.004304577847684731, -0.006869346645318842, -0.010776391032096587, 0.012166823957518183,
       0.01890251196572777, 0.10250928312951313, -0.7547612687468379}}},
};

typedef struct {
    const Scheme *scheme;
    double dissipation;
    gboolean lopsided;
} Centered;

static gboolean check(const KestrelSection *section, GError **error) {
    const gint64 order = kestrel_get_integer(section, "order");
    return order % 2 == 0 ||
           kestrel_refuse(section, "order", error, "must be 2, 4, 6 or 8, not %d", (int)order);
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Centered centered = {&schemes[kestrel_get_integer(section, "order") / 2 - 1],
                               kestrel_get_real(section, "dissipation"),
                               kestrel_get_boolean(section, "lopsided")};
    return g_memdup2(&centered, sizeof centered);
}

static const Scheme *scheme_of(const void *self) {
    return ((const Centered *)self)->scheme;
}

static int from_end(const KestrelAxis *axis, int i) {
    return axis->periodic ? G_MAXINT : MIN(i, axis->points - 1 - i);
}

static double weight_of(const Scheme *s, const KestrelAxis *axis, int i) {
    return from_end(axis, i) < s->closed ? s->weight[from_end(axis, i)] : 1;
}

/* The entries of D. Along a periodic axis, i and j run on beyond the ends. */
static double first(const Scheme *s, const KestrelAxis *axis, int i, int j) {
    if (!axis->periodic && 2 * i >= axis->points) {
        return -first(s, axis, axis->points - 1 - i, axis->points - 1 - j);
    }
    const int distance = ABS(j - i);
    double below = distance > 0 && distance <= s->order / 2 ? -s->slope[distance - 1] : 0;
    if (!axis->periodic && MAX(i, j) < s->closed) {
        below = i + j == 0 ? -0.5 : s->corner[MAX(i, j)][MIN(i, j)];
    }
    return (j > i ? -below : below) / weight_of(s, axis, i);
}

static double binomial(int n, int k) {
    double value = 1;
    for (int i = 1; i <= k; i++) {
        value = value * (n - k + i) / i;
    }
    return value;
}

/* Those of G_k. */
static double gram(const Scheme *s, const KestrelAxis *axis, int k, int i, int j) {
    double sum = 0;
    for (int start = MAX(i, j) - k; start <= MIN(i, j); start++) {
        if (axis->periodic || (start >= 0 && start + k < axis->points)) {
            sum += binomial(k, i - start) * binomial(k, j - start);
        }
    }
    return ((i + j) % 2 ? -sum : sum) / weight_of(s, axis, i);
}

/* Those of the second derivative. */
static double second(const Scheme *s, const KestrelAxis *axis, int i, int j) {
    const int half = s->order / 2;
    double sum = 0;
    if (from_end(axis, i) >= s->closed + half) {
        for (int m = 1; m <= half; m++) {
            sum += 2 * s->slope[m - 1] / m * ((ABS(j - i) == m) - 2 * (j == i));
        }
        return sum;
    }
    for (int l = MAX(0, i - s->order); l <= MIN(axis->points - 1, i + s->order); l++) {
        sum += first(s, axis, i, l) * first(s, axis, l, j);
    }
    for (int k = half + 1; k <= s->order; k++) {
        sum -= s->narrowing[k - half - 1] * gram(s, axis, k, i, j);
    }
    return sum;
}

/* J over −G_(p/2+1): half the difference of the two stencils that lean by one point. */
static double jump_factor(const Scheme *s) {
    const int half = s->order / 2;
    return 0.5 / ((half + 1) * binomial(s->order, half));
}

static void traits(const void *self, const KestrelAxis *axis, KestrelAxisTraits *out) {
    const Centered *centered = self;
    const Scheme *s = centered->scheme;
    /* The largest magnitude of the symbol of each stencil, times h. */
    static const double symbols[] = {1, 1.3722, 1.5859, 1.7305};
    out->minimum_points = axis->periodic ? 2 : MAX(2 * s->closed, 3);
    out->order = s->order;
    out->upwind = out->centered = TRUE;
    out->lopsided = centered->lopsided;
    out->dissipation = ldexp(centered->dissipation, -s->order - 2) / jump_factor(s);
    out->radius = symbols[s->order / 2 - 1] / spacing(axis);
    out->penalty = 1 / (s->weight[0] * spacing(axis));
}

static void nodes(const void *self, const KestrelAxis *axis, double *x, double *weight) {
    for (int i = 0; i < axis->points; i++) {
        x[i] = axis->lower + i * spacing(axis);
        weight[i] = spacing(axis) * weight_of(scheme_of(self), axis, i);
    }
}

/* A row of D and J, or without `jump` of the second derivative. */
static int fill_row(const void *self, const KestrelAxis *axis, int i, int *column, double *value,
                    double *jump) {
    const Scheme *s = scheme_of(self);
    const double h = spacing(axis);
    const int reach = from_end(axis, i) < 2 * s->order ? 2 * s->order : s->order / 2 + 1;
    int entries = 0;
    for (int j = i - reach; j <= i + reach; j++) {
        if (from_end(axis, j) < 0) {
            continue;
        }
        column[entries] = wrap(axis, j);
        value[entries] = jump ? first(s, axis, i, j) / h : second(s, axis, i, j) / (h * h);
        if (jump) {
            jump[entries] = -jump_factor(s) * gram(s, axis, s->order / 2 + 1, i, j) / h;
        }
        entries += value[entries] != 0 || (jump && jump[entries] != 0);
    }
    return entries;
}

static int second_row(const void *self, const KestrelAxis *axis, int i, int *column,
                      double *value) {
    return fill_row(self, axis, i, column, value, NULL);
}

static void interpolate(const void *self, const KestrelAxis *axis, double x, double *weight) {
    interpolate_uniform(axis, scheme_of(self)->order + 2, x, weight);
}

static const KestrelDiscretization methods = {.traits = traits,
                                              .nodes = nodes,
                                              .row = fill_row,
                                              .interpolate = interpolate,
                                              .second_row = second_row};

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .fallback = "101", .range = "[1, 10000000]",
     .help = "Along x; along r, θ, φ (8 and 15 if left out); or along x, y, z (alike if left out)"},
    {"order", KESTREL_INTEGER, .fallback = "4", .range = "[2, 8]",
     .help = "The order of accuracy away from the ends: 2, 4, 6 or 8"},
    {"dissipation", KESTREL_REAL, .fallback = "0.1", .range = "[0, 10]",
     .help = "The strength of Kreiss-Oliger dissipation: the rate at which the shortest wave "
             "decays, times the spacing"},
    {"lopsided", KESTREL_BOOLEAN, .fallback = "true",
     .help = "Whether advection along the shift leans by one point"},
    {0},
};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = "centered",
               .summary = "Centred finite differences, with lopsided advection and dissipation",
               .parameters = parameters, .check = check, .create = create, .since = 2);
