/* The system of Baumgarte, Shapiro, Shibata and Nakamura, with the conformal factor W. */
#include "../conformal/gauge.h"

static void rhs(const void *self, const KestrelPoint *point, real *out) {
    const Conformal *c = self;
    Geometry q;
    find_geometry(point, &q);
    const Fields *u = q.u;

    Fields d0;
    metric_rates(&q, u->K, &d0);
    d0.K = u->alpha * (u->K * u->K / 3 + q.AA) - physical_trace(&q, q.hessian);
    FOR(i) {
        d0.Lambda[i] = connection_rate(&q, i, u->Lambda, q.G) -
                       4. / 3 * u->alpha * times(q.up, i, GRADIENT(&q, K)) -
                       c->xi * (u->Lambda[i] - q.G[i]) * q.divergence;
    }
    gauge_rates(c, &q, (const Gauge *)point->gauge, u->K, &d0);
    advect(point, &d0, BSSN_SIZE, out);
}

static void constraints(const void *self G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    Geometry q;
    find_geometry(point, &q);
    find_constraints(&q, q.u->K, GRADIENT(&q, K), (Constraints *)out);
}

static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *point, real *out) {
    conformal_fields(point->spacetime, (Fields *)out);
}

static void enforce(const void *self, const KestrelPoint *point, real *out) {
    conformal_enforce(self, point, BSSN_SIZE, out);
}

KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of, .constraints = constraints,
                .speeds = speeds, .enforce = enforce);

static const KestrelFormulation methods = {
    .fields = (const KestrelTensor[]){CONFORMAL_FIELDS("K"), {0}},
    .constraints = (const KestrelTensor[]){CONFORMAL_CONSTRAINTS, {0}},
    .gauge_size = GAUGE_SIZE,
    .traits = conformal_traits,
    .report = conformal_report,
    .set_length = conformal_set_length,
};

static const KestrelParameter parameters[] = {
    {"xi", KESTREL_REAL, .fallback = "0",
     .help = "Adds −xi (Λ^i − G^i) ∂_k β^k to the rate of Λ^i. With −2/3 the evolved Λ stands in "
             "both terms of the shift"},
    GAUGE_PARAMETERS,
    {0},
};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = "bssn",
               .summary = "The BSSN system, of second order in space, with a dynamical gauge",
               .parameters = parameters, .create = conformal_create, .since = 2);
