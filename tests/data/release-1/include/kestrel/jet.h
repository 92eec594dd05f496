/* Jets: values with their exact first and second derivatives along t, x, y, z. */
#ifndef KESTREL_JET_H
#define KESTREL_JET_H

#include <kestrel/real.h>

typedef struct {
    real value;
    real d[4];
    real dd[4][4];
} KestrelJet;

/* ds² = −lapse² dt² + metric_ij (dx^i + shift^i dt)(dx^j + shift^j dt) */
typedef struct {
    KestrelJet lapse;
    KestrelJet shift[3];
    KestrelJet metric[3][3];
} KestrelSpacetime;

enum { KESTREL_SPACETIME_SIZE = sizeof(KestrelSpacetime) / sizeof(real) };

static inline KestrelJet jet_constant(double value) {
    return (KestrelJet){.value = REAL(value)};
}

/* p a + q b */
static inline KestrelJet jet_combine(double p, KestrelJet a, double q, KestrelJet b) {
    KestrelJet c;
    c.value = p * a.value + q * b.value;
    for (int m = 0; m < 4; m++) {
        c.d[m] = p * a.d[m] + q * b.d[m];
        for (int n = 0; n < 4; n++) {
            c.dd[m][n] = p * a.dd[m][n] + q * b.dd[m][n];
        }
    }
    return c;
}

static inline KestrelJet jet_add(KestrelJet a, KestrelJet b) {
    return jet_combine(1, a, 1, b);
}

static inline KestrelJet jet_sub(KestrelJet a, KestrelJet b) {
    return jet_combine(1, a, -1, b);
}

/* p a + q */
static inline KestrelJet jet_affine(double p, KestrelJet a, double q) {
    return jet_combine(p, a, 1, jet_constant(q));
}

static inline KestrelJet jet_scale(double p, KestrelJet a) {
    return jet_affine(p, a, 0);
}

static inline KestrelJet jet_mul(KestrelJet a, KestrelJet b) {
    KestrelJet c;
    c.value = a.value * b.value;
    for (int m = 0; m < 4; m++) {
        c.d[m] = a.d[m] * b.value + a.value * b.d[m];
        for (int n = 0; n < 4; n++) {
            c.dd[m][n] =
                a.dd[m][n] * b.value + a.d[m] * b.d[n] + a.d[n] * b.d[m] + a.value * b.dd[m][n];
        }
    }
    return c;
}

/* f(a) for any function, from f, f′ and f″ at a.value. */
static inline KestrelJet jet_apply(KestrelJet a, real f, real df, real ddf) {
    KestrelJet c;
    c.value = f;
    for (int m = 0; m < 4; m++) {
        c.d[m] = df * a.d[m];
        for (int n = 0; n < 4; n++) {
            c.dd[m][n] = df * a.dd[m][n] + ddf * a.d[m] * a.d[n];
        }
    }
    return c;
}

static inline KestrelJet jet_inverse(KestrelJet a) {
    const real f = 1 / a.value;
    return jet_apply(a, f, -f * f, 2 * f * f * f);
}

static inline KestrelJet jet_div(KestrelJet a, KestrelJet b) {
    return jet_mul(a, jet_inverse(b));
}

static inline KestrelJet jet_sqrt(KestrelJet a) {
    const real f = real_sqrt(a.value);
    return jet_apply(a, f, 0.5 / f, -0.25 / (f * a.value));
}

static inline KestrelJet jet_exp(KestrelJet a) {
    const real f = real_exp(a.value);
    return jet_apply(a, f, f, f);
}

static inline KestrelJet jet_log(KestrelJet a) {
    const real df = 1 / a.value;
    return jet_apply(a, real_log(a.value), df, -df * df);
}

/* For a > 0. */
static inline KestrelJet jet_pow(KestrelJet a, double p) {
    const real f = real_exp(p * real_log(a.value));
    return jet_apply(a, f, p * f / a.value, p * (p - 1) * f / (a.value * a.value));
}

static inline KestrelJet jet_sin(KestrelJet a) {
    const real f = real_sin(a.value);
    return jet_apply(a, f, real_cos(a.value), -f);
}

static inline KestrelJet jet_cos(KestrelJet a) {
    const real f = real_cos(a.value);
    return jet_apply(a, f, -real_sin(a.value), -f);
}

static inline KestrelJet jet_dot(const KestrelJet a[3], const KestrelJet b[3]) {
    return jet_add(jet_add(jet_mul(a[0], b[0]), jet_mul(a[1], b[1])), jet_mul(a[2], b[2]));
}

#endif
