/* The plots of a stored `modes` result. */
#include "io/plot/plot.h"
#include "commands/modes/result.h"
#include "support/base/json.h"

/* An eigenvalue that is the same at both resolutions shows as a star. */
static gboolean plot_spectrum(const char *folder, JsonObject *summary, GError **error) {
    const KestrelCurve curves[] = {
        {"spectrum.csv", "growth_rate", "frequency", .title = "first resolution", KESTREL_PLUSES,
         "plotted", "first", .look = 1},
        {"spectrum.csv", "growth_rate", "frequency", .title = "second resolution", KESTREL_CROSSES,
         "plotted", "second", .look = 2},
        {"modes.csv", "growth_rate", "frequency", .title = "listed modes", KESTREL_POINTS, "status",
         "converged", .look = KESTREL_BLACK},
        {"modes.csv", "growth_rate", "frequency", .title = "set aside", KESTREL_POINTS, "status",
         "set aside", .look = 4},
    };
    const KestrelPlot plot = {"spectrum",
                              "Eigenvalues",
                              "growth rate",
                              "frequency",
                              .curves = curves,
                              .count = G_N_ELEMENTS(curves),
                              .x_unit = KESTREL_UNIT_RATE,
                              .y_unit = KESTREL_UNIT_RATE};
    return kestrel_plot_draw(folder, summary, &plot, error);
}

/* `index` is "j" or "m". */
static gboolean plot_rates(const char *folder, JsonObject *summary, const char *index,
                           GError **error) {
    const KestrelCurve curves[] = {
        {"modes.csv", index, "growth_rate", .title = "violates the constraints", KESTREL_POINTS,
         "constraints", "violating", .look = 2},
        {"modes.csv", index, "growth_rate", .title = "satisfies them", KESTREL_PLUSES,
         "constraints", "satisfying", .look = 1},
        {"modes.csv", index, "growth_rate", .title = "undecided", KESTREL_POINTS, "constraints",
         "undecided", .look = 3},
        {"modes.csv", index, "growth_rate", .title = "modes", KESTREL_POINTS, "constraints", "none",
         .look = 1},
        {"modes.csv", index, "growth_rate", .title = "set aside", KESTREL_CROSSES, "status",
         "set aside", .look = KESTREL_BLACK},
    };
    g_autofree char *title = g_strconcat("The leading modes of each ", index, NULL);
    const KestrelPlot plot = {"rates",
                              title,
                              index,
                              "growth rate",
                              .curves = curves,
                              .count = G_N_ELEMENTS(curves),
                              .y_unit = KESTREL_UNIT_RATE};
    return kestrel_plot_draw(folder, summary, &plot, error);
}

static gboolean plot_shape(const char *folder, JsonObject *summary, const char *index,
                           GError **error) {
    JsonArray *tensors = kestrel_json_array(summary, "tensors");
    const guint count = json_array_get_length(tensors);
    g_autofree KestrelCurve *curves = g_new0(KestrelCurve, count + 1);
    for (guint i = 0; i < count; i++) {
        const char *name = json_array_get_string_element(tensors, i);
        curves[i] = (KestrelCurve){"shape.csv",          "position", "magnitude", .title = name,
                                   KESTREL_LINES_POINTS, "tensor",   name};
    }
    JsonObject *mode = json_array_get_object_element(kestrel_json_array(summary, "modes"), 0);
    g_autoptr(GString) title = g_string_new("The mode with ");
    if (index) {
        g_string_append_printf(title, "%s = %g, ", index, kestrel_json_get_real(mode, index));
    }
    g_string_append_printf(title, "growth rate %.6g and frequency %.6g",
                           kestrel_json_get_real(mode, "growth_rate"),
                           kestrel_json_get_real(mode, "frequency"));
    const KestrelPlot plot = {"shape",
                              title->str,
                              index ? "r" : "x",
                              "magnitude [arbitrary units]",
                              .curves = curves,
                              .count = count,
                              .x_unit = KESTREL_UNIT_LENGTH};
    return kestrel_plot_draw(folder, summary, &plot, error);
}

gboolean kestrel_modes_plot(const char *folder, JsonObject *summary, GError **error) {
    const char *index = json_object_has_member(summary, "j")   ? "j"
                        : json_object_has_member(summary, "m") ? "m"
                                                               : NULL;
    const gboolean several = index && json_array_get_length(kestrel_json_array(summary, index)) > 1;
    const gboolean any = json_array_get_length(kestrel_json_array(summary, "modes")) > 0;
    return plot_spectrum(folder, summary, error) &&
           (!several || plot_rates(folder, summary, index, error)) &&
           (!any || plot_shape(folder, summary, index, error));
}
