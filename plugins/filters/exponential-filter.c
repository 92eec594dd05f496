/* Damps the Chebyshev or Fourier coefficient k of every field at the rate
 *
 *     strength × (N / length) × (k / k_max)^order,
 *
 * for N points. Over any time that multiplies it by exp(−α (k / k_max)^order). */
#include <kestrel/filter.h>

#include <math.h>

typedef struct {
    double strength, order;
} Filter;

static const KestrelParameter parameters[] = {
    {"strength", KESTREL_REAL, .fallback = "4", .range = "[0, 1e6]",
     .help = "The rate at which the highest coefficient is damped, times the mean spacing of the "
             "points"},
    {"order", KESTREL_REAL, .fallback = "16", .range = "[2, 200]",
     .help = "The higher it is, the less the lower coefficients are touched"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Filter filter = {kestrel_get_real(section, "strength"),
                           kestrel_get_real(section, "order")};
    return g_memdup2(&filter, sizeof filter);
}

/* Both bases are waves on a circle of this many points: a Chebyshev axis goes there and back. */
static int circle(const KestrelAxis *axis) {
    return axis->periodic ? axis->points : 2 * (axis->points - 1);
}

static const char *unsuited(const void *self G_GNUC_UNUSED, const KestrelAxis *axis,
                            const double *x) {
    const double length = axis->upper - axis->lower;
    for (int i = 0; i < axis->points; i++) {
        const double share =
            axis->periodic ? (double)i / axis->points : pow(sin(G_PI * i / circle(axis)), 2);
        if (fabs(axis->lower + share * length - x[i]) > 1e-6 * length) {
            return "it needs Chebyshev-Gauss-Lobatto points, or uniform ones along a periodic axis";
        }
    }
    return NULL;
}

static int row(const void *self, const KestrelAxis *axis, const double *x G_GNUC_UNUSED, int i,
               int *column, double *rate) {
    const Filter *filter = self;
    const int n = circle(axis);
    const int highest = n / 2;
    g_autofree double *cosine = g_new(double, n);
    for (int m = 0; m < n; m++) {
        cosine[m] = cos(2 * G_PI * m / n);
    }
    for (int j = 0; j < axis->points; j++) {
        column[j] = j;
        rate[j] = 0;
    }
    for (int k = 1; k <= highest; k++) {
        const double damping = filter->strength * axis->points / (axis->upper - axis->lower) *
                               pow((double)k / highest, filter->order);
        for (int m = 0; m < n; m++) {
            rate[m < axis->points ? m : n - m] -=
                (2 * k == n ? 1.0 : 2.0) / n * damping * cosine[k * ABS(i - m) % n];
        }
    }
    return axis->points;
}

static const KestrelFilter methods = {.row = row, .unsuited = unsuited};

KESTREL_PLUGIN(KESTREL_FILTER, methods, .name = "exponential-filter",
               .summary = "Damps the highest Chebyshev or Fourier coefficients along each axis",
               .parameters = parameters, .create = create, .since = 2);
