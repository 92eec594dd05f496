/* The conformal and covariant Z4 system of Alic, Bona-Casas, Bona, Rezzolla and Palenzuela. */
#include "../conformal/z4.h"

/* From R_ij to R_ij + 2 D_(i Z_j), for Z^i = W² z^i. Its ∂z is already there, within ∂Lambda. */
KESTREL_INLINE void add_z_terms(Geometry *q, const real z[3]) {
    const real *g = q->u->g;
    FOR_SYM(i, j) {
        q->ricci[S(i, j)] +=
            dot(z, GRADIENT(q, g[S(i, j)])) -
            4 * (times(g, i, z) * q->p[j] + times(g, j, z) * q->p[i] - g[S(i, j)] * dot(z, q->p));
    }
}

static void rhs(const void *self, const KestrelPoint *point, real *out) {
    const Conformal *c = self;
    Geometry q;
    find_geometry(point, &q);
    const Fields *u = q.u;
    const real kappa = damping(c, u);
    const real *d_alpha = GRADIENT(&q, alpha);
    real z[3];
    real carried[3]; /* the connection in the terms of the shift */
    FOR(i) {
        z[i] = 0.5 * (u->Lambda[i] - q.G[i]);
        carried[i] = q.G[i] + 2 * c->kappa3 * z[i];
    }
    add_z_terms(&q, z);

    Fields d0;
    metric_rates(&q, u->K, &d0);
    FOR_N(ij, 6) {
        d0.A[ij] -= 2 * u->alpha * u->Theta * u->A[ij];
    }
    d0.K = u->alpha * (physical_trace(&q, q.ricci) + u->K * (u->K - 2 * u->Theta)) -
           physical_trace(&q, q.hessian) - 3 * kappa * (1 + c->kappa2) * u->Theta;
    d0.Theta = u->alpha * (0.5 * hamiltonian(&q, u->K) - u->Theta * u->K) -
               u->W * u->W * dot(z, d_alpha) - kappa * (2 + c->kappa2) * u->Theta;
    FOR(i) {
        const real slope =
            times(q.up, i, GRADIENT(&q, Theta)) - 2. / 3 * times(q.up, i, GRADIENT(&q, K));
        d0.Lambda[i] = connection_rate(&q, i, carried, carried) + 2 * u->alpha * slope -
                       2 * u->Theta * times(q.up, i, d_alpha) -
                       (4. / 3 * u->alpha * u->K + 2 * kappa) * z[i];
    }
    gauge_rates(c, &q, (const Gauge *)point->gauge, u->K - 2 * u->Theta, &d0);
    advect(point, &d0, Z4_SIZE, out);
}

static void constraints(const void *self G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    z4_constraints(point, 0, out);
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of, .constraints = constraints,
                .speeds = speeds, .enforce = enforce);

static const KestrelFormulation methods = {
    .fields = (const KestrelTensor[]){CONFORMAL_FIELDS("K"), {"Theta", ""}, {0}},
    .constraints = constraint_list,
    .gauge_size = GAUGE_SIZE,
    .traits = conformal_traits,
    .report = conformal_report,
    .set_length = conformal_set_length,
};

static const KestrelParameter parameters[] = {
    DAMPING_PARAMETERS("true"),
    {"kappa3", KESTREL_REAL, .fallback = "1",
     .help = "The weight of Z in the terms of the shift in the rate of Λ. 1 is covariant"},
    GAUGE_PARAMETERS,
    {0},
};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "ccz4",
               .summary = "The CCZ4 system, of second order in space, with a dynamical gauge",
               .parameters = parameters, .create = conformal_create, .since = 2);
