/* A discretization for periodic axes, by central differences of second or fourth order, whose
 * derivative and quadrature can be made wrong. */
#include <kestrel/discretization.h>
#include <math.h>

typedef struct {
    int order;
    double derivative_factor, weight_factor;
} Flawed;

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .fallback = "32", .range = "[1, 4096]", .help = "On each axis"},
    {"fourth_order", KESTREL_BOOLEAN, .fallback = "true", .help = "Or else second order"},
    {"derivative_factor", KESTREL_REAL, .fallback = "1", .help = "Multiplies the derivative"},
    {"weight_factor", KESTREL_REAL, .fallback = "1", .help = "Multiplies the quadrature"},
    {0},
};

static void *create(const KestrelSection *section, G_GNUC_UNUSED KestrelSimulation *simulation,
                    G_GNUC_UNUSED GError **error) {
    const Flawed flawed = {kestrel_get_boolean(section, "fourth_order") ? 4 : 2,
                           kestrel_get_real(section, "derivative_factor"),
                           kestrel_get_real(section, "weight_factor")};
    return g_memdup2(&flawed, sizeof flawed);
}

static double spacing(const KestrelAxis *axis) {
    return (axis->upper - axis->lower) / axis->points;
}

static void traits(const void *self, const KestrelAxis *axis, KestrelAxisTraits *out) {
    const Flawed *flawed = self;
    *out = (KestrelAxisTraits){
        .minimum_points = 6, .order = flawed->order, .radius = 1.4 / spacing(axis)};
}

static void nodes(const void *self, const KestrelAxis *axis, double *x, double *weight) {
    const Flawed *flawed = self;
    for (int i = 0; i < axis->points; i++) {
        x[i] = axis->lower + i * spacing(axis);
        weight[i] = flawed->weight_factor * spacing(axis);
    }
}

static int row(const void *self, const KestrelAxis *axis, int index, int *column,
               double *derivative, G_GNUC_UNUSED double *jump) {
    const Flawed *flawed = self;
    static const double stencils[2][5] = {{0, -6, 0, 6, 0}, {1, -8, 0, 8, -1}};
    for (int k = 0; k < 5; k++) {
        column[k] = (index + k - 2 + axis->points) % axis->points;
        derivative[k] =
            flawed->derivative_factor * stencils[flawed->order == 4][k] / (12 * spacing(axis));
    }
    return 5;
}

/* Lagrange's polynomial through the six nearest points. */
static void interpolate(G_GNUC_UNUSED const void *self, const KestrelAxis *axis, double x,
                        double *weight) {
    const double place = (x - axis->lower) / spacing(axis);
    const int first = (int)floor(place) - 2;
    for (int i = first; i < first + 6; i++) {
        double product = 1;
        for (int k = first; k < first + 6; k++) {
            product *= k == i ? 1 : (place - k) / (i - k);
        }
        weight[(i + axis->points) % axis->points] += product;
    }
}

static const KestrelDiscretization methods = {traits, nodes, row, interpolate};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = "flawed",
               .summary = "Central differences that can be made wrong", .parameters = parameters,
               .create = create);
