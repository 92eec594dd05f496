/* Checks of the boundary plugins, on the faces of a small grid. */
#include "commands/verify/trial.h"
#include "numerics/simulation/private.h"
#include "support/base/memory.h"
#include <string.h>

enum { INCOMING_ONLY, NORMAL_DERIVATIVE, COVARIANCE, BACKGROUND, LINEARIZATION, CHECKS };

/* A projector is a polynomial in A^k, and loses digits where two speeds are close. The last check
 * takes differences. */
static const KestrelCheck declared[CHECKS] = {{"incoming-only", 1e-8},
                                              {"normal-derivative", 1e-8},
                                              {"covariance", 1e-7},
                                              {"stationarity", 1e-10},
                                              {"linearization", 1e-6}};

/* δu, its gradient and ∂_t δu; then results. Each is a batch of tiles. */
enum { VALUE, GRADIENT, RATE = GRADIENT + 3, INPUTS, RESULT = INPUTS, OTHER, CHANGE, ARRAYS };

typedef struct {
    const KestrelSimulation *linear, *nonlinear; /* the second may be NULL */
    size_t face, length;
    GRand *random;
    double *array[ARRAYS];
} FaceTrial;

/* Of a perturbation of order one, or of its derivative. */
static double size_of(const KestrelSimulation *sim, size_t i, gboolean derivative) {
    return kestrel_model_scales(sim->model)[i % sim->grid->length / KESTREL_LANES] /
           (derivative ? sim->model->scale_length : 1);
}

static void randomize(const FaceTrial *trial, int which) {
    for (size_t i = 0; i < trial->length; i++) {
        trial->array[which][i] =
            g_rand_double_range(trial->random, -1, 1) * size_of(trial->linear, i, which != VALUE);
    }
}

static Equations equations_of(const KestrelSimulation *sim, size_t face) {
    return (Equations){sim,       &sim->surface, face, kestrel_surface_state(sim, face, sim->work),
                       sim->work, TRUE};
}

/* ∂_t δu after the boundary, for `amount` times the inputs. */
static void impose(const FaceTrial *trial, const KestrelSimulation *sim, double amount,
                   double *out) {
    const Equations e = equations_of(sim, trial->face);
    const KestrelBatch batch = kestrel_surface_batch(sim, trial->face, sim->problem.start_time);
    const double *background = core_tile(&sim->surface, FIELD_BACKGROUND, batch.first);
    for (size_t i = 0; i < trial->length; i++) {
        ((double *)e.u)[i] =
            amount * trial->array[VALUE][i] + (sim->problem.linearized ? 0 : background[i]);
        for (int k = 0; batch.gradient[0] && k < 3; k++) {
            ((double *)batch.gradient[k])[i] = amount * trial->array[GRADIENT + k][i];
        }
        sim->work->face_rate[i] = amount * trial->array[RATE][i];
    }
    if (kestrel_surface_acts(&e)) {
        kestrel_surface_apply(&e, batch.time);
    }
    memcpy(out, sim->work->face_rate, trial->length * sizeof *out);
}

/* Records a difference between two rates, relative to the larger of their scale and the result. */
static void record(const FaceTrial *trial, const double *a, const double *b,
                   KestrelFinding *finding) {
    const KestrelSimulation *sim = trial->linear;
    double size = 1;
    for (size_t i = 0; i < trial->length; i++) {
        size = fmax(size, fabs(trial->array[RESULT][i]) / size_of(sim, i, TRUE));
    }
    g_snprintf(finding->place, sizeof finding->place, "on the %s face",
               kestrel_side_name(sim, kestrel_side_of(sim, trial->face)));
    for (size_t i = 0; i < trial->length; i++) {
        const int component = (int)(i % sim->grid->length / KESTREL_LANES);
        kestrel_finding_add(finding, fabs(a[i] - (b ? b[i] : 0)) / (size * size_of(sim, i, TRUE)),
                            "the time derivative of %s",
                            kestrel_layout_component(sim->grid->layout, component)->name);
    }
}

static void check_incoming_only(const FaceTrial *trial, KestrelFinding *finding) {
    double *const *array = trial->array;
    for (size_t i = 0; i < trial->length; i++) {
        array[CHANGE][i] = array[OTHER][i] = array[RESULT][i] - array[RATE][i];
    }
    const Equations e = equations_of(trial->linear, trial->face);
    kestrel_face_project_incoming(&e, array[OTHER]);
    record(trial, array[CHANGE], array[OTHER], finding);
}

/* p, for a field that goes as length^−p. */
static int dimension_of(const KestrelSimulation *sim, size_t i) {
    const int component = (int)(i % sim->grid->length / KESTREL_LANES);
    return sim->model->field_scales
        .dimension[kestrel_layout_component(sim->grid->layout, component)->tensor];
}

/* Adds n_k w to the gradient, and to ∂_t u what the equations make of that. w is the incoming part
 * of fields of one dimension. */
static void steepen(const FaceTrial *trial, int dimension) {
    const KestrelSimulation *sim = trial->linear;
    const KestrelSpan span = sim->surface.spans[trial->face];
    const Equations e = equations_of(sim, trial->face);
    randomize(trial, CHANGE);
    for (size_t i = 0; i < trial->length; i++) {
        trial->array[CHANGE][i] *= dimension_of(sim, i) == dimension;
    }
    kestrel_face_project_incoming(&e, trial->array[CHANGE]);
    for (size_t t = 0; t < (size_t)span.tiles; t++) {
        const size_t at = t * sim->grid->length;
        const KestrelArguments arguments = {
            .u = core_tile(&sim->surface, FIELD_BACKGROUND, span.first + t),
            .gauge = core_tile(&sim->surface, FIELD_GAUGE, span.first + t),
            .w = trial->array[CHANGE] + at,
            .normal = core_tile(&sim->surface, FIELD_NORMAL, span.first + t)};
        KESTREL_TILE(flux);
        kestrel_model_principal_tile(sim->model, &arguments, flux);
        double *rate = trial->array[RATE] + at;
        sim->grid->simd->combine(sim->grid->size, 1, rate, -1, flux, rate);
        for (int k = 0; k < 3; k++) {
            double *gradient = trial->array[GRADIENT + k] + at;
            sim->grid->simd->scale_add(sim->grid->size, 1, arguments.normal + k * KESTREL_LANES,
                                       arguments.w, gradient, gradient);
        }
    }
}

/* The derivative of a field, such as the metric, is a term of lower order in the condition on one
 * of a higher dimension, such as its time derivative. That earns a note, and is no failure. */
static void check_normal_derivative(const FaceTrial *trial, KestrelFinding *finding) {
    const KestrelSimulation *sim = trial->linear;
    double *const *array = trial->array;
    for (int tensor = 0; tensor < kestrel_layout_tensors(sim->grid->layout); tensor++) {
        const int dimension = sim->model->field_scales.dimension[tensor];
        steepen(trial, dimension);
        impose(trial, sim, 1, array[OTHER]);
        KestrelFinding whole = {0};
        record(trial, array[RESULT], array[OTHER], &whole);
        for (size_t i = 0; i < trial->length; i++) {
            array[CHANGE][i] =
                dimension_of(sim, i) > dimension ? 0 : array[OTHER][i] - array[RESULT][i];
            array[RESULT][i] = array[OTHER][i];
        }
        record(trial, array[CHANGE], NULL, finding);
        if (whole.residual > fmax(finding->tolerance, finding->residual)) {
            finding->note = "terms of lower order do depend on it";
        }
    }
}

/* Where a speed is zero the condition has a kink, so the differences are of first order. */
static void check_nonlinear(const FaceTrial *trial, KestrelFinding findings[CHECKS]) {
    const double step = 1e-8;
    double *const *array = trial->array;
    impose(trial, trial->nonlinear, 0, array[CHANGE]);
    record(trial, array[CHANGE], NULL, &findings[BACKGROUND]);
    impose(trial, trial->nonlinear, step, array[OTHER]);
    impose(trial, trial->nonlinear, -step, array[CHANGE]);
    for (size_t i = 0; i < trial->length; i++) {
        array[OTHER][i] = (array[OTHER][i] - array[CHANGE][i]) / (2 * step);
    }
    record(trial, array[RESULT], array[OTHER], &findings[LINEARIZATION]);
}

/* Returns whether anything enters. */
static gboolean check_face(FaceTrial *trial, KestrelFinding findings[CHECKS]) {
    const KestrelSimulation *sim = trial->linear;
    const Equations e = equations_of(sim, trial->face);
    if (!kestrel_surface_acts(&e)) {
        return FALSE;
    }
    trial->length = sim->surface.spans[trial->face].tiles * sim->grid->length;
    kestrel_auto_doubles double *memory = kestrel_doubles_new(ARRAYS * trial->length);
    for (int i = 0; i < ARRAYS; i++) {
        trial->array[i] = memory + i * trial->length;
        randomize(trial, i);
    }
    impose(trial, sim, 1, trial->array[RESULT]);
    if (trial->nonlinear) {
        check_nonlinear(trial, findings);
    }
    if (!sim->model->twice) {
        check_incoming_only(trial, &findings[INCOMING_ONLY]);
        check_normal_derivative(trial, &findings[NORMAL_DERIVATIVE]);
    }
    return TRUE;
}

static void check_covariance(const KestrelConfig *config, const KestrelSimulation *sim,
                             KestrelFinding *finding) {
    double asymmetry[2] = {INFINITY};
    if (sim->grid->domain.geometry->radial && (sim->model->symmetries & KESTREL_SPHERICAL)) {
        kestrel_simulation_asymmetry(config, asymmetry);
    }
    if (asymmetry[0] > finding->tolerance) {
        finding->skipped = "it needs a shell, and equations with spherical symmetry";
        return;
    }
    g_strlcpy(finding->place, "from one direction to another", sizeof finding->place);
    kestrel_finding_add(finding, asymmetry[1], "the condition differs");
}

static void check_plugin(const KestrelConfig *config, FaceTrial *trial, guint plugin,
                         JsonArray *checks) {
    const KestrelSimulation *sim = trial->linear;
    KestrelFinding findings[CHECKS];
    for (int c = 0; c < CHECKS; c++) {
        findings[c] = (KestrelFinding){declared[c].name, plugin_at(sim, plugin)->plugin->name,
                                       declared[c].tolerance};
    }
    gboolean acts = FALSE;
    for (trial->face = 0; trial->face < sim->surface.batches; trial->face++) {
        if (sim->plugin_sides[plugin] & 1U << (unsigned)kestrel_side_of(sim, trial->face)) {
            acts |= check_face(trial, findings);
        }
    }
    check_covariance(config, sim, &findings[COVARIANCE]);
    for (int c = 0; c < CHECKS; c++) {
        if (!acts) {
            findings[c].skipped = "nothing enters through its faces";
        } else if (c < COVARIANCE && sim->model->twice) {
            findings[c].skipped = "it is a check for systems of first order";
        } else if (c >= BACKGROUND && !trial->nonlinear) {
            findings[c].skipped = "it needs nonlinear equations on a stationary background";
        }
        kestrel_finding_store(&findings[c], checks);
    }
}

static gboolean imposes(const KestrelPlugin *plugin) {
    const KestrelBoundary *boundary = plugin->methods;
    return plugin->kind == KESTREL_BOUNDARY &&
           (boundary->apply || boundary->kernel || boundary->apply_second);
}

/* Without a grid, says of each boundary why it was not tried. */
static void skip_all(const KestrelConfig *config, const char *reason, JsonArray *checks) {
    for (const char *const *name =
             kestrel_get_words(kestrel_config_section(config, "run"), "plugins");
         *name; name++) {
        const KestrelModule *module = kestrel_catalog_find(kestrel_config_catalog(config), *name);
        for (int c = 0; imposes(&module->plugin) && c < CHECKS; c++) {
            kestrel_finding_store(
                &(KestrelFinding){declared[c].name, *name, declared[c].tolerance, reason}, checks);
        }
    }
}

void kestrel_verify_boundaries(const KestrelConfig *config, const KestrelDomain *domain,
                               JsonArray *checks) {
    const char *geometry = domain->geometry->radial ? kestrel_shell.name : domain->geometry->name;
    g_autoptr(KestrelConfig) small = kestrel_listed_module(config, KESTREL_DISCRETIZATION)
                                         ? kestrel_simulation_small_config(config, geometry)
                                         : NULL;
    g_autoptr(GError) refusal = NULL;
    g_autoptr(KestrelSimulation) linear =
        small ? kestrel_simulation_surface(small, &refusal) : NULL;
    if (!linear) {
        skip_all(config, refusal ? refusal->message : "it needs a discretization", checks);
        return;
    }
    g_autoptr(KestrelConfig) full = kestrel_config_copy(small);
    kestrel_config_set(full, "run", "equations", "nonlinear");
    g_autoptr(KestrelSimulation) nonlinear =
        linear->stationary && kestrel_config_revalidate(full, NULL)
            ? kestrel_simulation_surface(full, NULL)
            : NULL;
    g_autoptr(GRand) random = g_rand_new_with_seed(
        (guint32)kestrel_get_integer(kestrel_config_section(config, "verify"), "seed"));
    FaceTrial trial = {linear, nonlinear, .random = random};
    for (guint i = 0; i < linear->plugins->len; i++) {
        if (imposes(plugin_at(linear, i)->plugin)) {
            check_plugin(config, &trial, i, checks);
        }
    }
}
