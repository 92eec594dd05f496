/* The one descriptor that a plugin exports.
 *
 * How the ABI grows: KestrelPlugin and the method tables carry their size, new members go at the
 * end, and a member that an older plugin lacks reads as zero. Structs that the core allocates grow
 * at the end too. Structs that plugins put in arrays have reserved members. */
#ifndef KESTREL_PLUGIN_H
#define KESTREL_PLUGIN_H

#include <kestrel/parameter.h>

#define KESTREL_ABI 1

/* Points are stored in tiles: [component][KESTREL_LANES], aligned to 64 bytes. */
enum { KESTREL_LANES = 8 };

typedef enum {
    KESTREL_FORMULATION = 1,
    KESTREL_BACKGROUND,
    KESTREL_DISCRETIZATION,
    KESTREL_BOUNDARY,
    KESTREL_INITIAL_DATA,
    KESTREL_DIAGNOSTIC,
    KESTREL_STEPPER,
    KESTREL_FILTER,
} KestrelKind;

typedef struct KestrelSimulation KestrelSimulation;

typedef struct {
    unsigned abi;
    size_t size;
    KestrelKind kind;
    const char *name; /* also the name of its config section */
    const char *summary;
    const KestrelParameter *parameters;

    /* Registry names, separated by commas. A formulation, background, discretization, stepper or
     * initial data also provides the name of its kind, so a run has at most one of each. */
    const char *provides;
    const char *needs;

    /* Optional. Refuses combinations of values. It runs with the validation of the config, whether
     * or not the run lists the plugin. */
    gboolean (*check)(const KestrelSection *section, GError **error);

    /* Optional. Returns the `self` of every method, or NULL with `error` set. `simulation` is NULL
     * except for a boundary, initial data or a diagnostic. Methods run on several threads at once.
     */
    void *(*create)(const KestrelSection *section, KestrelSimulation *simulation, GError **error);
    /* Optional; g_free by default. */
    void (*destroy)(void *self);

    const void *methods; /* the table of its kind, such as KestrelBackground */
    size_t methods_size;

    /* For a built-in plugin that release 1 lacked, the release that added it: 2 or more. A user's
     * plugin of the same name may be older, and so takes its place. */
    unsigned since;
    /* For a built-in plugin: whether a run that lists no provider of what it provides gets it. */
    gboolean by_default;
} KestrelPlugin;

/* A formulation is compiled once more for each instruction set (see kernel.h). Those copies keep
 * the descriptor to themselves. */
#ifdef KESTREL_VARIANT
#define KESTREL_DESCRIPTOR __attribute__((unused)) static const KestrelPlugin kestrel_plugin
#else
#define KESTREL_DESCRIPTOR                                                                         \
    KESTREL_EXPORT extern const KestrelPlugin kestrel_plugin;                                      \
    const KestrelPlugin kestrel_plugin
#endif

/* KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "rindler", ...); */
#define KESTREL_PLUGIN(plugin_kind, table, ...)                                                    \
    KESTREL_DESCRIPTOR = {.abi = KESTREL_ABI,                                                      \
                          .size = sizeof(KestrelPlugin),                                           \
                          .kind = (plugin_kind),                                                   \
                          .methods = &(table),                                                     \
                          .methods_size = sizeof(table),                                           \
                          __VA_ARGS__}

#endif
