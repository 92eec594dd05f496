/* What BSSN, Z4c and CCZ4 share: the conformal fields, their geometry, and the terms that are the
 * same in all three. docs/formulations.md has the equations in the notation of this file.
 *
 * The physical metric is g_ij/W², and K_ij = (A_ij + g_ij K/3)/W². Indices move with g. */
#ifndef CONFORMAL_CONFORMAL_H
#define CONFORMAL_CONFORMAL_H

#include <kestrel/kernel.h>

#define S(i, j) kestrel_pair(i, j, 3)

/* In their stored order. Those up to beta have second derivatives. BSSN ends before Theta. */
typedef struct {
    real W, g[6], alpha, beta[3];
    real K, A[6], Lambda[3], B[3];
    real Theta;
} Fields;

enum { BSSN_SIZE = offsetof(Fields, Theta) / sizeof(real), Z4_SIZE = BSSN_SIZE + 1 };

// clang-format off
#define CONFORMAL_FIELDS(trace)                                                                    \
    {"W", "", KESTREL_TENSOR_SECOND_ORDER | KESTREL_TENSOR_METRIC},                                \
    {"gt", "(ij)", KESTREL_TENSOR_SECOND_ORDER | KESTREL_TENSOR_METRIC},                           \
    {"alpha", "", KESTREL_TENSOR_SECOND_ORDER},                                                    \
    {"beta", "i", KESTREL_TENSOR_SECOND_ORDER | KESTREL_TENSOR_SHIFT},                             \
    {trace, ""}, {"At", "(ij)"}, {"Lambda", "i"}, {"B", "i"}

#define CONFORMAL_CONSTRAINTS                                                                      \
    {"hamiltonian", ""}, {"momentum", "i"}, {"connection", "i", KESTREL_TENSOR_AUXILIARY},         \
    {"determinant", "", KESTREL_TENSOR_AUXILIARY}, {"trace", "", KESTREL_TENSOR_AUXILIARY}
// clang-format on

typedef struct {
    real hamiltonian, momentum[3], connection[3], determinant, trace;
    real Theta;
} Constraints;

typedef struct {
    const Fields *u, *du[3], *ddu[3][3];
    real det, up[6];
    real lowered[3][6], Gamma[3][6]; /* G_kij and G^k_ij */
    real G[3];                       /* g^jk G^i_jk, which Lambda should equal */
    real p[3];                       /* ∂_i φ, for W = exp(−2φ) */
    real divergence;                 /* ∂_k β^k */
    real A_mixed[3][3], A_up[6], AA; /* A^i_j, A^ij and A_ij A^ij */
    real ricci[6];                   /* of the physical metric, with ∂Lambda for ∂G */
    real hessian[6];                 /* D_i D_j α, of the physical metric */
} Geometry;

KESTREL_INLINE real dot(const real a[3], const real b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* T_ij v^j */
KESTREL_INLINE real times(const real T[6], int i, const real v[3]) {
    return T[S(i, 0)] * v[0] + T[S(i, 1)] * v[1] + T[S(i, 2)] * v[2];
}

/* a^ij b_ij */
KESTREL_INLINE real trace(const real a[6], const real b[6]) {
    return a[0] * b[0] + a[3] * b[3] + a[5] * b[5] + 2 * (a[1] * b[1] + a[2] * b[2] + a[4] * b[4]);
}

/* Returns the determinant. */
KESTREL_INLINE real invert(const real g[6], real up[6]) {
    real matrix[3][3] = {{g[0], g[1], g[2]}, {g[1], g[3], g[4]}, {g[2], g[4], g[5]}};
    real inverse[3][3];
    const real det = kestrel_invert(matrix, inverse);
    FOR_SYM(i, j) {
        up[S(i, j)] = inverse[i][j];
    }
    return det;
}

/* The three derivatives of one member of the fields, and its six second ones, as arrays. */
#define GRADIENT(q, member)                                                                        \
    ((const real[3]){(q)->du[0]->member, (q)->du[1]->member, (q)->du[2]->member})
#define SECOND(q, member)                                                                          \
    ((const real[6]){(q)->ddu[0][0]->member, (q)->ddu[0][1]->member, (q)->ddu[0][2]->member,       \
                     (q)->ddu[1][1]->member, (q)->ddu[1][2]->member, (q)->ddu[2][2]->member})
/* β^k ∂_k of it. */
#define ADVECTION(q, member) dot((q)->u->beta, GRADIENT(q, member))

KESTREL_INLINE void find_connection(Geometry *q) {
    q->det = invert(q->u->g, q->up);
    FOR_SYM(i, j) {
        real lowered[3];
        FOR(k) {
            lowered[k] = q->lowered[k][S(i, j)] =
                0.5 * (q->du[i]->g[S(j, k)] + q->du[j]->g[S(i, k)] - q->du[k]->g[S(i, j)]);
        }
        FOR(k) {
            q->Gamma[k][S(i, j)] = times(q->up, k, lowered);
        }
    }
    FOR(k) {
        q->G[k] = trace(q->up, q->Gamma[k]);
    }
}

/* ∂_i ∂_j f − G^k_ij ∂_k f */
KESTREL_INLINE real covariant(const Geometry *q, int ij, const real ddf[6], const real df[3]) {
    return ddf[ij] - dot((const real[3]){q->Gamma[0][ij], q->Gamma[1][ij], q->Gamma[2][ij]}, df);
}

/* The Ricci tensor of g. */
KESTREL_INLINE void find_conformal_ricci(Geometry *q) {
    FOR_SYM(i, j) {
        real sum = dot(q->G, GRADIENT(q, g[S(i, j)])) - trace(q->up, SECOND(q, g[S(i, j)]));
        sum += times(q->u->g, i, q->du[j]->Lambda) + times(q->u->g, j, q->du[i]->Lambda);
        q->ricci[S(i, j)] = 0.5 * sum;
    }
    /* g^kl (G^m_ki G_jml + G^m_kj G_iml + G^m_ik G_mjl), where G_jml + G_mjl = ∂_l g_jm */
    FOR(m)
        FOR(l) {
            const real row[3] = {q->up[S(l, 0)], q->up[S(l, 1)], q->up[S(l, 2)]};
            real raised[3];
            FOR(i) {
                raised[i] = times(q->Gamma[m], i, row);
            }
            FOR_SYM(i, j) {
                q->ricci[S(i, j)] += raised[i] * q->du[l]->g[S(j, m)];
                q->ricci[S(i, j)] += raised[j] * q->lowered[i][S(m, l)];
            }
        }
}

/* Adds the terms of W to the Ricci tensor, and finds the second derivative of the lapse. */
KESTREL_INLINE void find_physical(Geometry *q) {
    const real *da = GRADIENT(q, alpha);
    const real *p = q->p;
    const real scale = -0.5 / q->u->W;
    real p_up[3];
    real pp[6]; /* DD_ij φ */
    FOR(i) {
        q->p[i] = scale * q->du[i]->W;
    }
    FOR(i) {
        p_up[i] = times(q->up, i, p);
    }
    FOR_SYM(i, j) {
        pp[S(i, j)] = scale * covariant(q, S(i, j), SECOND(q, W), GRADIENT(q, W)) + 2 * p[i] * p[j];
    }
    const real isotropic = 2 * trace(q->up, pp) + 4 * dot(p_up, p);
    FOR_SYM(i, j) {
        const int ij = S(i, j);
        q->ricci[ij] += 4 * p[i] * p[j] - 2 * pp[ij] - q->u->g[ij] * isotropic;
        q->hessian[ij] = covariant(q, ij, SECOND(q, alpha), da) -
                         2 * (p[i] * da[j] + p[j] * da[i] - q->u->g[ij] * dot(p_up, da));
    }
}

KESTREL_INLINE void find_geometry(const KestrelPoint *point, Geometry *q) {
    q->u = (const Fields *)point->u;
    FOR(k) {
        q->du[k] = (const Fields *)point->du[k];
        FOR(l) {
            q->ddu[k][l] = (const Fields *)point->ddu[k][l];
        }
    }
    find_connection(q);
    find_conformal_ricci(q);
    find_physical(q);
    q->divergence = q->du[0]->beta[0] + q->du[1]->beta[1] + q->du[2]->beta[2];
    FOR(i)
        FOR(j) {
            const real *A = q->u->A;
            q->A_mixed[i][j] = times(q->up, i, (const real[3]){A[S(0, j)], A[S(1, j)], A[S(2, j)]});
        }
    FOR_SYM(i, j) {
        q->A_up[S(i, j)] = times(q->up, j, q->A_mixed[i]);
    }
    q->AA = trace(q->A_up, q->u->A);
}

/* The physical trace of a tensor with two indices down. */
KESTREL_INLINE real physical_trace(const Geometry *q, const real T[6]) {
    return q->u->W * q->u->W * trace(q->up, T);
}

/* R + K² − K_ij K^ij */
KESTREL_INLINE real hamiltonian(const Geometry *q, real K) {
    return physical_trace(q, q->ricci) + 2. / 3 * K * K - q->AA;
}

/* The Lie derivative of a density of weight −2/3 along the shift, less its advection. */
KESTREL_INLINE real dragged(const Geometry *q, const real T[6], int i, int j) {
    return times(T, i, q->du[j]->beta) + times(T, j, q->du[i]->beta) -
           2. / 3 * q->divergence * T[S(i, j)];
}

/* d0 = ∂_t − β^k ∂_k of W, g and A, for the trace K of the extrinsic curvature. */
KESTREL_INLINE void metric_rates(const Geometry *q, real K, Fields *d0) {
    const Fields *u = q->u;
    real source[6];
    FOR_N(ij, 6) {
        source[ij] = u->W * u->W * (u->alpha * q->ricci[ij] - q->hessian[ij]);
    }
    const real source_trace = trace(q->up, source) / 3;
    const real A_trace = trace(q->up, u->A) / 3;
    d0->W = u->W * (u->alpha * K - q->divergence) / 3;
    FOR_SYM(i, j) {
        const int ij = S(i, j);
        const real column[3] = {q->A_mixed[0][j], q->A_mixed[1][j], q->A_mixed[2][j]};
        d0->g[ij] = dragged(q, u->g, i, j) - 2 * u->alpha * (u->A[ij] - u->g[ij] * A_trace);
        d0->A[ij] = dragged(q, u->A, i, j) + source[ij] - u->g[ij] * source_trace +
                    u->alpha * (K * u->A[ij] - 2 * times(u->A, i, column));
    }
}

/* d0 Lambda^i without the derivatives of K and Theta. The codes differ in the connection that
 * stands in each of the terms −turned^k ∂_k β^i + (2/3) stretched^i ∂_k β^k. */
KESTREL_INLINE real connection_rate(const Geometry *q, int i, const real turned[3],
                                    const real stretched[3]) {
    real d_divergence[3];
    real slope[3];
    FOR(j) {
        d_divergence[j] = q->ddu[j][0]->beta[0] + q->ddu[j][1]->beta[1] + q->ddu[j][2]->beta[2];
        slope[j] = q->du[j]->alpha - 6 * q->u->alpha * q->p[j];
    }
    return 2. / 3 * stretched[i] * q->divergence - dot(turned, GRADIENT(q, beta[i])) +
           trace(q->up, SECOND(q, beta[i])) + times(q->up, i, d_divergence) / 3 -
           2 * times(q->A_up, i, slope) + 2 * q->u->alpha * trace(q->A_up, q->Gamma[i]);
}

/* From d0 to ∂_t, for the first `size` components. */
KESTREL_INLINE void advect(const KestrelPoint *point, const Fields *d0, int size, real *out) {
    const real *beta = ((const Fields *)point->u)->beta;
    FOR_N(c, size) {
        out[c] = ((const real *)d0)[c] + beta[0] * point->du[0][c] + beta[1] * point->du[1][c] +
                 beta[2] * point->du[2][c];
    }
}

/* All but Theta, for the trace K of the extrinsic curvature and its gradient. */
KESTREL_INLINE void find_constraints(const Geometry *q, real K, const real dK[3],
                                     Constraints *out) {
    real lowered[3]; /* g^jl DD_j A_kl + 6 A^j_k p_j − (2/3) ∂_k K */
    FOR(k) {
        lowered[k] = -2. / 3 * dK[k] - times(q->u->A, k, q->G);
        FOR(j) {
            lowered[k] += times(q->up, j, GRADIENT(q, A[S(k, j)])) + 6 * q->A_mixed[j][k] * q->p[j];
            FOR(m) {
                lowered[k] -= q->Gamma[m][S(j, k)] * q->A_mixed[j][m];
            }
        }
    }
    out->hamiltonian = hamiltonian(q, K);
    FOR(i) {
        out->momentum[i] = q->u->W * q->u->W * times(q->up, i, lowered);
        out->connection[i] = q->u->Lambda[i] - q->G[i];
    }
    out->determinant = q->det - 1;
    out->trace = trace(q->up, q->u->A);
}

/* The fields of a spacetime, with Lambda = G and B = 0, up to Theta. */
static void conformal_fields(const KestrelSpacetime *spacetime, Fields *u) {
    const KestrelJet *shift = spacetime->shift;
    real metric[6];
    real up[6];
    real slope[4][6];
    real curvature[6];
    FOR_SYM(i, j) {
        metric[S(i, j)] = spacetime->metric[i][j].value;
        FOR_N(a, 4) {
            slope[a][S(i, j)] = spacetime->metric[i][j].d[a];
        }
    }
    u->W = real_exp(-real_log(invert(metric, up)) / 6);
    u->alpha = spacetime->lapse.value;
    FOR_SYM(i, j) {
        real rate = slope[0][S(i, j)];
        FOR(k) {
            rate -= shift[k].value * slope[k + 1][S(i, j)] + metric[S(k, i)] * shift[k].d[j + 1] +
                    metric[S(k, j)] * shift[k].d[i + 1];
        }
        curvature[S(i, j)] = -0.5 * rate / u->alpha;
    }
    u->K = trace(up, curvature);
    FOR_N(ij, 6) {
        u->g[ij] = u->W * u->W * metric[ij];
        u->A[ij] = u->W * u->W * (curvature[ij] - metric[ij] * u->K / 3);
    }
    real lowered[3]; /* g^kl ∂_k g_jl */
    FOR(j) {
        lowered[j] = -trace(up, slope[j + 1]) / 3;
        FOR(k)
            FOR(l) {
                lowered[j] += up[S(k, l)] * slope[k + 1][S(j, l)];
            }
    }
    FOR(i) {
        u->beta[i] = shift[i].value;
        u->Lambda[i] = times(up, i, lowered) / (u->W * u->W);
        u->B[i] = REAL(0);
    }
}

#endif
