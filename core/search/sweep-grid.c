#include "search/sweep-grid.h"

#include "config/typed.h"
#include "config/value.h"
#include "search/measure.h"
#include "search/sweep-values.h"
#include <string.h>

static gboolean is_list_of_numbers(KestrelType type) {
    return type == KESTREL_REALS || type == KESTREL_INTEGERS || type == KESTREL_INTERVAL;
}

static gboolean fail_unknown_section(const KestrelConfig *config, const char *name,
                                     GError **error) {
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (const KestrelSchema *const *schema = kestrel_schemas(); *schema; schema++) {
        g_ptr_array_add(names, (char *)(*schema)->name);
    }
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        g_ptr_array_add(names, (char *)kestrel_catalog_at(catalog, i)->plugin.name);
    }
    g_autofree char *hint = kestrel_suggest(name, (const char *const *)names->pdata);
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no section or plugin \"%s\"; %s",
                        name, hint);
}

static const KestrelParameter *declarations(const KestrelConfig *config, const char *section) {
    for (const KestrelSchema *const *schema = kestrel_schemas(); *schema; schema++) {
        if (strcmp((*schema)->name, section) == 0) {
            return (*schema)->parameters;
        }
    }
    return kestrel_catalog_find(kestrel_config_catalog(config), section)->plugin.parameters;
}

static gboolean fail_unknown_key(const KestrelConfig *config, const char *section, const char *key,
                                 GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (const KestrelParameter *p = declarations(config, section); p && p->name; p++) {
        g_ptr_array_add(names, (char *)p->name);
    }
    g_autofree char *hint = kestrel_suggest(key, (const char *const *)names->pdata);
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "[%s] has no key \"%s\"; %s", section, key,
                        hint);
}

static gboolean read_item(KestrelSweepAxis *axis, const KestrelSection *target, const char *item,
                          GError **error) {
    if (!is_list_of_numbers(axis->parameter.type)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s.%s is not a list of numbers, so it has no item \"%s\"",
                            axis->section, axis->key, item);
    }
    const gboolean integers = axis->parameter.type == KESTREL_INTEGERS;
    size_t count = 0;
    if (integers) {
        kestrel_get_integers(target, axis->key, &count);
    } else {
        kestrel_get_reals(target, axis->key, &count);
    }
    if (count == 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "give %s in [%s] as well, for its other items", axis->key,
                            axis->section);
    }
    const char *number = strcmp(item, "lower") == 0 ? "1" : strcmp(item, "upper") == 0 ? "2" : item;
    guint64 position = 0;
    if (!g_ascii_string_to_unsigned(number, 10, 1, count, &position, NULL)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s.%s has no item \"%s\"; its items are 1 to %zu, and lower and upper "
                            "mean 1 and 2",
                            axis->section, axis->key, item, count);
    }
    axis->item = (int)position - 1;
    axis->parameter.type = integers ? KESTREL_INTEGER : KESTREL_REAL;
    return TRUE;
}

gboolean kestrel_sweep_read_target(KestrelSweepAxis *axis, const KestrelConfig *config,
                                   GError **error) {
    g_auto(GStrv) parts = g_strsplit(axis->name, ".", 3);
    if (g_strv_length(parts) < 2) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "is neither \"measure\" nor a key to vary, written as section.key");
    }
    axis->section = g_strdup(parts[0]);
    const KestrelSection *target = kestrel_config_section(config, parts[0]);
    if (!target) {
        return fail_unknown_section(config, parts[0], error);
    }
    const KestrelParameter *parameter = kestrel_section_parameter(target, parts[1]);
    if (!parameter) {
        return fail_unknown_key(config, parts[0], parts[1], error);
    }
    axis->key = parameter->name;
    axis->parameter = *parameter;
    return !parts[2] || read_item(axis, target, parts[2], error);
}

/* Only type and range are checked. A value that is singular beside the others is a marked row. */
static gboolean read_values(KestrelSweepAxis *axis, const char *text, GError **error) {
    const KestrelType type = axis->parameter.type;
    const gboolean ranges = type == KESTREL_REAL || type == KESTREL_INTEGER ||
                            type == KESTREL_REALS || type == KESTREL_INTEGERS;
    axis->values = kestrel_sweep_values(text, ranges, error);
    for (guint i = 0; axis->values && i < axis->values->len; i++) {
        KestrelValue value;
        if (!kestrel_value_read(&value, &axis->parameter, axis->values->pdata[i], error)) {
            return FALSE;
        }
        kestrel_value_clear(&value);
    }
    return axis->values != NULL;
}

static gboolean same_key(const KestrelSweepAxis *a, const KestrelSweepAxis *b) {
    return a->key && b->key && strcmp(a->section, b->section) == 0 && strcmp(a->key, b->key) == 0;
}

gboolean kestrel_sweep_check_overlap(const KestrelSweepAxis *axes, const KestrelSweepAxis *axis,
                                     GError **error) {
    for (const KestrelSweepAxis *other = axes; other < axis; other++) {
        if (same_key(axis, other) &&
            (axis->item == other->item || MIN(axis->item, other->item) < 0)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT, "is varied already, as %s",
                                other->name);
        }
    }
    return TRUE;
}

KestrelSweep *kestrel_sweep_read(const KestrelConfig *config, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "sweep");
    const char *const *names = kestrel_section_other_keys(section);
    g_autoptr(KestrelSweep) sweep = g_new0(KestrelSweep, 1);
    sweep->config = config;
    sweep->measures = kestrel_get_words(section, "measure");
    sweep->rank = g_strv_length((char **)names);
    sweep->axes = g_new0(KestrelSweepAxis, sweep->rank);
    gboolean ok = TRUE;
    double cases = 1;
    for (size_t k = 0; k < sweep->rank; k++) {
        KestrelSweepAxis *axis = &sweep->axes[k];
        *axis = (KestrelSweepAxis){.name = names[k], .item = -1};
        g_autoptr(GError) cause = NULL;
        if (!kestrel_sweep_read_target(axis, config, &cause) ||
            !kestrel_sweep_check_overlap(sweep->axes, axis, &cause) ||
            !read_values(axis, kestrel_get_text(section, axis->name), &cause)) {
            ok = kestrel_refuse(section, axis->name, error, "%s", cause->message);
        } else if ((cases *= axis->values->len) > KESTREL_MAX_SWEEP_CASES) {
            kestrel_refuse(section, axis->name, error,
                           "makes a grid of %.0f cases, but the limit is %d", cases,
                           KESTREL_MAX_SWEEP_CASES);
            return NULL;
        }
    }
    for (const char *const *measure = sweep->measures; *measure; measure++) {
        if (g_strv_contains(measure + 1, *measure)) {
            ok = kestrel_refuse(section, "measure", error, "\"%s\" is listed twice", *measure);
        }
    }
    sweep->cases = (size_t)cases;
    return ok ? g_steal_pointer(&sweep) : NULL;
}

void kestrel_sweep_free(KestrelSweep *sweep) {
    if (!sweep) {
        return;
    }
    for (size_t k = 0; k < sweep->rank; k++) {
        g_free(sweep->axes[k].section);
        g_clear_pointer(&sweep->axes[k].values, g_ptr_array_unref);
    }
    g_free(sweep->axes);
    g_free(sweep);
}

size_t kestrel_sweep_position(const KestrelSweep *sweep, size_t axis, size_t index) {
    for (size_t k = sweep->rank - 1; k > axis; k--) {
        index /= sweep->axes[k].values->len;
    }
    return index % sweep->axes[axis].values->len;
}

char *kestrel_sweep_list(const KestrelConfig *source, const KestrelSweepAxis *axis,
                         const KestrelSweepAxis *axes, size_t rank, const char *const *texts) {
    g_autofree char *given =
        kestrel_section_format(kestrel_config_section(source, axis->section), axis->key);
    g_auto(GStrv) items = g_strsplit(given, ", ", -1);
    for (size_t k = 0; k < rank; k++) {
        if (same_key(axis, &axes[k])) {
            g_free(items[axes[k].item]);
            items[axes[k].item] = g_strdup(texts[k]);
        }
    }
    return g_strjoinv(", ", items);
}

KestrelConfig *kestrel_sweep_vary(const KestrelConfig *source, const KestrelSweepAxis *axes,
                                  size_t rank, const char *const *texts) {
    KestrelConfig *config = kestrel_config_copy(source);
    for (size_t k = 0; k < rank; k++) {
        g_autofree char *list =
            axes[k].item >= 0 ? kestrel_sweep_list(source, &axes[k], axes, rank, texts) : NULL;
        kestrel_config_set(config, axes[k].section, axes[k].key, list ? list : texts[k]);
    }
    return config;
}

KestrelConfig *kestrel_sweep_config(const KestrelSweep *sweep, size_t index) {
    g_autofree const char **texts = g_new(const char *, sweep->rank);
    for (size_t k = 0; k < sweep->rank; k++) {
        texts[k] = sweep->axes[k].values->pdata[kestrel_sweep_position(sweep, k, index)];
    }
    KestrelConfig *config = kestrel_sweep_vary(sweep->config, sweep->axes, sweep->rank, texts);
    kestrel_config_remove(config, "sweep", NULL);
    return config;
}

JsonNode *kestrel_sweep_value(const KestrelSweepAxis *axis, size_t position) {
    const char *text = axis->values->pdata[position];
    KestrelValue value;
    kestrel_value_read(&value, &axis->parameter, text, NULL);
    JsonNode *node = json_node_alloc();
    if (value.count != 1) {
        json_node_init_string(node, text);
    } else if (axis->parameter.type == KESTREL_BOOLEAN) {
        json_node_init_boolean(node, value.integers[0] != 0);
    } else if (value.integers) {
        json_node_init_int(node, value.integers[0]);
    } else if (value.reals) {
        json_node_init_double(node, value.reals[0]);
    } else {
        json_node_init_string(node, value.words[0]);
    }
    kestrel_value_clear(&value);
    return node;
}

static gboolean check(G_GNUC_UNUSED const KestrelSection *section, const KestrelConfig *config,
                      GError **error) {
    g_autoptr(KestrelSweep) sweep = kestrel_sweep_read(config, error);
    return sweep != NULL;
}

static const KestrelParameter parameters[] = {
    {"measure", KESTREL_WORDS, .fallback = "modes", .range = KESTREL_MEASURES,
     .help = "The commands that give a growth rate for each case"},
    {0},
};

const KestrelSchema kestrel_sweep_schema = {
    .name = "sweep",
    .parameters = parameters,
    .other_keys =
        "section.key, or section.key.item for one number of a list, with a list of values "
        "or start:step:stop. Several keys make a grid",
    .check = check,
};
