/* The background in slightly other coordinates: δψ_ab is the Lie derivative of the spacetime metric
 * along
 *
 *     ξ^a = amplitude × width × vector^a × exp(−(distance / width)²).
 *
 * So it satisfies Einstein's linearized constraints on any background. The time derivatives of
 * lapse and shift are free, and are chosen to satisfy a constraint on the gauge, if there is one.
 */
#include "spacetime-change.h"

#include <string.h>

typedef struct {
    const KestrelModel *model;
    KestrelProblem problem;
    gboolean blob; /* whether the centre is a point, rather than a value of x or r */
    double center[3], width;
    double height[4];
    /* Of each constraint: 1/unit if it holds no gradient, and otherwise 0. */
    double weight[KESTREL_MAX_COMPONENTS];
    int constraints;
} Pulse;

static const KestrelParameter parameters[] = {
    {"center", KESTREL_REALS,
     .help = "A value of x on a line, or of r on a shell; or a point x, y, z. By default the "
             "middle of the domain"},
    {"width", KESTREL_REAL, .range = "(0, inf)", .help = "By default an eighth of the domain"},
    {"amplitude", KESTREL_REAL, .fallback = "1e-8", .range = "(-1, 1)",
     .help = "About the change of the metric"},
    {"vector", KESTREL_REALS, .fallback = "1, 1, 1, 1",
     .help = "The direction in which the coordinates t, x, y, z move"},
    {0},
};

static gboolean read_center(Pulse *pulse, const KestrelSection *section, GError **error) {
    const KestrelProblem *problem = &pulse->problem;
    size_t count = 0;
    const double *center = kestrel_get_reals(section, "center", &count);
    pulse->blob =
        problem->geometry == KESTREL_BOX || (count == 3 && problem->geometry == KESTREL_SHELL);
    const size_t wanted = pulse->blob ? 3 : 1;
    if (count > 0 && count != wanted) {
        return kestrel_refuse(
            section, "center", error,
            "needs one number on a line, three in a box, or either on a shell, but has %zu", count);
    }
    for (size_t k = 0; k < wanted; k++) {
        pulse->center[k] = count ? center[k] : (problem->lower[k] + problem->upper[k]) / 2;
    }
    return TRUE;
}

/* Tries an irregular gradient, at a point of the domain. */
static void find_algebraic_constraints(Pulse *pulse) {
    const KestrelProblem *problem = &pulse->problem;
    const KestrelLayout *layout = kestrel_model_constraints(pulse->model);
    pulse->constraints = layout ? kestrel_layout_size(layout) : 0;
    KestrelLocal local;
    kestrel_model_local(pulse->model,
                        (const double[]){problem->start_time, problem->upper[0], problem->upper[1],
                                         problem->upper[2]},
                        &local);
    double gradient[3][KESTREL_MAX_COMPONENTS];
    for (int i = 0; i < 3 * KESTREL_MAX_COMPONENTS; i++) {
        gradient[i % 3][i / 3] = sin(pow(i + 1, 2));
    }
    double response[KESTREL_MAX_COMPONENTS];
    const KestrelArguments arguments = kestrel_local_arguments(&local);
    kestrel_model_derive(pulse->model, KESTREL_KERNEL_CONSTRAINTS, &arguments,
                         &(KestrelArguments){.du = {gradient[0], gradient[1], gradient[2]}},
                         response);
    for (int c = 0; c < pulse->constraints; c++) {
        pulse->weight[c] = response[c] == 0 ? 1 / kestrel_model_units(pulse->model, layout)[c] : 0;
    }
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    Pulse pulse = {kestrel_simulation_model(simulation), *kestrel_simulation_problem(simulation)};
    if (pulse.problem.geometry == KESTREL_MULTIPOLE) {
        kestrel_refuse(section, NULL, error, "is not one multipole; use a line, a box or a shell");
        return NULL;
    }
    size_t count = 0;
    const double *vector = kestrel_get_reals(section, "vector", &count);
    if (count != 4) {
        kestrel_refuse(section, "vector", error, "needs 4 numbers, but has %zu", count);
        return NULL;
    }
    if (!check_metric(pulse.model, section, error) || !read_center(&pulse, section, error)) {
        return NULL;
    }
    pulse.width = kestrel_has(section, "width")
                      ? kestrel_get_real(section, "width")
                      : (pulse.problem.upper[0] - pulse.problem.lower[0]) / 8;
    for (int a = 0; a < 4; a++) {
        pulse.height[a] = kestrel_get_real(section, "amplitude") * pulse.width * vector[a];
    }
    find_algebraic_constraints(&pulse);
    return g_memdup2(&pulse, sizeof pulse);
}

/* exp(−(distance / width)²). Along a periodic axis, the distance is to the nearest centre. */
static KestrelJet profile(const Pulse *pulse, const double event[4]) {
    const KestrelProblem *problem = &pulse->problem;
    const gboolean radial = problem->geometry == KESTREL_SHELL && !pulse->blob;
    KestrelJet x[3] = {0};
    for (int k = 0; k < (problem->geometry == KESTREL_LINE ? 1 : 3); k++) {
        x[k] = jet_affine(1, coordinate(event, k + 1), radial ? 0 : -pulse->center[k]);
        if (problem->periodic[k]) {
            x[k].value = remainder(x[k].value, problem->upper[k] - problem->lower[k]);
        }
    }
    KestrelJet square = jet_dot(x, x);
    if (radial) {
        const KestrelJet distance = jet_affine(1, jet_sqrt(square), -pulse->center[0]);
        square = jet_mul(distance, distance);
    }
    return jet_exp(jet_scale(-1 / (pulse->width * pulse->width), square));
}

/* v^c ∂_c of a jet, right in its value and first derivatives. */
static KestrelJet derivative_along(const double v[4], const KestrelJet *jet) {
    KestrelJet out = {0};
    for (int c = 0; c < 4; c++) {
        out.value += v[c] * jet->d[c];
        for (int m = 0; m < 4; m++) {
            out.d[m] += v[c] * jet->dd[c][m];
        }
    }
    return out;
}

/* g^ij form_j, by Cramer's rule. */
static void raise_index(const KestrelJet g[3][3], const KestrelJet form[3], KestrelJet vector[3]) {
    for (int i = 0; i < 3; i++) {
        const KestrelJet *a = g[(i + 1) % 3];
        const KestrelJet *b = g[(i + 2) % 3];
        KestrelJet cofactor[3];
        for (int j = 0; j < 3; j++) {
            cofactor[j] = jet_sub(jet_mul(a[(j + 1) % 3], b[(j + 2) % 3]),
                                  jet_mul(a[(j + 2) % 3], b[(j + 1) % 3]));
        }
        vector[i] = jet_div(jet_dot(cofactor, form), jet_dot(cofactor, g[i]));
    }
}

/* For ξ^a = h^a f with ∂_t f = 0, and with ξ_j = g_jk (ξ^k + β^k ξ^t):
 *     δN    = ξ^c ∂_c N − N β^k ∂_k ξ^t
 *     δβ^i  = ξ^c ∂_c β^i − (h^i + β^i h^t) β^k ∂_k f − N² g^ik ∂_k ξ^t
 *     δg_ij = ξ^c ∂_c g_ij + 2 ∂_(i f ξ_j)/f */
static void lie_derivative(const KestrelSpacetime *s, const double h[4], KestrelJet f,
                           KestrelSpacetime *change) {
    KestrelJet df[3];
    KestrelJet df_up[3];
    KestrelJet spatial[3]; /* h^i + β^i h^t */
    for (int k = 0; k < 3; k++) {
        df[k] = derivative_along((const double[]){0, k == 0, k == 1, k == 2}, &f);
        spatial[k] = jet_affine(h[0], s->shift[k], h[k + 1]);
    }
    raise_index(s->metric, df, df_up);
    const KestrelJet drift = jet_dot(s->shift, df);
    change->lapse =
        jet_combine(1, jet_mul(f, derivative_along(h, &s->lapse)), -h[0], jet_mul(s->lapse, drift));
    for (int i = 0; i < 3; i++) {
        change->shift[i] = jet_combine(
            1, jet_sub(jet_mul(f, derivative_along(h, &s->shift[i])), jet_mul(spatial[i], drift)),
            -h[0], jet_mul(jet_mul(s->lapse, s->lapse), df_up[i]));
        for (int j = 0; j < 3; j++) {
            change->metric[i][j] = jet_add(jet_mul(f, derivative_along(h, &s->metric[i][j])),
                                           jet_add(jet_mul(df[i], jet_dot(s->metric[j], spatial)),
                                                   jet_mul(df[j], jet_dot(s->metric[i], spatial))));
        }
    }
}

/* A change of the fields, and the weighted constraints that come with it. */
typedef struct {
    double u[KESTREL_MAX_COMPONENTS], constraints[KESTREL_MAX_COMPONENTS];
} Change;

static void respond(const Pulse *pulse, const KestrelLocal *local, const KestrelSpacetime *change,
                    Change *out) {
    const KestrelArguments arguments = kestrel_local_arguments(local);
    *out = (Change){0};
    change_of_fields(pulse->model, &local->spacetime, change, out->u);
    kestrel_model_derive(pulse->model, KESTREL_KERNEL_CONSTRAINTS, &arguments,
                         &(KestrelArguments){.u = out->u}, out->constraints);
    for (int c = 0; c < pulse->constraints; c++) {
        out->constraints[c] *= pulse->weight[c];
    }
}

/* Adds the multiple of `freedom` that leaves the least of the constraints. */
static void minimize(const Change *freedom, Change *change) {
    double overlap = 0;
    double square = 0;
    for (int c = 0; c < KESTREL_MAX_COMPONENTS; c++) {
        overlap += freedom->constraints[c] * change->constraints[c];
        square += freedom->constraints[c] * freedom->constraints[c];
    }
    for (int c = 0; square > 0 && c < KESTREL_MAX_COMPONENTS; c++) {
        change->u[c] -= overlap / square * freedom->u[c];
        change->constraints[c] -= overlap / square * freedom->constraints[c];
    }
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Pulse *pulse = self;
    KestrelLocal local;
    KestrelSpacetime change;
    kestrel_model_local(pulse->model, site->event, &local);
    lie_derivative(&local.spacetime, pulse->height, profile(pulse, site->event), &change);
    /* Least squares by Gram and Schmidt: the four time derivatives, and then the pulse. */
    Change changes[5];
    for (int a = 0; a < 5; a++) {
        KestrelSpacetime freedom = {0};
        if (a < 4) {
            (a == 0 ? &freedom.lapse : &freedom.shift[a - 1])->d[0] = 1;
        }
        respond(pulse, &local, a < 4 ? &freedom : &change, &changes[a]);
        for (int earlier = 0; earlier < a; earlier++) {
            minimize(&changes[earlier], &changes[a]);
        }
    }
    memcpy(delta_u, changes[4].u,
           (size_t)kestrel_layout_size(kestrel_model_fields(pulse->model)) * sizeof(double));
}

static const KestrelInitialData methods = {.perturb = perturb};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "gauge-pulse",
               .summary = "A small local change of coordinates, which satisfies the constraints",
               .parameters = parameters, .create = create, .since = 2);
