#include "setup/loader/module.h"

#include "setup/schema/typed.h"
#include <dlfcn.h>
#include <kestrel/boundary.h>
#include <kestrel/diagnostic.h>
#include <kestrel/filter.h>
#include <kestrel/initial-data.h>
#include <kestrel/stepper.h>
#include <link.h>
#include <ltdl.h>
#include <string.h>
#include <sys/stat.h>

/* libltdl keeps its state in globals, and has no lock of its own. */
G_LOCK_DEFINE_STATIC(ltdl);

static const struct {
    const char *name;
    size_t methods_size;
} kinds[] = {
    [KESTREL_FORMULATION] = {"formulation", sizeof(KestrelFormulation)},
    [KESTREL_BACKGROUND] = {"background", sizeof(KestrelBackground)},
    [KESTREL_DISCRETIZATION] = {"discretization", sizeof(KestrelDiscretization)},
    [KESTREL_BOUNDARY] = {"boundary", sizeof(KestrelBoundary)},
    [KESTREL_INITIAL_DATA] = {"initial-data", sizeof(KestrelInitialData)},
    [KESTREL_DIAGNOSTIC] = {"diagnostic", sizeof(KestrelDiagnostic)},
    [KESTREL_STEPPER] = {"stepper", sizeof(KestrelStepper)},
    [KESTREL_FILTER] = {"filter", sizeof(KestrelFilter)},
};

const KestrelParameter kestrel_faces_parameter = {
    "faces", KESTREL_WORDS,
    .range = "all|inner|outer|lower|upper|x-lower|x-upper|y-lower|y-upper|z-lower|z-upper",
    .help = "Where it acts. By default on every face that no other boundary names"};

const char *kestrel_kind_name(KestrelKind kind) {
    return (size_t)kind < G_N_ELEMENTS(kinds) ? kinds[kind].name : NULL;
}

gboolean kestrel_plugin_name_is_valid(const char *name) {
    return name && g_ascii_islower(*name) &&
           !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_")];
}

const void *kestrel_module_symbol(const KestrelModule *module, const char *symbol) {
    G_LOCK(ltdl);
    const void *address = lt_dlsym(module->handle, symbol);
    G_UNLOCK(ltdl);
    return address;
}

/* The dynamic linker maps a file that was cut short without a word, and then dies of SIGBUS. */
static gboolean check_length(const char *path, GError **error) {
    g_autoptr(GError) cause = NULL;
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, &cause);
    if (!file) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s", cause->message);
    }
    const size_t length = g_mapped_file_get_length(file);
    const ElfW(Ehdr) *header = (const void *)g_mapped_file_get_contents(file);
    if (length < sizeof *header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is corrupt, or not a shared library: invalid ELF header");
    }
    /* The table of sections comes last. The linker itself refuses a file of another word size. */
    if (header->e_ehsize == sizeof *header &&
        header->e_shoff + (size_t)header->e_shnum * header->e_shentsize > length) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is corrupt: the file is truncated at %zu bytes", length);
    }
    return TRUE;
}

/* Changes whenever the file is written or replaced. NULL if there is no such file. */
static char *stamp_of(const char *path) {
    struct stat file;
    return stat(path, &file) != 0
               ? NULL
               : g_strdup_printf("%ju %jd %jd.%ld", (uintmax_t)file.st_ino, (intmax_t)file.st_size,
                                 (intmax_t)file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
}

/* For a plugin, the stamps of its file and of the libraries that it brought along, by path and as
 * they were when loaded. Like the linker's own list, this belongs to the process. */
static GHashTable *stamps_of(const char *plugin) {
    static GHashTable *plugins;
    if (!plugins) {
        plugins = g_hash_table_new(g_str_hash, g_str_equal);
    }
    if (!g_hash_table_contains(plugins, plugin)) {
        g_hash_table_insert(plugins, g_strdup(plugin),
                            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free));
    }
    return g_hash_table_lookup(plugins, plugin);
}

static gboolean is_in_memory(const char *path) {
    void *handle = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    return handle && dlclose(handle) == 0;
}

/* The linker does not read a file again while its code is in memory. */
static gboolean check_fresh(GHashTable *stamps, GError **error) {
    GHashTableIter files;
    g_hash_table_iter_init(&files, stamps);
    for (void *path, *loaded; g_hash_table_iter_next(&files, &path, &loaded);) {
        g_autofree char *stamp = stamp_of(path);
        if (stamp && g_strcmp0(stamp, loaded) != 0 && is_in_memory(path)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT,
                                "%s has changed, but its old code is still in memory; let other "
                                "tasks end, or start the program again",
                                (const char *)path);
        }
    }
    return TRUE;
}

/* The libraries that follow a newly loaded plugin came with it. They stay for good, as they may
 * keep threads and caches. */
static void keep_libraries(void *plugin, GHashTable *stamps) {
    struct link_map *map = NULL;
    dlinfo(plugin, RTLD_DI_LINKMAP, (void *)&map);
    while (map && (map = map->l_next)) {
        if (dlopen(map->l_name, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE)) {
            g_hash_table_replace(stamps, g_strdup(map->l_name), stamp_of(map->l_name));
        }
    }
}

/* libltdl binds lazily, and calls every failure "file not found". So the dynamic linker goes first.
 * The plugin leaves memory with its last module, so that the next load reads the file again. */
static gboolean load(KestrelModule *module, GError **error) {
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&G_LOCK_NAME(ltdl));
    GHashTable *stamps = stamps_of(module->path);
    if (!check_fresh(stamps, error)) {
        return FALSE;
    }
    g_hash_table_replace(stamps, g_strdup(module->path), stamp_of(module->path));
    const gboolean is_new = !is_in_memory(module->path);
    void *probe = dlopen(module->path, RTLD_NOW | RTLD_LOCAL);
    if (!probe) {
        const char *cause = dlerror();
        const size_t repeated = g_str_has_prefix(cause, module->path) ? strlen(module->path) : 0;
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "cannot be loaded: %s",
                            cause + repeated + strspn(cause + repeated, ": "));
    }
    if (is_new) {
        keep_libraries(probe, stamps);
    }
    if (lt_dlinit() == 0) {
        module->handle = lt_dlopen(module->path);
    }
    if (!module->handle) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "cannot be loaded: %s", lt_dlerror());
        lt_dlexit();
    }
    dlclose(probe);
    return module->handle != NULL;
}

static gboolean copy_descriptor(KestrelModule *module, GError **error) {
    const KestrelPlugin *exported = kestrel_module_symbol(module, "kestrel_plugin");
    if (!exported) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is not a plugin: the symbol kestrel_plugin is missing; declare it "
                            "with KESTREL_PLUGIN");
    }
    if (exported->abi != KESTREL_ABI) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "was built for plugin ABI %u, but this Kestrel has ABI %d; build it "
                            "again against this version",
                            exported->abi, KESTREL_ABI);
    }
    KestrelPlugin plugin = {0};
    memcpy(&plugin, exported, MIN(exported->size, sizeof plugin));
    if (!kestrel_kind_name(plugin.kind) || !plugin.methods) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "its descriptor has no known kind, or no table of methods; declare it "
                            "with KESTREL_PLUGIN");
    }
    const size_t size = kinds[plugin.kind].methods_size;
    plugin.methods = memcpy(g_malloc0(size), plugin.methods, MIN(plugin.methods_size, size));
    plugin.methods_size = size;
    module->plugin = plugin;
    return TRUE;
}

static const char *formulation_lacks(const KestrelModule *module) {
    const KestrelFormulation *methods = module->plugin.methods;
    const KestrelKernelTable *kernels = kestrel_module_symbol(module, "kestrel_kernels_complex");
    return !methods->fields || !methods->fields->name ? "the list `fields`"
           : !kernels ? "the symbol kestrel_kernels_complex, which KESTREL_KERNELS declares"
           : !kernels->has(KESTREL_KERNEL_RHS)    ? "the kernel `rhs`"
           : !kernels->has(KESTREL_KERNEL_FIELDS) ? "the kernel `fields`"
           : kernels->has(KESTREL_KERNEL_CONSTRAINTS) && !methods->constraints
               ? "the list `constraints`, to go with that kernel"
               : NULL;
}

static const char *discretization_lacks(const KestrelPlugin *plugin) {
    const KestrelDiscretization *methods = plugin->methods;
    gboolean points = FALSE;
    for (const KestrelParameter *p = plugin->parameters; p && p->name; p++) {
        points |= g_str_equal(p->name, "points") && p->type == KESTREL_INTEGERS;
    }
    return !methods->traits        ? "the method `traits`"
           : !methods->nodes       ? "the method `nodes`"
           : !methods->row         ? "the method `row`"
           : !methods->interpolate ? "the method `interpolate`"
           : !points               ? "the parameter `points`, a list of integers"
                                   : NULL;
}

static const char *filter_lacks(const KestrelPlugin *plugin) {
    const KestrelFilter *methods = plugin->methods;
    const gboolean angular = plugin->provides && strstr(plugin->provides, "angular_filter");
    return !methods->row && !methods->max_j ? "the method `row` or `max_j`"
           : angular && !methods->max_j     ? "the method `max_j`, to provide \"angular_filter\""
           : !angular && methods->max_j     ? "\"angular_filter\" in `provides`, to go with `max_j`"
                                            : NULL;
}

/* What its kind requires and the plugin does not have, or NULL. */
static const char *lacks(const KestrelModule *module) {
    const void *methods = module->plugin.methods;
    const KestrelBoundary *boundary = methods;
    switch (module->plugin.kind) {
    case KESTREL_FORMULATION:
        return formulation_lacks(module);
    case KESTREL_BACKGROUND:
        return ((const KestrelBackground *)methods)->evaluate ? NULL : "the method `evaluate`";
    case KESTREL_DISCRETIZATION:
        return discretization_lacks(&module->plugin);
    case KESTREL_BOUNDARY:
        return boundary->apply || boundary->join || boundary->exterior || boundary->kernel
                   ? NULL
                   : "the method `apply` or `join`";
    case KESTREL_STEPPER:
        return ((const KestrelStepper *)methods)->tableau ? NULL : "the method `tableau`";
    case KESTREL_FILTER:
        return filter_lacks(&module->plugin);
    case KESTREL_INITIAL_DATA:
        return ((const KestrelInitialData *)methods)->perturb ? NULL : "the method `perturb`";
    default:
        return NULL;
    }
}

static gboolean check_parameters(const KestrelParameter *parameters, GError **error) {
    for (const KestrelParameter *p = parameters; p && p->name; p++) {
        gboolean ok = kestrel_parameter_check(p, error);
        for (const KestrelParameter *earlier = parameters; ok && earlier < p; earlier++) {
            ok = g_ascii_strcasecmp(earlier->name, p->name) != 0 ||
                 kestrel_fail(error, KESTREL_ERROR_INPUT, "it is declared twice");
        }
        if (!ok) {
            g_prefix_error(error, "parameter \"%s\": ", p->name);
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean check_descriptor(const KestrelModule *module, GError **error) {
    const KestrelPlugin *plugin = &module->plugin;
    if (!kestrel_plugin_name_is_valid(plugin->name)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the plugin name \"%s\" must start with a lower-case letter, and hold "
                            "only those, digits, \"-\" and \"_\"",
                            plugin->name ? plugin->name : "");
    }
    const char *missing = lacks(module);
    if (missing) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "the %s \"%s\" is missing %s",
                            kestrel_kind_name(plugin->kind), plugin->name, missing);
    }
    return check_parameters(plugin->parameters, error);
}

static void add_faces_parameter(KestrelModule *module) {
    const KestrelBoundary *boundary = module->plugin.methods;
    if (module->plugin.kind != KESTREL_BOUNDARY ||
        !(boundary->apply || boundary->exterior || boundary->kernel)) {
        return;
    }
    g_autoptr(GArray) all = g_array_new(TRUE, TRUE, sizeof(KestrelParameter));
    for (const KestrelParameter *p = module->plugin.parameters; p && p->name; p++) {
        if (g_ascii_strcasecmp(p->name, kestrel_faces_parameter.name) == 0) {
            return;
        }
        g_array_append_vals(all, p, 1);
    }
    g_array_append_vals(all, &kestrel_faces_parameter, 1);
    module->plugin.parameters = module->parameters = g_array_steal(all, NULL);
}

KestrelModule *kestrel_module_open(const char *path, GError **error) {
    g_autoptr(KestrelModule) module = g_new0(KestrelModule, 1);
    module->path = g_strdup(path);
    const gboolean ok = check_length(path, error) && load(module, error) &&
                        copy_descriptor(module, error) && check_descriptor(module, error);
    if (!ok) {
        return NULL;
    }
    add_faces_parameter(module);
    return g_steal_pointer(&module);
}

void kestrel_module_close(KestrelModule *module) {
    if (module->handle) {
        G_LOCK(ltdl);
        lt_dlclose(module->handle);
        lt_dlexit();
        G_UNLOCK(ltdl);
    }
    g_free((void *)module->plugin.methods);
    g_free(module->parameters);
    g_free(module->path);
    g_free(module);
}
