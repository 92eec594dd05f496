#include "io/storage/changes.h"

#include "setup/config/files.h"
#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <stdlib.h>
#include <string.h>

static int compare_words(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static char *sorted_list(const char *text) {
    g_auto(GStrv) words = kestrel_parse_list(text, NULL);
    if (!words) {
        return g_strdup(text);
    }
    qsort(words, g_strv_length(words), sizeof *words, compare_words);
    return g_strjoinv(", ", words);
}

/* Resolved text has one "key = value" on a line, which GKeyFile reads as it is. */
static GKeyFile *read_values(const char *text) {
    GKeyFile *values = g_key_file_new();
    g_key_file_load_from_data(values, text, strlen(text), G_KEY_FILE_NONE, NULL);
    g_autofree char *plugins = g_key_file_get_value(values, "run", "plugins", NULL);
    if (plugins) {
        g_autofree char *sorted = sorted_list(plugins);
        g_key_file_set_value(values, "run", "plugins", sorted);
    }
    return values;
}

/* Resolving it again fills in the defaults of keys that are newer than the result. */
static char *resolve_again(const KestrelConfig *config, const char *stored, const char *source) {
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelConfig) old = kestrel_config_parse(source, stored, strlen(stored), &error);
    return old && kestrel_config_validate(old, kestrel_config_catalog(config),
                                          kestrel_config_schemas(config), &error)
               ? kestrel_config_to_text(old)
               : g_strdup(stored);
}

typedef struct {
    const KestrelConfig *config;
    const char *source;
    const char *const *may_change;
    GKeyFile *before, *now;
} Comparison;

static gboolean may_differ(const Comparison *comparison, const char *section, const char *key) {
    g_autofree char *one = g_strconcat(section, ".", key, NULL);
    g_autofree char *all = g_strconcat(section, ".*", NULL);
    return comparison->may_change && (g_strv_contains(comparison->may_change, one) ||
                                      g_strv_contains(comparison->may_change, all));
}

static gboolean names_same_file(const KestrelConfig *config, const char *name, const char *key,
                                const char *before) {
    const KestrelSection *section = kestrel_config_section(config, name);
    if (!section || !before) {
        return FALSE;
    }
    g_autofree char *file = kestrel_text_unquote(before);
    return kestrel_config_copy_equals(config, file, kestrel_get_text(section, key));
}

static gboolean check_key(const Comparison *comparison, const char *name, const char *key,
                          GError **error) {
    g_autofree char *before = g_key_file_get_value(comparison->before, name, key, NULL);
    g_autofree char *now = g_key_file_get_value(comparison->now, name, key, NULL);
    if (g_strcmp0(before, now) == 0 || may_differ(comparison, name, key) ||
        names_same_file(comparison->config, name, key, before)) {
        return TRUE;
    }
    g_autofree char *message = g_strdup_printf(
        "cannot resume: %s.%s is %s, but was %s in %s; change it back, or start over with --force",
        name, key, now ? now : "unset", before ? before : "unset", comparison->source);
    const KestrelSection *section = kestrel_config_section(comparison->config, name);
    return section && now ? kestrel_refuse(section, key, error, "%s", message)
                          : kestrel_fail(error, KESTREL_ERROR_INPUT, "%s", message);
}

/* Checks the keys of `values` that `done` lacks. */
static gboolean check_keys(const Comparison *comparison, GKeyFile *values, GKeyFile *done,
                           GError **error) {
    gboolean ok = TRUE;
    g_auto(GStrv) sections = g_key_file_get_groups(values, NULL);
    for (char **section = sections; *section; section++) {
        g_auto(GStrv) keys = g_key_file_get_keys(values, *section, NULL, NULL);
        for (char **key = keys; *key; key++) {
            if (!done || !g_key_file_has_key(done, *section, *key, NULL)) {
                ok = check_key(comparison, *section, *key, error) && ok;
            }
        }
    }
    return ok;
}

gboolean kestrel_changes_adopt(KestrelConfig *config, const char *stored, GError **error) {
    g_autoptr(GKeyFile) values = read_values(stored);
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelPlugin *plugin = &kestrel_catalog_at(catalog, i)->plugin;
        for (const KestrelParameter *p = plugin->parameters; p && p->name; p++) {
            g_autofree char *value = g_key_file_get_value(values, plugin->name, p->name, NULL);
            if (p->scaled_default && value &&
                !kestrel_given(kestrel_config_section(config, plugin->name), p->name)) {
                g_autofree char *fallback =
                    kestrel_section_format(kestrel_config_section(config, plugin->name), p->name);
                if (g_str_equal(value, fallback)) {
                    kestrel_config_set(config, plugin->name, p->name, value);
                }
            }
        }
    }
    return kestrel_config_revalidate(config, error);
}

gboolean kestrel_changes_check(const KestrelConfig *config, const char *stored, const char *source,
                               const char *const *may_change, GError **error) {
    g_autofree char *old_text = resolve_again(config, stored, source);
    g_autofree char *new_text = kestrel_config_to_text(config);
    g_autoptr(GKeyFile) before = read_values(old_text);
    g_autoptr(GKeyFile) now = read_values(new_text);
    const Comparison comparison = {config, source, may_change, before, now};
    const gboolean kept = check_keys(&comparison, now, NULL, error);
    return check_keys(&comparison, before, now, error) && kept;
}
