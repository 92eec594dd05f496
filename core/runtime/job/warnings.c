#include "runtime/job/warnings.h"

#include "support/base/json.h"
#include <string.h>

/* The fastest mode of a black hole mostly has j = 1 or 2, and waves begin at 2. */
enum { ENOUGH_J = 3 };

static guint count_warnings(JsonObject *object) {
    return json_object_has_member(object, "warnings")
               ? json_array_get_length(kestrel_json_array(object, "warnings"))
               : 0;
}

static const char *warning_at(JsonObject *object, guint index) {
    return json_array_get_string_element(kestrel_json_array(object, "warnings"), index);
}

gboolean kestrel_warnings_mention(JsonObject *summary, const char *text) {
    gboolean found = FALSE;
    for (guint i = 0; i < count_warnings(summary); i++) {
        found = found || strstr(warning_at(summary, i), text);
    }
    return found;
}

void kestrel_warnings_format(JsonObject *summary, GString *text) {
    for (guint i = 0; i < count_warnings(summary); i++) {
        g_string_append_printf(text, "warning: %s\n", warning_at(summary, i));
    }
}

void kestrel_warn(JsonObject *summary, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    json_array_add_string_element(kestrel_json_array(summary, "warnings"), text);
}

void kestrel_warn_of_low_j(JsonObject *summary, int highest) {
    if (highest >= 0 && highest < ENOUGH_J) {
        kestrel_warn(summary,
                     "the angular grid keeps only j <= %d, so this says nothing of the modes "
                     "with a higher j, which often grow fastest; use at least %d more points in θ",
                     highest, ENOUGH_J - highest);
    }
}

void kestrel_warnings_copy(JsonObject *to, JsonObject *from) {
    for (guint i = 0; i < count_warnings(from); i++) {
        json_array_add_string_element(kestrel_json_array(to, "warnings"), warning_at(from, i));
    }
}

typedef struct {
    const char *text;
    size_t first, last, more; /* cases */
} Kind;

void kestrel_warnings_gather(JsonObject *summary, JsonObject *const *cases,
                             const char *const *labels, size_t count) {
    g_autoptr(GRegex) number = g_regex_new("-?[0-9][-+.e0-9]*", 0, 0, NULL);
    g_autoptr(GHashTable) by_wording = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) kinds = g_ptr_array_new_with_free_func(g_free);
    for (size_t c = 0; c < count; c++) {
        for (guint i = 0; i < count_warnings(cases[c]); i++) {
            const char *text = warning_at(cases[c], i);
            g_autofree char *wording = g_regex_replace_literal(number, text, -1, 0, "", 0, NULL);
            Kind *kind = g_hash_table_lookup(by_wording, wording);
            if (!kind) {
                kind = g_memdup2(&(Kind){text, c, c}, sizeof *kind);
                g_ptr_array_add(kinds, kind);
                g_hash_table_insert(by_wording, g_steal_pointer(&wording), kind);
            }
            kind->more += kind->last != c;
            kind->last = c;
        }
    }
    JsonArray *warnings = kestrel_json_array(summary, "warnings");
    for (guint i = 0; i < kinds->len; i++) {
        const Kind *kind = kinds->pdata[i];
        g_autoptr(GString) text = g_string_new(labels[kind->first]);
        if (kind->more) {
            g_string_append_printf(text, ", and likewise %zu more", kind->more);
        }
        g_string_append_printf(text, ": %s", kind->text);
        json_array_add_string_element(warnings, text->str);
    }
}
