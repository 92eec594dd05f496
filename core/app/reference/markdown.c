/* docs/reference.md */
#include "app/reference/reference.h"
#include <string.h>

/* Outside of backticks, the characters that Markdown would act on are escaped. */
static void append_prose(GString *text, const char *prose) {
    gboolean code = FALSE;
    for (const char *c = prose; *c; c++) {
        code ^= *c == '`';
        if (*c == '|' || (!code && strchr("*<", *c))) {
            g_string_append_c(text, '\\');
        }
        g_string_append_c(text, *c);
    }
}

static void append_row(GString *text, JsonObject *parameter) {
    const char *fallback = json_object_get_string_member(parameter, "default");
    const char *range = json_object_get_string_member(parameter, "range");
    g_string_append_printf(text, "| `%s` | %s | ", json_object_get_string_member(parameter, "name"),
                           json_object_get_string_member(parameter, "type"));
    if (fallback && *fallback) {
        g_string_append_printf(text, "`%s`", fallback);
    } else if (json_object_get_boolean_member(parameter, "required")) {
        g_string_append(text, "required");
    }
    g_string_append(text, " | ");
    if (range) {
        g_autoptr(GString) choices = g_string_new(range);
        g_string_replace(choices, "|", "`, `", 0);
        g_string_append_printf(text, "`%s`", choices->str);
    }
    g_string_append(text, " | ");
    append_prose(text, json_object_get_string_member(parameter, "help"));
    g_string_append(text, " |\n");
}

static void append_description(GString *text, JsonObject *description) {
    g_string_append_printf(text, "\n### %s\n\n",
                           json_object_get_string_member(description, "name"));
    append_prose(text, json_object_get_string_member(description, "summary"));
    g_string_append(text, ".\n");
    g_auto(GStrv) facts = kestrel_description_facts(description);
    for (char **fact = facts; *fact; fact++) {
        g_string_append_printf(text, "%s- %s\n", fact == facts ? "\n" : "", *fact);
    }
    JsonArray *parameters = json_object_get_array_member(description, "parameters");
    if (json_array_get_length(parameters) > 0) {
        g_string_append(text, "\n| Key | Type | Default | Range | Meaning |\n"
                              "|---|---|---|---|---|\n");
    }
    for (guint i = 0; i < json_array_get_length(parameters); i++) {
        append_row(text, json_array_get_object_element(parameters, i));
    }
    if (json_object_has_member(description, "other_keys")) {
        g_string_append(text, "\nOther keys: ");
        append_prose(text, json_object_get_string_member(description, "other_keys"));
        g_string_append(text, ".\n");
    }
}

void kestrel_format_markdown(JsonObject *all, GString *text) {
    g_string_append(text, "# Reference of sections and plugins\n\n"
                          "`./dev docs` generates this page from the declarations in the source. "
                          "`kestrel plugins NAME`\nprints one entry. [config.md](config.md) gives "
                          "the syntax.\n\n## Sections of the core\n");
    JsonArray *sections = json_object_get_array_member(all, "sections");
    for (guint i = 0; i < json_array_get_length(sections); i++) {
        append_description(text, json_array_get_object_element(sections, i));
    }
    JsonArray *plugins = json_object_get_array_member(all, "plugins");
    const char *kind = "";
    for (guint i = 0; i < json_array_get_length(plugins); i++) {
        JsonObject *plugin = json_array_get_object_element(plugins, i);
        if (!g_str_equal(kind, json_object_get_string_member(plugin, "kind"))) {
            kind = json_object_get_string_member(plugin, "kind");
            g_string_append_printf(text, "\n## %c%s plugins\n", g_ascii_toupper(*kind), kind + 1);
        }
        append_description(text, plugin);
    }
}
