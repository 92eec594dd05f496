#include "setup/loader/catalog.h"

#include "setup/loader/module.h"
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

struct KestrelCatalog {
    GPtrArray *modules;
    GPtrArray *hidden; /* built-in modules that gave way to the user's */
    GPtrArray *defaults;
    guint built_in; /* while loading, how many of `modules` are, counted from the first */
};

char *kestrel_builtin_folder(void) {
    static const char anchor = 0;
    Dl_info info;
    g_autofree char *library = dladdr(&anchor, &info) ? realpath(info.dli_fname, NULL) : NULL;
    if (!library) {
        return NULL;
    }
    /* Installed, they are lib/kestrel/plugins/. In the build tree they are plugins/, beside core/
     * and tests/. */
    g_autofree char *home = g_path_get_dirname(library);
    g_autofree char *folder = g_canonicalize_filename("kestrel/plugins", home);
    for (const char *up = "../../"; *up && !g_file_test(folder, G_FILE_TEST_IS_DIR); up += 3) {
        g_autofree char *root = g_canonicalize_filename(up, home);
        g_autofree char *built = g_build_filename(root, "core", "libkestrel.so", NULL);
        if (g_file_test(built, G_FILE_TEST_EXISTS)) {
            g_free(folder);
            folder = g_build_filename(root, "plugins", NULL);
        }
    }
    return g_file_test(folder, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&folder) : NULL;
}

/* A file that two paths lead to is no duplicate. */
static gboolean is_same_file(const void *first, const void *second) {
    return kestrel_module_symbol(first, "kestrel_plugin") ==
           kestrel_module_symbol(second, "kestrel_plugin");
}

/* Hides the module if it is built in, and newer than the first release. */
static gboolean give_way(KestrelCatalog *catalog, const KestrelModule *module) {
    guint index = 0;
    g_ptr_array_find(catalog->modules, module, &index);
    if (index >= catalog->built_in || module->plugin.since <= 1) {
        return FALSE;
    }
    g_ptr_array_add(catalog->hidden, g_ptr_array_steal_index(catalog->modules, index));
    catalog->built_in--;
    return TRUE;
}

/* The system resolves the folder, since ".." after a symbolic link cannot be told from the text. */
static char *absolute_path(const char *file) {
    g_autofree char *folder = g_path_get_dirname(file);
    g_autofree char *name = g_path_get_basename(file);
    g_autofree char *resolved = realpath(folder, NULL);
    return g_build_filename(resolved ? resolved : folder, name, NULL);
}

static gboolean add_file(KestrelCatalog *catalog, const char *file, GError **error) {
    g_autofree char *path = absolute_path(file);
    g_autoptr(GError) cause = NULL;
    g_autoptr(KestrelModule) module = kestrel_module_open(path, &cause);
    if (!module) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: %s", path, cause->message);
    }
    const KestrelModule *namesake = kestrel_catalog_find(catalog, module->plugin.name);
    if (namesake &&
        (is_same_file(namesake, module) ||
         g_ptr_array_find_with_equal_func(catalog->hidden, module, is_same_file, NULL))) {
        return TRUE;
    }
    if (namesake && !give_way(catalog, namesake)) {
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
    catalog->hidden = g_ptr_array_new_with_free_func(close_module);
    gboolean ok = add_path(catalog, builtin, error);
    catalog->built_in = catalog->modules->len;
    catalog->defaults = g_ptr_array_new();
    for (guint i = 0; i < catalog->built_in; i++) {
        if (kestrel_catalog_at(catalog, i)->plugin.by_default) {
            g_ptr_array_add(catalog->defaults, catalog->modules->pdata[i]);
        }
    }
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
        g_ptr_array_unref(catalog->hidden);
        g_ptr_array_unref(catalog->defaults);
        g_free(catalog);
    }
}

void kestrel_catalog_notify(const KestrelCatalog *catalog, KestrelNoticeFunc notice, void *user) {
    for (guint i = 0; i < catalog->hidden->len; i++) {
        const char *name = ((const KestrelModule *)catalog->hidden->pdata[i])->plugin.name;
        g_autofree char *message = g_strdup_printf(
            "%s takes the place of the built-in plugin \"%s\"; rename it to use both",
            kestrel_catalog_find(catalog, name)->path, name);
        notice(user, message);
    }
}

const GPtrArray *kestrel_catalog_defaults(const KestrelCatalog *catalog) {
    return catalog->defaults;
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
