#include "loader/catalog.h"

#include "loader/module.h"
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

struct KestrelCatalog {
    GPtrArray *modules;
};

char *kestrel_builtin_folder(void) {
    static const char anchor = 0;
    Dl_info info;
    g_autofree char *library = dladdr(&anchor, &info) ? realpath(info.dli_fname, NULL) : NULL;
    if (!library) {
        return NULL;
    }
    /* The build tree has core/libkestrel.so and plugins/. Installed, they are lib/libkestrel.so and
     * lib/kestrel/plugins/. */
    g_autofree char *home = g_path_get_dirname(library);
    g_autofree char *folder = g_canonicalize_filename("kestrel/plugins", home);
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR) && g_str_has_suffix(home, "/core")) {
        g_free(folder);
        folder = g_canonicalize_filename("../plugins", home);
    }
    return g_file_test(folder, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&folder) : NULL;
}

/* A file that two paths lead to is no duplicate. */
static gboolean is_loaded(const KestrelCatalog *catalog, const KestrelModule *module) {
    const KestrelModule *namesake = kestrel_catalog_find(catalog, module->plugin.name);
    return namesake && kestrel_module_symbol(namesake, "kestrel_plugin") ==
                           kestrel_module_symbol(module, "kestrel_plugin");
}

static gboolean add_file(KestrelCatalog *catalog, const char *file, GError **error) {
    g_autofree char *path = g_canonicalize_filename(file, NULL);
    g_autoptr(GError) cause = NULL;
    g_autoptr(KestrelModule) module = kestrel_module_open(path, &cause);
    if (!module) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: %s", path, cause->message);
    }
    if (is_loaded(catalog, module)) {
        return TRUE;
    }
    const KestrelModule *namesake = kestrel_catalog_find(catalog, module->plugin.name);
    if (namesake) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s: duplicate plugin name \"%s\": %s already has it; rename or "
                            "remove one of them",
                            path, module->plugin.name, namesake->path);
    }
    g_ptr_array_add(catalog->modules, g_steal_pointer(&module));
    return TRUE;
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* A folder of modules, or one module. */
static gboolean add_path(KestrelCatalog *catalog, const char *path, GError **error) {
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        return add_file(catalog, path, error);
    }
    g_autoptr(GError) cause = NULL;
    g_autoptr(GDir) folder = g_dir_open(path, 0, &cause);
    if (!folder) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "cannot look for plugins: %s",
                            cause->message);
    }
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(folder));) {
        if (*name != '.' && g_str_has_suffix(name, ".so")) {
            g_ptr_array_add(files, g_build_filename(path, name, NULL));
        }
    }
    g_ptr_array_sort(files, compare_paths);
    gboolean ok = TRUE;
    for (guint i = 0; i < files->len; i++) {
        ok &= add_file(catalog, files->pdata[i], error);
    }
    return ok;
}

static int compare_modules(const void *a, const void *b) {
    const KestrelPlugin *first = &(*(const KestrelModule *const *)a)->plugin;
    const KestrelPlugin *second = &(*(const KestrelModule *const *)b)->plugin;
    return first->kind != second->kind ? (int)first->kind - (int)second->kind
                                       : strcmp(first->name, second->name);
}

static void close_module(void *module) {
    kestrel_module_close(module);
}

KestrelCatalog *kestrel_catalog_new(const char *const *paths, GError **error) {
    g_autofree char *builtin = kestrel_builtin_folder();
    if (!builtin) {
        kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                     "the built-in plugins are missing: they belong in kestrel/plugins, beside "
                     "libkestrel.so");
        return NULL;
    }
    g_autoptr(KestrelCatalog) catalog = g_new0(KestrelCatalog, 1);
    catalog->modules = g_ptr_array_new_with_free_func(close_module);
    gboolean ok = add_path(catalog, builtin, error);
    for (; paths && *paths; paths++) {
        ok &= add_path(catalog, *paths, error);
    }
    /* As in PATH, a folder that does not exist is passed over. */
    const char *variable = g_getenv("KESTREL_PLUGIN_PATH");
    g_auto(GStrv) folders = g_strsplit(variable ? variable : "", ":", -1);
    for (char **folder = folders; *folder; folder++) {
        ok &= !g_file_test(*folder, G_FILE_TEST_EXISTS) || add_path(catalog, *folder, error);
    }
    g_ptr_array_sort(catalog->modules, compare_modules);
    return ok ? g_steal_pointer(&catalog) : NULL;
}

void kestrel_catalog_free(KestrelCatalog *catalog) {
    if (catalog) {
        g_ptr_array_unref(catalog->modules);
        g_free(catalog);
    }
}

size_t kestrel_catalog_size(const KestrelCatalog *catalog) {
    return catalog->modules->len;
}

const KestrelModule *kestrel_catalog_at(const KestrelCatalog *catalog, size_t index) {
    return catalog->modules->pdata[index];
}

const KestrelModule *kestrel_catalog_find(const KestrelCatalog *catalog, const char *name) {
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        if (g_str_equal(kestrel_catalog_at(catalog, i)->plugin.name, name)) {
            return kestrel_catalog_at(catalog, i);
        }
    }
    return NULL;
}
