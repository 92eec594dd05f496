/* One plugin file. */
#ifndef KESTREL_LOADER_MODULE_H
#define KESTREL_LOADER_MODULE_H

#include "setup/loader/catalog.h"

/* Loads a file and checks its descriptor. Errors give the cause alone. */
KestrelModule *kestrel_module_open(const char *path, GError **error);
void kestrel_module_close(KestrelModule *module);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelModule, kestrel_module_close)

/* Lower-case letters, digits, "-" and "_", starting with a letter. */
gboolean kestrel_plugin_name_is_valid(const char *name);

#endif
