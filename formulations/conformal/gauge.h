/* The lapse and shift conditions of BSSN, Z4c and CCZ4, and their algebraic constraints. */
#ifndef CONFORMAL_GAUGE_H
#define CONFORMAL_GAUGE_H

#include "conformal.h"
#include "parameters.h"

/* Fixed functions of the event: the sources of the gauge equations, and the background's gauge. */
typedef struct {
    real alpha_source, beta_source[3], B_source[3];
    real alpha, beta[3];
} Gauge;

enum { GAUGE_SIZE = sizeof(Gauge) / sizeof(real) };

/* −d0 α */
KESTREL_INLINE real collapse(const Conformal *c, real alpha, real K) {
    return c->slicing == FIXED      ? REAL(0)
           : c->slicing == HARMONIC ? alpha * alpha * K
                                    : 2 * alpha * K;
}

/* The share of β^k ∂_k that the equations of the lapse and of the shift leave out. */
KESTREL_INLINE double lapse_lag(const Conformal *c) {
    return c->slicing == FIXED ? 1 : 1 - c->advect_lapse;
}

KESTREL_INLINE double shift_lag(const Conformal *c) {
    return c->fixed_shift ? 1 : 1 - c->advect_shift;
}

/* d0 of α, β and B, from that of Lambda. K is the trace of the extrinsic curvature less 2 Theta. */
KESTREL_INLINE void gauge_rates(const Conformal *c, const Geometry *q, const Gauge *gauge, real K,
                                Fields *d0) {
    const Fields *u = q->u;
    const double lag = shift_lag(c);
    const double driven = !c->fixed_shift;
    d0->alpha = gauge->alpha_source - collapse(c, u->alpha, K) - lapse_lag(c) * ADVECTION(q, alpha);
    FOR(i) {
        const real Lambda_rate = d0->Lambda[i] + lag * ADVECTION(q, Lambda[i]);
        d0->beta[i] = gauge->beta_source[i] + driven * u->B[i] - lag * ADVECTION(q, beta[i]);
        d0->B[i] = gauge->B_source[i] + driven * (c->mu * Lambda_rate - c->eta * u->B[i]) -
                   lag * ADVECTION(q, B[i]);
    }
}

/* ∂_t − (1 − lag) β^k ∂_k of a function with the derivatives d. */
KESTREL_INLINE real drift(const real d[4], double lag, const real beta[3]) {
    return d[0] - (1 - lag) * dot(beta, d + 1);
}

/* The derivatives of G^i = −∂_j g^ij along t, x, y and z. g^ij is a cofactor of the physical metric
 * over its determinant to the power 2/3. */
static void connection_slopes(const KestrelSpacetime *spacetime, real slope[3][4]) {
    const KestrelJet(*m)[3] = spacetime->metric;
    KestrelJet cofactor[3][3];
    for (int i = 0; i < 3; i++) {
        for (int j = i; j < 3; j++) {
            cofactor[j][i] = cofactor[i][j] =
                jet_sub(jet_mul(m[(i + 1) % 3][(j + 1) % 3], m[(i + 2) % 3][(j + 2) % 3]),
                        jet_mul(m[(i + 1) % 3][(j + 2) % 3], m[(i + 2) % 3][(j + 1) % 3]));
        }
    }
    const KestrelJet scale = jet_pow(jet_dot(m[0], cofactor[0]), -2. / 3);
    memset(slope, 0, sizeof(real[3][4]));
    for (int ij = 0; ij < 9; ij++) {
        const KestrelJet up = jet_mul(scale, cofactor[ij / 3][ij % 3]);
        for (int a = 0; a < 4; a++) {
            slope[ij / 3][a] -= up.dd[a][1 + ij % 3];
        }
    }
}

/* Each source is what its equation lacks on the background. A fixed gauge is all source. */
static void gauge_of(const void *self, const KestrelPoint *point, real *out) {
    const Conformal *c = self;
    const KestrelSpacetime *spacetime = point->spacetime;
    Gauge *gauge = (Gauge *)out;
    Fields u;
    real slope[3][4];
    conformal_fields(spacetime, &u);
    connection_slopes(spacetime, slope);
    const double for_lapse = c->sources || c->slicing == FIXED;
    const double for_shift = c->sources || c->fixed_shift;
    const double for_B = c->sources && !c->fixed_shift;
    gauge->alpha = u.alpha;
    gauge->alpha_source =
        for_lapse * (drift(spacetime->lapse.d, lapse_lag(c), u.beta) + collapse(c, u.alpha, u.K));
    FOR(i) {
        gauge->beta[i] = u.beta[i];
        gauge->beta_source[i] = for_shift * drift(spacetime->shift[i].d, shift_lag(c), u.beta);
        gauge->B_source[i] = -for_B * c->mu * drift(slope[i], shift_lag(c), u.beta);
    }
}

/* The two roots of (λ + shift)(λ + (1 − lag) shift) = square. */
KESTREL_INLINE void wave_speeds(real shift, double lag, real square, real out[2]) {
    const real half = real_sqrt(0.25 * lag * lag * shift * shift + square);
    out[0] = (0.5 * lag - 1) * shift - half;
    out[1] = (0.5 * lag - 1) * shift + half;
}

/* Those of normal observers, of B, of light, of the lapse, and of the shift across and along n. */
static void speeds(const void *self, const KestrelPoint *point, real *out) {
    const Conformal *c = self;
    const Fields *u = (const Fields *)point->u;
    const real *n = point->normal;
    real up[6];
    invert(u->g, up);
    const real shift = dot(u->beta, n);
    const real nn = dot(n, (const real[3]){times(up, 0, n), times(up, 1, n), times(up, 2, n)});
    const real physical = u->W * u->W * nn;
    const double lag = c->fixed_shift ? 0 : shift_lag(c);
    const double mu = c->fixed_shift ? 0 : c->mu;
    out[0] = -shift;
    out[1] = (lag - 1) * shift;
    wave_speeds(shift, 0, u->alpha * u->alpha * physical, out + 2);
    wave_speeds(shift, c->slicing == FIXED ? 0 : lapse_lag(c), collapse(c, u->alpha, physical),
                out + 4);
    wave_speeds(shift, lag, mu * nn, out + 6);
    wave_speeds(shift, lag, 4. / 3 * mu * nn, out + 8);
}

/* Makes det g = 1 and g^ij A_ij = 0, and puts a fixed gauge in its place. */
KESTREL_INLINE void conformal_enforce(const Conformal *c, const KestrelPoint *point, int size,
                                      real *out) {
    const Fields *u = (const Fields *)point->u;
    const Gauge *gauge = (const Gauge *)point->gauge;
    Fields *result = (Fields *)out;
    real up[6];
    const real scale = real_exp(-real_log(invert(u->g, up)) / 3);
    const real A_trace = trace(up, u->A) / 3;
    memcpy(out, point->u, size * sizeof(real));
    FOR_N(ij, 6) {
        result->g[ij] = scale * u->g[ij];
        result->A[ij] = u->A[ij] - u->g[ij] * A_trace;
    }
    if (c->slicing == FIXED) {
        result->alpha = gauge->alpha;
    }
    for (int i = 0; c->fixed_shift && i < 3; i++) {
        result->beta[i] = gauge->beta[i];
        result->B[i] = REAL(0);
    }
}

#endif
