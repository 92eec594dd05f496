/* The plots of a comparison. */
#include "io/plot/plot.h"
#include "commands/compare/report.h"
#include "support/base/json.h"
#include <math.h>

#define TABLE KESTREL_COMPARE_TABLE
#define SERIES KESTREL_COMPARE_SERIES

/* What spectral methods, which have no order, are held against. */
enum { TYPICAL_ORDER = 4 };

/* A power law that starts just below a method's first point, and spans its resolutions. */
static KestrelCurve reference_slope(JsonArray *runs, const char *method, double order) {
    KestrelCurve slope = {.style = KESTREL_DOTTED};
    for (guint i = 0; i < json_array_get_length(runs); i++) {
        JsonObject *run = json_array_get_object_element(runs, i);
        if (g_strcmp0(kestrel_json_get_text(run, "method"), method) == 0) {
            const double points = kestrel_json_get_real(run, "points");
            if (!(slope.ends[0][1] > 0)) {
                slope.ends[0][0] = points;
                slope.ends[0][1] = kestrel_json_get_real(run, "difference") / 2;
            }
            slope.ends[1][0] = points;
            slope.ends[1][1] = slope.ends[0][1] * pow(slope.ends[0][0] / points, order);
        }
    }
    return slope;
}

static gboolean plot_convergence(const char *folder, JsonObject *summary, GError **error) {
    JsonObject *methods = kestrel_json_object(summary, "methods");
    g_autoptr(GList) names = json_object_get_members(methods);
    g_autoptr(GArray) curves = g_array_new(FALSE, FALSE, sizeof(KestrelCurve));
    g_autoptr(GPtrArray) titles = g_ptr_array_new_with_free_func(g_free);
    size_t look = 1;
    for (const GList *name = names; name; name = name->next, look++) {
        const char *method = name->data;
        const double design =
            kestrel_json_get_real(kestrel_json_object(methods, method), "design_order");
        char *change = g_strconcat(method, ", change from the coarser run", NULL);
        g_ptr_array_add(titles, change);
        const KestrelCurve pair[] = {
            {TABLE, "points", "difference", NULL, method, KESTREL_LINES_POINTS, "method", method,
             .look = look},
            {TABLE, "points", "change", NULL, change, KESTREL_POINTS, "method", method,
             .look = look},
        };
        g_array_append_vals(curves, pair, G_N_ELEMENTS(pair));
        const double order = design > 0 ? design : TYPICAL_ORDER;
        KestrelCurve slope = reference_slope(kestrel_json_array(summary, "runs"), method, order);
        char *title = g_strdup_printf("slope −%g, %s", order,
                                      design > 0 ? "the design order" : "for comparison");
        g_ptr_array_add(titles, title);
        slope.title = title;
        slope.look = look;
        g_array_append_vals(curves, &slope, slope.ends[1][0] > slope.ends[0][0]);
    }
    g_autofree char *title =
        g_strconcat("Difference from ", kestrel_json_get_text(summary, "reference"), NULL);
    const KestrelPlot plot = {"convergence",
                              title,
                              "points",
                              "relative difference of the fields",
                              .log_x = TRUE,
                              .log_y = TRUE,
                              .curves = (const void *)curves->data,
                              .count = curves->len};
    return kestrel_plot_draw(folder, summary, &plot, error);
}

static gboolean plot_histories(const char *folder, JsonObject *summary, const char *column,
                               KestrelPlot plot, GError **error) {
    JsonArray *runs = kestrel_json_array(summary, "runs");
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
    plot.x_unit = KESTREL_UNIT_LENGTH;
    plot.log_y = TRUE;
    return kestrel_plot_draw(folder, summary, &plot, error);
}

gboolean kestrel_compare_plot(const char *folder, JsonObject *summary, GError **error) {
    const KestrelPlot energy = {"history", "Energy of the perturbation",
                                .y_label = "energy (squared norm)"};
    const KestrelPlot difference = {"history-difference", "Energy against that of the reference",
                                    .y_label = "relative difference"};
    return plot_convergence(folder, summary, error) &&
           plot_histories(folder, summary, "energy", energy, error) &&
           plot_histories(folder, summary, "energy_difference", difference, error);
}
