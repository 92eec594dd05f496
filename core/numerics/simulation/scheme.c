#include "numerics/simulation/scheme.h"

#include <complex.h>
#include <math.h>

static const double ROUNDING = 1e-11;

/* The weights of the k in the stage after `i`. */
static const double *row_after(const KestrelTableau *t, int i) {
    return i + 1 < t->stages ? t->a[i + 1] : t->b;
}

/* term[n] = bᵀ aⁿ⁻¹ 1 */
static void find_polynomial(const KestrelTableau *t, double *term) {
    double stage[KESTREL_MAX_STAGES + 1][KESTREL_MAX_STAGES + 2] = {{1}};
    for (int i = 0; i < t->stages; i++) {
        stage[i + 1][0] = 1;
        for (int j = 0; j <= i; j++) {
            for (int n = 0; n <= j; n++) {
                stage[i + 1][n + 1] += row_after(t, i)[j] * stage[j][n];
            }
        }
    }
    for (int n = 0; n <= t->stages + 1; n++) {
        term[n] = stage[t->stages][n];
    }
}

/* The modulus is largest on the edge of the region, which is symmetric about the real axis. */
static gboolean is_stable(const KestrelScheme *scheme, double radius, double reach) {
    enum { SAMPLES = 128 };
    gboolean stable = radius > 0;
    for (int i = 0; i < 3 * SAMPLES; i++) {
        const double share = (i % SAMPLES + 1.0) / SAMPLES;
        const double complex z = i < SAMPLES       ? I * radius * share
                                 : i < 2 * SAMPLES ? I * radius * cexp(I * G_PI_2 * share)
                                                   : reach * cexp(I * G_PI * share) - radius / 2;
        double complex factor = 0;
        for (int n = scheme->stages; n >= 0; n--) {
            factor = factor * z + scheme->term[n];
        }
        const double slack = ROUNDING * radius;
        stable = stable && (cabs(factor) <= 1 + ROUNDING || creal(z) > slack ||
                            cabs(z) > radius + slack || cabs(z + radius / 2) > reach + slack);
    }
    return stable;
}

double kestrel_scheme_limit(const KestrelScheme *scheme, double radius, double reach) {
    double step = scheme->radius / radius;
    while (is_stable(scheme, 1.01 * step * radius, 1.01 * step * reach)) {
        step *= 1.01;
    }
    return step;
}

static const char *fault_of(const KestrelTableau *t, KestrelScheme *scheme) {
    if (t->order < 1 || t->order > t->stages || t->stages > KESTREL_MAX_STAGES) {
        return "it needs an order of at least 1, and from that many stages to 20";
    }
    for (int i = 0; i < t->stages; i++) {
        if (!isnormal(row_after(t, i)[i])) {
            return "each stage must use the one just before it, and the last b must not be zero";
        }
    }
    double *term = scheme->term;
    find_polynomial(t, term);
    for (int n = 1; n <= t->order; n++) {
        if (!(fabs(term[n] * tgamma(n + 1) - 1) <= ROUNDING)) {
            return "it does not have the order that it states";
        }
    }
    scheme->error = fabs(term[t->order + 1] - 1 / tgamma(t->order + 2));
    return is_stable(scheme, t->radius, 2 * t->radius)
               ? NULL
               : "it is not stable throughout the radius that it states";
}

/* Solves Σ_m α_m a_mj = a_(i+1,j) for j < i, from the last stage back. */
static void find_alpha(const KestrelTableau *t, int i, double *alpha) {
    for (int m = i; m > 0; m--) {
        double rest = row_after(t, i)[m - 1];
        for (int later = m + 1; later <= i; later++) {
            rest -= alpha[later] * t->a[later][m - 1];
        }
        alpha[m] = fabs(rest) > 1e-3 * ROUNDING ? rest / t->a[m][m - 1] : 0;
    }
}

gboolean kestrel_scheme_read(KestrelScheme *scheme, const KestrelInstance *stepper,
                             GError **error) {
    KestrelTableau t = {0};
    ((const KestrelStepper *)stepper->plugin->methods)->tableau(stepper->self, &t);
    *scheme = (KestrelScheme){stepper->plugin->name, t.stages, t.order, 1, t.radius, t.elongated};
    const char *fault = fault_of(&t, scheme);
    if (fault) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the tableau of the stepper \"%s\" is faulty: %s", scheme->name, fault);
    }
    double alpha[KESTREL_MAX_STAGES][KESTREL_MAX_STAGES] = {0};
    int last_use[KESTREL_MAX_STAGES + 1] = {0};
    for (int i = 0; i < t.stages; i++) {
        find_alpha(&t, i, alpha[i]);
        for (int m = 1; m <= i; m++) {
            last_use[m] = alpha[i][m] != 0 ? i : last_use[m];
        }
    }
    int home[KESTREL_MAX_STAGES + 1] = {0};   /* the register of each Y */
    int tenant[KESTREL_MAX_STAGES + 1] = {0}; /* the Y of each register */
    for (int i = 0; i < t.stages; i++) {
        /* A stage may overwrite one that it reads point by point, but not its own input. */
        int out = 1;
        while (tenant[out] && (tenant[out] == i || last_use[tenant[out]] > i)) {
            out++;
        }
        KestrelSchemeStage *stage = &scheme->stage[i];
        *stage =
            (KestrelSchemeStage){.divisor = 1 / row_after(&t, i)[i], .in = home[i], .out = out};
        for (int m = 1; m <= i; m++) {
            stage->time += t.a[i][m - 1];
            if (alpha[i][m] != 0) {
                stage->factor = stage->terms ? stage->factor : alpha[i][m];
                stage->share[stage->terms] = alpha[i][m] / stage->factor;
                stage->term[stage->terms++] = home[m];
            }
        }
        home[i + 1] = out;
        tenant[out] = i + 1;
        scheme->registers = MAX(scheme->registers, out + 1);
    }
    return TRUE;
}
