/* Flat space in harmonic coordinates that ripple at the speed of light. With w the distance along
 * the direction of travel, and H = amplitude × sin(2π (w − t) / wavelength),
 *
 *     plain      ds² = η − H (−dt² + dw²)
 *     shifted    ds² = η + H (dt − dw)² */
#include <kestrel/background.h>

typedef struct {
    double amplitude;
    double wavenumber;
    double n[3];
    gboolean shifted;
} GaugeWave;

static const KestrelParameter parameters[] = {
    {"amplitude", KESTREL_REAL, .fallback = "0.1", .range = "(-1, 1)",
     .help = "The amplitude of the metric"},
    {"direction", KESTREL_REALS, .fallback = "1, 0, 0", .range = "[-1e6, 1e6]",
     .help = "The direction of travel"},
    {"wavelength", KESTREL_REAL, .range = "(0, inf)",
     .help =
         "By default 1/|direction|, so that a direction of whole numbers repeats in a unit box"},
    {"shifted", KESTREL_BOOLEAN, .fallback = "false",
     .help = "Use the Kerr-Schild form of the wave, which has a shift"},
    {0},
};

static gboolean check(const KestrelSection *section, GError **error) {
    size_t count = 0;
    const double *n = kestrel_get_reals(section, "direction", &count);
    return (count == 3 && (n[0] != 0 || n[1] != 0 || n[2] != 0)) ||
           kestrel_refuse(section, "direction", error, "needs 3 numbers that are not all zero");
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    size_t count = 0;
    const double *n = kestrel_get_reals(section, "direction", &count);
    const double length = hypot(hypot(n[0], n[1]), n[2]);
    const double wavelength =
        kestrel_has(section, "wavelength") ? kestrel_get_real(section, "wavelength") : 1 / length;
    const GaugeWave wave = {.amplitude = kestrel_get_real(section, "amplitude"),
                            .wavenumber = 2 * G_PI / wavelength,
                            .n = {n[0] / length, n[1] / length, n[2] / length},
                            .shifted = kestrel_get_boolean(section, "shifted")};
    return g_memdup2(&wave, sizeof wave);
}

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    const GaugeWave *wave = self;
    const double *n = wave->n;
    KestrelJet phase = jet_scale(-wave->wavenumber, event[0]);
    for (int i = 0; i < 3; i++) {
        phase = jet_combine(1, phase, wave->wavenumber * n[i], event[i + 1]);
    }
    const KestrelJet stretch = jet_scale(wave->shifted ? wave->amplitude : -wave->amplitude,
                                         jet_sin(phase)); /* g_ww − 1 */
    const KestrelJet g_ww = jet_affine(1, stretch, 1);

    spacetime->lapse = jet_sqrt(wave->shifted ? jet_inverse(g_ww) : g_ww);
    for (int i = 0; i < 3; i++) {
        if (wave->shifted) {
            spacetime->shift[i] = jet_scale(-n[i], jet_div(stretch, g_ww));
        }
        for (int j = i; j < 3; j++) {
            spacetime->metric[i][j] = jet_affine(n[i] * n[j], stretch, i == j);
        }
    }
}

static unsigned symmetries(const void *self) {
    const GaugeWave *wave = self;
    if (wave->amplitude == 0) {
        return KESTREL_STATIONARY | KESTREL_SPHERICAL | KESTREL_PLANAR;
    }
    return wave->n[1] == 0 && wave->n[2] == 0 ? KESTREL_PLANAR : 0;
}

static const KestrelBackground methods = {.evaluate = evaluate, .symmetries = symmetries};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "gauge-wave",
               .summary = "Flat space in coordinates that carry a plane wave, plain or shifted",
               .parameters = parameters, .check = check, .create = create);
