/* Centred second-order differences with a fourth-difference jump. */
#include <kestrel/discretization.h>
#include <math.h>
#include <string.h>

#include "flaw.h"

typedef struct {
    const void *self;
    KestrelAxis axis;
} Plan;

static double spacing(const KestrelAxis *axis) {
    return (axis->upper - axis->lower) / (axis->points - 1);
}

static void traits(const void *self G_GNUC_UNUSED, const KestrelAxis *axis,
                   KestrelAxisTraits *out) {
    *out = (KestrelAxisTraits){.minimum_points = 5,
                               .order = 2,
                               .upwind = TRUE,
                               .radius = 1 / spacing(axis),
                               .use_transform = TRUE};
}

static void nodes(const void *self, const KestrelAxis *axis, double *x, double *weight) {
    for (int i = 0; i < axis->points; i++) {
        const gboolean end = i == 0 || i == axis->points - 1;
        x[i] = axis->lower + (i + 0.5 * flaw(self, "centres")) * spacing(axis);
        weight[i] = spacing(axis) * (end ? 0.5 + 0.5 * flaw(self, "end-weights") : 1);
    }
}

static int row(const void *self, const KestrelAxis *axis, int i, int *column, double *derivative,
               double *jump) {
    static const double fourth[] = {1, -4, 6, -4, 1};
    const int last = axis->points - 1;
    const int left = MAX(i - 1, 0);
    const int right = i > 0 && flaw(self, "one-sided") > 0 ? i : MIN(i + 1, last);
    const double cells = flaw(self, "end-rows") > 0 ? 2 : right - left;
    const int first = CLAMP(i - 2, 0, last - 4);
    const double damping = first == i - 2 ? (2 * flaw(self, "jump-sign") - 1) / 12 : 0;
    for (int e = 0; e < 5; e++) {
        column[e] = first + e;
        derivative[e] = ((column[e] == right) - (column[e] == left)) / (cells * spacing(axis));
        jump[e] = damping * fourth[e] / spacing(axis);
    }
    return 5;
}

static void interpolate(const void *self, const KestrelAxis *axis, double x, double *weight) {
    const double place = (x - axis->lower) / spacing(axis);
    const int i = MIN((int)place, axis->points - 2);
    weight[i + 1] = flaw(self, "nearest") > 0 ? round(place - i) : place - i;
    weight[i] = 1 - weight[i + 1];
}

static void *plan(const void *self, const KestrelAxis *axis) {
    return g_memdup2(&(Plan){self, *axis}, sizeof(Plan));
}

static void transform(const void *data, double *values) {
    const Plan *p = data;
    const int n = p->axis.points;
    double *result = values + KESTREL_LANES * n;
    for (int i = 0; i < KESTREL_LANES * n; i++) {
        int column[5];
        double derivative[5];
        double jump[5];
        row(p->self, &p->axis, i % n, column, derivative, jump);
        result[i] = flaw(p->self, "transform") * 1e-4;
        for (int e = 0; e < 5; e++) {
            result[i] += derivative[e] * values[i / n * n + column[e]];
        }
    }
    memcpy(values, result, sizeof(double) * KESTREL_LANES * (size_t)n);
}

static const KestrelDiscretization methods = {traits, nodes,     row,   interpolate,
                                              plan,   transform, g_free};

static const KestrelParameter parameters[] = {
    {"points", KESTREL_INTEGERS, .fallback = "21", .help = "Along x"},
    {"flaw", KESTREL_CHOICE, .fallback = "none", .help = "The mistake to make",
     .range = "none|centres|one-sided|end-rows|end-weights|nearest|jump-sign|transform"},
    {0},
};

KESTREL_PLUGIN(KESTREL_DISCRETIZATION, methods, .name = NAME, .summary = "Differences for tests",
               .parameters = parameters, .create = create);
