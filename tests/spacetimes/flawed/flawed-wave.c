/* A scalar wave with ∂_t φ = β·∂φ − N Π, and Φ_i = ∂_i φ. Terms in derivatives of the background
 * are left out, since none of the checks can tell when the background's fields are zero. */
#include <kestrel/kernel.h>

#include "flaw.h"

enum { PHI, PI, GRADIENT, FIELDS = GRADIENT + 3 };

typedef struct {
    real lapse, shift[3], g[3][3];
} Gauge;

static void rhs(const void *self, const KestrelPoint *point, real *out) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *u = point->u;
    const real *const *du = point->du;
    FOR_N(c, FIELDS) {
        out[c] = REAL(0);
        FOR(k) {
            out[c] += gauge->shift[k] * du[k][c];
        }
    }
    out[PHI] -= gauge->lapse * u[PI];
    FOR(i) {
        out[GRADIENT + i] -= gauge->lapse * du[i][PI];
        FOR(j) {
            out[PI] -= gauge->lapse * gauge->g[i][j] * du[i][GRADIENT + j];
        }
        out[PHI] += flaw(self, "quadratic") * du[i][PI] * du[i][PI];
    }
    out[PI] += flaw(self, "source") * 1e-6 + flaw(self, "component") * 1e-4 * u[GRADIENT];
    /* A function that drops the imaginary part has no complex-step derivative. */
    out[PI] += flaw(self, "real-part") * (double)u[PHI] * u[PHI];
#ifdef KESTREL_VARIANT
    out[PI] += flaw(self, "copy") * 1e-6 * u[PHI];
#endif
}

static void fields(const void *self G_GNUC_UNUSED, const KestrelPoint *point G_GNUC_UNUSED,
                   real *out) {
    FOR_N(c, FIELDS) {
        out[c] = REAL(0);
    }
}

static void gauge_of(const void *self, const KestrelPoint *point, real *out) {
    const KestrelSpacetime *spacetime = point->spacetime;
    Gauge *gauge = (Gauge *)out;
    real metric[3][3];
    gauge->lapse =
        spacetime->lapse.value + flaw(self, "curvature") * 0.1 * spacetime->lapse.dd[0][0];
    FOR(i) {
        gauge->shift[i] = spacetime->shift[i].value;
        FOR(j) {
            metric[i][j] = spacetime->metric[i][j].value;
        }
    }
    kestrel_invert(metric, gauge->g);
}

static void constraints(const void *self, const KestrelPoint *point, real *out) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    FOR(i) {
        out[i] =
            point->du[i][PHI] - point->u[GRADIENT + i] + flaw(self, "constraint") * gauge->shift[i];
    }
}

static void speeds(const void *self, const KestrelPoint *point, real *out) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *n = point->normal;
    real drift = REAL(0);
    real norm = REAL(0);
    FOR(i) {
        drift += (2 * flaw(self, "shift-sign") - 1) * n[i] * gauge->shift[i];
        FOR(j) {
            norm += gauge->g[i][j] * n[i] * n[j];
        }
    }
    const real light = gauge->lapse * real_sqrt(norm);
    out[0] = drift - light;
    out[1] = drift + light;
    out[2] = drift;
    if (flaw(self, "extra-speed") > 0) {
        out[3] = drift + 2 * light;
    }
    if (flaw(self, "missing-speed") > 0) {
        out[2] = out[1];
    }
}

static void symmetrizer(const void *self, const KestrelPoint *point, real *out) {
    const Gauge *gauge = (const Gauge *)point->gauge;
    const real *w = point->w;
    const double field = point->part != 1 || flaw(self, "parts") > 0;
    const double waves = point->part != 0;
    out[PHI] = field * (1 - 2 * flaw(self, "negative") - flaw(self, "singular")) * w[PHI];
    out[PI] = waves * (1 + 1e-4 * flaw(self, "weight")) * w[PI];
    FOR(i) {
        out[GRADIENT + i] = REAL(0);
        FOR(j) {
            out[GRADIENT + i] += waves * gauge->g[i][j] * w[GRADIENT + j];
        }
    }
}

#ifdef BARE
KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of);
#else
KESTREL_KERNELS(.rhs = rhs, .fields = fields, .gauge = gauge_of, .constraints = constraints,
                .speeds = speeds, .symmetrizer = symmetrizer);
#endif

static void traits(const void *self, KestrelTraits *out) {
    *out = (KestrelTraits){.speeds = flaw(self, "extra-speed") > 0 ? 4 : 3,
                           .parts = {"field", "waves"}};
}

static const KestrelFormulation methods = {
    .fields = (const KestrelTensor[]){{"phi", ""}, {"Pi", ""}, {"Phi", "i"}, {0}},
#ifndef BARE
    .constraints = (const KestrelTensor[]){{"C", "i"}, {0}},
    .traits = traits,
#endif
    .gauge_size = sizeof(Gauge) / sizeof(real)};

static const KestrelParameter parameters[] = {
    {"flaw", KESTREL_CHOICE, .fallback = "none", .help = "The mistake to make",
     .range = "none|source|constraint|component|quadratic|real-part|curvature|shift-sign|"
              "extra-speed|missing-speed|weight|parts|negative|singular|copy"},
    {0},
};

KESTREL_PLUGIN(KESTREL_FORMULATION, methods, .name = NAME, .summary = "A scalar wave for tests",
               .parameters = parameters, .create = create);
