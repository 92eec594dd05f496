#include "numerics/radial/lobatto.h"

#include <math.h>

static double legendre(int degree, double x) {
    double before = 0;
    double now = 1;
    for (int l = 1; l <= degree; l++) {
        const double next = ((2 * l - 1) * x * now - (l - 1) * before) / l;
        before = now;
        now = next;
    }
    return now;
}

/* A point on (−1, 1), with the two highest Legendre polynomials there. */
typedef struct {
    double x, highest, before;
} Node;

static Node find_node(const KestrelAxis *axis, int i) {
    Node node = {-cos(G_PI * i / (axis->points - 1))};
    for (double step = 1; fabs(step) > 1e-15; node.x -= step) {
        node.before = legendre(axis->points - 2, node.x);
        node.highest = legendre(axis->points - 1, node.x);
        step = (node.x * node.highest - node.before) / (axis->points * node.highest);
    }
    return node;
}

static double half_width(const KestrelAxis *axis) {
    return (axis->upper - axis->lower) / 2;
}

static void traits(const void *self G_GNUC_UNUSED, const KestrelAxis *axis,
                   KestrelAxisTraits *out) {
    out->penalty = axis->points * (axis->points - 1) / (2 * half_width(axis));
}

static void nodes(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double *x,
                  double *weight) {
    for (int i = 0; i < axis->points; i++) {
        const Node node = find_node(axis, i);
        x[i] = axis->lower + half_width(axis) * (1 + node.x);
        weight[i] =
            2 * half_width(axis) / (axis->points * (axis->points - 1) * pow(node.highest, 2));
    }
}

/* Without `jump`, a row of the second derivative. Each diagonal makes its row sum to zero. */
static int row(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, int i, int *column,
               double *value, double *jump) { // NOLINT(readability-non-const-parameter)
    const Node own = find_node(axis, i);
    g_autofree double *distance = g_new0(double, axis->points);
    value[i] = 0;
    for (int k = 0; k < axis->points; k++) {
        const Node node = find_node(axis, k);
        column[k] = k;
        distance[k] = half_width(axis) * (own.x - node.x);
        if (k != i) {
            value[i] -= value[k] = own.highest / node.highest / distance[k];
        }
    }
    const double diagonal = value[i];
    value[i] = jump ? diagonal : 0;
    for (int k = 0; !jump && k < axis->points; k++) {
        if (k != i) {
            value[i] -= value[k] *= 2 * (diagonal - 1 / distance[k]);
        }
    }
    return axis->points;
}

static int second_row(const void *self, const KestrelAxis *axis, int i, int *column,
                      double *value) {
    return row(self, axis, i, column, value, NULL);
}

/* The Radau polynomial. */
static void lift(const void *self G_GNUC_UNUSED, const KestrelAxis *axis, double *value) {
    for (int i = 0; i < axis->points; i++) {
        const Node node = find_node(axis, i);
        value[i] = (node.highest + node.before) / 2;
    }
}

const KestrelMethod *kestrel_lobatto_method(gboolean second_order) {
    static const KestrelDiscretization methods = {
        .traits = traits, .nodes = nodes, .row = row, .second_row = second_row, .lift = lift};
    static const KestrelPlugin plugin = {.methods = &methods};
    static const KestrelInstance instance = {&plugin};
    static const KestrelMethod orders[2] = {{&instance}, {&instance, .second_order = TRUE}};
    return &orders[second_order];
}

double *kestrel_lobatto_filter(KestrelGridAxis *line, int point, gboolean twice) {
    const KestrelAxis *axis = &line->axis;
    const double half = half_width(axis);
    const double x = (line->x[point] - axis->lower) / half - 1;
    double *filter = g_new0(double, axis->points);
    for (int k = 0; k < axis->points; k++) {
        double weight = 0;
        for (int l = axis->points - 3; l < axis->points - 1; l++) {
            const double shape = twice ? half * (legendre(l + 1, x) - legendre(l - 1, x))
                                       : (2 * l + 1) * legendre(l, x);
            weight += (l + 2 == axis->points ? 1 : 0.25) * shape * line->weight[k] / (2 * half) *
                      legendre(l, (line->x[k] - axis->lower) / half - 1);
        }
        const KestrelRow *slope = twice ? kestrel_axis_row(line, KESTREL_DERIVATIVE, k) : NULL;
        for (int e = 0; e < axis->points; e++) {
            filter[e] += weight * (twice ? slope->value[e] : e == k);
        }
    }
    return filter;
}
