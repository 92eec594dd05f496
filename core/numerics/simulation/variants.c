/* Configs that are derived from the user's. */
#include "numerics/simulation/private.h"

static KestrelConfig *linearize(const KestrelConfig *source, gboolean filters) {
    KestrelConfig *config = kestrel_config_copy(source);
    kestrel_config_keep_command(config, NULL);
    g_autoptr(GString) kept = g_string_new(NULL);
    for (const char *const *name =
             kestrel_get_words(kestrel_config_section(source, "run"), "plugins");
         *name; name++) {
        const KestrelKind kind =
            kestrel_catalog_find(kestrel_config_catalog(source), *name)->plugin.kind;
        if (kind != KESTREL_INITIAL_DATA && kind != KESTREL_DIAGNOSTIC &&
            (filters || kind != KESTREL_FILTER)) {
            g_string_append_printf(kept, "%s%s", kept->len ? ", " : "", *name);
        }
    }
    kestrel_config_set(config, "run", "plugins", kept->str);
    kestrel_config_set(config, "run", "equations", "linearized");
    return config;
}

KestrelConfig *kestrel_config_linearize(const KestrelConfig *source) {
    return linearize(source, TRUE);
}

void kestrel_config_set_points(KestrelConfig *config, const KestrelConfig *source, int points) {
    const char *name = kestrel_listed_module(source, KESTREL_DISCRETIZATION)->plugin.name;
    size_t count = 0;
    const gint64 *old =
        kestrel_get_integers(kestrel_config_section(source, name), "points", &count);
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "%d", points);
    for (size_t i = 1; i < count; i++) {
        g_string_append_printf(text, ", %" G_GINT64_FORMAT, old[i]);
    }
    kestrel_config_set(config, name, "points", text->str);
}

KestrelConfig *kestrel_simulation_small_config(const KestrelConfig *source, const char *geometry) {
    g_autoptr(KestrelConfig) config = linearize(source, FALSE);
    g_auto(KestrelInstance) method =
        kestrel_instance(source, kestrel_listed_module(source, KESTREL_DISCRETIZATION));
    KestrelAxisTraits traits = {0};
    if (kestrel_instance_start(&method, NULL, NULL)) {
        ((const KestrelDiscretization *)method.plugin->methods)
            ->traits(method.self, &(KestrelAxis){KESTREL_LANES, 1, 2}, &traits);
    }
    kestrel_config_set_real(config, method.plugin->name, "points",
                            MAX(KESTREL_LANES, traits.minimum_points));
    kestrel_config_set(config, "domain", "geometry", geometry);
    kestrel_config_remove(config, "domain", "subdomains");
    kestrel_config_remove(config, "domain", "edges");
    const GPtrArray *defaults = kestrel_catalog_defaults(kestrel_config_catalog(source));
    for (guint i = 0; i < defaults->len; i++) {
        const KestrelModule *module = defaults->pdata[i];
        if (kestrel_catalog_find(kestrel_config_catalog(source), module->plugin.name) == module) {
            kestrel_config_remove(config, module->plugin.name, NULL);
        }
    }
    return kestrel_config_revalidate(config, NULL) ? g_steal_pointer(&config) : NULL;
}
