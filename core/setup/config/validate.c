/* From entries to typed sections, collecting every mistake on the way. */
#include "setup/config/private.h"
#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

typedef struct {
    KestrelConfig *config;
    GPtrArray *mistakes;
} Validation;

#define COMPLAIN(validation, line, ...)                                                            \
    g_ptr_array_add((validation)->mistakes,                                                        \
                    kestrel_config_message((validation)->config, line, __VA_ARGS__))

static void slot_clear(void *data) {
    KestrelSlot *slot = data;
    kestrel_value_clear(&slot->value);
    g_free(slot->copy);
    g_clear_pointer(&slot->entry, kestrel_entry_unref);
}

static void section_free(void *data) {
    KestrelSection *section = data;
    g_array_unref(section->slots);
    g_clear_pointer(&section->other_keys, g_ptr_array_unref);
    g_free(section);
}

static KestrelSection *add_section(KestrelConfig *config, const char *name,
                                   const KestrelParameter *parameters) {
    KestrelSection *section = g_new0(KestrelSection, 1);
    section->config = config;
    section->name = name;
    section->slots = g_array_new(FALSE, FALSE, sizeof(KestrelSlot));
    g_array_set_clear_func(section->slots, slot_clear);
    for (const KestrelParameter *p = parameters; p && p->name; p++) {
        const KestrelSlot slot = {.parameter = p, .key = p->name};
        g_array_append_val(section->slots, slot);
    }
    g_ptr_array_add(config->sections, section);
    return section;
}

static KestrelSection *find_section(const KestrelConfig *config, const char *name) {
    return (KestrelSection *)kestrel_config_section(config, name);
}

const KestrelSection *kestrel_config_module_section(const KestrelConfig *config,
                                                    const KestrelModule *module) {
    for (guint i = 0; i < config->sections->len; i++) {
        if (((const KestrelSection *)config->sections->pdata[i])->module == module) {
            return config->sections->pdata[i];
        }
    }
    return NULL;
}

gboolean kestrel_section_is_problem(const char *section) {
    return g_str_equal(section, "run") || g_str_equal(section, "domain");
}

void kestrel_config_keep_command(KestrelConfig *config, const char *name) {
    for (const KestrelSchema *const *schema = config->schemas; *schema; schema++) {
        if (!kestrel_section_is_problem((*schema)->name) && g_strcmp0((*schema)->name, name) != 0) {
            kestrel_config_remove(config, (*schema)->name, NULL);
        }
    }
}

static void declare_sections(Validation *validation) {
    KestrelConfig *config = validation->config;
    g_clear_pointer(&config->sections, g_ptr_array_unref);
    config->sections = g_ptr_array_new_with_free_func(section_free);
    for (const KestrelSchema *const *schema = config->schemas; *schema; schema++) {
        KestrelSection *section = add_section(config, (*schema)->name, (*schema)->parameters);
        section->schema = *schema;
        section->active = kestrel_section_is_problem(section->name);
    }
    for (size_t i = 0; i < kestrel_catalog_size(config->catalog); i++) {
        const KestrelModule *module = kestrel_catalog_at(config->catalog, i);
        if (find_section(config, module->plugin.name)) {
            g_ptr_array_add(validation->mistakes,
                            g_strdup_printf("%s: the plugin name \"%s\" is that of a section of "
                                            "the core; rename the plugin",
                                            module->path, module->plugin.name));
        } else {
            add_section(config, module->plugin.name, module->plugin.parameters)->module = module;
        }
    }
    /* A default whose name is taken still needs its values, under a name that nobody can type. */
    const GPtrArray *defaults = kestrel_catalog_defaults(config->catalog);
    for (guint i = 0; i < defaults->len; i++) {
        const KestrelModule *module = defaults->pdata[i];
        if (!kestrel_config_module_section(config, module)) {
            add_section(config, "(built-in default)", module->plugin.parameters)->module = module;
        }
    }
}

static void refuse_section(Validation *validation, const KestrelConfigEntry *header) {
    const GPtrArray *sections = validation->config->sections;
    g_autofree const char **names = g_new0(const char *, sections->len + 1);
    for (guint i = 0; i < sections->len; i++) {
        names[i] = ((const KestrelSection *)sections->pdata[i])->name;
    }
    const char *nearest = kestrel_nearest_name(header->section, names);
    g_autofree char *hint =
        nearest ? g_strdup_printf("did you mean \"%s\"?", nearest)
                : g_strdup("see `kestrel plugins`, or give its folder with --plugin-path");
    COMPLAIN(validation, header->line, "there is no section or plugin %s; %s",
             kestrel_excerpt(header->section).text, hint);
    if (nearest && !kestrel_config_has_section(validation->config, nearest)) {
        KestrelSection *meant = find_section(validation->config, nearest);
        meant->flawed = TRUE;
        for (guint i = 0; i < meant->slots->len; i++) {
            g_array_index(meant->slots, KestrelSlot, i).refused = TRUE;
        }
    }
}

/* The section that a stray key may belong in; of several, one that the user wrote. */
static const char *home_of(const KestrelConfig *config, const char *key) {
    const char *home = NULL;
    for (guint i = config->sections->len; i-- > 0;) {
        const KestrelSection *section = config->sections->pdata[i];
        if (kestrel_section_parameter(section, key) &&
            (!home || kestrel_config_has_section(config, section->name))) {
            home = section->name;
        }
    }
    return home;
}

static void refuse_key(Validation *validation, KestrelSection *section,
                       const KestrelConfigEntry *entry) {
    g_autofree const char **keys = g_new0(const char *, section->slots->len + 1);
    for (guint i = 0; i < section->slots->len; i++) {
        keys[i] = g_array_index(section->slots, KestrelSlot, i).key;
    }
    const char *nearest = kestrel_nearest_name(entry->key, keys);
    const char *home = nearest ? NULL : home_of(validation->config, entry->key);
    g_autofree char *hint =
        home ? g_strdup_printf("does it belong in [%s]?", home) : kestrel_suggest(entry->key, keys);
    COMPLAIN(validation, entry->line, "[%s] has no key %s; %s", section->name,
             kestrel_excerpt(entry->key).text, hint);
    if (nearest && !kestrel_config_find(validation->config, section->name, nearest)) {
        kestrel_section_slot(section, nearest)->refused = section->flawed = TRUE;
    }
}

static KestrelSlot *add_other_key(KestrelSection *section, const char *key) {
    if (!section->other_keys) {
        section->other_keys = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    }
    g_ptr_array_add(section->other_keys, (char *)key);
    const KestrelSlot slot = {.key = key};
    g_array_append_val(section->slots, slot);
    return &g_array_index(section->slots, KestrelSlot, section->slots->len - 1);
}

static gboolean read_entry(KestrelSlot *slot, GError **error) {
    static const KestrelParameter other = {.type = KESTREL_TEXT};
    const KestrelParameter *parameter = slot->parameter ? slot->parameter : &other;
    const gboolean literal = slot->parameter && parameter->type == KESTREL_TEXT;
    const KestrelConfigEntry *entry = slot->entry;
    if (*entry->text || (literal && entry->line == KESTREL_FROM_PROGRAM)) {
        if (!kestrel_value_read(&slot->value, parameter, literal ? entry->literal : entry->text,
                                error)) {
            return FALSE;
        }
    }
    return slot->value.count > 0 || kestrel_fail(error, KESTREL_ERROR_INPUT, "has no value");
}

static void place_entry(Validation *validation, KestrelConfigEntry *entry) {
    KestrelSection *section = find_section(validation->config, entry->section);
    if (!section) {
        if (!entry->key) {
            refuse_section(validation, entry);
        }
        return;
    }
    if (!entry->key) {
        section->written = section->active = TRUE;
        section->line = entry->line;
        return;
    }
    KestrelSlot *slot = kestrel_section_slot(section, entry->key);
    if (!slot && !(section->schema && section->schema->other_keys)) {
        refuse_key(validation, section, entry);
        return;
    }
    slot = slot ? slot : add_other_key(section, entry->key);
    slot->entry = g_atomic_rc_box_acquire(entry);
    g_autoptr(GError) cause = NULL;
    slot->has = read_entry(slot, &cause);
    if (!slot->has) {
        COMPLAIN(validation, entry->line, "[%s] %s: %s", section->name, entry->key, cause->message);
        slot->refused = section->flawed = TRUE;
    }
}

/* A harmless value for a refused key, so that `check` can still look at the others. Reals are NaN,
 * with which no comparison holds. */
static void stand_in(KestrelSlot *slot) {
    const KestrelParameter *parameter = slot->parameter;
    const KestrelType type = parameter ? parameter->type : KESTREL_TEXT;
    KestrelValue *value = &slot->value;
    kestrel_value_clear(value);
    if (type == KESTREL_CHOICE || type == KESTREL_TEXT) {
        value->count = 1;
        value->words = g_new0(char *, 2);
        value->words[0] = type == KESTREL_TEXT
                              ? g_strdup("")
                              : g_strndup(parameter->range, strcspn(parameter->range, "|"));
    } else if (type == KESTREL_INTERVAL) {
        value->count = 2;
        value->reals = g_memdup2((const double[]){NAN, NAN}, 2 * sizeof(double));
    } else if (type != KESTREL_REAL && parameter->fallback) {
        kestrel_value_read(value, parameter, parameter->fallback, NULL);
    }
}

static void complete_slot(Validation *validation, KestrelSection *section, KestrelSlot *slot) {
    const KestrelParameter *parameter = slot->parameter;
    g_autoptr(GError) cause = NULL;
    if (slot->has || slot->refused) {
        /* Nothing is left to fill in. */
    } else if (parameter->fallback) {
        slot->has = kestrel_value_read(&slot->value, parameter, parameter->fallback, &cause);
    } else if (parameter->required && section->active) {
        kestrel_fail(&cause, KESTREL_ERROR_INPUT, "is required, but missing%s%s%s",
                     parameter->help ? " (" : "", parameter->help ? parameter->help : "",
                     parameter->help ? ")" : "");
    }
    if (cause) {
        COMPLAIN(validation, section->line, "[%s] %s: %s", section->name, slot->key,
                 cause->message);
        slot->refused = section->flawed = TRUE;
    }
    if (slot->refused && !slot->has) {
        stand_in(slot);
    }
}

static void activate_listed(KestrelConfig *config) {
    const KestrelSection *run = find_section(config, "run");
    if (!run) {
        return;
    }
    for (const char *const *name = kestrel_get_words(run, "plugins"); *name; name++) {
        KestrelSection *section = find_section(config, *name);
        if (section && section->module) {
            section->active = TRUE;
        }
    }
}

static void run_check(Validation *validation, const KestrelSection *section) {
    KestrelConfig *config = validation->config;
    g_autoptr(GError) error = NULL;
    gboolean ok = TRUE;
    if (section->schema && section->schema->check) {
        ok = section->schema->check(section, config, &error);
    } else if (section->module && section->module->plugin.check) {
        ok = section->module->plugin.check(section, &error);
    }
    config->misled = FALSE;
    if (!ok && !error) {
        COMPLAIN(validation, section->line, "[%s]: is refused, with no cause given", section->name);
    }
    g_auto(GStrv) lines = g_strsplit(error ? error->message : "", "\n", -1);
    for (char **line = lines; *line; line++) {
        if (**line) {
            g_ptr_array_add(validation->mistakes, g_strdup(*line));
        }
    }
}

/* Mistakes without a line come last. */
static gint64 line_of(const char *message, const char *name) {
    const size_t length = strlen(name);
    const gboolean placed = strncmp(message, name, length) == 0 && message[length] == ':' &&
                            g_ascii_isdigit(message[length + 1]);
    return placed ? g_ascii_strtoll(message + length + 1, NULL, 10) : G_MAXINT64;
}

static int compare_lines(const void *a, const void *b, void *name) {
    const gint64 first = line_of(*(const char *const *)a, name);
    const gint64 second = line_of(*(const char *const *)b, name);
    return (first > second) - (first < second);
}

static gboolean report(const Validation *validation, GError **error) {
    GPtrArray *mistakes = validation->mistakes;
    g_ptr_array_sort_with_data(mistakes, compare_lines, validation->config->name);
    for (guint i = 0; i < MIN(mistakes->len, KESTREL_MAX_MISTAKES); i++) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s", (const char *)mistakes->pdata[i]);
    }
    if (mistakes->len > KESTREL_MAX_MISTAKES) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: has more mistakes than these %d",
                     validation->config->name, KESTREL_MAX_MISTAKES);
    }
    return mistakes->len == 0;
}

gboolean kestrel_config_revalidate(KestrelConfig *config, GError **error) {
    g_autoptr(GPtrArray) mistakes = g_ptr_array_new_with_free_func(g_free);
    Validation validation = {config, mistakes};
    for (guint i = 0; i < config->mistakes->len; i++) {
        g_ptr_array_add(mistakes, g_strdup(config->mistakes->pdata[i]));
    }
    declare_sections(&validation);
    for (guint i = 0; i < config->entries->len; i++) {
        place_entry(&validation, config->entries->pdata[i]);
    }
    activate_listed(config);
    for (guint i = 0; i < config->sections->len; i++) {
        KestrelSection *section = config->sections->pdata[i];
        for (guint k = 0; k < section->slots->len; k++) {
            complete_slot(&validation, section, &g_array_index(section->slots, KestrelSlot, k));
        }
    }
    kestrel_config_find_copies(config);
    for (guint i = 0; i < config->sections->len; i++) {
        const KestrelSection *section = config->sections->pdata[i];
        if (section->active) {
            run_check(&validation, section);
        }
    }
    return report(&validation, error);
}

gboolean kestrel_config_validate(KestrelConfig *config, const KestrelCatalog *catalog,
                                 const KestrelSchema *const *schemas, GError **error) {
    config->catalog = catalog;
    config->schemas = schemas;
    return kestrel_config_revalidate(config, error);
}
