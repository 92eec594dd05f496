/* Collocation on Chebyshev-Gauss-Lobatto points, or on uniform ones along a periodic axis. */
#include <kestrel/discretization.h>

#include <fftw3.h>
#include <math.h>
#include <string.h>

/* From these sizes on, FFTW beats the core's matrix products; `./dev bench` times both. A fixed
 * rule, and plans that are estimated rather than measured, keep every bit repeatable. */
enum { FOURIER_CROSSOVER = 160, CHEBYSHEV_CROSSOVER = 256 };

typedef struct {
    gboolean automatic, fft;
} Spectral;

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const char *transform = kestrel_get_text(section, "transform");
    const Spectral spectral = {strcmp(transform, "auto") == 0, strcmp(transform, "fft") == 0};
    return g_memdup2(&spectral, sizeof spectral);
}

/* The points around the circle on which the transform works: a Chebyshev axis goes there and back.
 */
static int circle(const KestrelAxis *axis) {
    return axis->periodic ? axis->points : 2 * (axis->points - 1);
}

static gboolean has_small_factors(int n) {
    for (int factor = 2; factor <= 7; factor++) {
        while (n % factor == 0) {
            n /= factor;
        }
    }
    return n == 1;
}

static void traits(const void *self, const KestrelAxis *axis, KestrelAxisTraits *out) {
    const Spectral *spectral = self;
    const int n = axis->points;
    const double length = axis->upper - axis->lower;
    const int crossover = axis->periodic ? FOURIER_CROSSOVER : CHEBYSHEV_CROSSOVER;
    const int highest_wave = (n - 1) / 2;
    out->minimum_points = axis->periodic ? 2 : 3;
    out->radius = (axis->periodic ? 2 * G_PI * highest_wave : n) / length;
    out->penalty = n * (n - 1.0) / length;
    out->use_transform = spectral->automatic
                             ? n >= crossover * (has_small_factors(circle(axis)) ? 1 : 4)
                             : spectral->fft;
}

static double angle(const KestrelAxis *axis, int i) {
    return 2 * G_PI * i / circle(axis);
}

static double node(const KestrelAxis *axis, int i) {
    const double share =
        axis->periodic ? (double)i / axis->points : pow(sin(angle(axis, i) / 2), 2);
    return axis->lower + share * (axis->upper - axis->lower);
}

static double end_factor(const KestrelAxis *axis, int i) {
    return i == 0 || i == axis->points - 1 ? 0.5 : 1;
}

/* The Clenshaw-Curtis weight, on an axis of length one. */
static double chebyshev_weight(const KestrelAxis *axis, int i) {
    const int degree = axis->points - 1;
    double sum = 1;
    for (int k = 2; k <= degree; k += 2) {
        sum -= 2 * end_factor(axis, k) * cos(angle(axis, k * i % circle(axis))) / (k * k - 1.0);
    }
    return end_factor(axis, i) * sum / degree;
}

static void nodes(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double *x,
                  double *weight) {
    for (int i = 0; i < axis->points; i++) {
        x[i] = node(axis, i);
        weight[i] = (axis->upper - axis->lower) *
                    (axis->periodic ? 1.0 / axis->points : chebyshev_weight(axis, i));
    }
}

/* The barycentric formula: the weight of a point at a distance from x, before normalizing. */
static double barycentric(const KestrelAxis *axis, int j, double distance) {
    const double sign = j % 2 ? -1 : 1;
    if (!axis->periodic) {
        return sign * end_factor(axis, j) / distance;
    }
    const double scale = G_PI / (axis->upper - axis->lower);
    return sign * scale / (axis->points % 2 ? sin(scale * distance) : tan(scale * distance));
}

/* x_i − x_j, without cancellation. */
static double separation(const KestrelAxis *axis, int i, int j) {
    const double length = axis->upper - axis->lower;
    return axis->periodic ? length * (i - j) / axis->points
                          : length * sin(angle(axis, i + j) / 2) * sin(angle(axis, i - j) / 2);
}

static int row(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, int i, int *column,
               double *derivative, double *jump G_GNUC_UNUSED) {
    const double own = (i % 2 ? -1 : 1) * (axis->periodic ? 1 : end_factor(axis, i));
    /* The diagonal makes the row sum to zero. */
    double sum = 0;
    for (int j = 0; j < axis->points; j++) {
        column[j] = j;
        derivative[j] = j == i ? 0 : barycentric(axis, j, separation(axis, i, j)) / own;
        sum += derivative[j];
    }
    derivative[i] = -sum;
    return axis->points;
}

/* The square of D. With an even number of periodic points it is zero on the shortest wave, like D,
 * as first and second derivatives that disagree there can make that wave grow. */
static int second_row(const void *self, const KestrelAxis *axis, int i, int *column,
                      double *value) {
    const int n = row(self, axis, i, column, value, NULL);
    const double diagonal = value[i];
    const double scale = G_PI / (axis->upper - axis->lower);
    double sum = 0;
    for (int j = 0; j < n; j++) {
        const double d = separation(axis, i, j);
        if (j == i) {
            continue;
        }
        if (!axis->periodic) {
            value[j] *= 2 * (diagonal - 1 / d);
        } else if (n % 2) {
            value[j] *= -2 * scale / tan(scale * d);
        } else {
            value[j] = ((i + j) % 2 ? -1 : 1) * scale * scale * (n - 2 / pow(sin(scale * d), 2));
        }
        sum += value[j];
    }
    value[i] = -sum;
    return n;
}

/* The Radau polynomial, half the sum of the two highest Legendre polynomials. Its derivative is the
 * Galerkin projection of a spike at the upper end. */
static void lift(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double *value) {
    for (int i = 0; i < axis->points; i++) {
        const double x = -cos(angle(axis, i));
        double before = 1;
        double now = x;
        for (int l = 1; l < axis->points - 1; l++) {
            const double next = ((2 * l + 1) * x * now - l * before) / (l + 1);
            before = now;
            now = next;
        }
        value[i] = (before + now) / 2;
    }
}

static void interpolate(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double x,
                        double *weight) {
    double sum = 0;
    for (int j = 0; j < axis->points; j++) {
        /* On a point itself, its weight drowns all others. */
        const double distance = x - node(axis, j);
        weight[j] = barycentric(axis, j, distance == 0 ? 1e-200 : distance);
        sum += weight[j];
    }
    for (int j = 0; j < axis->points; j++) {
        weight[j] /= sum;
    }
}

typedef struct {
    KestrelAxis axis;
    fftw_plan forward, backward;
} Plan;

/* FFTW's planner is one for the whole process. */
static GMutex planner;

static double *values_of(const Plan *plan, double *data) {
    return plan->axis.periodic ? data : data + KESTREL_LANES * plan->axis.points;
}

static fftw_complex *waves_of(const Plan *plan, double *data) {
    return (fftw_complex *)(data + 3 * KESTREL_LANES * plan->axis.points);
}

static void *make_plan(const void *self G_GNUC_UNUSED, const KestrelAxis *axis) {
    Plan *plan = g_new(Plan, 1);
    plan->axis = *axis;
    const int n = circle(axis);
    double *data =
        g_aligned_alloc0((size_t)8 * KESTREL_LANES * (axis->points + 8), sizeof(double), 64);
    g_mutex_lock(&planner);
    plan->forward = fftw_plan_many_dft_r2c(1, &n, KESTREL_LANES, values_of(plan, data), NULL, 1, n,
                                           waves_of(plan, data), NULL, 1, n / 2 + 1, FFTW_ESTIMATE);
    plan->backward =
        fftw_plan_many_dft_c2r(1, &n, KESTREL_LANES, waves_of(plan, data), NULL, 1, n / 2 + 1,
                               values_of(plan, data), NULL, 1, n, FFTW_ESTIMATE);
    g_mutex_unlock(&planner);
    g_aligned_free(data);
    return plan;
}

static void free_plan(void *data) {
    Plan *plan = data;
    g_mutex_lock(&planner);
    fftw_destroy_plan(plan->forward);
    fftw_destroy_plan(plan->backward);
    g_mutex_unlock(&planner);
    g_free(plan);
}

static void differentiate_fourier(const KestrelAxis *axis, fftw_complex *waves) {
    const int n = axis->points;
    const double scale = 2 * G_PI / (axis->upper - axis->lower) / n;
    for (int k = 0; k <= n / 2; k++) {
        const double factor = 2 * k == n ? 0 : scale * k;
        const double cosine = waves[k][0];
        waves[k][0] = -factor * waves[k][1];
        waves[k][1] = factor * cosine;
    }
}

/* The recurrence b_(k−1) = b_(k+1) + 2k a_k of Chebyshev coefficients. x falls as cos θ rises. */
static void differentiate_chebyshev(const KestrelAxis *axis, fftw_complex *waves) {
    const int degree = axis->points - 1;
    const double scale = -2 / (axis->upper - axis->lower) / circle(axis);
    double above = 0;
    double here = 0;
    for (int k = degree; k >= 0; k--) {
        const double below = above + 2 * k * scale * end_factor(axis, k) * waves[k][0];
        waves[k][0] = here;
        waves[k][1] = 0;
        above = here;
        here = below;
    }
}

static void transform(const void *planned, double *data) {
    const Plan *plan = planned;
    const KestrelAxis *axis = &plan->axis;
    const int n = circle(axis);
    double *values = values_of(plan, data);
    fftw_complex *waves = waves_of(plan, data);
    for (int lane = 0; !axis->periodic && lane < KESTREL_LANES; lane++) {
        for (int i = 0; i < n; i++) {
            values[lane * n + i] = data[lane * axis->points + MIN(i, n - i)];
        }
    }
    fftw_execute_dft_r2c(plan->forward, values, waves);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        (axis->periodic ? differentiate_fourier
                        : differentiate_chebyshev)(axis, waves + lane * (n / 2 + 1));
    }
    fftw_execute_dft_c2r(plan->backward, waves, values);
    for (int lane = 0; !axis->periodic && lane < KESTREL_LANES; lane++) {
        memcpy(data + lane * axis->points, values + lane * n, axis->points * sizeof(double));
    }
}

static const KestrelDiscretization methods = {.traits = traits,
                                              .nodes = nodes,
                                              .row = row,
                                              .interpolate = interpolate,
                                              .plan = make_plan,
                                              .transform = transform,
                                              .free_plan = free_plan,
                                              .second_row = second_row,
                                              .lift = lift};

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .fallback = "24", .range = "[1, 16384]",
     .help = "Along x; along r, θ, φ (8 and 15 if left out); or along x, y, z (alike if left out)"},
    {"transform", KESTREL_CHOICE, .fallback = "auto", .range = "auto|matrix|fft",
     .help = "Differentiate along x, y, z or r with matrix products or FFTW; auto goes by size"},
    {0},
};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = "spectral",
               .summary = "Chebyshev collocation, or Fourier along a periodic axis",
               .parameters = parameters, .create = create);
