/* The gauge source H_a. It is a fixed function, to which the damped harmonic gauge of Szilágyi,
 * Lindblom and Scheel (2009) adds, with L = ln(√g/N) and K = ln(1/N),
 *
 *     W(x) [(μ_L1 L^e_L1 L + μ_L2 K^e_L2 K) t_a − μ_S L^e_S g_ai β^i / N]. */
#ifndef KESTREL_HARMONIC_GAUGE_H
#define KESTREL_HARMONIC_GAUGE_H

#include "tensors.h"

/* factor × x^exponent, and its derivative by x. */
static void monomial(double factor, real x, int exponent, real *value, real *slope) {
    *value = REAL(factor);
    *slope = REAL(0);
    for (int n = 0; n < exponent; n++) {
        *slope = *slope * x + *value;
        *value *= x;
    }
}

/* Adds `sign` times that term, with every ∂ψ taken from Π and Φ. */
static void add_damped_source(const Harmonic *self, const Gauge *gauge, const Frame *f,
                              const real *u, double sign, Source *out) {
    const real log_k = -real_log(f->lapse);
    const real log_l = 0.5 * real_log(f->det) + log_k;
    real mu[TERMS];
    real slope[TERMS];
    for (int term = 0; term < TERMS; term++) {
        monomial(sign * self->mu[term], term == TERM_L2 ? log_k : log_l,
                 self->exponent[term] + (term != TERM_S), &mu[term], &slope[term]);
    }
    /* g_ai β^i = ψ_ta − N t_a, so the term is −W (p δ^t_a + q ψ_ta). */
    const real p = f->lapse * (mu[TERM_L1] + mu[TERM_L2] + mu[TERM_S]);
    const real q = mu[TERM_S] * f->t[0];
    real h[4];
    FOR_N(b, 4) {
        h[b] = (b == 0 ? p : REAL(0)) + q * PSI(u, 0, b);
        out->h[b] -= gauge->weight * h[b];
    }
    for (int a = 0; a < 4; a++) {
        real d_psi[10];
        FOR_SYM_N(b, c, 4) {
            PSI(d_psi, b, c) = a > 0
                                   ? PHI(u, a - 1, b, c)
                                   : SUM(i, f->shift[i] * PHI(u, i, b, c)) - f->lapse * PI(u, b, c);
        }
        const real d_k = 0.5 * SUM4(b, f->t[b] * SUM4(c, f->t[c] * PSI(d_psi, b, c)));
        const real d_l = 0.5 * SUM(i, SUM(j, f->g[i][j] * PSI(d_psi, i + 1, j + 1))) + d_k;
        const real d_p =
            f->lapse * ((slope[TERM_L1] + slope[TERM_S]) * d_l + slope[TERM_L2] * d_k) - p * d_k;
        const real d_q = slope[TERM_S] * d_l * f->t[0] + q * d_k;
        const real d_weight = a > 0 ? gauge->d_weight[a - 1] : REAL(0);
        FOR_N(b, 4) {
            const real d_h = (b == 0 ? d_p : REAL(0)) + d_q * PSI(u, 0, b) + q * PSI(d_psi, 0, b);
            out->dh[a][b] -= gauge->weight * d_h + d_weight * h[b];
        }
    }
}

/* The whole source at a point. It may lie in `room`. */
KESTREL_INLINE const Source *source_at(const Harmonic *self, const KestrelPoint *point,
                                       Source *room) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    if (!self->damped) {
        return &gauge->source;
    }
    Frame f;
    split(point->u, &f);
    *room = gauge->source;
    add_damped_source(self, gauge, &f, point->u, 1, room);
    return room;
}

#endif
