/* `kestrel check`: everything that a run would refuse, and what it would do. */
#include "runtime/job/job.h"

#include "io/storage/output.h"
#include "numerics/model/model.h"
#include "numerics/simulation/simulation.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"
#include <string.h>

static void add_parameter(void *sink, const char *group, const char *name, double value) {
    if (strcmp(group, "parameters") == 0) {
        kestrel_json_set_real(kestrel_json_object(sink, group), name, value);
    }
}

static void add_schedule(JsonObject *summary, const KestrelConfig *config, const GArray *schedule) {
    const char *const *listed = kestrel_get_words(kestrel_config_section(config, "run"), "plugins");
    for (guint i = 0; i < schedule->len; i++) {
        const KestrelPlugin *plugin = g_array_index(schedule, KestrelInstance, i).plugin;
        const gboolean added = plugin->by_default && !g_strv_contains(listed, plugin->name);
        JsonObject *entry = json_object_new();
        json_object_set_string_member(entry, "name", plugin->name);
        json_object_set_string_member(entry, "kind", kestrel_kind_name(plugin->kind));
        json_object_set_string_member(entry, "provides", plugin->provides ? plugin->provides : "");
        json_object_set_string_member(entry, "needs", plugin->needs ? plugin->needs : "");
        json_array_add_object_element(kestrel_json_array(summary, added ? "defaults" : "schedule"),
                                      entry);
    }
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    g_autoptr(KestrelSimulation) simulation =
        kestrel_simulation_new(job->config, job->comm, job->threads, error);
    if (!simulation) {
        return NULL;
    }
    const KestrelModel *model = kestrel_simulation_model(simulation);
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    const double start = problem->start_time;
    g_autofree char *text = kestrel_config_to_text(job->config);
    g_autoptr(JsonObject) summary = json_object_new();
    json_object_set_string_member(summary, "status", "ok");
    json_object_set_string_member(summary, "config", text);
    json_object_set_string_member(summary, "formulation", kestrel_model_formulation_name(model));
    kestrel_model_report(model, add_parameter, summary);
    add_schedule(summary, job->config, kestrel_simulation_schedule(simulation));
    for (int i = 0; kestrel_simulation_routine(simulation, i); i++) {
        json_array_add_string_element(kestrel_json_array(summary, "right_side"),
                                      kestrel_simulation_routine(simulation, i));
    }
    json_object_set_string_member(summary, "stepper", kestrel_simulation_scheme(simulation)->name);
    kestrel_warn_of_low_j(summary, kestrel_simulation_max_j(simulation));
    json_object_set_string_member(summary, "geometry",
                                  kestrel_simulation_geometry(simulation)->name);
    for (int k = 0; k < 3; k++) {
        json_array_add_int_element(kestrel_json_array(summary, "shape"), problem->shape[k]);
    }
    json_object_set_int_member(summary, "fields", kestrel_layout_size(kestrel_model_fields(model)));
    kestrel_json_set_real(summary, "start_time", start);
    json_object_set_string_member(summary, "instruction_set", kestrel_model_variant(model));
    kestrel_json_set_real(summary, "time_step",
                          kestrel_simulation_time_step(simulation, start, start));
    kestrel_json_set_real(summary, "stability_limit",
                          kestrel_simulation_stability_limit(simulation, start, start));
    json_object_set_int_member(summary, "memory_bytes",
                               (gint64)kestrel_simulation_bytes(simulation));
    const char *no_symmetrizer = kestrel_model_traits(model)->no_symmetrizer;
    if (no_symmetrizer) {
        kestrel_job_notice(job, "there is no symmetrizer, so an energy is only a plain norm: %s",
                           no_symmetrizer);
    }
    return kestrel_output_open(job->output, job->config, NULL, error) ? g_steal_pointer(&summary)
                                                                      : NULL;
}

static void format_parameter(JsonObject *parameters, const char *name, JsonNode *node G_GNUC_UNUSED,
                             gpointer text) {
    g_string_append_printf(text, "  %-18s %.10g\n", name, kestrel_json_get_real(parameters, name));
}

static void format_plugins(JsonObject *summary, const char *key, const char *remark,
                           GString *text) {
    JsonArray *plugins = kestrel_json_array(summary, key);
    for (guint i = 0; i < json_array_get_length(plugins); i++) {
        JsonObject *entry = json_array_get_object_element(plugins, i);
        g_string_append_printf(text, "  %-16s %s%s\n", json_object_get_string_member(entry, "kind"),
                               json_object_get_string_member(entry, "name"), remark);
    }
}

static void format(JsonObject *summary, GString *text) {
    g_string_append(text, json_object_get_string_member(summary, "config"));
    if (json_object_has_member(summary, "parameters")) {
        g_string_append_printf(text, "\nParameters of %s\n",
                               json_object_get_string_member(summary, "formulation"));
        json_object_foreach_member(kestrel_json_object(summary, "parameters"), format_parameter,
                                   text);
    }
    g_string_append(text, "\nSchedule\n");
    format_plugins(summary, "schedule", "", text);
    format_plugins(summary, "defaults", " (by default)", text);
    JsonArray *routines = kestrel_json_array(summary, "right_side");
    for (guint i = 0; i < json_array_get_length(routines); i++) {
        g_string_append_printf(text, "%s%s", i ? ", " : "\nRight side  ",
                               json_array_get_string_element(routines, i));
    }
    JsonArray *shape = kestrel_json_array(summary, "shape");
    const char *variant = json_object_get_string_member(summary, "instruction_set");
    g_string_append_printf(text, "\nGrid        %s, %d x %d x %d points, %d fields\n",
                           json_object_get_string_member(summary, "geometry"),
                           (int)json_array_get_int_element(shape, 0),
                           (int)json_array_get_int_element(shape, 1),
                           (int)json_array_get_int_element(shape, 2),
                           (int)json_object_get_int_member(summary, "fields"));
    g_string_append_printf(
        text, "Kernels     %s%s\n", variant,
        strcmp(variant, "complex") == 0 ? " (slow: the plugin has no SIMD copies)" : "");
    g_string_append_printf(text, "Time step   at most %.4g; %s is stable up to about %.4g\n",
                           kestrel_json_get_real(summary, "time_step"),
                           json_object_get_string_member(summary, "stepper"),
                           kestrel_json_get_real(summary, "stability_limit"));
    g_string_append_printf(text, "Memory      %.1f MB\n",
                           kestrel_json_get_real(summary, "memory_bytes") / 1e6);
}

extern const KestrelCommand kestrel_check_command;
const KestrelCommand kestrel_check_command = {
    .name = "check",
    .summary = "Validate; show parameters, schedule, step and memory",
    .distributes = TRUE,
    .execute = execute,
    .format = format,
};
