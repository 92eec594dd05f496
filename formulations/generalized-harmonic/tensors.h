/* The parameters, fields and frame of the generalized harmonic system.
 * a to e run over t, x, y, z, and i to n over x, y, z. So i in a spacetime slot is i + 1. */
#ifndef KESTREL_HARMONIC_TENSORS_H
#define KESTREL_HARMONIC_TENSORS_H

#include <kestrel/kernel.h>

#include <kestrel/profile.h>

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

/* The three terms of the damped harmonic gauge. */
enum { TERM_L1, TERM_L2, TERM_S, TERMS };

typedef struct {
    KestrelProfile gamma0, gamma1, gamma2;
    double rho;
    double metric_weight; /* Λ² − γ₂² */
    gboolean damped;      /* whether the gauge is */
    double mu[TERMS];
    int exponent[TERMS];
    KestrelProfile gauge_weight;
    gboolean weight_given, mu_given[TERMS];
} Harmonic;

typedef struct {
    real h[4];     /* H_a */
    real dh[4][4]; /* ∂_a H_b */
} Source;

/* The fixed functions of spacetime. */
typedef struct {
    Source source; /* the part that does not depend on the fields */
    real gamma0, gamma1, gamma2;
    real weight, d_weight[3]; /* of the damped harmonic gauge */
} Gauge;

/* The 3+1 split of ψ. The normal one-form is t_a = (−N, 0, 0, 0). */
typedef struct {
    real lapse, shift[3];
    real det;       /* of g_ij */
    real g[3][3];   /* g^ij */
    real t[4];      /* t^a */
    real psi[4][4]; /* ψ^ab */
} Frame;

KESTREL_INLINE void split(const real *u, Frame *f) {
    real metric[3][3];
    FOR_SYM(i, j) {
        metric[j][i] = metric[i][j] = PSI(u, i + 1, j + 1);
    }
    f->det = kestrel_invert(metric, f->g);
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

#endif
