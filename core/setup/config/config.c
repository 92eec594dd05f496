/* The entries of a config, and changes to them. */
#include "setup/config/private.h"
#include "setup/schema/text.h"
#include "setup/schema/value.h"

KestrelConfigEntry *kestrel_entry_new(const char *section, const char *key, char *text,
                                      char *literal, int line) {
    KestrelConfigEntry *entry = g_atomic_rc_box_new(KestrelConfigEntry);
    *entry = (KestrelConfigEntry){g_strdup(section), g_strdup(key), text, literal, line};
    return entry;
}

static void entry_clear(void *data) {
    KestrelConfigEntry *entry = data;
    g_free(entry->section);
    g_free(entry->key);
    g_free(entry->text);
    g_free(entry->literal);
}

void kestrel_entry_unref(void *entry) {
    g_atomic_rc_box_release_full(entry, entry_clear);
}

KestrelConfig *kestrel_config_new(const char *name) {
    KestrelConfig *config = g_new0(KestrelConfig, 1);
    config->name = g_strdup(name);
    config->entries = g_ptr_array_new_with_free_func(kestrel_entry_unref);
    config->mistakes = g_ptr_array_new_with_free_func(g_free);
    return config;
}

KestrelConfig *kestrel_config_copy(const KestrelConfig *config) {
    KestrelConfig *copy = kestrel_config_new(config->name);
    for (guint i = 0; i < config->entries->len; i++) {
        g_ptr_array_add(copy->entries, g_atomic_rc_box_acquire(config->entries->pdata[i]));
    }
    for (guint i = 0; i < config->mistakes->len; i++) {
        g_ptr_array_add(copy->mistakes, g_strdup(config->mistakes->pdata[i]));
    }
    copy->copies = g_strdup(config->copies);
    copy->catalog = config->catalog;
    copy->schemas = config->schemas;
    return copy;
}

void kestrel_config_free(KestrelConfig *config) {
    if (!config) {
        return;
    }
    g_clear_pointer(&config->sections, g_ptr_array_unref);
    g_ptr_array_unref(config->entries);
    g_ptr_array_unref(config->mistakes);
    g_free(config->copies);
    g_free(config->name);
    g_free(config);
}

const char *kestrel_config_name(const KestrelConfig *config) {
    return config->name;
}

const KestrelCatalog *kestrel_config_catalog(const KestrelConfig *config) {
    return config->catalog;
}

const KestrelSchema *const *kestrel_config_schemas(const KestrelConfig *config) {
    return config->schemas;
}

char *kestrel_config_message(const KestrelConfig *config, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (line > 0) {
        return g_strdup_printf("%s:%d: %s", config->name, line, message);
    }
    return g_strdup_printf("%s: %s", line == KESTREL_FROM_OPTION ? "--set" : config->name, message);
}

KestrelConfigEntry *kestrel_config_find(const KestrelConfig *config, const char *section,
                                        const char *key) {
    for (guint i = 0; i < config->entries->len; i++) {
        KestrelConfigEntry *entry = config->entries->pdata[i];
        if (g_strcmp0(entry->key, key) == 0 && g_str_equal(entry->section, section)) {
            return entry;
        }
    }
    return NULL;
}

gboolean kestrel_config_has_section(const KestrelConfig *config, const char *name) {
    return kestrel_config_find(config, name, NULL) != NULL;
}

void kestrel_config_put(KestrelConfig *config, KestrelConfigEntry *entry) {
    if (!kestrel_config_has_section(config, entry->section)) {
        g_ptr_array_add(config->entries,
                        kestrel_entry_new(entry->section, NULL, NULL, NULL, entry->line));
    }
    KestrelConfigEntry *old = kestrel_config_find(config, entry->section, entry->key);
    guint index = 0;
    if (old && g_ptr_array_find(config->entries, old, &index)) {
        config->entries->pdata[index] = entry;
        kestrel_entry_unref(old);
    } else {
        g_ptr_array_add(config->entries, entry);
    }
}

static char *fold_name(const char *name) {
    g_autofree char *repaired = kestrel_text_repair(name);
    return kestrel_text_fold(repaired);
}

gboolean kestrel_config_remove(KestrelConfig *config, const char *section, const char *key) {
    g_autofree char *section_name = fold_name(section);
    g_autofree char *key_name = key ? fold_name(key) : NULL;
    const guint before = config->entries->len;
    for (guint i = before; i-- > 0;) {
        const KestrelConfigEntry *entry = config->entries->pdata[i];
        if (g_str_equal(entry->section, section_name) &&
            (!key || g_strcmp0(entry->key, key_name) == 0)) {
            g_ptr_array_remove_index(config->entries, i);
        }
    }
    return config->entries->len < before;
}

void kestrel_config_set(KestrelConfig *config, const char *section, const char *key,
                        const char *value) {
    if (!key || !value) {
        kestrel_config_remove(config, section, key);
        return;
    }
    g_autofree char *section_name = fold_name(section);
    g_autofree char *key_name = fold_name(key);
    kestrel_config_put(config, kestrel_entry_new(section_name, key_name, kestrel_text_repair(value),
                                                 kestrel_text_repair(value), KESTREL_FROM_PROGRAM));
}

void kestrel_config_set_real(KestrelConfig *config, const char *section, const char *key,
                             double value) {
    kestrel_config_set(config, section, key, KESTREL_EXACT(value));
}
