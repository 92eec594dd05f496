/* Index gymnastics, and the maps of the form of the kinematical transformation. */
#ifndef KST_TENSORS_H
#define KST_TENSORS_H

#include <kestrel/kernel.h>

#include "parameters.h"

/* The index ij of a symmetric pair. Where it stands alone, `ij` runs over the six. */
#define S(i, j) kestrel_pair(i, j, 3)
#define FOR_PAIRS(ij) FOR_N(ij, 6)

/* The evolved fields (g, P, M) or the fundamental ones (g, K, D), in their stored order. */
typedef struct {
    real g[6], K[6], D[3][6];
} Fields;

/* A symmetric tensor with both indices down, and with both up: g_ij and g^ij, or a change of g. */
typedef struct {
    real down[6], up[6];
} Metric;

/* K = g^ab K_ab, d_k = g^ab D_kab, b_k = g^ab D_abk */
typedef struct {
    real K, d[3], b[3];
} Traces;

/* Returns det g. */
KESTREL_INLINE real metric_from(const real g[6], Metric *metric) {
    real down[3][3];
    real up[3][3];
    FOR_SYM(i, j) {
        metric->down[S(i, j)] = down[i][j] = down[j][i] = g[S(i, j)];
    }
    const real det = kestrel_invert(down, up);
    FOR_SYM(i, j) {
        metric->up[S(i, j)] = up[i][j];
    }
    return det;
}

/* a^ij b_ij */
KESTREL_INLINE real contract(const real a[6], const real b[6]) {
    real sum = {0};
    FOR_SYM(i, j) {
        sum += (i == j ? 1 : 2) * a[S(i, j)] * b[S(i, j)];
    }
    return sum;
}

/* a^ij v_j */
KESTREL_INLINE real raise_index(const real a[6], int i, const real v[3]) {
    return a[S(i, 0)] * v[0] + a[S(i, 1)] * v[1] + a[S(i, 2)] * v[2];
}

/* mixed[a][j] = T^a_j and up = T^ab */
KESTREL_INLINE void raise_pair(const Metric *g, const real T[6], real mixed[3][3], real up[6]) {
    FOR(a)
        FOR(j) {
            const real column[3] = {T[S(0, j)], T[S(1, j)], T[S(2, j)]};
            mixed[a][j] = raise_index(g->up, a, column);
        }
    FOR_SYM(a, b) {
        up[S(a, b)] = raise_index(g->up, b, mixed[a]);
    }
}

KESTREL_INLINE Traces traces_of(const real up[6], const Fields *u) {
    Traces traces = {.K = contract(up, u->K)};
    FOR(k) {
        traces.d[k] = contract(up, u->D[k]);
        FOR(a)
            FOR(b) {
                traces.b[k] += up[S(a, b)] * u->D[a][S(b, k)];
            }
    }
    return traces;
}

/* Adds the terms of the map that carry a metric: z g_ij K, and those with a, b, c and d. */
KESTREL_INLINE void add_trace_terms(const KstMap *T, const real g[6], const Traces *traces,
                                    Fields *out) {
    real X[3];
    real Y[3];
    FOR(k) {
        X[k] = T->a * traces->d[k] + T->b * traces->b[k];
        Y[k] = T->c / 2 * traces->d[k] + T->d / 2 * traces->b[k];
    }
    FOR_SYM(i, j) {
        out->K[S(i, j)] += g[S(i, j)] * (T->z * traces->K);
        FOR(k) {
            out->D[k][S(i, j)] += g[S(i, j)] * X[k];
            out->D[k][S(i, j)] += g[S(k, i)] * Y[j];
            out->D[k][S(i, j)] += g[S(k, j)] * Y[i];
        }
    }
}

/* The terms of the map that carry no metric. It leaves g as it is. */
KESTREL_INLINE Fields plain_terms(const KstMap *T, const Fields *u) {
    Fields out = *u;
    if (T->p == 1 && T->k == 1 && T->e == 0) {
        return out; /* as in most families, which spares a tenth of the right side */
    }
    FOR_SYM(i, j) {
        out.K[S(i, j)] = T->p * u->K[S(i, j)];
        FOR(k) {
            out.D[k][S(i, j)] =
                T->k * u->D[k][S(i, j)] + T->e / 2 * (u->D[i][S(j, k)] + u->D[j][S(i, k)]);
        }
    }
    return out;
}

/* T(g) u */
KESTREL_INLINE Fields transform(const KstMap *T, const Metric *g, const Fields *u) {
    Fields out = plain_terms(T, u);
    const Traces traces = traces_of(g->up, u);
    add_trace_terms(T, g->down, &traces, &out);
    return out;
}

/* The product rule for T(g) u: T du + T′[h] u, where g_ij changes by h_ij, and so g^ij by −h^ij. */
KESTREL_INLINE Fields transform_change(const KstMap *T, const Metric *g, const Fields *u,
                                       const Metric *h, const Fields *du) {
    const Traces traces = traces_of(g->up, u);
    const Traces through_metric = traces_of(h->up, u);
    Traces change = traces_of(g->up, du);
    change.K -= through_metric.K;
    FOR(k) {
        change.d[k] -= through_metric.d[k];
        change.b[k] -= through_metric.b[k];
    }
    Fields out = plain_terms(T, du);
    add_trace_terms(T, g->down, &change, &out);
    add_trace_terms(T, h->down, &traces, &out);
    return out;
}

#endif
