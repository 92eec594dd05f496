/* A weak plane gravitational wave in transverse traceless gauge:
 *
 *     δg_ij = amplitude × sin(2π (n·x − t) / wavelength) (p_i p_j − q_i q_j),
 *
 * where n, p and q are orthonormal; for n along x, they are x, y and z. The formulation's own map
 * from spacetimes turns it into fields. On flat space it solves the linearized equations. */
#include <kestrel/initial-data.h>
#include <kestrel/plane-wave.h>

typedef struct {
    const KestrelModel *model;
    double k[4];         /* the gradient of the phase */
    double strain[3][3]; /* amplitude × (p p − q q) */
    gboolean linearized;
    gboolean exact;
} LinearWave;

static const KestrelParameter parameters[] = {
    {"amplitude", KESTREL_REAL, .fallback = "1e-8", .range = "(-1, 1)",
     .help = "The amplitude of the metric"},
    KESTREL_PLANE_WAVE_PARAMETERS,
    {0},
};

static void read_wave(LinearWave *wave, const KestrelSection *section) {
    double n[3];
    wave->k[0] = -kestrel_plane_wave_read(section, n);
    const double theta = atan2(hypot(n[0], n[1]), n[2]);
    const double phi = atan2(n[1], n[0]);
    const double p[3] = {-sin(phi), cos(phi), 0};
    const double q[3] = {cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta)};
    for (int i = 0; i < 3; i++) {
        wave->k[i + 1] = -wave->k[0] * n[i];
        for (int j = 0; j < 3; j++) {
            wave->strain[i][j] =
                kestrel_get_real(section, "amplitude") * (p[i] * p[j] - q[i] * q[j]);
        }
    }
}

static gboolean fits(const LinearWave *wave, const KestrelProblem *problem,
                     const KestrelSection *section, GError **error) {
    if (problem->geometry == KESTREL_MULTIPOLE) {
        return kestrel_refuse(section, NULL, error,
                              "a plane wave is not one multipole; use a line, a box or a shell");
    }
    if (problem->geometry == KESTREL_LINE && (wave->k[2] != 0 || wave->k[3] != 0)) {
        return kestrel_refuse(section, "direction", error, "on a line it must be along x");
    }
    for (int i = 0; i < 3; i++) {
        const double waves =
            fabs(wave->k[i + 1]) * (problem->upper[i] - problem->lower[i]) / (2 * G_PI);
        if (problem->periodic[i] && fabs(waves - round(waves)) > 1e-9) {
            return kestrel_refuse(section, "wavelength", error,
                                  "the domain is periodic along %c, but is %.10g waves long",
                                  'x' + i, waves);
        }
    }
    return TRUE;
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const LinearWave *wave = self;
    KestrelJet phase = jet_constant(0);
    for (int a = 0; a < 4; a++) {
        phase.value += wave->k[a] * site->event[a];
        phase.d[a] = wave->k[a];
    }
    const KestrelJet sine = jet_sin(phase);
    KestrelSpacetime spacetime;
    KestrelSpacetime change = {0};
    kestrel_model_spacetime(wave->model, site->event, &spacetime);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            change.metric[i][j] = jet_scale(wave->strain[i][j], sine);
            /* The derivative at the midpoint is the finite change of the fields to third order in
             * the amplitude, without the rounding error of a difference. */
            spacetime.metric[i][j] = jet_combine(1, spacetime.metric[i][j],
                                                 wave->linearized ? 0 : 0.5, change.metric[i][j]);
        }
    }
    kestrel_model_derive(wave->model, KESTREL_KERNEL_FIELDS,
                         &(KestrelArguments){.spacetime = (const double *)&spacetime},
                         &(KestrelArguments){.spacetime = (const double *)&change}, delta_u);
}

/* A formulation of matter on a fixed spacetime has no field that could carry the wave. */
static gboolean has_metric(const KestrelLayout *fields) {
    for (int i = 0; i < kestrel_layout_tensors(fields); i++) {
        if (kestrel_layout_tensor(fields, i)->flags & KESTREL_TENSOR_METRIC) {
            return TRUE;
        }
    }
    return FALSE;
}

/* With all three symmetries, lapse and metric are constant and isotropic, and there is no shift.
 * The wave then solves the equations if light has unit speed. */
static gboolean is_flat(const KestrelModel *model) {
    if (kestrel_model_symmetries(model) !=
        (KESTREL_STATIONARY | KESTREL_SPHERICAL | KESTREL_PLANAR)) {
        return FALSE;
    }
    KestrelSpacetime spacetime;
    kestrel_model_spacetime(model, (const double[]){0, 1, 0, 0}, &spacetime);
    return spacetime.lapse.value * spacetime.lapse.value == spacetime.metric[0][0].value;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    const KestrelModel *model = kestrel_simulation_model(simulation);
    LinearWave wave = {.model = model, .linearized = problem->linearized, .exact = is_flat(model)};
    read_wave(&wave, section);
    if (!has_metric(kestrel_model_fields(model))) {
        kestrel_refuse(
            section, NULL, error,
            "a gravitational wave needs a formulation that evolves the metric, and marks "
            "it with KESTREL_TENSOR_METRIC");
        return NULL;
    }
    return fits(&wave, problem, section, error) ? g_memdup2(&wave, sizeof wave) : NULL;
}

static gboolean exact(const void *self) {
    const LinearWave *wave = self;
    return wave->exact;
}

static const KestrelInitialData methods = {.perturb = perturb, .exact = exact};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "linear-wave",
               .summary = "A weak plane gravitational wave, for any formulation",
               .parameters = parameters, .check = kestrel_plane_wave_check, .create = create);
