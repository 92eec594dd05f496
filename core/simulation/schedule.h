/* The listed plugins, in the order that their needs dictate. */
#ifndef KESTREL_SIMULATION_SCHEDULE_H
#define KESTREL_SIMULATION_SCHEDULE_H

#include "config/config.h"

/* The one listed plugin of a kind. Refuses none, or several. */
const KestrelModule *kestrel_sole_module(const KestrelConfig *config, KestrelKind kind,
                                         GError **error);

/* Whether a list such as KestrelPlugin.needs, which may be NULL, holds the name. */
gboolean kestrel_list_holds(const char *list, const char *name);

/* An array of const KestrelPlugin *, each after the providers of what it needs. Its order does not
 * depend on that of run.plugins. Refuses a missing or doubled provider, and a cycle. */
GPtrArray *kestrel_schedule_new(const KestrelConfig *config,
                                gboolean (*core_provides)(const char *name), GError **error);

/* Refuses run.plugins for having no provider of `name`, and names the plugins that would do. */
gboolean kestrel_refuse_missing(const KestrelConfig *config, const char *name, const char *needer,
                                GError **error);

gboolean kestrel_plugin_create(const KestrelPlugin *plugin, const KestrelConfig *config,
                               KestrelSimulation *simulation, void **self, GError **error);
void kestrel_plugin_destroy(const KestrelPlugin *plugin, void *self);

#endif
