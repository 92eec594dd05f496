/* The outgoing quadrupole wave of Teukolsky (1982), of even parity and symmetric about the z axis.
 * It is transverse and traceless, and solves the linearized equations on flat space. With
 * n = x/r, μ = n_z, v = e_z − μ n and P = δ − n n,
 *
 *     δg = A (3μ² − 1) (n n − P/2) + 3 B μ (n v + v n) + (6C − 3A) (v v − (1 − μ²) P/2)
 *
 *     A = 3 (F″/r³ + 3F′/r⁴ + 3F/r⁵)
 *     B = −(F‴/r² + 3F″/r³ + 6F′/r⁴ + 6F/r⁵)
 *     C = (F⁗/r + 2F‴/r² + 9F″/r³ + 21F′/r⁴ + 21F/r⁵)/4
 *
 * F(t − r) is a Gaussian that starts at r = center. */
#include "spacetime-change.h"

enum { ORDERS = 5 };

typedef struct {
    const KestrelModel *model;
    double peak; /* the value of t − r there */
    double width, height;
} Wave;

static const KestrelParameter parameters[] = {
    {"center", KESTREL_REAL, .range = "(0, inf)",
     .help = "The radius at which it starts. By default the middle of the shell"},
    {"width", KESTREL_REAL, .range = "(0, inf)", .help = "By default an eighth of the shell"},
    {"amplitude", KESTREL_REAL, .fallback = "1e-8", .range = "(-1, 1)",
     .help = "About that of the metric, on the equator at the start"},
    {0},
};

/* A background is analytic, so one event without any symmetry tells. */
static gboolean is_minkowski(const KestrelModel *model, const KestrelProblem *problem) {
    const double r = problem->upper[0];
    KestrelSpacetime spacetime;
    kestrel_model_spacetime(
        model, (const double[]){problem->start_time, 0.8 * r, 0.48 * r, 0.36 * r}, &spacetime);
    spacetime.lapse.value -= 1;
    for (int i = 0; i < 3; i++) {
        spacetime.metric[i][i].value -= 1;
    }
    for (int c = 0; c < KESTREL_SPACETIME_SIZE; c++) {
        if (((const double *)&spacetime)[c] != 0) {
            return FALSE;
        }
    }
    return TRUE;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    const KestrelModel *model = kestrel_simulation_model(simulation);
    if (problem->geometry != KESTREL_SHELL || !is_minkowski(model, problem)) {
        kestrel_refuse(section, NULL, error,
                       "needs a shell in Minkowski space, as it is singular at r = 0 and violates "
                       "the constraints of any other background; gauge-pulse works there");
        return NULL;
    }
    const double center = kestrel_has(section, "center")
                              ? kestrel_get_real(section, "center")
                              : (problem->lower[0] + problem->upper[0]) / 2;
    const double width = kestrel_has(section, "width")
                             ? kestrel_get_real(section, "width")
                             : (problem->upper[0] - problem->lower[0]) / 8;
    const Wave wave = {model, problem->start_time - center, width,
                       kestrel_get_real(section, "amplitude") * center / (9 * width)};
    return check_metric(model, section, error) ? g_memdup2(&wave, sizeof wave) : NULL;
}

/* F⁽ⁿ⁾/r^(5 − n). The derivatives of a Gaussian follow Hermite's recurrence. */
static void find_terms(const Wave *wave, KestrelJet t, KestrelJet r, KestrelJet terms[ORDERS]) {
    const KestrelJet s = jet_affine(1 / wave->width, jet_sub(t, r), -wave->peak / wave->width);
    double f[ORDERS + 2] = {wave->height * exp(-s.value * s.value)};
    for (int n = 0; n <= ORDERS; n++) {
        f[n + 1] = -2 * s.value * f[n] - (n > 0 ? 2 * n * f[n - 1] : 0);
    }
    for (int n = 0; n < ORDERS; n++) {
        terms[n] = jet_mul(jet_apply(s, f[n], f[n + 1], f[n + 2]),
                           jet_pow(jet_scale(1 / wave->width, r), n - ORDERS));
    }
}

static KestrelJet sum(const double weights[ORDERS], const KestrelJet terms[ORDERS]) {
    KestrelJet total = {0};
    for (int n = 0; n < ORDERS; n++) {
        total = jet_combine(1, total, weights[n], terms[n]);
    }
    return total;
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Wave *wave = self;
    KestrelJet n[3];
    KestrelJet v[3];
    KestrelJet terms[ORDERS];
    for (int i = 0; i < 3; i++) {
        n[i] = coordinate(site->event, i + 1);
    }
    const KestrelJet r = jet_sqrt(jet_dot(n, n));
    const KestrelJet mu = jet_div(n[2], r);
    for (int i = 0; i < 3; i++) {
        n[i] = jet_div(n[i], r);
        v[i] = jet_affine(-1, jet_mul(mu, n[i]), i == 2);
    }
    find_terms(wave, coordinate(site->event, 0), r, terms);
    const KestrelJet a = sum((const double[]){9, 9, 3, 0, 0}, terms);
    const KestrelJet b = sum((const double[]){-6, -6, -3, -1, 0}, terms);
    const KestrelJet c = sum((const double[]){5.25, 5.25, 2.25, 0.5, 0.25}, terms);
    const KestrelJet radial = jet_mul(a, jet_affine(3, jet_mul(mu, mu), -1));
    const KestrelJet mixed = jet_scale(3, jet_mul(b, mu));
    const KestrelJet transverse = jet_combine(6, c, -3, a);
    const KestrelJet trace = jet_add(radial, jet_mul(transverse, jet_dot(v, v)));

    KestrelSpacetime spacetime;
    KestrelSpacetime change = {0};
    kestrel_model_spacetime(wave->model, site->event, &spacetime);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            const KestrelJet nn = jet_mul(n[i], n[j]);
            const KestrelJet shapes[3] = {nn, jet_add(jet_mul(n[i], v[j]), jet_mul(v[i], n[j])),
                                          jet_mul(v[i], v[j])};
            change.metric[i][j] =
                jet_combine(1, jet_dot((const KestrelJet[]){radial, mixed, transverse}, shapes),
                            -0.5, jet_mul(trace, jet_affine(-1, nn, i == j)));
        }
    }
    change_of_fields(wave->model, &spacetime, &change, delta_u);
}

static gboolean exact(const void *self G_GNUC_UNUSED) {
    return TRUE;
}

static const KestrelInitialData methods = {.perturb = perturb, .exact = exact};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "teukolsky-wave",
               .summary = "An outgoing quadrupole gravitational wave on flat space",
               .parameters = parameters, .create = create, .since = 2);
