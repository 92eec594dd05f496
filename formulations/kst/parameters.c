#include "parameters.h"

#include <math.h>
#include <string.h>

const KestrelParameter kst_parameters[] = {
    {"family", KESTREL_CHOICE, .fallback = "einstein-christoffel",
     .range = "einstein-christoffel|physical|general",
     .help = "Which parameters are free: gamma and z_hat; all but eta, chi and sigma; or all 12"},
    {"gamma", KESTREL_REAL, .fallback = "0", .help = "Adds the Hamiltonian constraint to ∂_t K"},
    {"zeta", KESTREL_REAL, .help = "Adds the four-index constraint to ∂_t K; −1 if left out"},
    {"eta", KESTREL_REAL,
     .help = "Adds g_k(i C_j) to ∂_t D; the value for physical speeds if left out"},
    {"chi", KESTREL_REAL,
     .help = "Adds g_ij C_k to ∂_t D; the value for physical speeds if left out"},
    {"sigma", KESTREL_REAL, .help = "The density weight of the lapse; 1/2 if left out"},
    {"z_hat", KESTREL_REAL, .fallback = "0", .help = "P_ij = K_ij + z_hat g_ij K"},
    {"k_hat", KESTREL_REAL, .help = "The share of D_kij in M_kij; 1 if left out"},
    {"a_hat", KESTREL_REAL, .help = "The share of g_ij d_k in M_kij; 0 if left out"},
    {"b_hat", KESTREL_REAL, .help = "The share of g_ij b_k in M_kij; 0 if left out"},
    {"c_hat", KESTREL_REAL, .help = "The share of g_k(i d_j) in M_kij; 0 if left out"},
    {"d_hat", KESTREL_REAL, .help = "The share of g_k(i b_j) in M_kij; 0 if left out"},
    {"e_hat", KESTREL_REAL, .help = "The share of D_(ij)k in M_kij; 0 if left out"},
    {"weights", KESTREL_REALS, .fallback = "1/3, 1, 1/3, 1", .scaled_default = TRUE,
     .range = "(0, inf)",
     .help = "The weights A₁, A₂, B₁⁰, B₂⁰ of the four sub-symmetrizers. The defaults of A₁ and A₂ "
             "are in units of 1/M²"},
    {0},
};

/* Closer to a pole than this, half of the digits of the fields are lost. */
static gboolean vanishes(double sum, double size_of_terms) {
    return fabs(sum) <= 1e-8 * size_of_terms;
}

static double real_or(const KestrelSection *section, const char *key, double fallback) {
    return kestrel_has(section, key) ? kestrel_get_real(section, key) : fallback;
}

static gboolean is_family(const KestrelSection *section, const char *family) {
    return g_strcmp0(kestrel_get_text(section, "family"), family) == 0;
}

static gboolean check_fixed_keys(const KestrelSection *section, GError **error) {
    static const char *const keys[] = {"eta",   "chi",   "sigma", "zeta",  "k_hat",
                                       "a_hat", "b_hat", "c_hat", "d_hat", "e_hat"};
    enum { FIXED_BY_SPEEDS = 3 };
    const size_t fixed = is_family(section, "einstein-christoffel") ? G_N_ELEMENTS(keys)
                         : is_family(section, "physical")           ? FIXED_BY_SPEEDS
                                                                    : 0;
    gboolean ok = TRUE;
    for (size_t i = 0; i < fixed; i++) {
        if (kestrel_given(section, keys[i])) {
            ok = kestrel_refuse(section, keys[i], error,
                                "the family %s fixes %s; remove it, or set family = %s",
                                kestrel_get_text(section, "family"), keys[i],
                                i < FIXED_BY_SPEEDS ? "general" : "physical");
        }
    }
    return ok;
}

static gboolean read_dynamical(Kst *kst, const KestrelSection *section, GError **error) {
    const gboolean christoffel = is_family(section, "einstein-christoffel");
    const double gamma = kst->gamma = kestrel_get_real(section, "gamma");
    const double zeta = kst->zeta = christoffel ? -1 : real_or(section, "zeta", -1);

    /* e:sigma to e:chi */
    const double pole = 5 + 7 * zeta + 10 * gamma + 6 * gamma * zeta;
    kst->sigma = real_or(section, "sigma", 0.5);
    kst->eta = real_or(section, "eta", -8 / pole);
    kst->chi = real_or(section, "chi", -(4 + 4 * zeta + 10 * gamma + 6 * gamma * zeta) / pole);
    if (!(kestrel_has(section, "eta") && kestrel_has(section, "chi")) &&
        vanishes(pole, 5 + 7 * fabs(zeta) + 10 * fabs(gamma))) {
        return kestrel_refuse(section, "gamma", error,
                              "gamma = %g is singular at zeta = %g: physical speeds need eta and "
                              "chi to be infinite where 5 + 7 zeta + 10 gamma + 6 gamma zeta = 0",
                              gamma, zeta);
    }
    return TRUE;
}

/* The inverse transformation of the paper's appendix. Returns FALSE if δ = 0. */
static gboolean invert(const KstMap *hat, KstMap *bar) {
    const double k = hat->k, a = hat->a, b = hat->b, c = hat->c, d = hat->d, e = hat->e;
    const double cross = b * c - a * d;
    const double delta_0 = e * e - e * k - 2 * k * k;
    const double of_e = (3 * b + 3 * c - a + d + e) * e;
    const double of_k = (6 * a + 2 * b + 2 * c + 4 * d + e + 2 * k) * k;
    const double delta = delta_0 * (10 * cross + of_e - of_k);

    bar->p = 1;
    bar->z = -hat->z / (1 + 3 * hat->z);
    bar->k = -(e + 2 * k) / delta_0;
    bar->e = 2 * e / delta_0;
    bar->a = (2 * (3 * e + 4 * k) * cross - (a - b - c + d) * e * e -
              2 * (2 * a * e - b * e - c * e + 2 * a * k) * k) /
             delta;
    bar->b = (-4 * (2 * e + k) * cross + 2 * (a - c) * e * e +
              2 * (2 * a * e - b * e + d * e - 2 * b * k) * k) /
             delta;
    bar->c = (-4 * (2 * e + k) * cross + 2 * (a - b) * e * e +
              2 * (2 * a * e - c * e + d * e - 2 * c * k) * k) /
             delta;
    bar->d = (4 * (e + 3 * k) * cross - 4 * a * e * e + 4 * (b * e + c * e - d * k) * k) / delta;
    return !vanishes(delta_0, e * e + 2 * k * k) &&
           !vanishes(10 * cross + of_e - of_k, 10 * fabs(cross) + fabs(of_e) + fabs(of_k));
}

static gboolean read_kinematical(Kst *kst, const KestrelSection *section, GError **error) {
    const double z = kestrel_get_real(section, "z_hat");
    const double gamma = kst->gamma;
    if (vanishes(1 + 3 * z, 1)) {
        return kestrel_refuse(section, "z_hat", error,
                              "z_hat = -1/3 is singular: P_ij then loses the trace of K_ij");
    }
    if (is_family(section, "einstein-christoffel")) {
        /* e:sys3.1 to e:sys3.6 */
        kst->forward = (KstMap){.k = 1,
                                .a = gamma + 3 * z + 3 * z * gamma,
                                .b = -gamma - 2 * z - 3 * z * gamma,
                                .c = 2,
                                .d = -2};
    } else {
        kst->forward = (KstMap){.k = real_or(section, "k_hat", 1),
                                .a = real_or(section, "a_hat", 0),
                                .b = real_or(section, "b_hat", 0),
                                .c = real_or(section, "c_hat", 0),
                                .d = real_or(section, "d_hat", 0),
                                .e = real_or(section, "e_hat", 0)};
    }
    kst->forward.p = 1;
    kst->forward.z = z;
    if (invert(&kst->forward, &kst->inverse)) {
        return TRUE;
    }
    static const char *const keys[] = {"k_hat", "a_hat", "b_hat", "c_hat", "d_hat", "e_hat", NULL};
    const char *const *key = keys;
    while (*key && !kestrel_given(section, *key)) {
        key++;
    }
    return kestrel_refuse(section, *key, error,
                          "the kinematical parameters k_hat to e_hat are singular (delta = 0): "
                          "D_kij cannot be recovered from M_kij");
}

static gboolean read_parameters(Kst *kst, const KestrelSection *section, GError **error) {
    gboolean ok = check_fixed_keys(section, error);
    const gboolean dynamical = read_dynamical(kst, section, error);
    if (!dynamical && is_family(section, "einstein-christoffel")) {
        kst->gamma = 0; /* δ = 0 would only repeat the complaint */
    }
    ok = read_kinematical(kst, section, error) && dynamical && ok;
    size_t count = 0;
    if (kestrel_get_reals(section, "weights", &count) && count != KST_PARTS) {
        ok = kestrel_refuse(section, "weights", error, "needs 4 numbers, but has %zu", count);
    }
    return ok;
}

gboolean kst_check(const KestrelSection *section, GError **error) {
    Kst kst;
    return read_parameters(&kst, section, error);
}

static void add_speed(Kst *kst, double speed) {
    for (int i = 0; i < kst->speed_count; i++) {
        if (fabs(kst->speeds[i] - speed) < 1e-9) {
            return;
        }
    }
    kst->speeds[kst->speed_count++] = speed;
}

/* e:v1 to e:v3 */
static void find_speeds(Kst *kst) {
    const double gamma = kst->gamma, zeta = kst->zeta, eta = kst->eta, chi = kst->chi;
    const double sigma = kst->sigma;
    kst->squared_speeds[0] = 2 * sigma;
    kst->squared_speeds[1] =
        (eta - 4 * eta * sigma - 2 * chi - 12 * sigma * chi - 3 * eta * zeta) / 8;
    kst->squared_speeds[2] =
        (2 + 4 * gamma - eta - 2 * gamma * eta + 2 * chi + 4 * gamma * chi - eta * zeta) / 2;
    add_speed(kst, 0);
    for (int i = -1; i < 3; i++) {
        const double speed = i < 0 ? 1 : sqrt(fmax(0, kst->squared_speeds[i]));
        add_speed(kst, -speed);
        add_speed(kst, speed);
    }
}

void *kst_create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                 GError **error) {
    g_autofree Kst *kst = g_new0(Kst, 1);
    if (!read_parameters(kst, section, error)) {
        return NULL;
    }
    size_t count = 0;
    find_speeds(kst);
    memcpy(kst->weights, kestrel_get_reals(section, "weights", &count), sizeof kst->weights);
    kst->weights_given = kestrel_given(section, "weights");
    return g_steal_pointer(&kst);
}

/* A₁ and A₂ weigh the metric against its derivatives, and so go as length⁻². */
void kst_set_length(void *self, double length) {
    Kst *kst = self;
    for (int i = 0; !kst->weights_given && i < 2; i++) {
        kst->weights[i] /= length * length;
    }
    kst_find_symmetrizer(kst, kst->weights);
}

void kst_traits(const void *self, KestrelTraits *traits) {
    const Kst *kst = self;
    static const char *const names[] = {"1", "2", "3", "4"};
    traits->speeds = kst->speed_count;
    traits->no_symmetrizer = kst->no_symmetrizer;
    memcpy(traits->parts, names, (size_t)kst->parts * sizeof *names);
    if (kst->parts == KST_PARTS - 1) {
        traits->parts[2] = "34";
    }
}

static void report_list(KestrelReport report, void *sink, const char *group, const char *stem,
                        const double *values, int count) {
    for (int i = 0; i < count; i++) {
        g_autofree char *name = g_strdup_printf("%s_%d", stem, i + 1);
        report(sink, group, name, values[i]);
    }
}

static void report_map(KestrelReport report, void *sink, const char *group, const char *accent,
                       const KstMap *map) {
    const double values[] = {map->z, map->k, map->a, map->b, map->c, map->d, map->e};
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        g_autofree char *name = g_strdup_printf("%c_%s", "zkabcde"[i], accent);
        report(sink, group, name, values[i]);
    }
}

static void report_form(KestrelReport report, void *sink, const char *group, const KstForm *form) {
    report_list(report, sink, group, "A", form->A, 2);
    report_list(report, sink, group, "B", form->B, 2);
    report_list(report, sink, group, "C", form->C, 5);
}

void kst_report(const void *self, KestrelReport report, void *sink) {
    const Kst *kst = self;
    report(sink, "parameters", "gamma", kst->gamma);
    report(sink, "parameters", "zeta", kst->zeta);
    report(sink, "parameters", "eta", kst->eta);
    report(sink, "parameters", "chi", kst->chi);
    report(sink, "parameters", "sigma", kst->sigma);
    report_map(report, sink, "parameters", "hat", &kst->forward);
    report_map(report, sink, "inverse_transformation", "bar", &kst->inverse);
    report_list(report, sink, "squared_speeds", "v", kst->squared_speeds, 3);

    double mu[6];
    double nu[6];
    kst_principal_constants(kst, &kst->forward, &kst->inverse, mu, nu);
    report_list(report, sink, "principal_part", "mu", mu, 6);
    report_list(report, sink, "principal_part", "nu", nu, 6);
    if (!kst->no_symmetrizer) {
        report_form(report, sink, "symmetrizer_constants", &kst->form);
        report_form(report, sink, "fundamental_symmetrizer_constants", &kst->fundamental_form);
    }
}
