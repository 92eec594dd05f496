#include "support/base/json.h"

#include <kestrel/error.h>
#include <math.h>

static JsonNode *real_node(double value) {
    JsonNode *node = json_node_alloc();
    return isfinite(value) ? json_node_init_double(node, value) : json_node_init_null(node);
}

void kestrel_json_set_real(JsonObject *object, const char *key, double value) {
    json_object_set_member(object, key, real_node(value));
}

void kestrel_json_set_reals(JsonObject *object, const char *key, const double *values,
                            size_t count) {
    JsonArray *array = json_array_new();
    for (size_t i = 0; i < count; i++) {
        json_array_add_element(array, real_node(values[i]));
    }
    json_object_set_array_member(object, key, array);
}

void kestrel_json_set_missing(JsonObject *object, const char *key, const char *reason) {
    json_object_set_null_member(object, key);
    json_object_set_string_member(kestrel_json_object(object, "reasons"), key, reason);
}

void kestrel_json_set_real_or(JsonObject *object, const char *key, double value,
                              const char *reason) {
    kestrel_json_set_real(object, key, value);
    if (!isfinite(value) && reason) {
        kestrel_json_set_missing(object, key, reason);
    }
}

void kestrel_json_copy(JsonObject *to, JsonObject *from, const char *key) {
    if (json_object_has_member(from, key)) {
        json_object_set_member(to, key, json_object_dup_member(from, key));
    }
}

double kestrel_json_get_real(JsonObject *object, const char *key) {
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node) : NAN;
}

gboolean kestrel_json_get_reals(JsonObject *object, const char *key, double *values, size_t count) {
    JsonNode *node = json_object_get_member(object, key);
    JsonArray *array = node && JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
    if (!array || json_array_get_length(array) != count) {
        return FALSE;
    }
    for (guint i = 0; i < count; i++) {
        values[i] = json_array_get_double_element(array, i);
    }
    return TRUE;
}

const char *kestrel_json_get_text(JsonObject *object, const char *key) {
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : NULL;
}

const char *kestrel_json_get_reason(JsonObject *object, const char *key) {
    JsonNode *reasons = json_object_get_member(object, "reasons");
    if (!reasons || !JSON_NODE_HOLDS_OBJECT(reasons)) {
        return NULL;
    }
    return json_object_get_string_member_with_default(json_node_get_object(reasons), key, NULL);
}

JsonObject *kestrel_json_object(JsonObject *object, const char *key) {
    if (!json_object_has_member(object, key)) {
        json_object_set_object_member(object, key, json_object_new());
    }
    return json_object_get_object_member(object, key);
}

JsonArray *kestrel_json_array(JsonObject *object, const char *key) {
    if (!json_object_has_member(object, key)) {
        json_object_set_array_member(object, key, json_array_new());
    }
    return json_object_get_array_member(object, key);
}

/* JSON-GLib 1.6 passes on 0x1f, and bytes that are not UTF-8. They occur only within strings. */
static char *escape_bytes(const char *text) {
    GString *escaped = g_string_new(NULL);
    for (const char *end = NULL;; text = end + 1) {
        const gboolean valid = g_utf8_validate(text, -1, &end);
        g_string_append_len(escaped, text, end - text);
        if (valid) {
            break;
        }
        g_string_append_printf(escaped, "\\udc%02x", (unsigned char)*end);
    }
    g_string_replace(escaped, "\x1f", "\\u001f", 0);
    return g_string_free(escaped, FALSE);
}

char *kestrel_json_to_text(JsonObject *object, gboolean pretty) {
    g_autoptr(JsonNode) node = json_node_init_object(json_node_alloc(), object);
    g_autofree char *raw = json_to_string(node, pretty);
    g_autofree char *text = escape_bytes(raw);
    /* JSON-GLib 1.6 adds ".0" to any double without a point, and 1e-10.0 is not JSON. Strings are
     * matched too, so that they stay as they are. */
    g_autoptr(GRegex) regex =
        g_regex_new("(\"(?:[^\"\\\\]++|\\\\.)*+\")|(e[-+][0-9]+)\\.0", G_REGEX_RAW, 0, NULL);
    return g_regex_replace(regex, text, -1, 0, "\\1\\2", 0, NULL);
}

JsonObject *kestrel_json_from_text(const char *text, GError **error) {
    g_autoptr(GError) cause = NULL;
    /* JSON-GLib cannot read a lone surrogate. Pairs and escaped backslashes are passed over. */
    g_autoptr(GRegex) regex =
        g_regex_new("\\\\(?:\\\\|ud[89ab]..\\\\ud[c-f]..)(*SKIP)(*FAIL)|\\\\ud[89a-f]..",
                    G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);
    g_autofree char *readable = g_regex_replace_literal(regex, text, -1, 0, "\\ufffd", 0, NULL);
    g_autoptr(JsonNode) node = json_from_string(readable, &cause);
    if (!node || !JSON_NODE_HOLDS_OBJECT(node)) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "not a JSON object%s%s", cause ? ": " : "",
                     cause ? cause->message : "");
        return NULL;
    }
    return json_node_dup_object(node);
}
