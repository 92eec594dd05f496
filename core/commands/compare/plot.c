/* The plots of a comparison. */
#include "io/plot/plot.h"
#include "commands/compare/report.h"
#include "support/base/json.h"

#define TABLE KESTREL_COMPARE_TABLE
#define SERIES KESTREL_COMPARE_SERIES

static gboolean plot_convergence(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GList) names = json_object_get_members(kestrel_json_object(summary, "methods"));
    g_autoptr(GArray) curves = g_array_new(FALSE, FALSE, sizeof(KestrelCurve));
    g_autoptr(GPtrArray) titles = g_ptr_array_new_with_free_func(g_free);
    for (const GList *name = names; name; name = name->next) {
        char *title = g_strconcat(name->data, ", change from the coarser run", NULL);
        g_ptr_array_add(titles, title);
        const KestrelCurve pair[] = {
            {TABLE, "points", "difference", NULL, name->data, KESTREL_LINES_POINTS, "method",
             name->data},
            {TABLE, "points", "change", NULL, title, KESTREL_POINTS, "method", name->data},
        };
        g_array_append_vals(curves, pair, G_N_ELEMENTS(pair));
    }
    g_autofree char *title =
        g_strconcat("Difference from ",
                    json_object_get_string_member_with_default(summary, "reference", ""), NULL);
    const KestrelPlot plot = {"convergence",
                              title,
                              "points",
                              "relative difference of the fields",
                              .log_x = TRUE,
                              .log_y = TRUE,
                              .curves = &g_array_index(curves, KestrelCurve, 0),
                              .count = curves->len};
    return kestrel_plot_draw(folder, &plot, error);
}

static gboolean plot_histories(const char *folder, JsonArray *runs, const char *column,
                               KestrelPlot plot, GError **error) {
    plot.count = json_array_get_length(runs);
    g_autofree KestrelCurve *curves = g_new(KestrelCurve, plot.count);
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    const char *first = NULL;
    for (guint i = 0; i < plot.count; i++) {
        JsonObject *run = json_array_get_object_element(runs, i);
        const char *method = json_object_get_string_member(run, "method");
        char *label = kestrel_compare_label(method, (int)json_object_get_int_member(run, "points"));
        g_ptr_array_add(labels, label);
        first = first ? first : method;
        const KestrelStyle style = g_strcmp0(method, first) == 0 ? KESTREL_LINES : KESTREL_DASHES;
        curves[i] = (KestrelCurve){SERIES, "time", column, NULL, label, style, "run", label};
    }
    plot.curves = curves;
    plot.x_label = "time";
    plot.log_y = TRUE;
    return kestrel_plot_draw(folder, &plot, error);
}

gboolean kestrel_compare_plot(const char *folder, JsonObject *summary, GError **error) {
    JsonArray *runs = kestrel_json_array(summary, "runs");
    const KestrelPlot energy = {"history", "Energy of the perturbation", .y_label = "energy"};
    const KestrelPlot difference = {"history-difference", "Energy against that of the reference",
                                    .y_label = "relative difference"};
    return plot_convergence(folder, summary, error) &&
           plot_histories(folder, runs, "energy", energy, error) &&
           plot_histories(folder, runs, "energy_difference", difference, error);
}
