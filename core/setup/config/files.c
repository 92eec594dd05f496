#include "setup/config/files.h"

#include "setup/config/key-path.h"
#include "setup/config/private.h"
#include "setup/schema/value.h"
#include <string.h>

static gboolean is_file(const char *path) {
    return g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

static gboolean holds_text(const KestrelSection *section, const KestrelSlot *slot) {
    return section->module && slot->has && slot->parameter->type == KESTREL_TEXT;
}

/* NULL unless the slot gives text to a plugin: its own, or the values of the key that it varies. */
static char **texts_of(const KestrelSection *section, const KestrelSlot *slot) {
    if (slot->parameter) {
        return holds_text(section, slot) ? g_strdupv(slot->value.words) : NULL;
    }
    const gboolean of_cases = g_str_has_prefix(slot->key, KESTREL_CASE_PREFIX);
    KestrelKeyPath path = {slot->key + (of_cases ? strlen(KESTREL_CASE_PREFIX) : 0)};
    return kestrel_key_path_read(&path, section->config, NULL) &&
                   path.parameter.type == KESTREL_TEXT
               ? kestrel_parse_list(slot->value.words[0], NULL)
               : NULL;
}

char **kestrel_config_files(const KestrelConfig *config) {
    g_autoptr(GStrvBuilder) files = g_strv_builder_new();
    for (guint i = 0; i < config->sections->len; i++) {
        const KestrelSection *section = config->sections->pdata[i];
        for (guint k = 0; section->active && k < section->slots->len; k++) {
            g_auto(GStrv) texts = texts_of(section, &g_array_index(section->slots, KestrelSlot, k));
            for (char **text = texts; text && *text; text++) {
                if (is_file(*text)) {
                    g_strv_builder_add(files, *text);
                }
            }
        }
    }
    return g_strv_builder_end(files);
}

/* The digest tells apart a/modes.h5 and b/modes.h5. */
char *kestrel_copy_name(const char *file) {
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, file, -1);
    g_autofree char *name = g_path_get_basename(file);
    return g_strdup_printf("inputs/%.12s-%s", digest, name);
}

/* NULL if there is none. */
static char *find_copy(const KestrelConfig *config, const char *file) {
    if (!config->copies) {
        return NULL;
    }
    g_autofree char *name = kestrel_copy_name(file);
    g_autofree char *path = g_build_filename(config->copies, name, NULL);
    return is_file(path) ? g_steal_pointer(&path) : NULL;
}

void kestrel_config_find_copies(KestrelConfig *config) {
    for (guint i = 0; config->copies && config->sections && i < config->sections->len; i++) {
        const KestrelSection *section = config->sections->pdata[i];
        for (guint k = 0; k < section->slots->len; k++) {
            KestrelSlot *slot = &g_array_index(section->slots, KestrelSlot, k);
            /* A diagnostic may be writing to its file, so it keeps one that is still there. */
            if (holds_text(section, slot) && !slot->copy &&
                (section->module->plugin.kind != KESTREL_DIAGNOSTIC ||
                 !is_file(slot->value.words[0]))) {
                slot->copy = find_copy(config, slot->value.words[0]);
            }
        }
    }
}

void kestrel_config_use_copies(KestrelConfig *config, const char *folder) {
    g_free(config->copies);
    config->copies = g_strdup(folder);
    kestrel_config_find_copies(config);
}

static GBytes *map_bytes(const char *path) {
    g_autoptr(GMappedFile) file =
        path && is_file(path) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    return file ? g_mapped_file_get_bytes(file) : NULL;
}

gboolean kestrel_config_copy_equals(const KestrelConfig *config, const char *file,
                                    const char *other) {
    g_autofree char *copy = find_copy(config, file);
    g_autoptr(GBytes) kept = map_bytes(copy);
    g_autoptr(GBytes) given = kept ? map_bytes(other) : NULL;
    return given && g_bytes_equal(kept, given);
}
