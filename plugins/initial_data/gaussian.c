/* Each evolved field gains amplitude × weight × exp(−(distance / width)²). */
#include <kestrel/initial-data.h>

#include <math.h>

typedef struct {
    KestrelProblem problem;
    gboolean blob; /* whether the centre is a point, rather than a value of x or r */
    double center[3], width;
    int size;
    double height[KESTREL_MAX_COMPONENTS];
    const double *units; /* of the fields; NULL if the weights are given */
} Gaussian;

static gboolean read_center(Gaussian *g, const KestrelSection *section, GError **error) {
    const KestrelProblem *problem = &g->problem;
    size_t count = 0;
    const double *center = kestrel_get_reals(section, "center", &count);
    g->blob = count == 3 || (count == 0 && problem->geometry == KESTREL_BOX);
    if (count > 1 && (count != 3 || problem->geometry == KESTREL_LINE ||
                      problem->geometry == KESTREL_MULTIPOLE)) {
        return kestrel_refuse(section, "center", error,
                              "needs one number, or on a shell or box three, but has %zu", count);
    }
    for (size_t k = 0; k < (g->blob ? 3U : 1U); k++) {
        g->center[k] = count ? center[k] : (problem->lower[k] + problem->upper[k]) / 2;
    }
    return TRUE;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    g_autofree Gaussian *g = g_new0(Gaussian, 1);
    g->problem = *kestrel_simulation_problem(simulation);
    const KestrelModel *model = kestrel_simulation_model(simulation);
    g->size = kestrel_layout_size(kestrel_model_fields(model));
    g->width = kestrel_has(section, "width") ? kestrel_get_real(section, "width")
                                             : (g->problem.upper[0] - g->problem.lower[0]) / 8;
    size_t count = 0;
    const double *weights = kestrel_get_reals(section, "weights", &count);
    if (count > 0 && count != (size_t)g->size) {
        kestrel_refuse(section, "weights", error,
                       "has %zu numbers, but the formulation has %d fields; remove the key to draw "
                       "them at random",
                       count, g->size);
        return NULL;
    }
    g->units = count ? NULL : kestrel_model_units(model, kestrel_model_fields(model));
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)kestrel_get_integer(section, "seed"));
    for (int c = 0; c < g->size; c++) {
        g->height[c] = kestrel_get_real(section, "amplitude") *
                       (count ? weights[c] : g_rand_double_range(random, -1, 1));
    }
    return read_center(g, section, error) ? g_steal_pointer(&g) : NULL;
}

/* Along a periodic axis, to the nearest copy of the centre. */
static double offset(const Gaussian *g, const double *x, int k, double center) {
    const double period = g->problem.upper[k] - g->problem.lower[k];
    return g->problem.periodic[k] ? remainder(x[k] - center, period) : x[k] - center;
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Gaussian *g = self;
    const double *x = site->event + 1;
    double distance = 0;
    if (g->problem.geometry == KESTREL_LINE) {
        distance = offset(g, x, 0, g->center[0]);
    } else {
        for (int k = 0; k < 3; k++) {
            distance = hypot(distance, offset(g, x, k, g->blob ? g->center[k] : 0));
        }
        distance -= g->blob ? 0 : g->center[0];
    }
    const double profile = exp(-pow(distance / g->width, 2));
    /* The members of a multiplet lie at one point, so each takes the weights from another start. */
    const int start = g->problem.geometry == KESTREL_MULTIPOLE ? site->index[1] : 0;
    for (int c = 0; c < g->size; c++) {
        delta_u[c] = g->height[(start + c) % g->size] * profile * (g->units ? g->units[c] : 1);
    }
}

static const KestrelInitialData methods = {.perturb = perturb};

static const KestrelParameter parameters[] = {
    {"center", KESTREL_REALS,
     .help =
         "A value of x on a line, and otherwise of r; or a point x, y, z. By default the middle "
         "of the domain"},
    {"width", KESTREL_REAL, .range = "(0, inf)", .help = "By default an eighth of the domain"},
    {"amplitude", KESTREL_REAL, .fallback = "1e-8", .help = "Multiplies every weight"},
    {"weights", KESTREL_REALS,
     .help = "One for each field; by default drawn from (−1, 1), in the field's unit"},
    {"seed", KESTREL_INTEGER, .fallback = "1", .range = "[0, 4294967295]",
     .help = "For the drawn weights"},
    {0},
};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "gaussian",
               .summary = "A Gaussian pulse in every field, which violates the constraints",
               .parameters = parameters, .create = create);
