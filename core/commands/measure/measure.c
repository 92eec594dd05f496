#include "commands/measure/measure.h"

#include "commands/modes/plan.h"
#include "commands/verify/solves.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

extern const KestrelCommand kestrel_estimate_command, kestrel_modes_command, kestrel_run_command;

enum { CASE_EVENTS = 4 };

/* Whether a case differs from the job in more than the numbers of its formulation, on which a
 * solution does not depend. */
static gboolean has_own_spacetime(const KestrelConfig *config, const KestrelConfig *base) {
    const KestrelModule *formulation = kestrel_listed_module(config, KESTREL_FORMULATION);
    const KestrelModule *background = kestrel_listed_module(config, KESTREL_BACKGROUND);
    gboolean differs = formulation != kestrel_listed_module(base, KESTREL_FORMULATION) ||
                       background != kestrel_listed_module(base, KESTREL_BACKGROUND);
    for (const KestrelParameter *p = background->plugin.parameters; p && p->name; p++) {
        g_autofree char *own =
            kestrel_section_format(kestrel_config_module_section(config, background), p->name);
        g_autofree char *other =
            kestrel_section_format(kestrel_config_module_section(base, background), p->name);
        differs = differs || g_strcmp0(own, other) != 0;
    }
    return differs;
}

JsonObject *kestrel_measure_summary(const KestrelJob *job, const char *name, KestrelConfig *config,
                                    GError **error) {
    /* What other commands would make of this case must not decide whether it is valid. */
    kestrel_config_keep_command(config, name);
    if (!kestrel_config_revalidate(config, error)) {
        return NULL;
    }
    const KestrelJob inner = {
        .config = config,
        .threads = job->threads,
        .progress = job->progress,
        .should_stop = job->should_stop,
        .user = job->user,
    };
    const KestrelCommand *command = g_str_equal(name, "estimate") ? &kestrel_estimate_command
                                    : g_str_equal(name, "modes")  ? &kestrel_modes_command
                                                                  : &kestrel_run_command;
    JsonObject *summary = command->execute(&inner, error);
    if (summary && job->config && has_own_spacetime(config, job->config)) {
        kestrel_warn_of_background(config, CASE_EVENTS, summary);
    }
    return summary;
}

char *kestrel_measure_reason(const GError *failure, const KestrelConfig *config) {
    g_autofree char *file = g_utf8_make_valid(kestrel_config_name(config), -1);
    g_autofree char *escaped = g_regex_escape_string(file, -1);
    g_autofree char *pattern = g_strdup_printf("^(%s(:[0-9]+)?|--set): ", escaped);
    g_autofree char *valid = g_utf8_make_valid(failure->message, -1);
    g_autoptr(GRegex) place = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autofree char *bare = g_regex_replace_literal(place, valid, -1, 0, "", 0, NULL);
    g_auto(GStrv) lines = g_strsplit(bare, "\n", -1);
    return g_strjoinv("; ", lines);
}

static JsonObject *new_result(double rate, double error, const char *status, const char *reason) {
    JsonObject *result = json_object_new();
    kestrel_json_set_real(result, "growth_rate", rate);
    kestrel_json_set_real(result, "error", error);
    json_object_set_string_member(result, "status", status);
    if (reason) {
        json_object_set_string_member(result, "reason", reason);
    }
    return result;
}

static JsonObject *result_of_failure(const GError *failure, const KestrelConfig *config) {
    g_autofree char *reason = kestrel_measure_reason(failure, config);
    const char *status = failure->code == KESTREL_ERROR_INPUT     ? "refused"
                         : failure->code == KESTREL_ERROR_BLOW_UP ? "blow-up"
                                                                  : "failed";
    return new_result(NAN, NAN, status, reason);
}

static JsonObject *result_of_summary(JsonObject *summary) {
    const double rate = kestrel_json_get_real(summary, "growth_rate");
    const double error = kestrel_json_get_real(summary, "growth_rate_error");
    const char *missing = kestrel_json_get_reason(summary, "growth_rate");
    if (!json_object_get_boolean_member_with_default(summary, "converged", TRUE)) {
        const char *reason = kestrel_json_get_reason(summary, "converged");
        return new_result(rate, error, "unconverged",
                          reason    ? reason
                          : missing ? missing
                                    : "the rate changes with resolution; use more points");
    }
    if (isnan(rate)) {
        return new_result(NAN, NAN, "no-rate", missing ? missing : "there is no growth rate");
    }
    return new_result(rate, error, "ok", NULL);
}

JsonObject *kestrel_measure(const KestrelJob *job, const char *name, KestrelConfig *config,
                            GError **error) {
    g_autoptr(GError) failure = NULL;
    g_autoptr(JsonObject) summary = kestrel_measure_summary(job, name, config, &failure);
    if (g_error_matches(failure, KESTREL_ERROR, KESTREL_ERROR_STOPPED)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return NULL;
    }
    JsonObject *result = failure ? result_of_failure(failure, config) : result_of_summary(summary);
    if (summary) {
        kestrel_warnings_copy(result, summary);
        kestrel_json_copy(result, summary, "stability");
    }
    return result;
}

double kestrel_measure_doubt(JsonObject *result) {
    const gboolean sound = g_str_equal(json_object_get_string_member(result, "status"), "ok");
    const double size = fabs(kestrel_json_get_real(result, "growth_rate"));
    const double error = sound ? kestrel_json_get_real(result, "error") : 0;
    /* A wide error is mostly a bias that neighbouring cases share, and would hide a plain trend.
     * The lower limit is rounding, as a long evolution or an eigenvalue problem magnifies it. */
    return fmax(1e-10 * size, error < size ? fmin(error, 0.01 * size) : error);
}

void kestrel_measure_warn_idle(JsonObject *summary, const char *name, const char *key) {
    kestrel_warn(
        summary,
        "%s has no effect on the growth rate by %s beyond its error, so none of its values is best",
        key, name);
}

gboolean kestrel_measure_check_key(const KestrelConfig *config, const KestrelSection *search,
                                   const KestrelKeyPath *path, GError **error) {
    const KestrelModule *module =
        kestrel_catalog_find(kestrel_config_catalog(config), path->section);
    if (module) {
        return module->plugin.by_default || kestrel_given(search, "run.plugins") ||
               kestrel_given(search, KESTREL_CASE_PREFIX "run.plugins") ||
               g_strv_contains(kestrel_get_words(kestrel_config_section(config, "run"), "plugins"),
                               path->section) ||
               kestrel_refuse(search, path->name, error,
                              "has no effect, since run.plugins does not list %s", path->section);
    }
    return strcmp(path->section, "run") == 0 || strcmp(path->section, "domain") == 0 ||
           g_strv_contains(kestrel_get_words(search, "measure"), path->section) ||
           kestrel_refuse(search, path->name, error, "has no effect, since no measure reads [%s]",
                          path->section);
}

double kestrel_measure_bytes(const char *name, const KestrelConfig *config) {
    KestrelModesPlan plan;
    if (strcmp(name, "modes") == 0) {
        return kestrel_modes_plan_read(&plan, config, NULL) ? kestrel_modes_plan_bytes(&plan) : 0;
    }
    /* A case that is refused takes no memory, and an estimate has no grid. */
    g_autoptr(GError) refusal = NULL;
    g_autoptr(KestrelSimulation) simulation =
        strcmp(name, "run") == 0 ? kestrel_simulation_new(config, NULL, 1, &refusal) : NULL;
    return simulation ? kestrel_simulation_bytes(simulation) : 0;
}

gboolean kestrel_measure_check_run(const KestrelConfig *config, const KestrelSimulation *simulation,
                                   GError **error) {
    size_t count = 0;
    const KestrelColumn *columns = kestrel_simulation_columns(simulation, &count);
    for (size_t i = 0; i < count; i++) {
        if (columns[i].role == KESTREL_COLUMN_ENERGY) {
            return TRUE;
        }
    }
    return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                          "the measure \"run\" needs a diagnostic that measures the energy, and "
                          "initial data to excite the modes; see `kestrel plugins`");
}
