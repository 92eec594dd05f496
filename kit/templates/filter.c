/* A filter along each axis: its rows, times every field, are added to ∂_t u. This one is the
 * dissipation of Kreiss and Oliger, −strength Δ⁴u / (16 h), where its five points fit. */
#include <kestrel/filter.h>

static const KestrelParameter parameters[] = {
    {"strength", KESTREL_REAL, .fallback = "0.1", .range = "[0, inf)",
     .help = "The rate at which the shortest wave is damped, times the spacing"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const double strength = kestrel_get_real(section, "strength");
    return g_memdup2(&strength, sizeof strength);
}

static int row(const void *self, const KestrelAxis *axis, const double *x, int i, int *column,
               double *rate) {
    static const double difference[5] = {1, -4, 6, -4, 1};
    const double *strength = self;
    if (!axis->periodic && (i < 2 || i >= axis->points - 2)) {
        return 0;
    }
    const double spacing = axis->periodic ? x[1] - x[0] : (x[i + 1] - x[i - 1]) / 2;
    for (int e = 0; e < 5; e++) {
        column[e] = (i + e - 2 + 2 * axis->points) % axis->points;
        rate[e] = -*strength * difference[e] / (16 * spacing);
    }
    return 5;
}

static const KestrelFilter methods = {.row = row};

KESTREL_PLUGIN(KESTREL_FILTER, methods, .name = "plugin-name",
               .summary = "Fourth-order Kreiss-Oliger dissipation", .parameters = parameters,
               .create = create);
