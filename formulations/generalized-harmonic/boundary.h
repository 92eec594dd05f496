/* The constraint-preserving boundary condition, in the form of Bjørhus: a change to the time
 * derivative of each incoming characteristic field. docs/boundaries.md has the formulas. L is
 * Lindblom et al. (2006), R is Rinne, Lindblom and Scheel (2007), and K is Kidder et al. (2005). */
#ifndef KESTREL_HARMONIC_BOUNDARY_H
#define KESTREL_HARMONIC_BOUNDARY_H

#include "constraints.h"

/* The unit normal n, the null vectors l = (t + n)/√2 and k = (t − n)/√2, and the projector P across
 * both. Those named `up` have their indices raised. */
typedef struct {
    Frame f;
    real n[3], n_up[3];
    real l[4], l_up[4], k[4], k_up[4];
    real p[10], p_up[10], p_mixed[4][4]; /* the last is P_a^b */
} Surface;

static void surface_of(const KestrelPoint *point, Surface *s) {
    const Frame *f = &s->f;
    split(point->u, &s->f);
    const real *normal = point->normal;
    const real scale = 1 / real_sqrt(SUM(i, normal[i] * SUM(j, f->g[i][j] * normal[j])));
    FOR(i) {
        s->n[i] = scale * normal[i];
        s->n_up[i] = scale * SUM(j, f->g[i][j] * normal[j]);
    }
    FOR_N(a, 4) {
        const real t = a == 0 ? -f->lapse : REAL(0);
        const real n = a == 0 ? SUM(i, s->n[i] * f->shift[i]) : s->n[a - 1];
        const real n_up = a == 0 ? REAL(0) : s->n_up[a - 1];
        s->l[a] = M_SQRT1_2 * (t + n);
        s->k[a] = M_SQRT1_2 * (t - n);
        s->l_up[a] = M_SQRT1_2 * (f->t[a] + n_up);
        s->k_up[a] = M_SQRT1_2 * (f->t[a] - n_up);
    }
    FOR_SYM_N(a, b, 4) {
        s->p[AB(a, b)] = PSI(point->u, a, b) + s->l[a] * s->k[b] + s->k[a] * s->l[b];
        s->p_up[AB(a, b)] = f->psi[a][b] + s->l_up[a] * s->k_up[b] + s->k_up[a] * s->l_up[b];
    }
    raise_last(f->psi, s->p, s->p_mixed);
}

/* v^b X_ab */
static void along(const real v[4], const real x[10], real out[4]) {
    FOR_N(a, 4) {
        out[a] = SUM4(b, v[b] * x[AB(a, b)]);
    }
}

/* Adds v_a v_b w^c X_c − 2 v_(a P_b)^c X_c, where v and w are l and k in either order. */
static void add_null_part(const Surface *s, const real v[4], const real w_up[4], const real x[4],
                          real out[10]) {
    const real twice = SUM4(c, w_up[c] * x[c]);
    real across[4];
    FOR_N(a, 4) {
        across[a] = SUM4(c, s->p_mixed[a][c] * x[c]);
    }
    FOR_SYM_N(a, b, 4) {
        out[AB(a, b)] += v[a] * v[b] * twice - v[a] * across[b] - v[b] * across[a];
    }
}

/* T_C of L64: the four constraint components of v₋ keep their rate, less the incoming c_a. */
static void add_constraint_part(const Surface *s, const Constraints *c, real speed,
                                const real dt_minus[10], real out[10]) {
    real x[4];
    real trace = 0.5 * contract(s->p_up, dt_minus);
    along(s->k_up, dt_minus, x);
    FOR_N(a, 4) {
        const real incoming =
            M_SQRT1_2 * speed * (c->f[a] + SUM(i, s->n_up[i] * c->two_index[i][a]));
        x[a] += incoming;
        trace += s->l_up[a] * incoming;
    }
    add_null_part(s, s->l, s->k_up, x, out);
    FOR_N(n, 10) {
        out[n] += s->p[n] * trace;
    }
}

/* T_G of R25, which is factor × the four gauge components of ∂_t ψ. */
static void add_gauge_part(const Surface *s, real factor, const real dt_psi[10], real out[10]) {
    real x[4];
    along(s->l_up, dt_psi, x);
    FOR_N(a, 4) {
        x[a] *= factor;
    }
    add_null_part(s, s->k, s->l_up, x, out);
    const real mixed = SUM4(c, s->k_up[c] * x[c]);
    FOR_SYM_N(a, b, 4) {
        out[AB(a, b)] += (s->k[a] * s->l[b] + s->k[b] * s->l[a]) * mixed;
    }
}

/* The Christoffel symbols of g, as Γ_kij and Γ^k_ij. */
typedef struct {
    real lower[3][3][3], upper[3][3][3];
} Connection;

static void connection_of(const Frame *f, const real *u, Connection *out) {
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            FOR(k) {
                out->lower[k][i][j] = 0.5 * (PHI(u, i, j + 1, k + 1) + PHI(u, j, i + 1, k + 1) -
                                             PHI(u, k, i + 1, j + 1));
            }
            FOR(k) {
                out->upper[k][i][j] = SUM(l, f->g[k][l] * out->lower[l][i][j]);
            }
        }
    }
}

/* t^a Φ_(ij)a, from any vector and any array in the shape of u. */
KESTREL_INLINE real phi_along(const real t[4], const real *u, int i, int j) {
    return 0.5 * SUM4(a, t[a] * (PHI(u, i, j + 1, a) + PHI(u, j, i + 1, a)));
}

/* K_ij, and D_k K_ij as [k][i][j]. */
static void extrinsic_curvature(const Frame *f, const KestrelPoint *point, const Connection *gamma,
                                real curvature[3][3], real gradient[3][3][3]) {
    const real *u = point->u;
    FOR_SYM(i, j) {
        curvature[j][i] = curvature[i][j] = 0.5 * PI(u, i + 1, j + 1) + phi_along(f->t, u, i, j);
    }
    for (int k = 0; k < 3; k++) {
        real t_phi[4];
        real d_t[4]; /* ∂_k t^a */
        along(f->t, &PHI(u, k, 0, 0), t_phi);
        FOR_N(a, 4) {
            d_t[a] = -SUM4(c, (f->psi[a][c] + 0.5 * f->t[a] * f->t[c]) * t_phi[c]);
        }
        FOR_SYM(i, j) {
            gradient[k][j][i] = gradient[k][i][j] =
                0.5 * PI(point->du[k], i + 1, j + 1) + phi_along(f->t, point->du[k], i, j) +
                phi_along(d_t, u, i, j) -
                SUM(l, gamma->upper[l][k][i] * curvature[j][l] +
                           gamma->upper[l][k][j] * curvature[i][l]);
        }
    }
}

/* R_ij, not yet symmetric, with the multiples of C_ijab that cancel normal derivatives of v₋. */
static real ricci(const Surface *s, const real *const *du, const Connection *gamma, int i, int j) {
    real sum = REAL(0);
    for (int k = 0; k < 3; k++) {
        sum += SUM(l, s->f.g[k][l] *
                          (PHI(du[i], k, l + 1, j + 1) -
                           0.5 * (PHI(du[i], j, k + 1, l + 1) + PHI(du[k], l, i + 1, j + 1)) +
                           SUM(m, gamma->upper[m][k][i] * gamma->lower[m][l][j] -
                                      gamma->upper[m][k][l] * gamma->lower[m][i][j])));
        sum +=
            s->n_up[k] * SUM4(a, s->f.t[a] * (PHI(du[i], k, j + 1, a) - PHI(du[k], i, j + 1, a)));
    }
    return sum;
}

/* Adds factor × the tensor whose transverse traceless part is the incoming Weyl field U_ij of K75.
 */
static void add_weyl(const Surface *s, const KestrelPoint *point, real factor, real out[10]) {
    const Frame *f = &s->f;
    Connection gamma;
    real curvature[3][3];
    real gradient[3][3][3];
    connection_of(f, point->u, &gamma);
    extrinsic_curvature(f, point, &gamma, curvature, gradient);
    const real trace = SUM(i, SUM(j, f->g[i][j] * curvature[i][j]));
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            const real weyl = ricci(s, point->du, &gamma, i, j) + trace * curvature[i][j] -
                              SUM(m, curvature[i][m] * SUM(n, f->g[m][n] * curvature[n][j])) +
                              SUM(m, s->n_up[m] * (gradient[m][i][j] - gradient[i][j][m]));
            out[AB(i + 1, j + 1)] += (i == j ? 1 : 0.5) * factor * weyl;
        }
    }
}

/* Adds the two transverse traceless components of X. */
static void add_physical_part(const Surface *s, const real x[10], real out[10]) {
    const real trace = 0.5 * contract(s->p_up, x);
    real half[4][4];
    FOR_N(a, 4) {
        along(s->p_mixed[a], x, half[a]);
    }
    FOR_SYM_N(a, b, 4) {
        out[AB(a, b)] += SUM4(c, s->p_mixed[b][c] * half[a][c]) - s->p[AB(a, b)] * trace;
    }
}

/* ±1/r on a sphere that faces outward or inward, and 0 on a plane. */
static real falloff(const KestrelPoint *point) {
    const real *x = point->position;
    const real *n = point->normal;
    return (unsigned)point->part & KESTREL_BOUNDARY_SPHERE
               ? SUM(i, n[i] * x[i]) / (SUM(i, x[i] * x[i]) * real_sqrt(SUM(i, n[i] * n[i])))
               : REAL(0);
}

/* 1 if a field of this speed enters. As in the core, one that stands still to rounding does not. */
static real enters(const Surface *s, real speed) {
    return real_negative(speed + 1e-9 * s->f.lapse);
}

static void boundary(const void *data, const KestrelPoint *point, real *out) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *const *du = point->du;
    const real *dt_u = point->dt_u;
    Surface s;
    Constraints c;
    surface_of(point, &s);
    constraints(data, point, (real *)&c);
    const real drift = -SUM(i, s.n[i] * s.f.shift[i]);
    const real speed_psi = (1 + gauge->gamma1) * drift;
    const real speed_minus = drift - s.f.lapse;

    /* v± = Π ± n^i Φ_i − γ₂ ψ */
    real dt_plus[10];
    real dt_minus[10];
    real normal_c[10]; /* n^i C_iab */
    FOR_SYM_N(a, b, 4) {
        const real even = PI(dt_u, a, b) - gauge->gamma2 * PSI(dt_u, a, b);
        const real odd = SUM(i, s.n_up[i] * PHI(dt_u, i, a, b));
        dt_plus[AB(a, b)] = even + odd;
        dt_minus[AB(a, b)] = even - odd;
        normal_c[AB(a, b)] = SUM(i, s.n_up[i] * c.three_index[i][AB(a, b)]);
    }
    real wanted[10] = {0}; /* ∂_t v₋ */
    add_constraint_part(&s, &c, speed_minus, dt_minus, wanted);
    add_gauge_part(&s, falloff(point) - gauge->gamma2, dt_u, wanted);
    if ((unsigned)point->part & KESTREL_BOUNDARY_PHYSICAL) {
        real x[10]; /* T_P of L68 is its physical part */
        FOR_N(n, 10) {
            x[n] = dt_minus[n] - speed_minus * gauge->gamma2 * normal_c[n];
        }
        add_weyl(&s, point, 2 * speed_minus, x);
        add_physical_part(&s, x, wanted);
    }

    FOR_SYM_N(a, b, 4) {
        const real plus = -enters(&s, drift + s.f.lapse) * dt_plus[AB(a, b)];
        const real minus = enters(&s, speed_minus) * (wanted[AB(a, b)] - dt_minus[AB(a, b)]);
        PSI(out, a, b) = enters(&s, speed_psi) * speed_psi * normal_c[AB(a, b)];
        PI(out, a, b) = 0.5 * (plus + minus) + gauge->gamma2 * PSI(out, a, b);
        FOR(i) {
            const real curl = SUM(j, s.n_up[j] * (PHI(du[j], i, a, b) - PHI(du[i], j, a, b)));
            PHI(out, i, a, b) = 0.5 * s.n[i] * (plus - minus) + enters(&s, drift) * drift * curl;
        }
    }
}

#endif
