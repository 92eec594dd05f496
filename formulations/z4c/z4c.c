/* The conformal Z4 system of Bernuzzi and Hilditch. Its field K is K̂, the trace of the extrinsic
 * curvature less 2 Theta. */
#include "../conformal/z4.h"

static void rhs(const void *self, const KestrelPoint *point, real *out) {
    const Conformal *c = self;
    Geometry q;
    find_geometry(point, &q);
    const Fields *u = q.u;
    const real K = u->K + 2 * u->Theta;
    const real kappa = damping(c, u);

    Fields d0;
    metric_rates(&q, K, &d0);
    d0.K = u->alpha * (K * K / 3 + q.AA) - physical_trace(&q, q.hessian) +
           kappa * (1 - c->kappa2) * u->Theta;
    d0.Theta = 0.5 * u->alpha * hamiltonian(&q, K) - kappa * (2 + c->kappa2) * u->Theta;
    FOR(i) {
        const real slope =
            2 * times(q.up, i, GRADIENT(&q, K)) + times(q.up, i, GRADIENT(&q, Theta));
        d0.Lambda[i] = connection_rate(&q, i, q.G, q.G) - 2. / 3 * u->alpha * slope -
                       2 * kappa * (u->Lambda[i] - q.G[i]);
    }
    gauge_rates(c, &q, (const Gauge *)point->gauge, u->K, &d0);
    advect(point, &d0, Z4_SIZE, out);
}

static void constraints(const void *self G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    z4_constraints(point, 2, out);
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of, .constraints = constraints,
                .speeds = speeds, .enforce = enforce);

static const KestrelFormulation methods = {
    .fields = (const KestrelTensor[]){CONFORMAL_FIELDS("Khat"), {"Theta", ""}, {0}},
    .constraints = constraint_list,
    .gauge_size = GAUGE_SIZE,
    .traits = conformal_traits,
    .report = conformal_report,
    .set_length = conformal_set_length,
};

static const KestrelParameter parameters[] = {
    DAMPING_PARAMETERS("false"),
    GAUGE_PARAMETERS,
    {0},
};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "z4c",
               .summary = "The Z4c system, of second order in space, with a dynamical gauge",
               .parameters = parameters, .create = conformal_create, .since = 2);
