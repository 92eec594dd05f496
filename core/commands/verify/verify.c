/* kestrel verify: tries the listed plugins at seeded random events. */
#include "commands/verify/trial.h"
#include "io/storage/output.h"
#include "numerics/model/model.h"
#include "runtime/job/job.h"
#include "support/base/json.h"

static const KestrelParameter parameters[] = {
    {"samples", KESTREL_INTEGER, .fallback = "12", .range = "[1, 100000]",
     .help = "How many events of the domain to try, from the start time to the end time"},
    {"seed", KESTREL_INTEGER, .fallback = "1", .range = "[0, 4294967295]",
     .help = "Chooses the events, and the random fields"},
    {"ringing", KESTREL_BOOLEAN, .fallback = "yes",
     .help = "Whether to check that the formulation rings at a black hole's frequency, which takes "
             "longer than all else"},
    {0},
};

static const KestrelSchema schema = {.name = "verify", .parameters = parameters};

enum { BACKGROUND, SOLUTION, FORMULATION, PRINCIPAL, GROUPS, MAX_CHECKS = 16 };

static const KestrelCheck *const groups[GROUPS] = {
    kestrel_background_checks, kestrel_solution_checks, kestrel_formulation_checks,
    kestrel_principal_checks};

static void run_group(const KestrelTrial *trial, int group, const char *place,
                      KestrelFinding findings[GROUPS][MAX_CHECKS]) {
    for (int c = 0; groups[group][c].name; c++) {
        KestrelFinding *finding = &findings[group][c];
        g_strlcpy(finding->place, place, sizeof finding->place);
        if (!finding->skipped) {
            groups[group][c].run(trial, finding);
        }
    }
}

static void run_sample(KestrelTrial *trial, const KestrelModel *dimensionless,
                       KestrelFinding findings[GROUPS][MAX_CHECKS]) {
    char place[sizeof findings[0][0].place];
    kestrel_trial_describe(trial, place, sizeof place);
    run_group(trial, BACKGROUND, place, findings);
    run_group(trial, SOLUTION, place, findings);
    /* The formulation is not to blame for a background that is no spacetime. */
    if (trial->inputs.local.spacetime.lapse.value > 0 && isnormal(trial->inputs.local.sqrt_g)) {
        kestrel_trial_normalize(trial, dimensionless);
        run_group(trial, FORMULATION, place, findings);
        run_group(trial, PRINCIPAL, place, findings);
    }
    trial->model = dimensionless;
    kestrel_trial_scramble(trial);
    run_group(trial, FORMULATION, "on random fields", findings);
    run_group(trial, PRINCIPAL, "on random fields", findings);
}

static gboolean verify_model(const KestrelJob *job, const KestrelModel *model,
                             const KestrelDomain *domain, JsonArray *checks, GError **error) {
    KestrelFinding findings[GROUPS][MAX_CHECKS];
    for (int group = 0; group < GROUPS; group++) {
        for (int c = 0; groups[group][c].name; c++) {
            findings[group][c] = (KestrelFinding){
                .name = groups[group][c].name,
                .tolerance = groups[group][c].tolerance,
                .plugin = group == BACKGROUND ? kestrel_model_background_name(model)
                                              : kestrel_model_formulation_name(model)};
        }
    }
    const KestrelSection *section = kestrel_config_section(job->config, "verify");
    const int samples = (int)kestrel_get_integer(section, "samples");
    const double start = kestrel_model_start_time(model);
    const double end = kestrel_get_real(kestrel_config_section(job->config, "run"), "end_time");
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)kestrel_get_integer(section, "seed"));
    g_autoptr(KestrelModel) dimensionless = kestrel_model_new(job->config, NULL);
    kestrel_model_make_dimensionless(dimensionless);
    for (int sample = 0; sample < samples; sample++) {
        if (kestrel_job_should_stop(job)) {
            return kestrel_fail(error, KESTREL_ERROR_STOPPED,
                                "stopped before all samples were tried");
        }
        kestrel_job_progress(job, (double)sample / samples, "verifying");
        const double share = sample == 0 ? 0 : g_rand_double(random);
        KestrelTrial trial = {.model = model, .random = random};
        kestrel_trial_place(&trial, domain, start + share * (end - start));
        run_sample(&trial, dimensionless, findings);
    }
    for (int group = 0; group < GROUPS; group++) {
        for (int c = 0; groups[group][c].name; c++) {
            kestrel_finding_store(&findings[group][c], checks);
        }
    }
    return TRUE;
}

static const char *text_of(JsonObject *check, const char *key) {
    return json_object_get_string_member_with_default(check, key, "");
}

static gboolean report_failures(JsonArray *checks, GError **error) {
    gboolean passed = TRUE;
    for (guint i = 0; i < json_array_get_length(checks); i++) {
        JsonObject *check = json_array_get_object_element(checks, i);
        if (g_str_equal(text_of(check, "status"), "failed")) {
            passed = kestrel_fail(error, KESTREL_ERROR_FAILED, "\"%s\" fails the check \"%s\": %s",
                                  text_of(check, "plugin"), text_of(check, "name"),
                                  text_of(check, "worst"));
        }
    }
    return passed;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(job->config, error);
    g_autofree KestrelDomain *domain = g_new(KestrelDomain, 1);
    if (!model || !kestrel_domain_read(domain, job->config, model, error) ||
        !kestrel_output_open(job->output, job->config, NULL, error)) {
        return NULL;
    }
    g_autoptr(JsonObject) summary = json_object_new();
    json_object_set_string_member(summary, "formulation", kestrel_model_formulation_name(model));
    json_object_set_string_member(summary, "background", kestrel_model_background_name(model));
    JsonArray *checks = kestrel_json_array(summary, "checks");
    if (!verify_model(job, model, domain, checks, error) ||
        !kestrel_verify_discretization(job->config, domain, checks, error)) {
        return NULL;
    }
    kestrel_verify_boundaries(job->config, domain, checks);
    if (kestrel_get_boolean(kestrel_config_section(job->config, "verify"), "ringing")) {
        kestrel_verify_ringing(job, model, report_failures(checks, NULL), checks);
    }
    json_object_set_boolean_member(summary, "passed", report_failures(checks, error));
    return g_steal_pointer(&summary);
}

static void format(JsonObject *summary, GString *text) {
    JsonArray *checks = kestrel_json_array(summary, "checks");
    g_string_append_printf(text, "%-24s %-17s %-8s %9s %9s\n", "plugin", "check", "status",
                           "residual", "limit");
    for (guint i = 0; i < json_array_get_length(checks); i++) {
        JsonObject *check = json_array_get_object_element(checks, i);
        const char *status = text_of(check, "status");
        const char *note = text_of(check, "note");
        const char *reason = kestrel_json_get_reason(check, "residual");
        g_string_append_printf(text, "%-24s %-17s %-8s ", text_of(check, "plugin"),
                               text_of(check, "name"), status);
        if (reason) {
            g_string_append_printf(text, "%s\n", reason);
        } else {
            g_string_append_printf(
                text, "%9.1e %9.1e%s%s\n", kestrel_json_get_real(check, "residual"),
                kestrel_json_get_real(check, "tolerance"), *note ? "  " : "", note);
        }
    }
    g_string_append(text, json_object_get_boolean_member(summary, "passed")
                              ? "\nEvery check that applies has passed.\n"
                              : "\nVerification has failed.\n");
}

const KestrelCommand kestrel_verify_command = {
    .name = "verify",
    .summary = "Check the listed plugins against identities that they must obey",
    .schema = &schema,
    .execute = execute,
    .format = format,
};
