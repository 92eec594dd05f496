#include "numerics/radial/lobatto.h"

#include <math.h>

/* A point on (−1, 1), with the two highest Legendre polynomials there. */
typedef struct {
    double x, highest, before;
} Node;

static Node find_node(const KestrelAxis *axis, int i) {
    Node node = {-cos(G_PI * i / (axis->points - 1))};
    for (double step = 1; fabs(step) > 1e-15; node.x -= step) {
        node.before = 1;
        node.highest = node.x;
        for (int l = 2; l < axis->points; l++) {
            const double next = ((2 * l - 1) * node.x * node.highest - (l - 1) * node.before) / l;
            node.before = node.highest;
            node.highest = next;
        }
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
