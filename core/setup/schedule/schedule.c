#include "setup/schedule/schedule.h"

#include <kestrel/diagnostic.h>
#include <string.h>

static GStrv split_list(const char *list) {
    GStrv names = g_strsplit(list ? list : "", ",", -1);
    for (char **name = names; *name; name++) {
        g_strstrip(*name);
    }
    return names;
}

gboolean kestrel_list_holds(const char *list, const char *name) {
    g_auto(GStrv) names = split_list(list);
    return g_strv_contains((const char *const *)names, name);
}

/* A run has at most one plugin of these kinds. */
static gboolean is_sole(KestrelKind kind) {
    return kind != KESTREL_BOUNDARY && kind != KESTREL_DIAGNOSTIC && kind != KESTREL_FILTER;
}

static gboolean provides(const KestrelPlugin *plugin, const char *name) {
    return (is_sole(plugin->kind) && strcmp(kestrel_kind_name(plugin->kind), name) == 0) ||
           kestrel_list_holds(plugin->provides, name);
}

/* In the order of the catalog: by kind, then by name. */
static GPtrArray *listed_modules(const KestrelConfig *config) {
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    const char *const *names = kestrel_get_words(kestrel_config_section(config, "run"), "plugins");
    GPtrArray *modules = g_ptr_array_new();
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelModule *module = kestrel_catalog_at(catalog, i);
        if (g_strv_contains(names, module->plugin.name)) {
            g_ptr_array_add(modules, (gpointer)module);
        }
    }
    return modules;
}

static const KestrelPlugin *plugin_at(const GPtrArray *modules, guint i) {
    return &((const KestrelModule *)modules->pdata[i])->plugin;
}

const KestrelModule *kestrel_listed_module(const KestrelConfig *config, KestrelKind kind) {
    g_autoptr(GPtrArray) modules = listed_modules(config);
    for (guint i = 0; i < modules->len; i++) {
        if (plugin_at(modules, i)->kind == kind) {
            return modules->pdata[i];
        }
    }
    return NULL;
}

gboolean kestrel_refuse_missing(const KestrelConfig *config, const char *name, const char *needer,
                                GError **error) {
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    g_autoptr(GString) advice = g_string_new(NULL);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelPlugin *plugin = &kestrel_catalog_at(catalog, i)->plugin;
        if (provides(plugin, name)) {
            g_string_append_printf(advice, "%s%s",
                                   advice->len ? ", " : "; add one of: ", plugin->name);
        }
    }
    return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                          "no listed plugin provides \"%s\", which %s needs%s", name, needer,
                          advice->str);
}

/* Refuses a second provider after the one at `first`. */
static gboolean check_single(const KestrelConfig *config, const GPtrArray *modules, guint first,
                             const char *name, GError **error) {
    for (guint i = first + 1; i < modules->len; i++) {
        if (provides(plugin_at(modules, i), name)) {
            return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                                  "both %s and %s provide \"%s\"; keep one",
                                  plugin_at(modules, first)->name, plugin_at(modules, i)->name,
                                  name);
        }
    }
    return TRUE;
}

static int find_provider(const GPtrArray *modules, const char *name) {
    for (guint i = 0; i < modules->len; i++) {
        if (provides(plugin_at(modules, i), name)) {
            return (int)i;
        }
    }
    return -1;
}

/* Where no listed plugin provides `name`, adds the default for it. Returns the provider, or -1. */
static int supply(const KestrelConfig *config, GPtrArray *modules, const char *name) {
    const GPtrArray *defaults = kestrel_catalog_defaults(kestrel_config_catalog(config));
    const int fallback = find_provider(defaults, name);
    if (find_provider(modules, name) < 0 && fallback >= 0) {
        g_ptr_array_add(modules, defaults->pdata[fallback]);
    }
    return find_provider(modules, name);
}

const KestrelPlugin *kestrel_default_provider(const KestrelConfig *config, const char *name) {
    const GPtrArray *defaults = kestrel_catalog_defaults(kestrel_config_catalog(config));
    return plugin_at(defaults, (guint)find_provider(defaults, name));
}

const KestrelModule *kestrel_sole_module(const KestrelConfig *config, KestrelKind kind,
                                         GError **error) {
    g_autoptr(GPtrArray) modules = listed_modules(config);
    const char *name = kestrel_kind_name(kind);
    const int first = supply(config, modules, name);
    if (first < 0 || plugin_at(modules, (guint)first)->kind != kind) {
        kestrel_refuse_missing(config, name, "this command", error);
        return NULL;
    }
    return check_single(config, modules, (guint)first, name, error) ? modules->pdata[first] : NULL;
}

static gboolean check_wiring(const KestrelConfig *config, const GPtrArray *modules, guint index,
                             const KestrelHost *host, GError **error) {
    const KestrelPlugin *plugin = plugin_at(modules, index);
    gboolean ok = !is_sole(plugin->kind) ||
                  check_single(config, modules, index, kestrel_kind_name(plugin->kind), error);
    g_auto(GStrv) provided = split_list(plugin->provides);
    for (char **name = provided; *name; name++) {
        /* Boundaries may share out the faces, which only the simulation knows. */
        ok = (strcmp(*name, "boundary") == 0 ||
              check_single(config, modules, index, *name, error)) &&
             ok;
        if (host->provides(*name)) {
            ok = kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                                "both the core and %s provide \"%s\"", plugin->name, *name);
        }
    }
    g_auto(GStrv) needed = split_list(plugin->needs);
    for (char **name = needed; *name; name++) {
        const char *cause = host->provides(*name) ? host->withholds(plugin->kind, *name) : NULL;
        if (cause) {
            ok = kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                                "%s needs \"%s\", but %s", plugin->name, *name, cause);
        } else if (!host->provides(*name) && find_provider(modules, *name) < 0) {
            ok = kestrel_refuse_missing(config, *name, plugin->name, error);
        }
    }
    return ok;
}

static gboolean takes_snapshots(const KestrelPlugin *plugin) {
    return plugin->kind == KESTREL_DIAGNOSTIC &&
           ((const KestrelDiagnostic *)plugin->methods)->snapshots;
}

/* Whether a plugin needs nothing from those that still wait. */
static gboolean is_ready(const GPtrArray *waiting, const KestrelPlugin *plugin) {
    g_auto(GStrv) needed = split_list(plugin->needs);
    for (char **name = needed; *name; name++) {
        if (find_provider(waiting, *name) >= 0) {
            return FALSE;
        }
    }
    for (guint i = 0; takes_snapshots(plugin) && i < waiting->len; i++) {
        if (!takes_snapshots(plugin_at(waiting, i))) {
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean refuse_cycle(const KestrelConfig *config, const GPtrArray *waiting,
                             GError **error) {
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < waiting->len; i++) {
        g_string_append_printf(names, "%s%s", i ? ", " : "", plugin_at(waiting, i)->name);
    }
    return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                          "%s cannot be scheduled: what they need depends on a cycle of plugins "
                          "that need each other",
                          names->str);
}

GArray *kestrel_schedule_new(const KestrelConfig *config, const KestrelHost *host, GError **error) {
    g_autoptr(GPtrArray) waiting = listed_modules(config);
    gboolean ok = TRUE;
    for (const char *const *name = host->needs; *name; name++) {
        ok = (supply(config, waiting, *name) >= 0 ||
              kestrel_refuse_missing(config, *name, "this run", error)) &&
             ok;
    }
    for (guint i = 0; i < waiting->len; i++) {
        ok = check_wiring(config, waiting, i, host, error) && ok;
    }
    g_autoptr(GArray) order = g_array_new(FALSE, FALSE, sizeof(KestrelInstance));
    while (ok && waiting->len > 0) {
        guint next = 0;
        while (next < waiting->len && !is_ready(waiting, plugin_at(waiting, next))) {
            next++;
        }
        if (next == waiting->len) {
            ok = refuse_cycle(config, waiting, error);
        } else {
            const KestrelInstance instance =
                kestrel_instance(config, g_ptr_array_steal_index(waiting, next));
            g_array_append_val(order, instance);
        }
    }
    return ok ? g_steal_pointer(&order) : NULL;
}

KestrelInstance kestrel_instance(const KestrelConfig *config, const KestrelModule *module) {
    return (KestrelInstance){&module->plugin, kestrel_config_module_section(config, module)};
}

gboolean kestrel_instance_start(KestrelInstance *instance, KestrelSimulation *simulation,
                                GError **error) {
    if (!instance->plugin->create) {
        return TRUE;
    }
    instance->self = instance->plugin->create(instance->section, simulation, error);
    if (!instance->self && error && !*error) {
        kestrel_refuse(instance->section, NULL, error,
                       "the plugin failed to start, and gave no reason");
    }
    return instance->self != NULL;
}

void kestrel_instance_clear(KestrelInstance *instance) {
    if (instance->self) {
        (instance->plugin->destroy ? instance->plugin->destroy
                                   : g_free)(g_steal_pointer(&instance->self));
    }
}
