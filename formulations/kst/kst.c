/* The 12-parameter system of Kidder, Scheel and Teukolsky. docs/equations.md has the equations in
 * the notation of this file. */
#include "tensors.h"

/* The fixed densitized lapse Q and shift β. */
typedef struct {
    real exp_Q, dQ[3], ddQ[6];
    real shift[3];
    real dshift[3][3];  /* [j][k] is ∂_j β^k */
    real ddshift[6][3]; /* [ij][k] is ∂_i ∂_j β^k */
} Gauge;

/* The fundamental fields at a point, and what both the right side and the constraints need. */
typedef struct {
    Metric g;
    Fields u;      /* g, K, D */
    Fields du[3];  /* their gradient */
    Metric dg[3];  /* 2 D_kij and 2 D_k^ij, which stand for ∂_k g */
    Traces traces; /* K, d_k, b_k */

    real Gamma[3][6]; /* Γ^k_ij */
    real KK[6];       /* K_ia K^a_j */
    real DD[6];       /* 2 D_i^ab D_jab */
    real dd[6];       /* g^ab ∂_(i D_j)ab */
    real curl[6];     /* g^ab C_a(ij)b */
    real ricci[6];
    real hamiltonian, momentum[3];
} Geometry;

/* Needs q->g. */
KESTREL_INLINE void find_fundamental(const Kst *kst, const KestrelPoint *point, Geometry *q) {
    const Fields *evolved = (const Fields *)point->u;
    q->u = transform(&kst->inverse, &q->g, evolved);
    q->traces = traces_of(q->g.up, &q->u);
    FOR(k) {
        real mixed[3][3];
        FOR_PAIRS(ij) {
            q->dg[k].down[ij] = 2 * q->u.D[k][ij];
        }
        raise_pair(&q->g, q->dg[k].down, mixed, q->dg[k].up);
        /* ∂_k u₀ = T⁻¹ ∂_k u + (T⁻¹)′[2 D_k] u */
        q->du[k] = transform_change(&kst->inverse, &q->g, evolved, &q->dg[k],
                                    (const Fields *)point->du[k]);
    }
}

KESTREL_INLINE void find_curvature(Geometry *q) {
    const Metric *g = &q->g;
    const Fields *u = &q->u;
    const Fields *du = q->du;

    FOR_SYM(i, j) {
        real lowered[3]; /* Γ_kij = 2 D_(ij)k − D_kij */
        FOR(k) {
            lowered[k] = u->D[i][S(j, k)] + u->D[j][S(i, k)] - u->D[k][S(i, j)];
        }
        FOR(k) {
            q->Gamma[k][S(i, j)] = raise_index(g->up, k, lowered);
        }
    }

    real db[3][3] = {0};         /* g^ab ∂_i D_abj */
    real divergence[3][3] = {0}; /* g^ab ∂_a D_ijb */
    FOR(i)
        FOR(j)
            FOR(a)
                FOR(b) {
                    db[i][j] += g->up[S(a, b)] * du[i].D[a][S(b, j)];
                    divergence[i][j] += g->up[S(a, b)] * du[a].D[i][S(j, b)];
                }
    real drift[3]; /* d_a − 2 b_a */
    FOR(a) {
        drift[a] = q->traces.d[a] - 2 * q->traces.b[a];
    }

    FOR_SYM(i, j) {
        const int ij = S(i, j);
        const real db_ij = 0.5 * (db[i][j] + db[j][i]);
        const real divergence_ij = 0.5 * (divergence[i][j] + divergence[j][i]);
        q->dd[ij] = 0.5 * (contract(g->up, du[i].D[j]) + contract(g->up, du[j].D[i]));
        q->DD[ij] = contract(q->dg[i].up, u->D[j]);
        q->curl[ij] = divergence_ij - db_ij;

        real ricci = db_ij + divergence_ij - q->dd[ij] + q->DD[ij];
        FOR(a) {
            ricci += drift[a] * q->Gamma[a][ij];
            FOR(b) {
                ricci -= g->up[S(a, b)] * du[a].D[b][ij];
                ricci -= q->Gamma[a][S(i, b)] * q->Gamma[b][S(j, a)];
            }
        }
        q->ricci[ij] = ricci;
    }

    real K_mixed[3][3];
    real K_up[6];
    raise_pair(g, u->K, K_mixed, K_up);
    FOR_SYM(i, j) {
        q->KK[S(i, j)] = REAL(0);
        FOR(a) {
            q->KK[S(i, j)] += u->K[S(i, a)] * K_mixed[a][j];
        }
    }

    /* C = ½ (R − K_ij K^ij + K²) */
    q->hamiltonian =
        0.5 * (contract(g->up, q->ricci) - contract(g->up, q->KK) + q->traces.K * q->traces.K);

    /* C_i = g^ab (∂_a K_bi − ∂_i K_ab) + (d_a − 2 b_a) K^a_i + D_i^ab K_ab */
    FOR(i) {
        real momentum = 0.5 * contract(q->dg[i].up, u->K) - contract(g->up, du[i].K);
        FOR(a) {
            momentum += drift[a] * K_mixed[a][i];
            FOR(b) {
                momentum += g->up[S(a, b)] * du[a].K[S(b, i)];
            }
        }
        q->momentum[i] = momentum;
    }
}

/* N = e^Q (det g)^σ */
KESTREL_INLINE real lapse_of(const Kst *kst, const Gauge *gauge, real det) {
    return gauge->exp_Q *
           (kst->sigma == 0.5 ? real_sqrt(det) : real_exp(kst->sigma * real_log(det)));
}

/* 2 T_a(i ∂_j) β^a */
KESTREL_INLINE real dragged(const real T[6], const Gauge *gauge, int i, int j) {
    real sum = {0};
    FOR(a) {
        sum += T[S(a, i)] * gauge->dshift[j][a];
        sum += T[S(a, j)] * gauge->dshift[i][a];
    }
    return sum;
}

static void rhs(const void *self, const KestrelPoint *point, real *out) {
    const Kst *kst = self;
    const Gauge *gauge = (const Gauge *)point->gauge;
    Geometry q;
    /* First, since a call to exp would force every live value out of its register. */
    const real N = lapse_of(kst, gauge, metric_from(point->u, &q.g));
    find_fundamental(kst, point, &q);
    find_curvature(&q);
    const real *g = q.g.down;
    const real *K = q.u.K;
    const real *C = q.momentum;

    real a[3]; /* ∂_i ln N */
    FOR(i) {
        a[i] = gauge->dQ[i] + 2 * kst->sigma * q.traces.d[i];
    }

    /* The rates without their advection along β. It commutes with T by the very product rule that
     * gave ∂_k u₀, so it is added to the evolved fields at the end. */
    Fields rate;
    FOR_SYM(i, j) {
        const int ij = S(i, j);
        rate.g[ij] = dragged(g, gauge, i, j) - 2 * N * K[ij];

        real H = gauge->ddQ[ij] + 2 * kst->sigma * (q.dd[ij] - q.DD[ij]) + a[i] * a[j];
        FOR(k) {
            H -= q.Gamma[k][ij] * a[k];
        }
        rate.K[ij] = dragged(K, gauge, i, j) +
                     N * (q.ricci[ij] - H - 2 * q.KK[ij] + q.traces.K * K[ij] +
                          kst->gamma * q.hamiltonian * g[ij] + kst->zeta * q.curl[ij]);

        FOR(k) {
            real D = dragged(q.u.D[k], gauge, i, j);
            FOR(b) {
                D += q.u.D[b][ij] * gauge->dshift[k][b];
                D += 0.5 * g[S(b, i)] * gauge->ddshift[S(j, k)][b];
                D += 0.5 * g[S(b, j)] * gauge->ddshift[S(i, k)][b];
            }
            rate.D[k][ij] =
                D + N * (-q.du[k].K[ij] - a[k] * K[ij] + g[S(k, i)] * (kst->eta / 4 * C[j]) +
                         g[S(k, j)] * (kst->eta / 4 * C[i]) + g[ij] * (kst->chi / 2 * C[k]));
        }
    }

    /* ∂_t u = T ∂_t u₀ + T′[ġ] u₀ */
    Metric g_dot;
    real mixed[3][3];
    FOR_PAIRS(ij) {
        g_dot.down[ij] = rate.g[ij];
    }
    raise_pair(&q.g, g_dot.down, mixed, g_dot.up);
    const Fields evolved = transform_change(&kst->forward, &q.g, &q.u, &g_dot, &rate);

    Fields *dt_u = (Fields *)out;
    const Fields *du[3] = {(const Fields *)point->du[0], (const Fields *)point->du[1],
                           (const Fields *)point->du[2]};
    const real *beta = gauge->shift;
#define ADVECTED(member)                                                                           \
    (evolved.member + beta[0] * du[0]->member + beta[1] * du[1]->member + beta[2] * du[2]->member)
    FOR_PAIRS(ij) {
        dt_u->g[ij] = ADVECTED(g[ij]);
        dt_u->K[ij] = ADVECTED(K[ij]);
        FOR(k) {
            dt_u->D[k][ij] = ADVECTED(D[k][ij]);
        }
    }
#undef ADVECTED
}

static void constraints(const void *self, const KestrelPoint *point, real *out) {
    Geometry q;
    metric_from(point->u, &q.g);
    find_fundamental(self, point, &q);
    find_curvature(&q);
    *out++ = q.hamiltonian;
    FOR(i) {
        *out++ = q.momentum[i];
    }
    FOR(k)
        FOR_PAIRS(ij) {
            *out++ = q.du[k].g[ij] - 2 * q.u.D[k][ij];
        }
    FOR(k)
        FOR(l)
            FOR_PAIRS(ij) {
                if (k < l) {
                    *out++ = q.du[k].D[l][ij] - q.du[l].D[k][ij];
                }
            }
}

KESTREL_INLINE real background_metric(const KestrelSpacetime *spacetime, Metric *metric) {
    real g[6];
    FOR_SYM(i, j) {
        g[S(i, j)] = spacetime->metric[i][j].value;
    }
    return metric_from(g, metric);
}

static void fields(const void *self, const KestrelPoint *point, real *out) {
    const Kst *kst = self;
    const KestrelSpacetime *spacetime = point->spacetime;
    const KestrelJet *shift = spacetime->shift;
    Metric g;
    background_metric(spacetime, &g);
    const real scale = -0.5 / spacetime->lapse.value;
    Fields u;
    FOR_SYM(i, j) {
        const KestrelJet *g_ij = &spacetime->metric[i][j];
        real rate = g_ij->d[0];
        FOR(k) {
            rate -= shift[k].value * g_ij->d[k + 1] + g.down[S(k, i)] * shift[k].d[j + 1] +
                    g.down[S(k, j)] * shift[k].d[i + 1];
            u.D[k][S(i, j)] = 0.5 * g_ij->d[k + 1];
        }
        u.g[S(i, j)] = g_ij->value;
        u.K[S(i, j)] = scale * rate;
    }
    *(Fields *)out = transform(&kst->forward, &g, &u);
}

/* Q = ln N − σ ln det g */
static void gauge_of(const void *self, const KestrelPoint *point, real *out) {
    const Kst *kst = self;
    const KestrelSpacetime *spacetime = point->spacetime;
    const KestrelJet *N = &spacetime->lapse;
    const real inverse_N = 1 / N->value;
    Gauge *gauge = (Gauge *)out;
    Metric g;
    const real det = background_metric(spacetime, &g);
    gauge->exp_Q = REAL(1);
    gauge->exp_Q = N->value / lapse_of(kst, gauge, det);

    Metric dg[3];
    FOR(k) {
        real mixed[3][3];
        FOR_SYM(a, b) {
            dg[k].down[S(a, b)] = spacetime->metric[a][b].d[k + 1];
        }
        raise_pair(&g, dg[k].down, mixed, dg[k].up);
        gauge->dQ[k] = N->d[k + 1] * inverse_N - kst->sigma * contract(g.up, dg[k].down);
        gauge->shift[k] = spacetime->shift[k].value;
        FOR(j) {
            gauge->dshift[j][k] = spacetime->shift[k].d[j + 1];
        }
    }
    FOR_SYM(i, j) {
        real ddg[6];
        FOR_SYM(a, b) {
            ddg[S(a, b)] = spacetime->metric[a][b].dd[i + 1][j + 1];
        }
        gauge->ddQ[S(i, j)] =
            (N->dd[i + 1][j + 1] - N->d[i + 1] * N->d[j + 1] * inverse_N) * inverse_N -
            kst->sigma * (contract(g.up, ddg) - contract(dg[i].up, dg[j].down));
        FOR(k) {
            gauge->ddshift[S(i, j)][k] = spacetime->shift[k].dd[i + 1][j + 1];
        }
    }
}

/* −n_k β^k + N |n| v */
static void speeds(const void *self, const KestrelPoint *point, real *out) {
    const Kst *kst = self;
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *n = point->normal;
    Metric g;
    const real N = lapse_of(kst, gauge, metric_from(point->u, &g));
    real shift = {0};
    real square = {0};
    FOR(k) {
        shift += n[k] * gauge->shift[k];
        square += n[k] * raise_index(g.up, k, n);
    }
    const real light = N * real_sqrt(square);
    for (int i = 0; i < kst->speed_count; i++) {
        out[i] = kst->speeds[i] * light - shift;
    }
}

static void symmetrizer(const void *self, const KestrelPoint *point, real *out) {
    const Kst *kst = self;
    const KstSymmetrizer *form =
        point->part == KESTREL_WHOLE ? &kst->whole : &kst->part[point->part];
    const Fields *w = (const Fields *)point->w;
    Metric g;
    metric_from(point->u, &g);
    Fields lowered = transform(&form->map, &g, w);
    const real trace = form->metric_trace * contract(g.up, w->g);
    FOR_PAIRS(ij) {
        lowered.g[ij] = form->metric * w->g[ij] + trace * g.down[ij];
    }

    Fields raised;
    real mixed[3][3];
    raise_pair(&g, lowered.g, mixed, raised.g);
    raise_pair(&g, lowered.K, mixed, raised.K);
    FOR(k) {
        raise_pair(&g, lowered.D[k], mixed, raised.D[k]);
    }
    Fields *result = (Fields *)out;
    FOR_SYM(i, j) {
        const int ij = S(i, j);
        const double entries = i == j ? 1 : 2; /* that one stored component stands for */
        const real column[3] = {raised.D[0][ij], raised.D[1][ij], raised.D[2][ij]};
        result->g[ij] = entries * raised.g[ij];
        result->K[ij] = entries * raised.K[ij];
        FOR(k) {
            result->D[k][ij] = entries * raise_index(g.up, k, column);
        }
    }
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of, .constraints = constraints,
                .speeds = speeds, .symmetrizer = symmetrizer);

static const KestrelFormulation methods = {
    .fields =
        (const KestrelTensor[]){
            {"g", "(ij)", KESTREL_TENSOR_METRIC}, {"P", "(ij)"}, {"M", "k(ij)"}, {0}},
    .constraints = (const KestrelTensor[]){{"hamiltonian", ""},
                                           {"momentum", "i"},
                                           {"three_index", "k(ij)", KESTREL_TENSOR_AUXILIARY},
                                           {"four_index", "[kl](ij)", KESTREL_TENSOR_AUXILIARY},
                                           {0}},
    .gauge_size = sizeof(Gauge) / sizeof(real),
    .traits = kst_traits,
    .report = kst_report,
    .set_length = kst_set_length,
};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "kst",
               .summary = "The 12-parameter system of Kidder, Scheel and Teukolsky",
               .parameters = kst_parameters, .check = kst_check, .create = kst_create);
