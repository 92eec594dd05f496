/* Keys by their whole names, section.key or section.key.item, their values, and configs that vary
 * them. */
#ifndef KESTREL_CONFIG_KEY_PATH_H
#define KESTREL_CONFIG_KEY_PATH_H

#include "setup/config/config.h"

typedef struct {
    const char *name; /* as written */
    const char *section, *key;
    int item;                   /* of a list, from 0; or −1 for the whole value */
    KestrelParameter parameter; /* of one value */
} KestrelKeyPath;

/* Stands before a path in [optimize] that has a value for each case. */
#define KESTREL_CASE_PREFIX "case."

/* Fills in the rest from the name. Errors give the cause alone. */
gboolean kestrel_key_path_read(KestrelKeyPath *path, const KestrelConfig *config, GError **error);
/* The values, as texts, that a key of a search lists for the path. Only type and range are checked:
 * whether a value is singular depends on the others. */
GPtrArray *kestrel_key_path_values(const KestrelKeyPath *path, const KestrelSection *section,
                                   const char *key, GError **error);
/* Refuses `path` if one of those from `paths` up to it names the same value. */
gboolean kestrel_key_path_check_overlap(const KestrelKeyPath *paths, const KestrelKeyPath *path,
                                        GError **error);

/* The list in `source` that `path` is an item of, with texts[k] for each paths[k] that is too. */
char *kestrel_key_path_list(const KestrelConfig *source, const KestrelKeyPath *path,
                            const KestrelKeyPath *paths, size_t count, const char *const *texts);
/* A copy of the validated `source` in which paths[k] has the value texts[k]. Thread-safe. */
KestrelConfig *kestrel_config_vary(const KestrelConfig *source, const KestrelKeyPath *paths,
                                   size_t count, const char *const *texts);

enum { KESTREL_MAX_SWEEP_CASES = 1000000 };

/* The items of a list, as texts that the array owns. If `ranges` is set, an item start:step:stop
 * stands for all its numbers. Errors give the cause alone. */
GPtrArray *kestrel_parse_values(const char *text, gboolean ranges, GError **error);

#endif
