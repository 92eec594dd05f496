/* Independent random values at each point and in each field, as in the robust stability test. */
#include <kestrel/initial-data.h>

typedef struct {
    double amplitude;
    guint64 seed;
    int components;
    const double *units;
} Noise;

static const KestrelParameter parameters[] = {
    {"amplitude", KESTREL_REAL, .fallback = "1e-10", .range = "[0, inf)",
     .help = "Values are uniform between this and its negative, in each field's unit"},
    {"seed", KESTREL_INTEGER, .fallback = "1", .range = "[0, 4294967295]",
     .help = "The same seed and grid give the same noise"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation,
                    GError **error G_GNUC_UNUSED) {
    const KestrelModel *model = kestrel_simulation_model(simulation);
    const KestrelLayout *fields = kestrel_model_fields(model);
    const Noise noise = {.amplitude = kestrel_get_real(section, "amplitude"),
                         .seed = (guint64)kestrel_get_integer(section, "seed"),
                         .components = kestrel_layout_size(fields),
                         .units = kestrel_model_units(model, fields)};
    return g_memdup2(&noise, sizeof noise);
}

/* One step of SplitMix64. A hash, unlike a GRand, gives a point its values whichever thread or rank
 * holds it. */
static guint64 hash(guint64 state, int item) {
    guint64 z = state + ((guint64)item + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Noise *noise = self;
    guint64 state = noise->seed;
    for (int k = 0; k < 3; k++) {
        state = hash(state, site->index[k]);
    }
    for (int c = 0; c < noise->components; c++) {
        delta_u[c] =
            noise->amplitude * noise->units[c] * (ldexp((double)(hash(state, c) >> 11U), -52) - 1);
    }
}

static const KestrelInitialData methods = {.perturb = perturb};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "noise",
               .summary = "Seeded random values at every point, in every field",
               .parameters = parameters, .create = create);
