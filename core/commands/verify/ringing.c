/* A formulation of Einstein's equations must ring at the quasinormal frequency of a black hole.
 * That tests its linearization, which no check at a point can compare with anything. */
#include "commands/modes/result.h"
#include "commands/ringing-plugins.h"
#include "commands/verify/trial.h"
#include "numerics/model/private.h"
#include "setup/schema/value.h"

/* The slowest mode of Schwarzschild at j = 2, in units of 1/M, from Leaver's continued fraction. */
static const double RATE = -0.0889623157, FREQUENCY = 0.3736716844;

/* The background of any other system, such as a test field, is zero. */
static gboolean holds_the_metric(const KestrelModel *model) {
    g_autofree KestrelLocal *local = g_new(KestrelLocal, 1);
    kestrel_model_local(model, (const double[]){0, 0, 0, 3 * model->length}, local);
    gboolean any = FALSE;
    for (int c = 0; c < model->size; c++) {
        any |= local->u[c] != 0;
    }
    return any;
}

static KestrelConfig *black_hole(const KestrelConfig *source, const char *formulation, double mass,
                                 double edge, GError **error) {
    g_autoptr(KestrelConfig) config = kestrel_config_copy(source);
    const KestrelCatalog *catalog = kestrel_config_catalog(source);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        if (!g_str_equal(kestrel_catalog_at(catalog, i)->plugin.name, formulation)) {
            kestrel_config_remove(config, kestrel_catalog_at(catalog, i)->plugin.name, NULL);
        }
    }
    kestrel_config_keep_command(config, NULL);
    kestrel_config_remove(config, "run", NULL);
    kestrel_config_remove(config, "domain", NULL);
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_autoptr(GString) text = g_string_new(KESTREL_RINGING_PLUGINS);
    g_string_replace(text, "FORMULATION", formulation, 0);
    g_string_replace(text, "MASS", kestrel_format_real(number, mass), 0);
    g_string_replace(text, "INNER", kestrel_format_real(number, edge * mass), 0);
    g_string_replace(text, "OUTER", kestrel_format_real(number, 6 * mass), 0);
    g_auto(GStrv) assignments = g_strsplit(text->str, ";", -1);
    for (char **assignment = assignments; *assignment; assignment++) {
        kestrel_config_override(config, *assignment);
    }
    return kestrel_config_revalidate(config, error) ? g_steal_pointer(&config) : NULL;
}

static void compare(const KestrelModes *modes, KestrelFinding *finding) {
    const KestrelLeadingModes *survey = modes->surveys->pdata[0];
    const double mass = modes->plan.length;
    double distance[3] = {INFINITY, INFINITY, INFINITY};
    const KestrelMode *nearest[3] = {0};
    for (guint i = 0; i < modes->modes->len; i++) {
        const KestrelMode *mode = modes->modes->pdata[i];
        if (mass * cabs(mode->value - modes->plan.near) < distance[mode->parity]) {
            distance[mode->parity] = mass * cabs(mode->value - modes->plan.near);
            nearest[mode->parity] = mode;
        }
    }
    gboolean doubt = FALSE;
    const int first = nearest[KESTREL_BOTH_PARITIES] ? KESTREL_BOTH_PARITIES : KESTREL_EVEN;
    for (int parity = first; parity <= MAX(first, KESTREL_ODD); parity++) {
        const KestrelMode *mode = nearest[parity];
        const char *name = parity == KESTREL_BOTH_PARITIES ? "mixed" : kestrel_parity_name(parity);
        if (survey->missed & 1U << (unsigned)parity ||
            (mode && distance[parity] > finding->tolerance &&
             distance[parity] < 3 * mass * mode->error)) {
            doubt = TRUE;
        } else if (mode) {
            kestrel_finding_add(finding, distance[parity],
                                "the nearest mode of %s parity has the rate %.6f and the frequency "
                                "%.6f, and not %.6f and %.6f",
                                name, mass * creal(mode->value), mass * cimag(mode->value), RATE,
                                FREQUENCY);
        } else {
            kestrel_finding_add(finding, 1,
                                "no mode of %s parity is near the rate %.6f and the frequency %.6f",
                                name, RATE, FREQUENCY);
        }
    }
    if (doubt && finding->residual <= finding->tolerance) {
        finding->skipped = "the modes near the black hole's do not converge for these parameters";
    }
}

/* Fields that are faster than light leave only through an edge further in. */
static gboolean listen(const KestrelJob *job, double mass, KestrelFinding *finding,
                       GError **error) {
    static const double edges[] = {1.8, 1.1, 0.8, 0.4};
    for (size_t i = 0; i < G_N_ELEMENTS(edges); i++) {
        g_clear_error(error);
        g_autoptr(KestrelConfig) config =
            black_hole(job->config, finding->plugin, mass, edges[i], error);
        g_autoptr(KestrelModel) model = config ? kestrel_model_new(config, error) : NULL;
        if (!model) {
            return FALSE;
        }
        if (!holds_the_metric(model)) {
            finding->skipped = "the fields do not hold the spacetime";
            return TRUE;
        }
        g_auto(KestrelModes) modes = {0};
        if (kestrel_modes_plan_read(&modes.plan, config, error) &&
            kestrel_modes_plan_check(&modes.plan, error)) {
            modes.plan.near = CMPLX(RATE, FREQUENCY) / mass;
            modes.plan.near_only = TRUE;
            modes.plan.accuracy = finding->tolerance / (10 * mass);
            modes.plan.levels = MIN(modes.plan.levels, 4);
            if (!kestrel_modes_survey(job, &modes, error)) {
                return FALSE;
            }
            compare(&modes, finding);
            return TRUE;
        }
    }
    return FALSE;
}

/* The hole gets the length of the background, in which the parameters have been given. */
void kestrel_verify_ringing(const KestrelJob *job, const KestrelModel *model, gboolean sound,
                            JsonArray *checks) {
    KestrelFinding finding = {"ringing", kestrel_model_formulation_name(model), 1e-4,
                              .place = "at j = 2 on a black hole, in units of its mass"};
    g_autoptr(GError) error = NULL;
    if (!sound) {
        finding.skipped = "another check has failed";
    } else if (!listen(job, model->length, &finding, &error)) {
        finding.skipped = error->message;
    }
    kestrel_finding_store(&finding, checks);
}
