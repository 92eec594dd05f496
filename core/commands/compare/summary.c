/* A verdict for programs and for people. */
#include "commands/compare/report.h"
#include "runtime/job/warnings.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <math.h>

static void add_energy(JsonObject *entry, const KestrelAgreement *verdict,
                       const KestrelComparedRun *run) {
    const gboolean has = run->energy.count > 0 && !run->failure;
    const char *lack = run->failure ? run->failure : "no diagnostic gives an energy";
    kestrel_json_set_real_or(entry, "energy", has ? run->energy.values[run->energy.count - 1] : NAN,
                             lack);
    kestrel_json_set_real_or(entry, "energy_difference",
                             kestrel_agreement_energy_difference(verdict, run),
                             !has             ? lack
                             : verdict->exact ? "the energy of the exact solution is zero"
                                              : "there is no energy to compare with");
}

static JsonObject *describe_run(const KestrelAgreement *verdict, const KestrelLadder *method,
                                size_t index) {
    const KestrelComparedRun *run = &method->runs[index];
    JsonObject *entry = json_object_new();
    json_object_set_string_member(entry, "method", run->method);
    json_object_set_int_member(entry, "points", run->points);
    kestrel_json_copy(entry, run->result, "shape");
    json_object_set_string_member(entry, "status", run->failure ? "blow-up" : "ok");
    kestrel_json_set_real_or(
        entry, "difference", kestrel_agreement_distance(verdict, run) / verdict->scale,
        run->failure ? run->failure : "the finest run of every method blew up");
    kestrel_json_set_real_or(
        entry, "change",
        index > 0 ? kestrel_samples_distance(&run->fields, &run[-1].fields) / verdict->scale : NAN,
        index > 0 ? "a run blew up" : "there is no coarser run");
    kestrel_json_set_real_or(entry, "order", kestrel_agreement_order(verdict, method, index),
                             index < (kestrel_agreement_knows_errors(verdict, method) ? 1U : 2U)
                                 ? "there are too few coarser runs"
                                 : "the differences are rounding errors, or a run blew up");
    add_energy(entry, verdict, run);
    const char *no_rate = kestrel_json_get_reason(run->result, "growth_rate");
    kestrel_json_set_real_or(entry, "growth_rate",
                             kestrel_json_get_real(run->result, "growth_rate"),
                             no_rate ? no_rate : "the run gives none");
    kestrel_json_set_real_or(entry, "time_step", run->time_step, "the run took no step");
    return entry;
}

static void add_method(JsonObject *summary, const KestrelAgreement *verdict,
                       const KestrelLadder *method) {
    const char *name = method->runs->method;
    const gboolean known = kestrel_agreement_knows_errors(verdict, method);
    JsonArray *orders = kestrel_json_array(kestrel_json_object(summary, "orders"), name);
    for (size_t i = 0; i < method->count; i++) {
        JsonObject *entry = describe_run(verdict, method, i);
        if (!json_object_get_null_member(entry, "order")) {
            json_array_add_element(orders, json_object_dup_member(entry, "order"));
        }
        json_array_add_object_element(kestrel_json_array(summary, "runs"), entry);
    }
    JsonObject *entry = kestrel_json_object(kestrel_json_object(summary, "methods"), name);
    json_object_set_boolean_member(entry, "converges", method->converges);
    kestrel_json_set_real_or(entry, "error", method->error / verdict->scale,
                             method->count == 1 ? "one run gives no estimate"
                                                : "the method does not converge");
    kestrel_json_set_real_or(entry, "design_order",
                             method->runs->order > 0 ? (double)method->runs->order : NAN,
                             "the method is spectral");
    json_object_set_string_member(entry, "orders_from", known ? "difference" : "change");
}

static char *name_of(const KestrelComparedRun *run) {
    return g_strdup_printf("%s at %d points", run->method, run->points);
}

static void add_warnings(JsonObject *summary, const KestrelAgreement *verdict) {
    g_autoptr(GPtrArray) results = g_ptr_array_new();
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        for (const KestrelComparedRun *run = m->runs; run < m->runs + m->count; run++) {
            g_ptr_array_add(results, run->result);
            g_ptr_array_add(labels, name_of(run));
        }
    }
    kestrel_warnings_gather(summary, (JsonObject *const *)results->pdata,
                            (const char *const *)labels->pdata, results->len);
}

JsonObject *kestrel_compare_summary(const KestrelAgreement *verdict) {
    JsonObject *summary = json_object_new();
    json_object_set_boolean_member(summary, "agree", verdict->objections->len == 0);
    JsonArray *objections = kestrel_json_array(summary, "objections");
    for (guint i = 0; i < verdict->objections->len; i++) {
        json_array_add_string_element(objections, verdict->objections->pdata[i]);
    }
    g_autofree char *reference = verdict->exact  ? g_strdup("the exact solution")
                                 : verdict->best ? name_of(kestrel_ladder_finest(verdict->best))
                                                 : g_strdup("nothing");
    json_object_set_string_member(summary, "reference", reference);
    json_object_set_string_member(summary, "relative_to",
                                  verdict->unperturbed ? "background" : "perturbation");
    kestrel_json_set_real(summary, "scale", verdict->scale);
    kestrel_json_set_real_or(summary, "rounding", verdict->rounding / verdict->scale,
                             "every method blew up");
    for (size_t m = 0; m < verdict->count; m++) {
        add_method(summary, verdict, &verdict->methods[m]);
    }
    json_object_set_boolean_member(summary, "compared", !verdict->empty);
    add_warnings(summary, verdict);
    return summary;
}

static void append_real(GString *text, int width, const char *format, JsonObject *object,
                        const char *key) {
    const double value = kestrel_json_get_real(object, key);
    g_string_append_printf(text, "%*s", width, isnan(value) ? "-" : KESTREL_ROUNDED(format, value));
}

static void format_runs(JsonArray *runs, GString *text) {
    g_string_append(
        text, "method        points  difference     change   order  energy diff.  growth rate\n");
    for (guint i = 0; i < json_array_get_length(runs); i++) {
        JsonObject *run = json_array_get_object_element(runs, i);
        g_string_append_printf(text, "%-12s", json_object_get_string_member(run, "method"));
        append_real(text, 8, "%.0f", run, "points");
        if (!g_str_equal(json_object_get_string_member(run, "status"), "ok")) {
            g_string_append(text, "     blew up\n");
            continue;
        }
        append_real(text, 12, "%.2e", run, "difference");
        append_real(text, 11, "%.2e", run, "change");
        append_real(text, 8, "%.2f", run, "order");
        append_real(text, 14, "%.2e", run, "energy_difference");
        append_real(text, 13, "%.5g", run, "growth_rate");
        g_string_append_c(text, '\n');
    }
}

void kestrel_compare_format(JsonObject *summary, GString *text) {
    format_runs(kestrel_json_array(summary, "runs"), text);
    g_string_append_printf(text, "\nDifferences are from %s, relative to the %s.\n",
                           json_object_get_string_member(summary, "reference"),
                           json_object_get_string_member(summary, "relative_to"));
    g_string_append(text, "Estimated error of the finest run:");
    JsonObject *methods = kestrel_json_object(summary, "methods");
    g_autoptr(GList) names = json_object_get_members(methods);
    for (const GList *name = names; name; name = name->next) {
        g_string_append_printf(text, "%s %s ", name->prev ? "," : "", (const char *)name->data);
        append_real(text, 0, "%.1e", json_object_get_object_member(methods, name->data), "error");
    }
    const gboolean agree = json_object_get_boolean_member(summary, "agree");
    g_string_append_printf(text, "\n%s\n",
                           !json_object_get_boolean_member(summary, "compared")
                               ? "Nothing was compared."
                           : !agree ? "The runs do NOT agree."
                           : json_object_get_size(methods) > 1
                               ? "The methods agree."
                               : "The runs agree; there is no other method to check them.");
}
