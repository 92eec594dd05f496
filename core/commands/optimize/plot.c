/* Where the searches of `optimize` ended, and how they descended. */
#include "io/plot/plot.h"
#include "commands/optimize/report.h"
#include "support/base/json.h"

static gboolean plot_minima(const char *folder, JsonObject *summary, const char *name,
                            GError **error) {
    const KestrelCurve curves[] = {
        {"searches.csv", name, "growth_rate", .title = "rough searches", KESTREL_PLUSES, "stage",
         "search"},
        {"searches.csv", name, "growth_rate", .title = "refined", KESTREL_POINTS, "stage",
         "refine"},
        {"searches.csv", name, "growth_rate", .title = "winner", KESTREL_POINTS, "stage", "winner"},
    };
    g_autofree char *file = g_strconcat("minima-", name, NULL);
    g_strcanon(file, G_CSET_a_2_z G_CSET_DIGITS "_-", '-');
    const KestrelPlot plot = {file,
                              "Where the local searches ended",
                              name,
                              "growth rate",
                              .curves = curves,
                              .count = G_N_ELEMENTS(curves),
                              .y_unit = KESTREL_UNIT_RATE};
    return kestrel_plot_draw(folder, summary, &plot, error);
}

gboolean kestrel_optimize_plot(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GList) names = json_object_get_members(kestrel_json_object(summary, "parameters"));
    for (const GList *name = names; name; name = name->next) {
        if (!plot_minima(folder, summary, name->data, error)) {
            return FALSE;
        }
    }
    const KestrelCurve curves[] = {
        {"history.csv", "evaluation", "excess", .title = "rough searches", KESTREL_PLUSES, "stage",
         "search"},
    };
    const KestrelPlot plot = {
        "history",     "The descents",   "evaluation", "growth rate above the winner's",
        .log_y = TRUE, .curves = curves, .count = 1,   .y_unit = KESTREL_UNIT_RATE};
    return kestrel_plot_draw(folder, summary, &plot, error);
}
