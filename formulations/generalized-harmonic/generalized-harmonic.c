/* The first-order generalized harmonic system of Lindblom, Scheel, Kidder, Owen and Rinne (2006).
 *
 * It evolves the spacetime metric ψ_ab, Π_ab = −t^c ∂_c ψ_ab and Φ_iab = ∂_i ψ_ab. N, β^i, g^ij and
 * the unit normal t^a are those of ψ. On the background, the gauge source H_a is −Γ_a.
 * docs/spacetimes.md has the equations. */
#include "boundary.h"

static const KestrelTensor field_tensors[] = {
    {"psi", "(ab)", KESTREL_TENSOR_METRIC}, {"Pi", "(ab)"}, {"Phi", "i(ab)"}, {0}};

enum { PART_METRIC, PART_PI, PART_PHI };

/* The terms of ∂_t Π_ab / N that come from the Ricci tensor, the gauge source and its damping:
 *     2 ψ^cd (g^ij Φ_ica Φ_jdb − Π_ca Π_db − ψ^ef Γ_ace Γ_bdf) − 2 ∇_(a H_b)
 *     + γ₀ (2 δ^c_(a t_b) − (1 + ρ) ψ_ab t^c) (H_c + Γ_c) */
KESTREL_INLINE void pi_source(const Harmonic *self, const Frame *f, const real *u, real gamma0,
                              const Source *gauge, real source[10]) {
    real gamma[4][10];
    real gamma_mixed[4][4][4]; /* Γ_ab^c */
    real h_up[4];
    real c_gauge[4]; /* C_a = H_a + Γ_a */
    christoffel(f, u, gamma);
    FOR_N(a, 4) {
        raise_last(f->psi, gamma[a], gamma_mixed[a]);
        h_up[a] = SUM4(b, f->psi[a][b] * gauge->h[b]);
        c_gauge[a] = gauge->h[a] + SUM4(b, gamma_mixed[a][b][b]);
    }
    real half[10];
    real mixed[4][4];
    raise_last(f->psi, &PI(u, 0, 0), mixed);
    FOR_SYM_N(a, b, 4) {
        half[AB(a, b)] = SUM4(c, h_up[c] * gamma[c][AB(a, b)] - mixed[a][c] * PI(u, c, b)) -
                         SUM4(c, SUM4(d, gamma_mixed[a][c][d] * gamma_mixed[b][d][c]));
    }
    FOR(i) {
        real phi_up[10]; /* Φ^i_ab */
        raise_last(f->psi, &PHI(u, i, 0, 0), mixed);
        FOR_SYM_N(a, b, 4) {
            phi_up[AB(a, b)] = SUM(j, f->g[i][j] * PHI(u, j, a, b));
        }
        FOR_SYM_N(a, b, 4) {
            half[AB(a, b)] += SUM4(c, mixed[a][c] * phi_up[AB(c, b)]);
        }
    }
    const real damping = (1 + self->rho) * gamma0 * SUM4(c, f->t[c] * c_gauge[c]);
    FOR_SYM_N(a, b, 4) {
        source[AB(a, b)] =
            2 * half[AB(a, b)] - gauge->dh[a][b] - gauge->dh[b][a] - damping * PSI(u, a, b);
    }
    FOR_N(b, 4) {
        source[AB(0, b)] -= (b == 0 ? 2 : 1) * gamma0 * f->lapse * c_gauge[b];
    }
}

/* For T = Π or Φ_i: ½ t^c t^d T_cd, and t^c T_cj g^jk. */
KESTREL_INLINE real project(const Frame *f, const real tensor[10], real vector[3]) {
    real normal[4];
    FOR_N(a, 4) {
        normal[a] = SUM4(c, f->t[c] * tensor[AB(c, a)]);
    }
    FOR(k) {
        vector[k] = SUM(j, normal[j + 1] * f->g[j][k]);
    }
    return 0.5 * SUM4(a, f->t[a] * normal[a]);
}

static void rhs(const void *data, const KestrelPoint *point, real *restrict out) {
    const Harmonic *self = data;
    const real *u = point->u;
    const real *const *du = point->du;
    const Gauge *gauge = (const Gauge *)point->gauge;
    Source room;
    const Source *h = source_at(self, point, &room);
    Frame f;
    split(u, &f);
    real source[10];
    pi_source(self, &f, u, gauge->gamma0, h, source);
    real t_pi[3];
    real t_phi[3][3];
    real tt_phi[3];
    const real tt_pi = project(&f, &PI(u, 0, 0), t_pi);
    FOR(i) {
        tt_phi[i] = project(&f, &PHI(u, i, 0, 0), t_phi[i]);
    }

    FOR_SYM_N(a, b, 4) {
        real c[3]; /* C_iab */
        FOR(i) {
            c[i] = PSI(du[i], a, b) - PHI(u, i, a, b);
        }
        const real drift = gauge->gamma1 * SUM(i, f.shift[i] * c[i]);
        PSI(out, a, b) = SUM(k, f.shift[k] * PSI(du[k], a, b)) - f.lapse * PI(u, a, b) + drift;
        PI(out, a, b) =
            SUM(k, f.shift[k] * PI(du[k], a, b)) + gauge->gamma2 * drift +
            f.lapse * (source[AB(a, b)] - SUM(k, SUM(i, f.g[k][i] * PHI(du[k], i, a, b))) -
                       tt_pi * PI(u, a, b) - SUM(k, t_pi[k] * PHI(u, k, a, b)));
        FOR(i) {
            PHI(out, i, a, b) =
                SUM(k, f.shift[k] * PHI(du[k], i, a, b)) +
                f.lapse * (gauge->gamma2 * c[i] - PI(du[i], a, b) + tt_phi[i] * PI(u, a, b) +
                           SUM(k, t_phi[i][k] * PHI(u, k, a, b)));
        }
    }
}

/* ---- From a spacetime ---- */

static void four_metric(const KestrelSpacetime *spacetime, KestrelJet psi[10]) {
    for (int i = 0; i < 3; i++) {
        PSI(psi, 0, i + 1) = jet_dot(spacetime->metric[i], spacetime->shift);
        for (int j = i; j < 3; j++) {
            PSI(psi, i + 1, j + 1) = spacetime->metric[i][j];
        }
    }
    PSI(psi, 0, 0) = jet_sub(jet_dot(&PSI(psi, 0, 1), spacetime->shift),
                             jet_mul(spacetime->lapse, spacetime->lapse));
}

static void fields_of(const KestrelSpacetime *spacetime, const KestrelJet psi[10], real *u) {
    const real scale = 1 / spacetime->lapse.value;
    FOR_SYM_N(a, b, 4) {
        const KestrelJet *jet = &PSI(psi, a, b);
        PSI(u, a, b) = jet->value;
        PI(u, a, b) = scale * (SUM(i, spacetime->shift[i].value * jet->d[i + 1]) - jet->d[0]);
        FOR(i) {
            PHI(u, i, a, b) = jet->d[i + 1];
        }
    }
}

static void fields(const void *data G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    KestrelJet psi[10];
    four_metric(point->spacetime, psi);
    fields_of(point->spacetime, psi, out);
}

/* On the background, H_a = −ψ^bc Γ_abc, and ∂_d H_a = ∂_d ψ^bc (−Γ_abc) − ψ^bc (∂_d ∂_b ψ_ca − ½
 * ∂_d ∂_a ψ_bc). */
static void fixed_functions(const void *data, const KestrelPoint *point, real *values) {
    const Harmonic *self = data;
    Gauge *gauge = (Gauge *)values;
    gauge->gamma0 = kestrel_profile_value(&self->gamma0, point->position, NULL);
    gauge->gamma1 = kestrel_profile_value(&self->gamma1, point->position, NULL);
    gauge->gamma2 = kestrel_profile_value(&self->gamma2, point->position, NULL);
    gauge->weight = kestrel_profile_value(&self->gauge_weight, point->position, gauge->d_weight);
    Source *out = &gauge->source;
    KestrelJet psi[10];
    real u[50];
    real gamma[4][10];
    Frame f;
    four_metric(point->spacetime, psi);
    fields_of(point->spacetime, psi, u);
    split(u, &f);
    christoffel(&f, u, gamma);
    for (int d = 0; d < 4; d++) {
        real lower[10];
        real upper[10]; /* −∂_d ψ^bc */
        FOR_N(n, 10) {
            lower[n] = psi[n].d[d];
        }
        raise_both(f.psi, lower, upper);
        out->h[d] = -SUM4(b, SUM4(c, f.psi[b][c] * gamma[d][AB(b, c)]));
        for (int a = 0; a < 4; a++) {
            out->dh[d][a] = contract(upper, gamma[a]) -
                            SUM4(b, SUM4(c, f.psi[b][c] * (PSI(psi, c, a).dd[d][b] -
                                                           0.5 * PSI(psi, b, c).dd[d][a])));
        }
    }
    if (self->damped) {
        add_damped_source(self, gauge, &f, u, -1, out);
    }
}

/* ---- Hyperbolicity ---- */

static gboolean psi_has_own_speed(const Harmonic *self) {
    return self->gamma1.constant != 0 || self->gamma1.count > 0;
}

/* The speeds of Π − γ₂ ψ ± n^i Φ_i, of the transverse Φ_i, and of ψ. */
static void speeds(const void *data, const KestrelPoint *point, real *out) {
    const Harmonic *self = data;
    const real *n = point->normal;
    Frame f;
    split(point->u, &f);
    const real light = f.lapse * real_sqrt(SUM(i, n[i] * SUM(j, f.g[i][j] * n[j])));
    const real drift = -SUM(i, n[i] * f.shift[i]);
    out[0] = drift - light;
    out[1] = drift + light;
    out[2] = drift;
    if (psi_has_own_speed(self)) {
        out[3] = (1 + ((const Gauge *)point->gauge)->gamma1) * drift;
    }
}

/* (Λ² − γ₂²) |δψ|² + |δΠ − γ₂ δψ|² + g^ij δΦ_i · δΦ_j, with spacetime indices contracted by the
 * positive m^ab = ψ^ab + 2 t^a t^b. It symmetrizes the system for all γ₀, γ₁ and γ₂. */
static void symmetrizer(const void *data, const KestrelPoint *point, real *out) {
    const Harmonic *self = data;
    const real gamma2 = ((const Gauge *)point->gauge)->gamma2;
    const gboolean whole = point->part == KESTREL_WHOLE;
    const double metric = whole || point->part == PART_METRIC ? self->metric_weight : 0;
    const double pi = whole || point->part == PART_PI;
    const double phi = whole || point->part == PART_PHI;
    Frame f;
    split(point->u, &f);
    real m[4][4];
    FOR_SYM_N(a, b, 4) {
        m[b][a] = m[a][b] = f.psi[a][b] + 2 * f.t[a] * f.t[b];
    }
    real w[50];
    for (int n = 0; n < 50; n += 10) {
        raise_both(m, point->w + n, w + n);
    }
    FOR_SYM_N(a, b, 4) {
        const double multiplicity = a == b ? 1 : 2;
        PI(out, a, b) = multiplicity * pi * (PI(w, a, b) - gamma2 * PSI(w, a, b));
        PSI(out, a, b) = multiplicity * metric * PSI(w, a, b) - gamma2 * PI(out, a, b);
        FOR(i) {
            PHI(out, i, a, b) = multiplicity * phi * SUM(j, f.g[i][j] * PHI(w, j, a, b));
        }
    }
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = fixed_functions, .constraints = constraints,
                .speeds = speeds, .symmetrizer = symmetrizer, .boundary = boundary);

/* ---- The plugin ---- */

static const KestrelParameter parameters[] = {
    {"gamma0", KESTREL_REAL, .fallback = "1",
     .help = "Damps the gauge constraint, at the rate gamma0/2 or gamma0 for short waves"},
    {"gamma1", KESTREL_REAL, .fallback = "-1",
     .help =
         "The metric moves at 1 + gamma1 times the shift; -1 makes the system linearly degenerate"},
    {"gamma2", KESTREL_REAL, .fallback = "1",
     .help = "Damps the three-index and four-index constraints, at the rate gamma2"},
    KESTREL_PROFILE_PARAMETERS("gamma0"),
    KESTREL_PROFILE_PARAMETERS("gamma1"),
    KESTREL_PROFILE_PARAMETERS("gamma2"),
    {"rho", KESTREL_REAL, .fallback = "0",
     .help = "A uniform normal part of the gauge constraint decays at (2 + rho) gamma0"},
    {"gauge", KESTREL_CHOICE, .fallback = "fixed", .range = "fixed|damped-harmonic",
     .help = "Whether the gauge source is a fixed function, or depends on the metric too"},
    {"mu_l1", KESTREL_REAL, .scaled_default = TRUE, .fallback = "1",
     .help = "Damped harmonic: the rate that drives √g/N to 1. The default is in units of 1/M"},
    {"mu_l2", KESTREL_REAL, .scaled_default = TRUE, .fallback = "0",
     .help = "Damped harmonic: the rate that drives the lapse N to 1"},
    {"mu_s", KESTREL_REAL, .scaled_default = TRUE, .fallback = "1",
     .help = "Damped harmonic: the rate that damps the shift. The default is in units of 1/M"},
    {"gauge_exponents", KESTREL_INTEGERS, .fallback = "2, 2, 2", .range = "[0, 16]",
     .help = "Damped harmonic: the powers of the logarithms that multiply those three rates"},
    {"gauge_width", KESTREL_REAL, .range = "[1e-30, 1e30]",
     .help = "Damped harmonic: the rates fall as exp(-r²/width²). By default they do not fall"},
    {"metric_weight", KESTREL_REAL, .scaled_default = TRUE, .fallback = "1", .range = "(0, inf)",
     .help =
         "The weight of the metric in the energy, Λ² − gamma2². The default is in units of 1/M²"},
    {0},
};

static const char *const mu_keys[TERMS] = {"mu_l1", "mu_l2", "mu_s"};

static gboolean read_parameters(Harmonic *self, const KestrelSection *section, GError **error) {
    *self = (Harmonic){.rho = kestrel_get_real(section, "rho"),
                       .metric_weight = kestrel_get_real(section, "metric_weight"),
                       .damped = g_str_equal(kestrel_get_text(section, "gauge"), "damped-harmonic"),
                       .gauge_weight.constant = 1,
                       .weight_given = kestrel_given(section, "metric_weight")};
    if (self->damped && kestrel_has(section, "gauge_width")) {
        self->gauge_weight = (KestrelProfile){
            .count = 1, .gaussians = {{1, kestrel_get_real(section, "gauge_width")}}};
    }
    size_t count = 0;
    const gint64 *exponents = kestrel_get_integers(section, "gauge_exponents", &count);
    gboolean ok = count == TERMS ||
                  kestrel_refuse(section, "gauge_exponents", error,
                                 "needs 3 numbers, for mu_l1, mu_l2 and mu_s, but has %zu", count);
    for (int term = 0; ok && term < TERMS; term++) {
        self->mu[term] = kestrel_get_real(section, mu_keys[term]);
        self->mu_given[term] = kestrel_given(section, mu_keys[term]);
        self->exponent[term] = (int)exponents[term];
    }
    ok = kestrel_profile_read(&self->gamma0, section, "gamma0", error) && ok;
    ok = kestrel_profile_read(&self->gamma1, section, "gamma1", error) && ok;
    return kestrel_profile_read(&self->gamma2, section, "gamma2", error) && ok;
}

static gboolean check(const KestrelSection *section, GError **error) {
    Harmonic self;
    return read_parameters(&self, section, error);
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error) {
    Harmonic self;
    return read_parameters(&self, section, error) ? g_memdup2(&self, sizeof self) : NULL;
}

static void set_length(void *data, double length) {
    Harmonic *self = data;
    self->metric_weight /= self->weight_given ? 1 : length * length;
    for (int term = 0; term < TERMS; term++) {
        self->mu[term] /= self->mu_given[term] ? 1 : length;
    }
}

static void traits(const void *data, KestrelTraits *out) {
    const Harmonic *self = data;
    *out = (KestrelTraits){.speeds = psi_has_own_speed(self) ? 4 : 3,
                           .parts = {[PART_METRIC] = "psi", [PART_PI] = "Pi", [PART_PHI] = "Phi"}};
    kestrel_profile_declare(&self->gamma0, out);
    kestrel_profile_declare(&self->gamma1, out);
    kestrel_profile_declare(&self->gamma2, out);
    kestrel_profile_declare(&self->gauge_weight, out);
}

static void report(const void *data, KestrelReport add, void *sink) {
    const Harmonic *self = data;
    const double gamma2 = self->gamma2.constant;
    add(sink, "parameters", "gamma0", self->gamma0.constant);
    add(sink, "parameters", "gamma1", self->gamma1.constant);
    add(sink, "parameters", "gamma2", gamma2);
    add(sink, "parameters", "rho", self->rho);
    for (int term = 0; self->damped && term < TERMS; term++) {
        add(sink, "parameters", mu_keys[term], self->mu[term]);
    }
    add(sink, "parameters", "metric_weight", self->metric_weight);
    add(sink, "derived", "gamma3", self->gamma1.constant * gamma2);
    add(sink, "derived", "lambda", sqrt(self->metric_weight + gamma2 * gamma2));
}

static const KestrelFormulation methods = {.fields = field_tensors,
                                           .constraints = constraint_tensors,
                                           .gauge_size = sizeof(Gauge) / sizeof(real),
                                           .traits = traits,
                                           .report = report,
                                           .set_length = set_length};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "generalized-harmonic",
               .summary = "The first-order generalized harmonic system, with constraint damping",
               .parameters = parameters, .check = check, .create = create);
