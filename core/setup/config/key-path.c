#include "setup/config/key-path.h"

#include "setup/config/private.h"
#include "setup/schema/value.h"
#include <string.h>

static gboolean is_list_of_numbers(KestrelType type) {
    return type == KESTREL_REALS || type == KESTREL_INTEGERS || type == KESTREL_INTERVAL;
}

static gboolean fail_unknown_section(const KestrelConfig *config, const char *name,
                                     GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (guint i = 0; i < config->sections->len; i++) {
        g_ptr_array_add(names, (char *)((const KestrelSection *)config->sections->pdata[i])->name);
    }
    g_autofree char *hint = kestrel_suggest(name, (const char *const *)names->pdata);
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no section or plugin \"%s\"; %s",
                        name, hint);
}

static gboolean read_item(KestrelKeyPath *path, const KestrelSection *target, const char *item,
                          GError **error) {
    if (!is_list_of_numbers(path->parameter.type)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s.%s is not a list of numbers, so it has no item \"%s\"",
                            path->section, path->key, item);
    }
    const gboolean integers = path->parameter.type == KESTREL_INTEGERS;
    size_t count = 0;
    kestrel_get_reals(target, path->key, &count);
    if (count == 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "give %s in [%s] as well, for its other items", path->key,
                            path->section);
    }
    const char *number = strcmp(item, "lower") == 0 ? "1" : strcmp(item, "upper") == 0 ? "2" : item;
    guint64 position = 0;
    if (!g_ascii_string_to_unsigned(number, 10, 1, count, &position, NULL)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s.%s has no item \"%s\"; its items are 1 to %zu, and lower and upper "
                            "mean 1 and 2",
                            path->section, path->key, item, count);
    }
    path->item = (int)position - 1;
    path->parameter.type = integers ? KESTREL_INTEGER : KESTREL_REAL;
    return TRUE;
}

gboolean kestrel_key_path_read(KestrelKeyPath *path, const KestrelConfig *config, GError **error) {
    g_auto(GStrv) parts = g_strsplit(path->name, ".", 3);
    if (g_strv_length(parts) < 2) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is neither \"measure\" nor a key to vary, written as section.key");
    }
    const KestrelSection *target = kestrel_config_section(config, parts[0]);
    if (!target) {
        return fail_unknown_section(config, parts[0], error);
    }
    const KestrelParameter *parameter = kestrel_section_parameter(target, parts[1]);
    if (!parameter) {
        g_autofree char *hint = kestrel_section_suggest(target, parts[1]);
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "[%s] has no key \"%s\"; %s", target->name,
                            parts[1], hint);
    }
    path->section = target->name;
    path->key = parameter->name;
    path->item = -1;
    path->parameter = *parameter;
    return !parts[2] || read_item(path, target, parts[2], error);
}

GPtrArray *kestrel_key_path_values(const KestrelKeyPath *path, const KestrelSection *section,
                                   const char *key, GError **error) {
    const KestrelType type = path->parameter.type;
    const gboolean ranges = type == KESTREL_REAL || type == KESTREL_INTEGER ||
                            type == KESTREL_REALS || type == KESTREL_INTEGERS;
    if (type == KESTREL_TEXT && kestrel_section_quotes_line_break(section, key)) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "a value in quotes runs over more than one line");
        return NULL;
    }
    g_autoptr(GPtrArray) values =
        kestrel_parse_values(kestrel_get_text(section, key), ranges, error);
    for (guint i = 0; values && i < values->len; i++) {
        KestrelValue value;
        if (!kestrel_value_read(&value, &path->parameter, values->pdata[i], error)) {
            return NULL;
        }
        kestrel_value_clear(&value);
    }
    return g_steal_pointer(&values);
}

static gboolean same_key(const KestrelKeyPath *a, const KestrelKeyPath *b) {
    return a->key && b->key && strcmp(a->section, b->section) == 0 && strcmp(a->key, b->key) == 0;
}

gboolean kestrel_key_path_check_overlap(const KestrelKeyPath *paths, const KestrelKeyPath *path,
                                        GError **error) {
    for (const KestrelKeyPath *other = paths; other < path; other++) {
        if (same_key(path, other) &&
            (path->item == other->item || MIN(path->item, other->item) < 0)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT, "is varied already, as %s",
                                other->name);
        }
    }
    return TRUE;
}

char *kestrel_key_path_list(const KestrelConfig *source, const KestrelKeyPath *path,
                            const KestrelKeyPath *paths, size_t count, const char *const *texts) {
    g_autofree char *given =
        kestrel_section_format(kestrel_config_section(source, path->section), path->key);
    g_auto(GStrv) items = g_strsplit(given, ", ", -1);
    for (size_t k = 0; k < count; k++) {
        if (same_key(path, &paths[k])) {
            g_free(items[paths[k].item]);
            items[paths[k].item] = g_strdup(texts[k]);
        }
    }
    return g_strjoinv(", ", items);
}

KestrelConfig *kestrel_config_vary(const KestrelConfig *source, const KestrelKeyPath *paths,
                                   size_t count, const char *const *texts) {
    KestrelConfig *config = kestrel_config_copy(source);
    for (size_t k = 0; k < count; k++) {
        g_autofree char *list = paths[k].item >= 0
                                    ? kestrel_key_path_list(source, &paths[k], paths, count, texts)
                                    : NULL;
        kestrel_config_set(config, paths[k].section, paths[k].key, list ? list : texts[k]);
    }
    return config;
}
