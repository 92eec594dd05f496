/* The history of a run, with its fit. */
#include "io/plot/plot.h"
#include "commands/run/report.h"
#include "commands/run/series-file.h"
#include "io/storage/csv.h"
#include "io/storage/output.h"
#include "support/base/json.h"

#define FIT_CSV "fit.csv"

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
        if (column && g_strcmp0(kestrel_json_get_text(column, "role"), role) == 0) {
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
    if (kestrel_json_get_reals(summary, "fit_window", window, 2) &&
        kestrel_json_get_reals(summary, "fit_energy", energy, 2)) {
        kestrel_report_rate(title, kestrel_json_get_real(summary, "growth_rate"),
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
