/* Upwind differences of order p = 1, 3 or 5 on uniform points. Each characteristic field takes the
 * p + 1 points that lean toward where it comes from. Near an end, where those do not fit, it takes
 * the p points nearest that end. That closure has order p − 1, which keeps the global order p. */
#include "uniform.h"

static gboolean check(const KestrelSection *section, GError **error) {
    const gint64 order = kestrel_get_integer(section, "order");
    return !kestrel_has(section, "order") || order % 2 == 1 ||
           kestrel_refuse(section, "order", error, "must be 1, 3 or 5, not %d", (int)order);
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const int order = (int)kestrel_get_integer(section, "order");
    return g_memdup2(&order, sizeof order);
}

/* Gregory's end corrections to the trapezoidal rule, of orders 2, 4 and 6. */
static double end_weight(int order, int from_end) {
    static const double weights[3][5] = {{1. / 2, 1, 1, 1, 1},
                                         {3. / 8, 7. / 6, 23. / 24, 1, 1},
                                         {95. / 288, 317. / 240, 23. / 30, 793. / 720, 157. / 160}};
    return from_end < 5 ? weights[order / 2][from_end] : 1;
}

static void traits(const void *self, const KestrelAxis *axis, KestrelAxisTraits *out) {
    const int order = *(const int *)self;
    /* The largest magnitude of the symbol of each stencil, times h. */
    static const double symbols[] = {2, 1.5, 1.6268};
    out->minimum_points = axis->periodic ? 2 : MAX(2 * order, 3);
    out->order = order;
    out->upwind = TRUE;
    out->radius = symbols[order / 2] / spacing(axis);
    out->penalty = 1 / (end_weight(order, 0) * spacing(axis));
}

static void nodes(const void *self, const KestrelAxis *axis, double *x, double *weight) {
    const double h = spacing(axis);
    for (int i = 0; i < axis->points; i++) {
        const int from_end = MIN(i, axis->points - 1 - i);
        x[i] = axis->lower + i * h;
        weight[i] = axis->periodic ? h : h * end_weight(*(const int *)self, from_end);
    }
}

static int row(const void *self, const KestrelAxis *axis, int i, int *column, double *derivative,
               double *jump) {
    const int order = *(const int *)self;
    int entries = 0;
    for (int forward = 0; forward < 2; forward++) {
        int count = order + 1;
        int first = i - count / 2 + forward;
        if (!axis->periodic && (first < 0 || first + count > axis->points)) {
            count = MAX(order, 2);
            first = first < 0 ? 0 : axis->points - count;
        }
        for (int j = 0; j < count; j++, entries++) {
            column[entries] = wrap(axis, first + j);
            derivative[entries] = lagrange(count, j, i - first, TRUE) / (2 * spacing(axis));
            jump[entries] = forward ? derivative[entries] : -derivative[entries];
        }
    }
    return entries;
}

static void interpolate(const void *self, const KestrelAxis *axis, double x, double *weight) {
    interpolate_uniform(axis, *(const int *)self + 3, x, weight); /* well beyond the order */
}

static const KestrelDiscretization methods = {
    .traits = traits, .nodes = nodes, .row = row, .interpolate = interpolate};

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .fallback = "101", .range = "[1, 10000000]",
     .help = "Along x; along r, θ, φ (8 and 15 if left out); or along x, y, z (alike if left out)"},
    {"order", KESTREL_INTEGER, .fallback = "1", .range = "[1, 5]",
     .help = "The order of accuracy: 1, as in the paper, 3 or 5"},
    {0},
};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = "upwind",
               .summary = "Upwind finite differences on the characteristic fields",
               .parameters = parameters, .check = check, .create = create);
