#include "commands/run/report.h"

#include "commands/run/series-file.h"
#include "io/plot/plot.h"
#include "io/storage/csv.h"
#include "io/storage/output.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

#define FIT_CSV "fit.csv"

static void append_number(GString *text, int digits, double value) {
    char format[8];
    char buffer[G_ASCII_DTOSTR_BUF_SIZE];
    g_snprintf(format, sizeof format, "%%.%dg", digits);
    g_string_append(text, g_ascii_formatd(buffer, sizeof buffer, format, value));
}

/* With the digits that the error leaves meaningful, and one more. */
static void append_rate(GString *text, double rate, double error) {
    const double digits = floor(log10(fabs(rate))) - floor(log10(error)) + 2;
    append_number(text, (int)fmin(fmax(digits, 2), 10), rate);
    g_string_append(text, " ± ");
    append_number(text, 2, error);
}

/* FALSE if the member is not a pair of numbers. */
static gboolean get_pair(JsonObject *summary, const char *key, double pair[2]) {
    JsonNode *node = json_object_get_member(summary, key);
    JsonArray *array = node && JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
    if (!array || json_array_get_length(array) != 2) {
        return FALSE;
    }
    pair[0] = json_array_get_double_element(array, 0);
    pair[1] = json_array_get_double_element(array, 1);
    return TRUE;
}

static const char *get_text(JsonObject *object, const char *key) {
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : NULL;
}

static void format_rate(JsonObject *summary, const char *label, const char *key,
                        const char *window_key, GString *text) {
    g_autofree char *error_key = g_strconcat(key, "_error", NULL);
    const double rate = kestrel_json_get_real(summary, key);
    double window[2];
    g_string_append_printf(text, "  %-13s", label);
    if (isnan(rate) || !get_pair(summary, window_key, window)) {
        const char *reason = kestrel_json_get_reason(summary, key);
        const gboolean repeated = reason && strstr(text->str, reason);
        g_string_append_printf(text, "none: %s\n",
                               repeated ? "as above"
                               : reason ? reason
                                        : "not measured");
        return;
    }
    append_rate(text, rate, kestrel_json_get_real(summary, error_key));
    g_string_append(text, "   over t = ");
    append_number(text, 6, window[0]);
    g_string_append(text, " to ");
    append_number(text, 6, window[1]);
    g_string_append_c(text, '\n');
}

/* Columns that share a note share a line. */
static void format_notes(JsonObject *columns, GString *text) {
    g_autoptr(GList) names = json_object_get_members(columns);
    const char *previous = NULL;
    for (const GList *name = names; name; name = name->next) {
        const char *note = get_text(json_object_get_object_member(columns, name->data), "note");
        if (note && g_strcmp0(note, previous) != 0) {
            g_string_append_printf(text, "note on %s: %s\n", (const char *)name->data, note);
            previous = note;
        }
    }
}

void kestrel_report_format(JsonObject *summary, GString *text) {
    g_string_append_printf(text, "%-15s%s at t = ", "status", get_text(summary, "status"));
    append_number(text, 10, kestrel_json_get_real(summary, "final_time"));
    g_string_append_printf(text, "\n%-15s%.0f, of at most ", "steps",
                           kestrel_json_get_real(summary, "steps"));
    append_number(text, 4, kestrel_json_get_real(summary, "time_step"));
    g_string_append(text, "\ngrowth rate from the\n");
    format_rate(summary, "energy", "growth_rate", "fit_window", text);
    format_rate(summary, "integral", "growth_rate_integral", "fit_window", text);
    format_rate(summary, "constraints", "growth_rate_constraints", "fit_window_constraints", text);
    format_notes(kestrel_json_object(summary, "columns"), text);
}

static gboolean write_fit(const char *folder, const double window[2], const double energy[2],
                          GError **error) {
    g_autoptr(GString) csv = g_string_new("time,energy\n");
    for (int i = 0; i < 2; i++) {
        kestrel_csv_real(csv, window[i]);
        kestrel_csv_real(csv, energy[i]);
        kestrel_csv_end_row(csv);
    }
    return kestrel_output_write(folder, FIT_CSV, csv->str, csv->len, error);
}

static void add_curves(GArray *curves, GPtrArray *headers, JsonObject *columns, const char *role) {
    g_autoptr(GList) names = json_object_get_members(columns);
    for (const GList *name = names; name; name = name->next) {
        JsonObject *column = json_object_get_object_member(columns, name->data);
        if (column && g_strcmp0(get_text(column, "role"), role) == 0) {
            char *header = kestrel_csv_guard(name->data);
            g_ptr_array_add(headers, header);
            const KestrelCurve curve = {KESTREL_SERIES_CSV, "time", header, .title = name->data};
            g_array_append_val(curves, curve);
        }
    }
}

gboolean kestrel_report_plot(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GArray) curves = g_array_new(FALSE, FALSE, sizeof(KestrelCurve));
    g_autoptr(GPtrArray) headers = g_ptr_array_new_with_free_func(g_free);
    JsonObject *columns = kestrel_json_object(summary, "columns");
    add_curves(curves, headers, columns, "energy");
    add_curves(curves, headers, columns, "constraints");
    if (curves->len == 0) {
        add_curves(curves, headers, columns, "plain");
    }
    if (curves->len == 0) {
        return TRUE;
    }
    g_autoptr(GString) title = g_string_new("fit: growth rate ");
    double window[2];
    double energy[2];
    if (get_pair(summary, "fit_window", window) && get_pair(summary, "fit_energy", energy)) {
        append_rate(title, kestrel_json_get_real(summary, "growth_rate"),
                    kestrel_json_get_real(summary, "growth_rate_error"));
        const KestrelCurve fit = {FIT_CSV, "time", "energy", .title = title->str,
                                  .style = KESTREL_LINES_POINTS};
        g_array_append_val(curves, fit);
        if (!write_fit(folder, window, energy, error)) {
            return FALSE;
        }
    }
    const KestrelPlot plot = {.name = "history",
                              .title = "History of the perturbation",
                              .x_label = "time",
                              .y_label = "norm",
                              .log_y = TRUE,
                              .curves = (const void *)curves->data,
                              .count = curves->len};
    return kestrel_plot_draw(folder, &plot, error);
}
