/* Which plugins a run has, in which order, and their instances. */
#ifndef KESTREL_SCHEDULE_SCHEDULE_H
#define KESTREL_SCHEDULE_SCHEDULE_H

#include "setup/config/config.h"

typedef struct {
    const KestrelPlugin *plugin;
    const KestrelSection *section;
    void *self;
} KestrelInstance;

/* The instance's table of methods if it is of this kind, and otherwise NULL. */
static inline const void *kestrel_instance_methods(const KestrelInstance *instance,
                                                   KestrelKind kind) {
    return instance->plugin->kind == kind ? instance->plugin->methods : NULL;
}

/* Not yet started. */
KestrelInstance kestrel_instance(const KestrelConfig *config, const KestrelModule *module);
/* Calls the plugin's `create`, and later its `destroy`. */
gboolean kestrel_instance_start(KestrelInstance *instance, KestrelSimulation *simulation,
                                GError **error);
void kestrel_instance_clear(KestrelInstance *instance);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelInstance, kestrel_instance_clear)

/* Whether a comma-separated list, which may be NULL, has this name. */
gboolean kestrel_list_holds(const char *list, const char *name);

/* The listed plugin of a kind, or NULL; of several, the first. */
const KestrelModule *kestrel_listed_module(const KestrelConfig *config, KestrelKind kind);
/* The one that a command needs of a kind, be it the default. Refuses none, or two. */
const KestrelModule *kestrel_sole_module(const KestrelConfig *config, KestrelKind kind,
                                         GError **error);
/* The plugin that provides `name` where no listed one does. */
const KestrelPlugin *kestrel_default_provider(const KestrelConfig *config, const char *name);
/* Says that nothing provides `name`, which `needer` needs, and lists the plugins that would. */
gboolean kestrel_refuse_missing(const KestrelConfig *config, const char *name, const char *needer,
                                GError **error);

typedef struct {
    /* What the core needs of plugins, beside run.plugins. Defaults may supply it. Ends with NULL.
     */
    const char *needs[3];
    gboolean (*provides)(const char *name);
    /* NULL if a plugin of this kind can have what the core provides; otherwise why not. */
    const char *(*withholds)(KestrelKind kind, const char *name);
} KestrelHost;

/* The plugins as KestrelInstance, each after those whose fields it needs; none is started. Refuses
 * a missing or doubled provider, a need that cannot be served, and a cycle. */
GArray *kestrel_schedule_new(const KestrelConfig *config, const KestrelHost *host, GError **error);

#endif
