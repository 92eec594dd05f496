#include "runtime/job/run-section.h"

#include "setup/schema/value.h"

static const KestrelParameter parameters[] = {
    {"plugins", KESTREL_WORDS, .required = TRUE, .help = "The plugins to use, in any order"},
    {"equations", KESTREL_CHOICE, .fallback = "nonlinear", .range = "nonlinear|linearized",
     .help = "Evolve the fields, or their perturbation to first order"},
    {"subtract_background", KESTREL_BOOLEAN, .fallback = "false",
     .help = "Subtract the discrete right side of a stationary background, so that its truncation "
             "error excites nothing"},
    {"start_time", KESTREL_REAL, .help = "The background sets the default, which is mostly 0"},
    {"end_time", KESTREL_REAL, .fallback = "100", .help = "When the evolution ends"},
    {"output_interval", KESTREL_REAL, .range = "(0, inf)",
     .help =
         "The time between rows of the series; by default a round number that gives 200 to 500"},
    {"fit_window", KESTREL_INTERVAL,
     .help = "The times between which growth rates are fitted; by default they are chosen after "
             "transients and before saturation"},
    {"time_step", KESTREL_REAL, .range = "(0, inf)",
     .help = "The longest step; by default it comes from the spectral radius of the operator"},
    {"time_step_safety", KESTREL_REAL, .fallback = "0.9", .range = "(0, 1]",
     .help = "The automatic step, as a share of the stability limit"},
    {"checkpoint_interval", KESTREL_REAL, .range = "(0, inf)",
     .help = "The simulation time between checkpoints; by default they go by wall time alone"},
    {"checkpoint_wall_interval", KESTREL_REAL, .fallback = "600", .range = "(0, inf)",
     .help = "The wall time between checkpoints, in seconds"},
    {"wall_time_limit", KESTREL_REAL, .range = "(0, inf)",
     .help = "Write a checkpoint and stop after this many seconds of `kestrel run`"},
    {0},
};

static gboolean check(const KestrelSection *section, const KestrelConfig *config, GError **error) {
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    g_autofree const char **known = g_new0(const char *, kestrel_catalog_size(catalog) + 1);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        known[i] = kestrel_catalog_at(catalog, i)->plugin.name;
    }
    gboolean ok = TRUE;
    for (const char *const *name = kestrel_get_words(section, "plugins"); *name; name++) {
        if (g_strv_contains(name + 1, *name)) {
            ok = kestrel_refuse(section, "plugins", error, "\"%s\" is listed twice", *name);
        } else if (!g_strv_contains(known, *name)) {
            const char *nearest = kestrel_nearest_name(*name, known);
            ok = nearest ? kestrel_refuse(section, "plugins", error,
                                          "there is no plugin \"%s\"; did you mean \"%s\"?", *name,
                                          nearest)
                         : kestrel_refuse(section, "plugins", error,
                                          "there is no plugin \"%s\"; see `kestrel plugins`, or "
                                          "give its folder with --plugin-path",
                                          *name);
        }
    }
    return ok;
}

const KestrelSchema kestrel_run_schema = {.name = "run", .parameters = parameters, .check = check};
