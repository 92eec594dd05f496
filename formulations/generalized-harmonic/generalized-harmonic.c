/* The first-order generalized harmonic system of Lindblom, Scheel, Kidder, Owen and Rinne (2006).
 *
 * It evolves the spacetime metric ψ_ab, Π_ab = −t^c ∂_c ψ_ab and Φ_iab = ∂_i ψ_ab. N, β^i, g^ij and
 * the unit normal t^a are those of ψ. The gauge source H_a is fixed to −Γ_a of the background.
 * docs/spacetimes.md has the equations.
 *
 * a to e run over t, x, y, z, and i to n over x, y, z. So i in a spacetime slot is i + 1. */
#include <kestrel/kernel.h>

/* The sum of `term` over an index. */
#define SUM_N(i, n, term)                                                                          \
    __extension__({                                                                                \
        real sum_##i = REAL(0);                                                                    \
        FOR_N(i, n) {                                                                              \
            sum_##i += (term);                                                                     \
        }                                                                                          \
        sum_##i;                                                                                   \
    })
#define SUM(i, term) SUM_N(i, 3, term)
#define SUM4(a, term) SUM_N(a, 4, term)

/* Components within u, or within any array of its shape. */
#define AB(a, b) kestrel_pair(a, b, 4)
#define PSI(u, a, b) (u)[AB(a, b)]
#define PI(u, a, b) (u)[10 + AB(a, b)]
#define PHI(u, i, a, b) (u)[20 + 10 * (i) + AB(a, b)]

static const KestrelTensor field_tensors[] = {
    {"psi", "(ab)", KESTREL_TENSOR_METRIC}, {"Pi", "(ab)"}, {"Phi", "i(ab)"}, {0}};

static const KestrelTensor constraint_tensors[] = {{"gauge", "a"},
                                                   {"F", "a"},
                                                   {"two_index", "ia"},
                                                   {"three_index", "i(ab)"},
                                                   {"four_index", "[ij](ab)"},
                                                   {0}};

typedef struct {
    real gauge[4], f[4], two_index[3][4], three_index[3][10], four_index[3][10];
} Constraints;

typedef struct {
    real h[4];     /* H_a */
    real dh[4][4]; /* ∂_a H_b */
} Gauge;

typedef struct {
    double gamma0, gamma1, gamma2;
    double metric_weight; /* Λ² − γ₂² */
    gboolean weight_given;
} Harmonic;

enum { PART_METRIC, PART_PI, PART_PHI };

/* The 3+1 split of ψ. The normal one-form is t_a = (−N, 0, 0, 0). */
typedef struct {
    real lapse, shift[3];
    real g[3][3];   /* g^ij */
    real t[4];      /* t^a */
    real psi[4][4]; /* ψ^ab */
} Frame;

KESTREL_INLINE void split(const real *u, Frame *f) {
    real metric[3][3];
    FOR_SYM(i, j) {
        metric[j][i] = metric[i][j] = PSI(u, i + 1, j + 1);
    }
    kestrel_invert(metric, f->g);
    FOR(i) {
        f->shift[i] = SUM(j, f->g[i][j] * PSI(u, 0, j + 1));
    }
    f->lapse = real_sqrt(SUM(i, f->shift[i] * PSI(u, 0, i + 1)) - PSI(u, 0, 0));
    f->t[0] = 1 / f->lapse;
    FOR(i) {
        f->t[i + 1] = -f->t[0] * f->shift[i];
    }
    FOR_SYM_N(a, b, 4) {
        f->psi[b][a] = f->psi[a][b] = (a ? f->g[a - 1][b - 1] : REAL(0)) - f->t[a] * f->t[b];
    }
}

/* T_a^b from a symmetric T_ab. */
KESTREL_INLINE void raise_last(const real inverse[4][4], const real tensor[10], real out[4][4]) {
    FOR_N(a, 4) {
        FOR_N(b, 4) {
            out[a][b] = SUM4(c, tensor[AB(a, c)] * inverse[c][b]);
        }
    }
}

/* T^ab from a symmetric T_ab. */
static void raise_both(const real inverse[4][4], const real tensor[10], real out[10]) {
    real mixed[4][4];
    raise_last(inverse, tensor, mixed);
    FOR_SYM_N(a, b, 4) {
        out[AB(a, b)] = SUM4(c, inverse[a][c] * mixed[c][b]);
    }
}

/* The sum over both indices of two symmetric tensors. */
KESTREL_INLINE real contract(const real upper[10], const real lower[10]) {
    real sums[2] = {REAL(0), REAL(0)};
    FOR_SYM_N(a, b, 4) {
        sums[a != b] += upper[AB(a, b)] * lower[AB(a, b)];
    }
    return sums[0] + 2 * sums[1];
}

/* Γ_abc, with every ∂ψ taken from Π and Φ. */
KESTREL_INLINE void christoffel(const Frame *f, const real *u, real gamma[4][10]) {
    real half[4][10]; /* ½ ∂_c ψ_ab */
    FOR_SYM_N(a, b, 4) {
        FOR(i) {
            half[i + 1][AB(a, b)] = 0.5 * PHI(u, i, a, b);
        }
        half[0][AB(a, b)] =
            SUM(i, f->shift[i] * half[i + 1][AB(a, b)]) - 0.5 * f->lapse * PI(u, a, b);
    }
    FOR_N(a, 4) {
        FOR_SYM_N(b, c, 4) {
            gamma[a][AB(b, c)] = a == b ? half[c][AB(a, a)]
                                 : a == c
                                     ? half[b][AB(a, a)]
                                     : half[b][AB(a, c)] + half[c][AB(a, b)] - half[a][AB(b, c)];
        }
    }
}

/* The terms of ∂_t Π_ab / N that come from the Ricci tensor, the gauge source and its damping:
 *     2 ψ^cd (g^ij Φ_ica Φ_jdb − Π_ca Π_db − ψ^ef Γ_ace Γ_bdf) − 2 ∇_(a H_b)
 *     + γ₀ (2 δ^c_(a t_b) − ψ_ab t^c) (H_c + Γ_c) */
KESTREL_INLINE void pi_source(const Harmonic *self, const Frame *f, const real *u,
                              const Gauge *gauge, real source[10]) {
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
    const real damping = self->gamma0 * SUM4(c, f->t[c] * c_gauge[c]);
    FOR_SYM_N(a, b, 4) {
        source[AB(a, b)] =
            2 * half[AB(a, b)] - gauge->dh[a][b] - gauge->dh[b][a] - damping * PSI(u, a, b);
    }
    FOR_N(b, 4) {
        source[AB(0, b)] -= (b == 0 ? 2 : 1) * self->gamma0 * f->lapse * c_gauge[b];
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
    Frame f;
    split(u, &f);
    real source[10];
    pi_source(self, &f, u, (const Gauge *)point->gauge, source);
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
        const real drift = self->gamma1 * SUM(i, f.shift[i] * c[i]);
        PSI(out, a, b) = SUM(k, f.shift[k] * PSI(du[k], a, b)) - f.lapse * PI(u, a, b) + drift;
        PI(out, a, b) =
            SUM(k, f.shift[k] * PI(du[k], a, b)) + self->gamma2 * drift +
            f.lapse * (source[AB(a, b)] - SUM(k, SUM(i, f.g[k][i] * PHI(du[k], i, a, b))) -
                       tt_pi * PI(u, a, b) - SUM(k, t_pi[k] * PHI(u, k, a, b)));
        FOR(i) {
            PHI(out, i, a, b) =
                SUM(k, f.shift[k] * PHI(du[k], i, a, b)) +
                f.lapse * (self->gamma2 * c[i] - PI(du[i], a, b) + tt_phi[i] * PI(u, a, b) +
                           SUM(k, t_phi[i][k] * PHI(u, k, a, b)));
        }
    }
}

/* ---- Constraints ---- */

/* Contractions of T = Π or Φ_i. */
typedef struct {
    real up[10];  /* T^ab */
    real trace;   /* ψ^ab T_ab */
    real t[4];    /* t^b T_ba */
    real t_up[4]; /* t_b T^ba */
    real tt;      /* t^a t^b T_ab */
} Contractions;

typedef struct {
    Frame f;
    real inverse[10]; /* ψ^ab */
    Contractions pi, phi[3];
    real phi_up[3][10]; /* Φ^i_ab */
    real divergence[4]; /* g^ij Φ_ija */
} Terms;

static void contractions(const Terms *s, const real tensor[10], Contractions *out) {
    raise_both(s->f.psi, tensor, out->up);
    out->trace = contract(s->inverse, tensor);
    FOR_N(a, 4) {
        out->t[a] = SUM4(b, s->f.t[b] * tensor[AB(b, a)]);
        out->t_up[a] = -s->f.lapse * out->up[AB(0, a)];
    }
    out->tt = SUM4(a, s->f.t[a] * out->t[a]);
}

/* Adds g_a^i X_i + t_a Y to a one-form, where g_a^b = δ_a^b + t_a t^b. */
KESTREL_INLINE void add_split(const Frame *f, const real x[3], real y, real form[4]) {
    form[0] += SUM(i, f->shift[i] * x[i]) - f->lapse * y;
    FOR(i) {
        form[i + 1] += x[i];
    }
}

/* C_ia, which is ∂_i C_a up to other constraints: their equation 44. */
static void two_index(const Harmonic *self, const Terms *s, const KestrelPoint *point, int i,
                      Constraints *out) {
    const Frame *f = &s->f;
    const real *u = point->u;
    const real *const *du = point->du;
    const real *c = out->three_index[i];
    const Contractions *phi = &s->phi[i];
    real x[3];
    real w[3][3]; /* g^mn Φ_ikn */
    FOR(j) {
        x[j] = 0.5 *
               (contract(phi->up, &PHI(u, j, 0, 0)) - contract(s->inverse, &PHI(du[j], i, 0, 0)));
        FOR(m) {
            w[j][m] = SUM(n, f->g[m][n] * PHI(u, i, j + 1, n + 1));
        }
    }
    const real y = self->gamma2 * contract(s->inverse, c) - contract(s->inverse, &PI(du[i], 0, 0)) +
                   SUM(j, s->phi[j].trace * SUM(k, f->g[j][k] * phi->t[k + 1])) +
                   contract(phi->up, &PI(u, 0, 0)) + 0.5 * s->pi.trace * phi->tt;
    FOR_N(a, 4) {
        out->two_index[i][a] = SUM(j, SUM(k, f->g[j][k] * PHI(du[j], i, k + 1, a) -
                                                 w[j][k] * s->phi_up[j][AB(k + 1, a)])) +
                               SUM4(b, f->t[b] * (PI(du[i], b, a) - self->gamma2 * c[AB(a, b)]) -
                                           phi->t_up[b] * PI(u, b, a)) +
                               ((const Gauge *)point->gauge)->dh[i + 1][a] -
                               0.5 * phi->tt * s->pi.t[a];
    }
    add_split(f, x, 0.5 * y, out->two_index[i]);
}

/* F_a, which is t^c ∂_c C_a up to other constraints: their equation 43. */
static void f_constraint(const Harmonic *self, const Terms *s, const KestrelPoint *point,
                         Constraints *out) {
    const Frame *f = &s->f;
    const real *u = point->u;
    const real *const *du = point->du;
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *h = gauge->h;
    const Contractions *pi = &s->pi;
    real x[3];
    real y = 0.25 * contract(pi->up, &PI(u, 0, 0)) +
             SUM4(a, 0.5 * (pi->t[a] * pi->t_up[a] + pi->trace * h[a] * f->t[a]) -
                         s->divergence[a] * SUM4(b, f->psi[a][b] * h[b]));
    FOR_N(a, 4) {
        out->f[a] = REAL(0);
    }
    for (int i = 0; i < 3; i++) {
        const Contractions *phi = &s->phi[i];
        x[i] = 0.5 * (contract(s->inverse, &PI(du[i], 0, 0)) -
                      self->gamma2 * contract(s->inverse, out->three_index[i])) -
               0.25 * phi->tt * pi->trace +
               SUM4(b, phi->t_up[b] * (pi->t[b] + h[b]) - f->t[b] * gauge->dh[i + 1][b]);
        y -= 0.25 * contract(phi->up, s->phi_up[i]) +
             0.5 * SUM(m, SUM4(c, s->phi_up[i][AB(m + 1, c)] *
                                      SUM4(d, f->psi[c][d] * s->phi_up[m][AB(i + 1, d)])));
        for (int j = 0; j < 3; j++) {
            const Contractions *other = &s->phi[j];
            FOR(k) {
                x[i] += f->g[j][k] * (SUM4(d, PHI(u, i, k + 1, d) * other->t_up[d]) -
                                      0.5 * phi->t[k + 1] * other->trace);
            }
            y += f->g[i][j] * (0.5 * contract(s->inverse, &PHI(du[i], j, 0, 0)) +
                               gauge->dh[i + 1][j + 1] + 0.5 * h[i + 1] * other->trace);
            FOR_N(a, 4) {
                out->f[a] +=
                    f->g[i][j] *
                    (self->gamma2 * out->three_index[i][AB(j + 1, a)] - PI(du[i], j + 1, a) +
                     SUM4(b, phi->t_up[b] * PHI(u, j, b, a) - f->t[b] * PHI(du[i], j, b, a)) -
                     (h[i + 1] + pi->t[i + 1]) * (PI(u, j + 1, a) + other->t[a]) -
                     0.5 * phi->tt * PI(u, j + 1, a));
            }
        }
    }
    add_split(f, x, y, out->f);
}

static void constraints(const void *data, const KestrelPoint *point, real *values) {
    const real *u = point->u;
    const real *const *du = point->du;
    Constraints *out = (Constraints *)values;
    Terms s;
    split(u, &s.f);
    FOR_SYM_N(a, b, 4) {
        s.inverse[AB(a, b)] = s.f.psi[a][b];
        FOR(i) {
            s.phi_up[i][AB(a, b)] = SUM(j, s.f.g[i][j] * PHI(u, j, a, b));
            out->three_index[i][AB(a, b)] = PSI(du[i], a, b) - PHI(u, i, a, b);
            FOR_N(j, i) {
                out->four_index[i + j - 1][AB(a, b)] = PHI(du[j], i, a, b) - PHI(du[i], j, a, b);
            }
        }
    }
    real x[3];
    contractions(&s, &PI(u, 0, 0), &s.pi);
    FOR(i) {
        contractions(&s, &PHI(u, i, 0, 0), &s.phi[i]);
        x[i] = -0.5 * s.phi[i].trace;
    }
    /* C_a = H_a + g^ij Φ_ija + t^b Π_ba − ½ g_a^i ψ^bc Φ_ibc − ½ t_a ψ^bc Π_bc */
    FOR_N(a, 4) {
        s.divergence[a] = SUM(i, s.phi_up[i][AB(i + 1, a)]);
        out->gauge[a] = ((const Gauge *)point->gauge)->h[a] + s.divergence[a] + s.pi.t[a];
    }
    add_split(&s.f, x, -0.5 * s.pi.trace, out->gauge);
    for (int i = 0; i < 3; i++) {
        two_index(data, &s, point, i, out);
    }
    f_constraint(data, &s, point, out);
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

/* H_a = −ψ^bc Γ_abc, and ∂_d H_a = ∂_d ψ^bc (−Γ_abc) − ψ^bc (∂_d ∂_b ψ_ca − ½ ∂_d ∂_a ψ_bc). */
static void gauge_source(const void *data G_GNUC_UNUSED, const KestrelPoint *point, real *values) {
    Gauge *out = (Gauge *)values;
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
}

/* ---- Hyperbolicity ---- */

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
    if (self->gamma1 != 0) {
        out[3] = (1 + self->gamma1) * drift;
    }
}

/* (Λ² − γ₂²) |δψ|² + |δΠ − γ₂ δψ|² + g^ij δΦ_i · δΦ_j, with spacetime indices contracted by the
 * positive m^ab = ψ^ab + 2 t^a t^b. It symmetrizes the system for all γ₀, γ₁ and γ₂. */
static void symmetrizer(const void *data, const KestrelPoint *point, real *out) {
    const Harmonic *self = data;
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
        PI(out, a, b) = multiplicity * pi * (PI(w, a, b) - self->gamma2 * PSI(w, a, b));
        PSI(out, a, b) = multiplicity * metric * PSI(w, a, b) - self->gamma2 * PI(out, a, b);
        FOR(i) {
            PHI(out, i, a, b) = multiplicity * phi * SUM(j, f.g[i][j] * PHI(w, j, a, b));
        }
    }
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_source, .constraints = constraints,
                .speeds = speeds, .symmetrizer = symmetrizer);

/* ---- The plugin ---- */

static const KestrelParameter parameters[] = {
    {"gamma0", KESTREL_REAL, .fallback = "1",
     .help = "Damps the gauge constraint, at the rate gamma0/2 or gamma0 for short waves"},
    {"gamma1", KESTREL_REAL, .fallback = "-1",
     .help =
         "The metric moves at 1 + gamma1 times the shift; -1 makes the system linearly degenerate"},
    {"gamma2", KESTREL_REAL, .fallback = "1",
     .help = "Damps the three-index and four-index constraints, at the rate gamma2"},
    {"metric_weight", KESTREL_REAL, .scaled_default = TRUE, .fallback = "1", .range = "(0, inf)",
     .help =
         "The weight of the metric in the energy, Λ² − gamma2². The default is in units of 1/M²"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error G_GNUC_UNUSED) {
    const Harmonic self = {.gamma0 = kestrel_get_real(section, "gamma0"),
                           .gamma1 = kestrel_get_real(section, "gamma1"),
                           .gamma2 = kestrel_get_real(section, "gamma2"),
                           .metric_weight = kestrel_get_real(section, "metric_weight"),
                           .weight_given = kestrel_given(section, "metric_weight")};
    return g_memdup2(&self, sizeof self);
}

static void set_length(void *data, double length) {
    Harmonic *self = data;
    self->metric_weight /= self->weight_given ? 1 : length * length;
}

static void traits(const void *data, KestrelTraits *out) {
    const Harmonic *self = data;
    *out = (KestrelTraits){.speeds = self->gamma1 != 0 ? 4 : 3,
                           .parts = {[PART_METRIC] = "psi", [PART_PI] = "Pi", [PART_PHI] = "Phi"}};
}

static void report(const void *data, KestrelReport add, void *sink) {
    const Harmonic *self = data;
    add(sink, "parameters", "gamma0", self->gamma0);
    add(sink, "parameters", "gamma1", self->gamma1);
    add(sink, "parameters", "gamma2", self->gamma2);
    add(sink, "parameters", "metric_weight", self->metric_weight);
    add(sink, "derived", "gamma3", self->gamma1 * self->gamma2);
    add(sink, "derived", "lambda", sqrt(self->metric_weight + self->gamma2 * self->gamma2));
}

static const KestrelFormulation methods = {.fields = field_tensors,
                                           .constraints = constraint_tensors,
                                           .gauge_size = sizeof(Gauge) / sizeof(real),
                                           .traits = traits,
                                           .report = report,
                                           .set_length = set_length};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "generalized-harmonic",
               .summary = "The first-order generalized harmonic system, with constraint damping",
               .parameters = parameters, .create = create);
