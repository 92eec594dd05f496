/* Reading the values of a validated section. */
#include "setup/config/private.h"
#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

const KestrelSection *kestrel_config_section(const KestrelConfig *config, const char *name) {
    for (guint i = 0; config->sections && i < config->sections->len; i++) {
        const KestrelSection *section = config->sections->pdata[i];
        if (g_str_equal(section->name, name)) {
            return section;
        }
    }
    return NULL;
}

KestrelSlot *kestrel_section_slot(const KestrelSection *section, const char *key) {
    for (guint i = 0; key && i < section->slots->len; i++) {
        KestrelSlot *slot = &g_array_index(section->slots, KestrelSlot, i);
        if (g_ascii_strcasecmp(slot->key, key) == 0) {
            return slot;
        }
    }
    return NULL;
}

const KestrelParameter *kestrel_section_parameter(const KestrelSection *section, const char *key) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    return slot ? slot->parameter : NULL;
}

char *kestrel_section_suggest(const KestrelSection *section, const char *key) {
    g_autofree const char **names = g_new0(const char *, section->slots->len + 1);
    for (guint i = 0; i < section->slots->len; i++) {
        const KestrelSlot *slot = &g_array_index(section->slots, KestrelSlot, i);
        names[i] = slot->parameter ? slot->key : NULL;
    }
    return kestrel_suggest(key, names);
}

const char *const *kestrel_section_other_keys(const KestrelSection *section) {
    static const char *const none[] = {NULL};
    return section->other_keys ? (const char *const *)section->other_keys->pdata : none;
}

gboolean kestrel_section_quotes_line_break(const KestrelSection *section, const char *key) {
    const KestrelConfigEntry *entry = kestrel_section_slot(section, key)->entry;
    const char *end = kestrel_text_skip_quoted(entry->text);
    /* `literal` has lost the quotes that held all of it. */
    if (end && !*end) {
        return strchr(entry->literal, '\n') != NULL;
    }
    for (const char *item = entry->literal; *item; item = end + strcspn(end, ",\n")) {
        item += strspn(item, ",\n \t");
        end = kestrel_text_skip_quoted(item);
        end = end ? end : item;
        if (memchr(item, '\n', (size_t)(end - item))) {
            return TRUE;
        }
    }
    return FALSE;
}

gboolean kestrel_has(const KestrelSection *section, const char *key) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    return slot && slot->has;
}

gboolean kestrel_given(const KestrelSection *section, const char *key) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    return slot && slot->entry;
}

static const KestrelValue *value_of(const KestrelSection *section, const char *key) {
    static const KestrelValue nothing;
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    /* A valid config has no refused key, so threads that share one write nothing here. */
    if (slot && slot->refused && slot->parameter && slot->parameter->type == KESTREL_CHOICE) {
        section->config->misled = TRUE;
    }
    return slot ? &slot->value : &nothing;
}

double kestrel_get_real(const KestrelSection *section, const char *key) {
    const KestrelValue *value = value_of(section, key);
    return value->reals && value->count ? value->reals[0] : NAN;
}

gint64 kestrel_get_integer(const KestrelSection *section, const char *key) {
    const KestrelValue *value = value_of(section, key);
    return value->integers ? value->integers[0] : 0;
}

gboolean kestrel_get_boolean(const KestrelSection *section, const char *key) {
    return kestrel_get_integer(section, key) != 0;
}

const char *kestrel_get_text(const KestrelSection *section, const char *key) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    return slot && slot->copy ? slot->copy : kestrel_get_words(section, key)[0];
}

const double *kestrel_get_reals(const KestrelSection *section, const char *key, size_t *count) {
    const KestrelValue *value = value_of(section, key);
    if (count) {
        *count = value->reals ? value->count : 0;
    }
    return value->reals;
}

const gint64 *kestrel_get_integers(const KestrelSection *section, const char *key, size_t *count) {
    const KestrelValue *value = value_of(section, key);
    if (count) {
        *count = value->integers ? value->count : 0;
    }
    return value->integers;
}

const char *const *kestrel_get_words(const KestrelSection *section, const char *key) {
    static const char *const none[] = {NULL};
    const KestrelValue *value = value_of(section, key);
    return value->words ? (const char *const *)value->words : none;
}

/* Whether a complaint may only follow from a mistake that is already reported. */
static gboolean is_echo(const KestrelSection *section, const KestrelSlot *slot) {
    return section->config->misled || (section->flawed && (!slot || !slot->entry || slot->refused));
}

gboolean kestrel_refuse(const KestrelSection *section, const char *key, GError **error,
                        const char *format, ...) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const int line = slot && slot->entry ? slot->entry->line : section->line;
    g_autofree char *message =
        kestrel_config_message(section->config, line, "[%s]%s%s: %s", section->name, key ? " " : "",
                               key ? key : "", cause);
    /* An echo still sets the error, which callers rely on. Validation drops its empty line. */
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s", is_echo(section, slot) ? "" : message);
}
