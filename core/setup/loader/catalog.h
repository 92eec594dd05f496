/* The plugins that can be found, loaded with libltdl. */
#ifndef KESTREL_LOADER_CATALOG_H
#define KESTREL_LOADER_CATALOG_H

#include <kestrel/kestrel.h>
#include <kestrel/plugin.h>

typedef struct KestrelCatalog KestrelCatalog;

typedef struct {
    /* A copy of the descriptor. It and its method table are padded with zeros to today's size. */
    KestrelPlugin plugin;
    char *path;
    void *handle;
    KestrelParameter *parameters; /* the plugin's, if the core has added one of its own */
} KestrelModule;

/* Loads the built-in plugins, and those in `paths` (ends with NULL; may be NULL) and in
 * KESTREL_PLUGIN_PATH. After that the catalog is read-only, so threads may share it. */
KestrelCatalog *kestrel_catalog_new(const char *const *paths, GError **error);
void kestrel_catalog_free(KestrelCatalog *catalog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCatalog, kestrel_catalog_free)

/* Gives a notice for each built-in plugin whose place one of the user's has taken. */
void kestrel_catalog_notify(const KestrelCatalog *catalog, KestrelNoticeFunc notice, void *user);

/* Sorted by kind, then by name. */
size_t kestrel_catalog_size(const KestrelCatalog *catalog);
const KestrelModule *kestrel_catalog_at(const KestrelCatalog *catalog, size_t index);
/* NULL if there is none. */
const KestrelModule *kestrel_catalog_find(const KestrelCatalog *catalog, const char *name);
/* NULL if the module does not export it. */
const void *kestrel_module_symbol(const KestrelModule *module, const char *symbol);

/* The built-in modules that are used by default, also those whose name a user's plugin took. */
const GPtrArray *kestrel_catalog_defaults(const KestrelCatalog *catalog);

/* The key that every boundary plugin gets, unless it only joins ends or has one of that name. */
extern const KestrelParameter kestrel_faces_parameter;

/* Such as "formulation" or "initial-data". */
const char *kestrel_kind_name(KestrelKind kind);
/* The folder of the built-in plugins, found from where the library lies; NULL if there is none. */
char *kestrel_builtin_folder(void);

#endif
