/* Products of fields alias into the highest harmonics of a shell, which then grow. So ∂_t u keeps
 * only the tensor harmonics whose gradient the grid holds. */
#include <kestrel/filter.h>

static const KestrelParameter parameters[] = {
    {"max_j", KESTREL_INTEGER, .range = "[0, 200]",
     .help = "The highest total angular momentum to keep; by default the highest that the grid "
             "resolves"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const int highest =
        kestrel_has(section, "max_j") ? (int)kestrel_get_integer(section, "max_j") : -1;
    return g_memdup2(&highest, sizeof highest);
}

static int max_j(const void *self, int resolved) {
    const int *highest = self;
    return *highest < 0 ? resolved : *highest;
}

static const KestrelFilter methods = {.max_j = max_j};

KESTREL_PLUGIN(KESTREL_FILTER, methods, .name = "spherical-filter",
               .summary = "Keeps the low tensor harmonics of a shell; used if no other does",
               .parameters = parameters, .provides = "angular_filter", .create = create, .since = 2,
               .by_default = TRUE);
