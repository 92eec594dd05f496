/* A validated config as text that reads back as the same values. */
#include "setup/config/private.h"
#include "setup/schema/value.h"
#include <string.h>

/* Returns whether the text needed quotes. Outside ASCII, it may hold blanks or quotes too. */
static gboolean append_word(GString *out, const char *text) {
    const char *c = text;
    while (g_ascii_isalnum(*c) || (*c && strchr("_-+./:", *c))) {
        c++;
    }
    if (c > text && !*c) {
        g_string_append(out, text);
        return FALSE;
    }
    g_autoptr(GString) escaped = g_string_new(text);
    g_string_replace(escaped, "\"", "\"\"", 0);
    g_string_append_printf(out, "\"%s\"", escaped->str);
    return TRUE;
}

/* An undeclared key has no type, but its items are written in one way however they were typed. */
static void append_list(GString *out, const char *text) {
    g_auto(GStrv) items = kestrel_parse_list(text, NULL);
    if (!items || !*items) {
        g_string_append(out, text);
        return;
    }
    gboolean quoted = FALSE;
    for (char **item = items; *item; item++) {
        g_string_append(out, item > items ? ", " : "");
        quoted = append_word(out, *item);
    }
    /* Without the comma, the quotes of a lone item would be taken for those of a whole list. */
    g_string_append(out, quoted && !items[1] ? "," : "");
}

static void append_item(GString *out, const KestrelSlot *slot, size_t i) {
    const KestrelValue *value = &slot->value;
    if (!slot->parameter) {
        append_list(out, value->words[i]);
    } else if (slot->parameter->type == KESTREL_BOOLEAN) {
        g_string_append(out, value->integers[i] ? "true" : "false");
    } else if (value->integers) {
        g_string_append_printf(out, "%" G_GINT64_FORMAT, value->integers[i]);
    } else if (value->reals) {
        g_string_append(out, KESTREL_EXACT(value->reals[i]));
    } else {
        append_word(out, value->words[i]);
    }
}

char *kestrel_section_format(const KestrelSection *section, const char *key) {
    const KestrelSlot *slot = kestrel_section_slot(section, key);
    if (!slot || slot->value.count == 0) {
        return NULL;
    }
    GString *out = g_string_new(NULL);
    for (size_t i = 0; i < slot->value.count; i++) {
        g_string_append(out, i > 0 ? ", " : "");
        append_item(out, slot, i);
    }
    return g_string_free(out, FALSE);
}

static void append_section(GString *out, const KestrelSection *section) {
    if (!section->active || (section->slots->len == 0 && !section->written)) {
        return;
    }
    g_string_append_printf(out, "%s[%s]\n", out->len ? "\n" : "", section->name);
    for (guint i = 0; i < section->slots->len; i++) {
        const KestrelSlot *slot = &g_array_index(section->slots, KestrelSlot, i);
        g_autofree char *value = kestrel_section_format(section, slot->key);
        if (value && (slot->entry || !slot->parameter->scaled_default)) {
            g_string_append_printf(out, "%s = %s\n", slot->key, value);
        }
    }
}

/* The problem comes first, then its plugins, then what the commands do with it. */
static int place_of(const KestrelSection *section) {
    if (section->module) {
        return 1;
    }
    return kestrel_section_is_problem(section->name) ? 0 : 2;
}

char *kestrel_config_to_text(const KestrelConfig *config) {
    GString *out = g_string_new(NULL);
    for (int place = 0; place < 3; place++) {
        for (guint i = 0; i < config->sections->len; i++) {
            if (place_of(config->sections->pdata[i]) == place) {
                append_section(out, config->sections->pdata[i]);
            }
        }
    }
    return g_string_free(out, FALSE);
}
