/* The histories of a run: the norms with their fit, the probes, and each column alone. */
#include "io/plot/plot.h"
#include "commands/run/report.h"
#include "commands/run/series-file.h"
#include "io/plot/csv-reader.h"
#include "io/storage/csv.h"
#include "io/storage/output.h"
#include "support/base/json.h"
#include <math.h>

static gboolean write_fit(const char *folder, const KestrelCurve *fit, GError **error) {
    g_autoptr(GString) csv = g_string_new("time,energy\n");
    for (int i = 0; i < 2; i++) {
        kestrel_csv_real(csv, fit->ends[i][0]);
        kestrel_csv_real(csv, fit->ends[i][1]);
        kestrel_csv_end_row(csv);
    }
    return kestrel_output_write(folder, "fit.csv", csv->str, csv->len, error);
}

static void clear_curve(void *curve) {
    g_free((char *)((KestrelCurve *)curve)->y);
}

/* A curve for each column that has one of these roles; with NULL, for every column. */
static GArray *list_curves(JsonObject *summary, const char *const *roles) {
    GArray *curves = g_array_new(FALSE, FALSE, sizeof(KestrelCurve));
    g_array_set_clear_func(curves, clear_curve);
    JsonObject *columns = kestrel_json_object(summary, "columns");
    g_autoptr(GList) names = json_object_get_members(columns);
    for (const GList *name = names; name; name = name->next) {
        const char *role = kestrel_json_get_text(kestrel_json_object(columns, name->data), "role");
        if (role && (!roles || g_strv_contains(roles, role))) {
            const KestrelCurve curve = {KESTREL_SERIES_CSV, "time", kestrel_csv_guard(name->data),
                                        .title = name->data};
            g_array_append_val(curves, curve);
        }
    }
    return curves;
}

static gboolean draw(const char *folder, JsonObject *summary, KestrelPlot plot, GError **error) {
    plot.x_label = "time";
    plot.x_unit = KESTREL_UNIT_LENGTH;
    return kestrel_plot_draw(folder, summary, &plot, error);
}

static gboolean plot_history(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GArray) norms = list_curves(summary, (const char *[]){"energy", "constraints", NULL});
    g_autoptr(GArray) plain = list_curves(summary, (const char *[]){"plain", NULL});
    GArray *curves = norms->len ? norms : plain;
    g_autoptr(GString) title = g_string_new("fit: growth rate ");
    double window[2];
    double energy[2];
    if (kestrel_json_get_reals(summary, "fit_window", window, 2) &&
        kestrel_json_get_reals(summary, "fit_energy", energy, 2)) {
        kestrel_report_rate(title, kestrel_json_get_real(summary, "growth_rate"),
                            kestrel_json_get_real(summary, "growth_rate_error"));
        const KestrelCurve fit = {.title = title->str,
                                  .style = KESTREL_DASHES,
                                  .look = KESTREL_BLACK,
                                  .ends = {{window[0], energy[0]}, {window[1], energy[1]}}};
        g_array_append_val(curves, fit);
        if (kestrel_plot_purpose(summary) != KESTREL_PLOT_DESCRIBE &&
            !write_fit(folder, &fit, error)) {
            return FALSE;
        }
    }
    return draw(folder, summary,
                (KestrelPlot){"history", "History of the perturbation",
                              .y_label = curves == norms ? "squared norm" : "value", .log_y = TRUE,
                              .curves = (const void *)curves->data, .count = curves->len},
                error);
}

/* Whether the column has no negative value, and spans more than a linear axis can show. */
static gboolean is_wide(const KestrelCsvTable *table, int column) {
    double least = INFINITY;
    double most = 0;
    for (size_t row = 0; row < kestrel_csv_table_rows(table); row++) {
        const double value = kestrel_csv_table_real(table, row, column);
        least = value == 0 ? least : fmin(least, value);
        most = fmax(most, value);
    }
    return least > 0 && most > 100 * least;
}

static gboolean plot_columns(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GArray) curves = list_curves(summary, NULL);
    g_autofree char *path = g_build_filename(folder, KESTREL_SERIES_CSV, NULL);
    g_autoptr(KestrelCsvTable) table = kestrel_csv_table_read(path, error);
    gboolean ok = table != NULL;
    for (guint i = 0; ok && i < curves->len; i++) {
        const KestrelCurve *curve = &g_array_index(curves, KestrelCurve, i);
        const char *role = kestrel_json_get_text(
            kestrel_json_object(kestrel_json_object(summary, "columns"), curve->title), "role");
        const gboolean squared = g_str_equal(role, "energy") || g_str_equal(role, "constraints");
        const gboolean rate = g_str_equal(role, "rate");
        g_autofree char *escaped = g_uri_escape_string(curve->title, NULL, FALSE);
        g_autofree char *name = g_strconcat("column-", escaped, NULL);
        g_autofree char *title = g_strconcat("History of ", curve->title, NULL);
        ok = draw(folder, summary,
                  (KestrelPlot){name, title, .y_label = squared ? "squared norm" : curve->title,
                                .log_y = !rate &&
                                         is_wide(table, kestrel_csv_table_column(table, curve->y)),
                                .curves = curve, .count = 1,
                                .y_unit = rate ? KESTREL_UNIT_RATE : KESTREL_UNIT_NONE},
                  error);
    }
    return ok;
}

gboolean kestrel_report_plot(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GArray) probes = list_curves(summary, (const char *[]){"probe", NULL});
    return plot_history(folder, summary, error) &&
           draw(folder, summary,
                (KestrelPlot){"probes", "The perturbation at the probes", .y_label = "value",
                              .curves = (const void *)probes->data, .count = probes->len},
                error) &&
           (kestrel_plot_purpose(summary) == KESTREL_PLOT_MAIN ||
            plot_columns(folder, summary, error));
}
