/* Flat space in harmonic coordinates that ripple at the speed of light. With w the distance along
 * the direction of travel, and H = amplitude × sin(2π (w − t) / wavelength),
 *
 *     plain      ds² = η − H (−dt² + dw²)
 *     shifted    ds² = η + H (dt − dw)² */
#include <kestrel/background.h>
#include <kestrel/plane-wave.h>

typedef struct {
    double amplitude;
    double wavenumber;
    double n[3];
    gboolean shifted;
} GaugeWave;

static const KestrelParameter parameters[] = {
    {"amplitude", KESTREL_REAL, .fallback = "0.1", .range = "(-1, 1)",
     .help = "The amplitude of the metric"},
    KESTREL_PLANE_WAVE_PARAMETERS,
    {"shifted", KESTREL_BOOLEAN, .fallback = "false",
     .help = "Use the Kerr-Schild form of the wave, which has a shift"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    GaugeWave wave = {.amplitude = kestrel_get_real(section, "amplitude"),
                      .shifted = kestrel_get_boolean(section, "shifted")};
    wave.wavenumber = kestrel_plane_wave_read(section, wave.n);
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
               .parameters = parameters, .check = kestrel_plane_wave_check, .create = create);
