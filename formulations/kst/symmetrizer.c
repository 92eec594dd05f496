/* Whether a symmetrizer exists, for any 12 parameters, and its constants. */
#include "parameters.h"

#include <math.h>

static const double TOLERANCE = 1e-9;

/* e:mu1 and the following */
void kst_principal_constants(const Kst *kst, const KstMap *hat, const KstMap *bar, double mu[6],
                             double nu[6]) {
    const double gamma = kst->gamma, zeta = kst->zeta, eta = kst->eta, chi = kst->chi;
    const double sigma = kst->sigma;
    const double of_traces = 1 + 2 * gamma + 4 * hat->z + 6 * gamma * hat->z;
    const double of_rest = (gamma + 2 * hat->z + 3 * gamma * hat->z) * (bar->k - bar->e / 2);
    const double of_second = (1 - 4 * sigma - 3 * zeta) / 2;
    mu[0] = bar->k - (1 + zeta) * bar->e / 2;
    mu[1] = (1 - zeta) * bar->e / 2 - (1 + zeta) * bar->k;
    mu[2] = (1 + 6 * sigma) * bar->b - (1 - zeta) * bar->k - of_second * bar->d +
            (1 + 4 * sigma + zeta) * bar->e / 2;
    mu[3] = (1 + 6 * sigma) * bar->a + (1 + 2 * sigma) * bar->k - of_second * bar->c -
            (1 - zeta) * bar->e / 2;
    mu[4] = of_traces * (bar->b - bar->d / 2) +
            2 * sigma * hat->z * (3 * bar->b + bar->d + bar->e) - of_rest - zeta * bar->d / 2;
    mu[5] = of_traces * (bar->a - bar->c / 2) +
            2 * sigma * hat->z * (3 * bar->a + bar->k + bar->c) + of_rest - zeta * bar->c / 2;

    const double z = bar->z;
    const double first = (2 + eta + 3 * chi + 6 * z + 2 * eta * z + 6 * chi * z) / 2;
    const double second = (2 * eta + chi + 2 * z + 4 * eta * z + 2 * chi * z) / 2;
    nu[0] = hat->k;
    nu[1] = hat->e;
    nu[2] = (1 - eta - chi / 2) * hat->d - (eta + 3 * chi) * hat->c / 2 -
            (eta + 2 * chi) * hat->e / 4 - eta * hat->k / 2;
    nu[3] = (1 - eta - chi / 2) * hat->b - (eta + 3 * chi) * hat->a / 2 - eta * hat->e / 4 -
            chi * hat->k / 2;
    nu[4] = first * hat->c + second * hat->d + (eta + 2 * eta * z) * hat->k / 2 +
            (eta + 2 * chi + 4 * z + 2 * eta * z + 4 * chi * z) * hat->e / 4;
    nu[5] = first * hat->a + second * hat->b + (eta + 2 * eta * z) * hat->e / 4 +
            (chi + 2 * z + 2 * chi * z) * hat->k / 2;
}

/* The six conditions e:cb to e:ce, for the fundamental fields. The first two give C₁ and C₂. With
 * the matrix C = (C₃ C₅; C₅ C₄), the other four are C v = B₁ a and C w = B₂ b. */
typedef struct {
    double C1, C2; /* for B₂ = 1 */
    double v[2], w[2], a[2], b[2];
} Conditions;

static Conditions conditions_of(const Kst *kst) {
    const KstMap identity = {.p = 1, .k = 1};
    double mu[6];
    double nu[6];
    kst_principal_constants(kst, &identity, &identity, mu, nu);
    return (Conditions){
        .C1 = (mu[0] + mu[1]) / (nu[0] + nu[1]),
        .C2 = (2 * mu[0] - mu[1]) / (2 * nu[0] - nu[1]),
        .v = {3 * nu[0] + nu[1] + nu[2] + 3 * nu[3] + 3 * nu[4] + 9 * nu[5],
              nu[0] + 2 * nu[1] + 2 * nu[2] + nu[3] + 6 * nu[4] + 3 * nu[5]},
        .w = {10 * nu[1] + 10 * nu[2] + 30 * nu[3],
              10 * nu[0] + 5 * nu[1] + 20 * nu[2] + 10 * nu[3]},
        .a = {3 * mu[0] + 3 * mu[3] + 9 * mu[5], 3 * mu[1] + 3 * mu[2] + 9 * mu[4]},
        .b = {-2 * mu[0] + 3 * mu[1] + 10 * mu[3], 6 * mu[0] + mu[1] + 10 * mu[2]},
    };
}

static double dot(const double x[2], const double y[2]) {
    return x[0] * y[0] + x[1] * y[1];
}

static double cross(const double x[2], const double y[2]) {
    return x[0] * y[1] - x[1] * y[0];
}

/* Whether a product of two vectors is zero to rounding. Their entries are sums of terms of order 1
 * or more. */
static gboolean is_zero(double product, const double x[2], const double y[2]) {
    return fabs(product) <= TOLERANCE * (1 + sqrt(dot(x, x))) * (1 + sqrt(dot(y, y)));
}

/* Solves for C where v and w are independent. */
static KstForm solve(const Conditions *c, double B1, double B2) {
    const double det = cross(c->v, c->w);
    return (KstForm){.B = {B1, B2},
                     .C = {c->C1 * B2, c->C2 * B2,
                           (B1 * c->a[0] * c->w[1] - B2 * c->b[0] * c->v[1]) / det,
                           (B2 * c->b[1] * c->v[0] - B1 * c->a[1] * c->w[0]) / det,
                           (B2 * c->b[0] * c->v[0] - B1 * c->a[0] * c->w[0]) / det}};
}

/* Where v and w are parallel, the conditions fix only C e = y along them, and C is free across. */
static const char *solve_parallel(const Conditions *c, double B1, double B2, KstForm *form) {
    const gboolean along_w = dot(c->w, c->w) > dot(c->v, c->v);
    const double *e = along_w ? c->w : c->v;
    const double *y = along_w ? c->b : c->a;
    const double *other = along_w ? c->a : c->b;
    const double share = dot(along_w ? c->v : c->w, e) / dot(e, e);

    /* The other condition is B_other other = share B_e y. */
    if (fabs(share) > TOLERANCE) {
        const double ratio = share * dot(y, y) / dot(other, y);
        if (!is_zero(cross(other, y), other, y) || !(ratio > 0) || !isfinite(ratio)) {
            return "the symmetrization conditions have no solution with B₁, B₂ > 0";
        }
        B1 = along_w ? B2 * ratio : B2 / ratio;
    } else if (sqrt(dot(other, other)) > TOLERANCE) {
        return "the symmetrization conditions force B₁ or B₂ to zero";
    }
    const double scale = (along_w ? B2 : B1) / dot(y, e);
    const double across = B2 / dot(e, e);
    *form = (KstForm){.B = {B1, B2},
                      .C = {c->C1 * B2, c->C2 * B2, scale * y[0] * y[0] + across * e[1] * e[1],
                            scale * y[1] * y[1] + across * e[0] * e[0],
                            scale * y[0] * y[1] - across * e[0] * e[1]}};
    return NULL;
}

/* Fills the parts that hold P and M, and their number, or returns why there are none. */
static const char *solve_conditions(const Conditions *c, double B1, double B2, KstForm parts[2],
                                    int *count) {
    *count = 1;
    if (c->C1 <= 0 || c->C2 <= 0) {
        return "C₁ and C₂ are both positive only for −3 < zeta < 0";
    }
    if (is_zero(cross(c->v, c->w), c->v, c->w)) {
        return solve_parallel(c, B1, B2, parts);
    }
    /* C is symmetric only if B₁ a·w = B₂ b·v. At physical speeds both sides vanish. */
    const double aw = dot(c->a, c->w);
    const double bv = dot(c->b, c->v);
    const gboolean free_B1 = is_zero(aw, c->a, c->w);
    const gboolean free_B2 = is_zero(bv, c->b, c->v);
    if (free_B1 && free_B2) {
        parts[0] = solve(c, B1, 0);
        parts[1] = solve(c, 0, B2);
        *count = 2;
    } else if (free_B1 || free_B2 || aw * bv < 0) {
        return "the symmetrization conditions have no solution with B₁, B₂ > 0";
    } else {
        parts[0] = solve(c, B2 * bv / aw, B2);
    }
    return NULL;
}

/* e:b1 to e:c5 */
static KstForm transform_form(const KstForm *form, const KstMap *bar) {
    const double *C = form->C;
    const double A = bar->k + 3 * bar->a + bar->c;
    const double B = bar->e / 2 + bar->a + 2 * bar->c;
    const double D = bar->e + 3 * bar->b + bar->d;
    const double E = bar->k + bar->e / 2 + bar->b + 2 * bar->d;
    return (KstForm){.A = {form->A[0], form->A[1]},
                     .B = {pow(1 + 3 * bar->z, 2) * form->B[0], form->B[1]},
                     .C = {pow(bar->k + bar->e, 2) * C[0], pow(bar->k - bar->e / 2, 2) * C[1],
                           A * A * C[2] + B * B * C[3] + 2 * A * B * C[4],
                           D * D * C[2] + E * E * C[3] + 2 * D * E * C[4],
                           A * D * C[2] + B * E * C[3] + (A * E + B * D) * C[4]}};
}

/* e:sab, with the trace-free and symmetrized parts written out. */
static KstSymmetrizer expand(const KstForm *form) {
    const double *C = form->C;
    const double excess = C[0] - C[1];
    const double mixed = C[4] + C[1] / 5 - 2 * excess / 15;
    return (KstSymmetrizer){.metric = form->A[1],
                            .metric_trace = form->A[0] - form->A[1] / 3,
                            .map = {.p = form->B[1],
                                    .z = form->B[0] - form->B[1] / 3,
                                    .k = C[1] + excess / 3,
                                    .e = 2 * excess / 3,
                                    .a = C[2] - 2 * C[1] / 5 - excess / 15,
                                    .b = mixed,
                                    .c = mixed,
                                    .d = C[3] - 3 * C[1] / 5 - 4 * excess / 15}};
}

void kst_find_symmetrizer(Kst *kst, const double weights[KST_PARTS]) {
    const Conditions conditions = conditions_of(kst);
    KstForm parts[KST_PARTS] = {{.A = {weights[0], 0}}, {.A = {0, weights[1]}}};
    int count = 0;
    kst->no_symmetrizer = solve_conditions(&conditions, weights[2], weights[3], parts + 2, &count);
    if (kst->no_symmetrizer) {
        return;
    }
    KstForm *sum = &kst->fundamental_form;
    *sum = (KstForm){.A = {weights[0], weights[1]},
                     .B = {parts[2].B[0] + parts[3].B[0], parts[2].B[1] + parts[3].B[1]}};
    for (int i = 0; i < 5; i++) {
        sum->C[i] = parts[2].C[i] + parts[3].C[i];
    }
    /* v·Cv and w·Cw tell the sign where C₃C₄ − C₅² would drown in rounding. */
    const Conditions *c = &conditions;
    const gboolean positive =
        count == 2
            ? dot(c->a, c->v) > 0 && dot(c->b, c->w) > 0 && !is_zero(dot(c->a, c->v), c->a, c->v) &&
                  !is_zero(dot(c->b, c->w), c->b, c->w)
            : sum->C[2] > 0 && sum->C[4] * sum->C[4] < (1 - 1e-12) * sum->C[2] * sum->C[3];
    if (!positive) {
        kst->no_symmetrizer = "the solution of the symmetrization conditions is not positive: it "
                              "fails C₃ > 0 or C₃C₄ > C₅² (at physical speeds, zeta > −5/3)";
        return;
    }
    kst->parts = 2 + count;
    kst->form = transform_form(sum, &kst->inverse);
    kst->whole = expand(&kst->form);
    for (int i = 0; i < kst->parts; i++) {
        const KstForm form = transform_form(&parts[i], &kst->inverse);
        kst->part[i] = expand(&form);
    }
}
