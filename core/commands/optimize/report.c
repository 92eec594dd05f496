#include "commands/optimize/report.h"

#include "commands/measure/measure.h"
#include "io/storage/csv.h"
#include "io/storage/output.h"
#include "runtime/job/warnings.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <string.h>

static gboolean lists(JsonObject *object, const char *key, const char *name) {
    JsonArray *names = kestrel_json_array(object, key);
    gboolean found = FALSE;
    for (guint i = 0; i < json_array_get_length(names); i++) {
        found = found || g_str_equal(json_array_get_string_element(names, i), name);
    }
    return found;
}

static void set_check(const KestrelOptimum *optimum, JsonObject *summary) {
    JsonObject *found = json_object_get_object_member(optimum->winner, "check");
    const char *reason = kestrel_json_get_text(found, "reason");
    const double error = kestrel_json_get_real(found, "error");
    kestrel_json_set_real_or(summary, "growth_rate", kestrel_json_get_real(found, "growth_rate"),
                             reason);
    if (!isnan(error)) {
        kestrel_json_set_real(summary, "growth_rate_error", error);
    }
    kestrel_json_copy(summary, found, "stability");
    kestrel_warnings_gather(summary, &found, (const char *const[]){"at the best point"}, 1);
    JsonObject *check = kestrel_json_object(summary, "check");
    kestrel_json_copy(check, found, "passed");
    kestrel_json_set_real(check, "searched_growth_rate",
                          kestrel_json_get_real(optimum->winner, "growth_rate"));
    kestrel_json_copy(check, found, "reason");
    if (json_object_get_int_member(found, "points") > 0) {
        kestrel_json_copy(check, found, "points");
    }
    const KestrelLandscape *landscape = optimum->landscape;
    const gint64 worst = json_object_get_int_member_with_default(found, "case", 0);
    if (landscape->plans && landscape->plans[worst].geometry->radial) {
        json_object_set_array_member(check, "j", kestrel_landscape_j(landscape, (int)worst));
    }
}

static void set_cases(const KestrelOptimum *optimum, JsonObject *summary) {
    JsonObject *found = json_object_get_object_member(optimum->winner, "check");
    const guint count = (guint)optimum->landscape->space->cases;
    JsonObject *cases[KESTREL_MAX_CASES];
    g_auto(GStrv) labels = g_new0(char *, count + 1);
    for (guint c = 0; c < count; c++) {
        cases[c] = json_array_get_object_element(kestrel_json_array(found, "cases"), c);
        labels[c] = g_strdup_printf("at the best point in case %u", c + 1);
        JsonObject *entry = json_object_new();
        g_autofree char *settings = kestrel_space_case(optimum->landscape->space, (int)c);
        json_object_set_string_member(entry, "settings", settings);
        kestrel_json_set_real_or(entry, "growth_rate",
                                 kestrel_json_get_real(cases[c], "growth_rate"),
                                 kestrel_json_get_text(cases[c], "reason"));
        if (!isnan(kestrel_json_get_real(cases[c], "error"))) {
            kestrel_json_set_real(entry, "growth_rate_error",
                                  kestrel_json_get_real(cases[c], "error"));
        }
        static const char *const keys[] = {"stability", "passed", "reason", "points"};
        for (size_t k = 0; k < G_N_ELEMENTS(keys); k++) {
            kestrel_json_copy(entry, cases[c], keys[k]);
        }
        json_array_add_object_element(kestrel_json_array(summary, "cases"), entry);
    }
    kestrel_warnings_gather(summary, cases, (const char *const *)labels, count);
}

JsonObject *kestrel_optimize_summary(const KestrelOptimum *optimum) {
    const KestrelSpace *space = optimum->landscape->space;
    JsonObject *summary = json_object_new();
    json_object_set_string_member(summary, "measure", space->measure);
    set_check(optimum, summary);
    if (space->case_keys > 0) {
        set_cases(optimum, summary);
    }
    double point[KESTREL_MAX_VARIED];
    kestrel_json_get_reals(optimum->winner, "point", point, space->rank);
    JsonObject *parameters = kestrel_json_object(summary, "parameters");
    JsonArray *at_bounds = kestrel_json_array(summary, "at_bounds");
    JsonArray *no_effect = kestrel_json_array(summary, "no_effect");
    JsonObject *check = json_object_get_object_member(optimum->winner, "check");
    for (int axis = 0; axis < space->rank; axis++) {
        kestrel_json_set_real(parameters, space->axes[axis].name,
                              kestrel_space_value(space, point, axis));
        if (lists(check, "no_effect", space->axes[axis].name)) {
            json_array_add_string_element(no_effect, space->axes[axis].name);
            kestrel_measure_warn_idle(summary, space->measure, space->axes[axis].name);
        } else if (fmin(point[axis], 1 - point[axis]) < 1e-3) {
            json_array_add_string_element(at_bounds, space->axes[axis].name);
        }
    }
    gint64 evaluations = 0;
    for (guint i = 0; i < optimum->results->len; i++) {
        evaluations += json_object_get_int_member(optimum->results->pdata[i], "evaluations");
    }
    json_object_set_int_member(summary, "evaluations", evaluations);
    json_object_set_int_member(summary, "rounds", optimum->rounds);
    json_object_set_int_member(summary, "searches", (gint64)optimum->rounds * space->starts);
    json_object_set_int_member(summary, "seed", space->seed);
    return summary;
}

static const char *stage_of(const KestrelOptimum *optimum, JsonObject *result) {
    const gboolean won =
        result == optimum->winner &&
        json_object_get_boolean_member(json_object_get_object_member(result, "check"), "passed");
    return won ? "winner" : json_object_get_string_member(result, "stage");
}

static void searches_table(const KestrelOptimum *optimum, GString *csv) {
    const KestrelSpace *space = optimum->landscape->space;
    static const char *const numbers[] = {"round", "evaluations", "growth_rate"};
    g_string_append(csv, "case,stage,round,evaluations,growth_rate,");
    for (int axis = 0; axis < space->rank; axis++) {
        kestrel_csv_text(csv, space->axes[axis].name);
    }
    kestrel_csv_end_row(csv);
    for (guint i = 0; i < optimum->results->len; i++) {
        JsonObject *result = optimum->results->pdata[i];
        kestrel_csv_real(csv, i);
        kestrel_csv_text(csv, stage_of(optimum, result));
        for (size_t k = 0; k < G_N_ELEMENTS(numbers); k++) {
            kestrel_csv_real(csv, kestrel_json_get_real(result, numbers[k]));
        }
        double point[KESTREL_MAX_VARIED];
        kestrel_json_get_reals(result, "point", point, space->rank);
        for (int axis = 0; axis < space->rank; axis++) {
            kestrel_csv_real(csv, kestrel_space_value(space, point, axis));
        }
        kestrel_csv_end_row(csv);
    }
}

/* `excess` is the rate less the winner's, which suits a logarithmic axis. */
static void history_table(const KestrelOptimum *optimum, GString *csv) {
    const double lowest = kestrel_json_get_real(optimum->winner, "growth_rate");
    g_string_append(csv, "case,stage,evaluation,growth_rate,excess\n");
    for (guint i = 0; i < optimum->results->len; i++) {
        JsonArray *history = json_object_get_array_member(optimum->results->pdata[i], "history");
        for (guint k = 0; k < json_array_get_length(history); k++) {
            const double rate = json_array_get_null_element(history, k)
                                    ? NAN
                                    : json_array_get_double_element(history, k);
            kestrel_csv_real(csv, i);
            kestrel_csv_text(csv, stage_of(optimum, optimum->results->pdata[i]));
            kestrel_csv_real(csv, k + 1);
            kestrel_csv_real(csv, rate);
            kestrel_csv_real(csv, rate - lowest);
            kestrel_csv_end_row(csv);
        }
    }
}

gboolean kestrel_optimize_store(const KestrelOptimum *optimum, const char *folder, GError **error) {
    g_autoptr(GString) searches = g_string_new(NULL);
    g_autoptr(GString) history = g_string_new(NULL);
    searches_table(optimum, searches);
    history_table(optimum, history);
    double point[KESTREL_MAX_VARIED];
    kestrel_json_get_reals(optimum->winner, "point", point, optimum->landscape->space->rank);
    if (!kestrel_output_write(folder, "searches.csv", searches->str, searches->len, error) ||
        !kestrel_output_write(folder, "history.csv", history->str, history->len, error)) {
        return FALSE;
    }
    g_autofree char *best = kestrel_space_runnable(optimum->landscape->space, point, error);
    return best && kestrel_output_write(folder, "best.ini", best, strlen(best), error);
}

static void format_check(JsonObject *check, GString *text) {
    if (json_object_has_member(check, "points")) {
        g_string_append_printf(text, "Checked at %d points",
                               (int)json_object_get_int_member(check, "points"));
        JsonArray *list =
            json_object_has_member(check, "j") ? kestrel_json_array(check, "j") : NULL;
        for (guint i = 0; list && i < json_array_get_length(list); i++) {
            g_string_append_printf(text, "%s%d",
                                   i ? " " : " for j = ", (int)json_array_get_int_element(list, i));
        }
        g_string_append(text, json_object_get_boolean_member(check, "passed") ? ": passed\n"
                                                                              : ": FAILED\n");
    }
}

static void format_cases(JsonArray *cases, GString *text) {
    g_string_append(text, "\ncase   growth rate\n");
    for (guint c = 0; c < json_array_get_length(cases); c++) {
        JsonObject *entry = json_array_get_object_element(cases, c);
        const double rate = kestrel_json_get_real(entry, "growth_rate");
        g_string_append_printf(
            text, "%4u %13s   %s%s\n", c + 1, isnan(rate) ? "-" : KESTREL_ROUNDED("%.6g", rate),
            kestrel_json_get_text(entry, "settings"),
            json_object_get_boolean_member(entry, "passed") ? "" : "   (FAILED its check)");
    }
}

void kestrel_optimize_format(JsonObject *summary, GString *text) {
    JsonObject *parameters = kestrel_json_object(summary, "parameters");
    g_autoptr(GList) names = json_object_get_members(parameters);
    for (const GList *name = names; name; name = name->next) {
        g_string_append_printf(text, "%-24s", (const char *)name->data);
        if (lists(summary, "no_effect", name->data)) {
            g_string_append(text, " has no effect\n");
            continue;
        }
        g_string_append_printf(
            text, " %s%s\n", KESTREL_ROUNDED("%.7g", kestrel_json_get_real(parameters, name->data)),
            lists(summary, "at_bounds", name->data) ? "   (at its bound)" : "");
    }
    if (json_object_has_member(summary, "cases")) {
        format_cases(kestrel_json_array(summary, "cases"), text);
    }
    const double rate = kestrel_json_get_real(summary, "growth_rate");
    const double error = kestrel_json_get_real(summary, "growth_rate_error");
    g_string_append_printf(text, isnan(rate) ? "\nNo growth rate" : "\nGrowth rate %s",
                           KESTREL_ROUNDED("%.6g", rate));
    if (!isnan(error)) {
        g_string_append_printf(text, " +- %s", KESTREL_ROUNDED("%.1e", error));
    }
    g_string_append_printf(text,
                           " by %s, after %" G_GINT64_FORMAT " evaluations in %" G_GINT64_FORMAT
                           " local searches\n",
                           json_object_get_string_member(summary, "measure"),
                           json_object_get_int_member(summary, "evaluations"),
                           json_object_get_int_member(summary, "searches"));
    JsonObject *check = kestrel_json_object(summary, "check");
    format_check(check, text);
    if (!json_object_get_boolean_member(check, "passed")) {
        g_string_append(text, "No minimum is established; this is only where the search ended\n");
    } else if (json_object_has_member(summary, "stability")) {
        g_string_append_printf(text, "Verdict of modes there: %s\n",
                               json_object_get_string_member(summary, "stability"));
    }
}
