/* The constraints of Lindblom, Scheel, Kidder, Owen and Rinne (2006). */
#ifndef KESTREL_HARMONIC_CONSTRAINTS_H
#define KESTREL_HARMONIC_CONSTRAINTS_H

#include "gauge.h"

static const KestrelTensor constraint_tensors[] = {{"gauge", "a"},
                                                   {"F", "a"},
                                                   {"two_index", "ia"},
                                                   {"three_index", "i(ab)"},
                                                   {"four_index", "[ij](ab)"},
                                                   {0}};

typedef struct {
    real gauge[4], f[4], two_index[3][4], three_index[3][10], four_index[3][10];
} Constraints;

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
    const Source *source;
    real gamma2;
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
static void two_index(const Terms *s, const KestrelPoint *point, int i, Constraints *out) {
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
    const real y = s->gamma2 * contract(s->inverse, c) - contract(s->inverse, &PI(du[i], 0, 0)) +
                   SUM(j, s->phi[j].trace * SUM(k, f->g[j][k] * phi->t[k + 1])) +
                   contract(phi->up, &PI(u, 0, 0)) + 0.5 * s->pi.trace * phi->tt;
    FOR_N(a, 4) {
        out->two_index[i][a] = SUM(j, SUM(k, f->g[j][k] * PHI(du[j], i, k + 1, a) -
                                                 w[j][k] * s->phi_up[j][AB(k + 1, a)])) +
                               SUM4(b, f->t[b] * (PI(du[i], b, a) - s->gamma2 * c[AB(a, b)]) -
                                           phi->t_up[b] * PI(u, b, a)) +
                               s->source->dh[i + 1][a] - 0.5 * phi->tt * s->pi.t[a];
    }
    add_split(f, x, 0.5 * y, out->two_index[i]);
}

/* F_a, which is t^c ∂_c C_a up to other constraints: their equation 43. */
static void f_constraint(const Terms *s, const KestrelPoint *point, Constraints *out) {
    const Frame *f = &s->f;
    const real *u = point->u;
    const real *const *du = point->du;
    const real *h = s->source->h;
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
                      s->gamma2 * contract(s->inverse, out->three_index[i])) -
               0.25 * phi->tt * pi->trace +
               SUM4(b, phi->t_up[b] * (pi->t[b] + h[b]) - f->t[b] * s->source->dh[i + 1][b]);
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
                               s->source->dh[i + 1][j + 1] + 0.5 * h[i + 1] * other->trace);
            FOR_N(a, 4) {
                out->f[a] +=
                    f->g[i][j] *
                    (s->gamma2 * out->three_index[i][AB(j + 1, a)] - PI(du[i], j + 1, a) +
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
    Source room;
    Terms s;
    s.source = source_at(data, point, &room);
    s.gamma2 = ((const Gauge *)point->gauge)->gamma2;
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
        out->gauge[a] = s.source->h[a] + s.divergence[a] + s.pi.t[a];
    }
    add_split(&s.f, x, -0.5 * s.pi.trace, out->gauge);
    for (int i = 0; i < 3; i++) {
        two_index(&s, point, i, out);
    }
    f_constraint(&s, point, out);
}

#endif
