/* The plots of a stored `modes` result. */
#include "io/plot/plot.h"
#include "commands/modes/result.h"
#include "support/base/json.h"

static gboolean plot_spectrum(const char *folder, GError **error) {
    const KestrelCurve curves[] = {
        {"spectrum.csv", "growth_rate", "frequency", .title = "first resolution", KESTREL_POINTS,
         "plotted", "first"},
        {"spectrum.csv", "growth_rate", "frequency", .title = "second resolution", KESTREL_POINTS,
         "plotted", "second"},
        {"modes.csv", "growth_rate", "frequency", .title = "listed modes", KESTREL_POINTS, "status",
         "converged"},
        {"modes.csv", "growth_rate", "frequency", .title = "set aside", KESTREL_POINTS, "status",
         "set aside"},
    };
    const KestrelPlot plot = {"spectrum",  "Eigenvalues",    "growth rate",
                              "frequency", .curves = curves, .count = G_N_ELEMENTS(curves)};
    return kestrel_plot_draw(folder, &plot, error);
}

static gboolean plot_by_j(const char *folder, GError **error) {
    const KestrelCurve curves[] = {
        {"modes.csv", "j", "growth_rate", .title = "violates the constraints", KESTREL_POINTS,
         "constraints", "violating"},
        {"modes.csv", "j", "growth_rate", .title = "satisfies them", KESTREL_POINTS, "constraints",
         "satisfying"},
        {"modes.csv", "j", "growth_rate", .title = "undecided", KESTREL_POINTS, "constraints",
         "undecided"},
        {"modes.csv", "j", "growth_rate", .title = "modes", KESTREL_POINTS, "constraints", "none"},
        {"modes.csv", "j", "growth_rate", .title = "set aside", KESTREL_POINTS, "status",
         "set aside"},
    };
    const KestrelPlot plot = {"rates",          "The leading modes of each j", "j", "growth rate",
                              .curves = curves, .count = G_N_ELEMENTS(curves)};
    return kestrel_plot_draw(folder, &plot, error);
}

static gboolean plot_shape(const char *folder, JsonObject *summary, GError **error) {
    JsonArray *tensors = kestrel_json_array(summary, "tensors");
    const guint count = json_array_get_length(tensors);
    g_autofree KestrelCurve *curves = g_new0(KestrelCurve, count + 1);
    for (guint i = 0; i < count; i++) {
        const char *name = json_array_get_string_element(tensors, i);
        curves[i] = (KestrelCurve){"shape.csv",          "position", "magnitude", .title = name,
                                   KESTREL_LINES_POINTS, "tensor",   name};
    }
    const KestrelPlot plot = {"shape",
                              "The fastest mode that has converged",
                              json_object_has_member(summary, "j") ? "r" : "x",
                              "magnitude",
                              .curves = curves,
                              .count = count};
    return kestrel_plot_draw(folder, &plot, error);
}

gboolean kestrel_modes_plot(const char *folder, JsonObject *summary, GError **error) {
    const gboolean several = json_object_has_member(summary, "j") &&
                             json_array_get_length(kestrel_json_array(summary, "j")) > 1;
    const gboolean any = json_array_get_length(kestrel_json_array(summary, "modes")) > 0;
    return plot_spectrum(folder, error) && (!several || plot_by_j(folder, error)) &&
           (!any || plot_shape(folder, summary, error));
}
