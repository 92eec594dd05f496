/* Initial data, for any formulation: the perturbation δu that is added to the background. This one
 * gives every component a wave packet along s, which is x or r:
 *
 *     δu = amplitude exp(−((s − center)/width)²) cos(2π (s − center)/wavelength) */
#include <kestrel/initial-data.h>

static const KestrelParameter parameters[] = {
    {"amplitude", KESTREL_REAL, .fallback = "1e-8", .help = "The height of the packet"},
    {"center", KESTREL_REAL, .required = TRUE, .help = "Where it lies, along x or r"},
    {"width", KESTREL_REAL, .required = TRUE, .range = "(0, inf)", .help = "Its width"},
    {"wavelength", KESTREL_REAL, .required = TRUE, .range = "(0, inf)", .help = "Its wavelength"},
    {0},
};

typedef struct {
    double amplitude, center, width, wavelength;
    int components;
    gboolean radial;
} Packet;

static void *create(const KestrelSection *section, KestrelSimulation *simulation,
                    GError **error G_GNUC_UNUSED) {
    const KestrelGeometry geometry = kestrel_simulation_problem(simulation)->geometry;
    const KestrelLayout *fields = kestrel_model_fields(kestrel_simulation_model(simulation));
    const Packet packet = {
        .amplitude = kestrel_get_real(section, "amplitude"),
        .center = kestrel_get_real(section, "center"),
        .width = kestrel_get_real(section, "width"),
        .wavelength = kestrel_get_real(section, "wavelength"),
        .components = kestrel_layout_size(fields),
        .radial = geometry == KESTREL_SHELL || geometry == KESTREL_MULTIPOLE,
    };
    return g_memdup2(&packet, sizeof packet);
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Packet *packet = self;
    const double *x = site->event + 1;
    const double s = packet->radial ? sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]) : x[0];
    const double offset = s - packet->center;
    const double value = packet->amplitude * exp(-pow(offset / packet->width, 2)) *
                         cos(2 * G_PI * offset / packet->wavelength);
    for (int c = 0; c < packet->components; c++) {
        delta_u[c] = value;
    }
}

static const KestrelInitialData methods = {.perturb = perturb};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "old-initial-data",
               .summary = "A wave packet in every component", .parameters = parameters,
               .create = create);
