/* A discretization: points, derivatives, quadrature and interpolation along one axis. The core
 * builds every geometry from it. This one has second-order centred differences on even points, with
 * the one-sided ends and the trapezoid weights that make them sum by parts. */
#include <kestrel/discretization.h>
#include <math.h>

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .required = TRUE, .range = "[1, 1000000]",
     .help = "The points along each axis"},
    {0},
};

static double spacing(const KestrelAxis *axis) {
    return (axis->upper - axis->lower) / (axis->periodic ? axis->points : axis->points - 1);
}

static void traits(const void *self G_GNUC_UNUSED, const KestrelAxis *axis,
                   KestrelAxisTraits *traits) {
    const double h = spacing(axis);
    /* The penalty is the inverse of the weight of an end. */
    *traits =
        (KestrelAxisTraits){.minimum_points = 3, .order = 2, .radius = 1 / h, .penalty = 2 / h};
}

static void nodes(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double *x,
                  double *weight) {
    const double h = spacing(axis);
    for (int i = 0; i < axis->points; i++) {
        const gboolean end = !axis->periodic && (i == 0 || i == axis->points - 1);
        x[i] = axis->lower + i * h;
        weight[i] = end ? h / 2 : h;
    }
}

/* Row i of the derivative matrix. Only an upwind method fills `jump`. */
static int row(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, int i, int *column,
               double *derivative, double *jump G_GNUC_UNUSED) {
    const int n = axis->points;
    const int left = axis->periodic ? i - 1 : MAX(i - 1, 0);
    const int right = axis->periodic ? i + 1 : MIN(i + 1, n - 1);
    column[0] = (left + n) % n;
    column[1] = right % n;
    derivative[1] = 1 / ((right - left) * spacing(axis));
    derivative[0] = -derivative[1];
    return 2;
}

static void interpolate(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double x,
                        double *weight) {
    const int n = axis->points;
    const double place = (x - axis->lower) / spacing(axis);
    const int left = CLAMP((int)floor(place), 0, axis->periodic ? n - 1 : n - 2);
    weight[left] = left + 1 - place;
    weight[(left + 1) % n] = place - left;
}

static const KestrelDiscretization methods = {
    .traits = traits, .nodes = nodes, .row = row, .interpolate = interpolate};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = "old-discretization",
               .summary = "Second-order centred differences", .parameters = parameters);
