#include "app/reference/reference.h"
#include "setup/schema/typed.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <kestrel/formulation.h>
#include <string.h>

enum { TEXT_WIDTH = 80 };

static void set_text(JsonObject *object, const char *key, const char *text) {
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    json_object_set_string_member(object, key, valid);
}

static void add_parameters(JsonObject *description, const KestrelParameter *parameters) {
    JsonArray *list = kestrel_json_array(description, "parameters");
    for (const KestrelParameter *p = parameters; p && p->name; p++) {
        JsonObject *item = json_object_new();
        set_text(item, "name", p->name);
        set_text(item, "type", kestrel_type_name(p->type));
        json_object_set_boolean_member(item, "required", p->required && !p->fallback);
        set_text(item, "default", p->fallback);
        set_text(item, "range", p->range);
        set_text(item, "help", p->help ? p->help : "");
        json_array_add_object_element(list, item);
    }
}

static void add_names(JsonObject *description, const char *key, const char *names) {
    JsonArray *list = kestrel_json_array(description, key);
    g_auto(GStrv) items = kestrel_parse_list(names ? names : "", NULL);
    for (char **item = items; item && *item; item++) {
        json_array_add_string_element(list, *item);
    }
}

static void add_tensors(JsonObject *description, const char *key, const KestrelTensor *tensors) {
    JsonArray *list = kestrel_json_array(description, key);
    for (const KestrelTensor *t = tensors; t && t->name; t++) {
        const char *indices = t->indices ? t->indices : "";
        g_autofree char *name = g_strconcat(t->name, *indices ? "_" : "", indices, NULL);
        json_array_add_string_element(list, name);
    }
}

static JsonObject *describe_module(const KestrelModule *module) {
    const KestrelPlugin *plugin = &module->plugin;
    JsonObject *description = json_object_new();
    set_text(description, "name", plugin->name);
    set_text(description, "kind", kestrel_kind_name(plugin->kind));
    set_text(description, "summary", plugin->summary ? plugin->summary : "");
    json_object_set_string_member(description, "path", module->path);
    add_names(description, "provides", plugin->provides);
    add_names(description, "needs", plugin->needs);
    if (plugin->kind == KESTREL_FORMULATION) {
        const KestrelFormulation *formulation = plugin->methods;
        add_tensors(description, "fields", formulation->fields);
        add_tensors(description, "constraints", formulation->constraints);
    }
    add_parameters(description, plugin->parameters);
    return description;
}

static JsonObject *describe_schema(const KestrelSchema *schema) {
    const char *summary = "Read by every command";
    for (const KestrelCommand *const *command = kestrel_commands(); *command; command++) {
        summary = (*command)->schema == schema ? (*command)->summary : summary;
    }
    JsonObject *description = json_object_new();
    set_text(description, "name", schema->name);
    set_text(description, "kind", "section");
    set_text(description, "summary", summary);
    add_parameters(description, schema->parameters);
    if (schema->other_keys) {
        set_text(description, "other_keys", schema->other_keys);
    }
    return description;
}

JsonObject *kestrel_describe_all(const KestrelCatalog *catalog) {
    JsonObject *all = json_object_new();
    JsonArray *plugins = kestrel_json_array(all, "plugins");
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        json_array_add_object_element(plugins, describe_module(kestrel_catalog_at(catalog, i)));
    }
    JsonArray *sections = kestrel_json_array(all, "sections");
    for (const KestrelSchema *const *schema = kestrel_schemas(); *schema; schema++) {
        json_array_add_object_element(sections, describe_schema(*schema));
    }
    return all;
}

JsonObject *kestrel_describe(const KestrelCatalog *catalog, const char *name, GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelModule *module = kestrel_catalog_at(catalog, i);
        if (g_ascii_strcasecmp(module->plugin.name, name) == 0) {
            return describe_module(module);
        }
        g_ptr_array_add(names, (char *)module->plugin.name);
    }
    for (const KestrelSchema *const *schema = kestrel_schemas(); *schema; schema++) {
        if (g_ascii_strcasecmp((*schema)->name, name) == 0) {
            return describe_schema(*schema);
        }
        g_ptr_array_add(names, (char *)(*schema)->name);
    }
    g_autofree char *hint = kestrel_suggest(name, (const char *const *)names->pdata);
    kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no plugin \"%s\"; %s", name, hint);
    return NULL;
}

char **kestrel_description_facts(JsonObject *description) {
    static const char *const keys[] = {"fields", "constraints", "provides", "needs"};
    g_autoptr(GStrvBuilder) facts = g_strv_builder_new();
    for (size_t k = 0; k < G_N_ELEMENTS(keys); k++) {
        JsonArray *list = json_object_has_member(description, keys[k])
                              ? kestrel_json_array(description, keys[k])
                              : NULL;
        if (!list || json_array_get_length(list) == 0) {
            continue;
        }
        g_autoptr(GString) fact = g_string_new(keys[k]);
        fact->str[0] = g_ascii_toupper(fact->str[0]);
        for (guint i = 0; i < json_array_get_length(list); i++) {
            g_string_append_printf(fact, "%s `%s`", i ? "," : ":",
                                   json_array_get_string_element(list, i));
        }
        g_strv_builder_add(facts, fact->str);
    }
    return g_strv_builder_end(facts);
}

/* Wraps `words`, which start at the column `indent`, and ends the line. */
static void append_wrapped(GString *text, int indent, const char *words) {
    g_auto(GStrv) list = g_strsplit(words, " ", -1);
    long column = indent;
    for (char **word = list; *word; word++) {
        const long length = g_utf8_strlen(*word, -1);
        if (word > list && column + 1 + length > TEXT_WIDTH) {
            g_string_append_printf(text, "\n%*s", indent, "");
            column = indent;
        } else if (word > list) {
            g_string_append_c(text, ' ');
            column++;
        }
        g_string_append(text, *word);
        column += length;
    }
    g_string_append_c(text, '\n');
}

void kestrel_format_list(JsonObject *all, GString *text) {
    enum { NAME_WIDTH = 23 };
    JsonArray *plugins = json_object_get_array_member(all, "plugins");
    const char *kind = "";
    for (guint i = 0; i < json_array_get_length(plugins); i++) {
        JsonObject *plugin = json_array_get_object_element(plugins, i);
        if (!g_str_equal(kind, json_object_get_string_member(plugin, "kind"))) {
            kind = json_object_get_string_member(plugin, "kind");
            g_string_append_printf(text, "%s%s\n", i ? "\n" : "", kind);
        }
        g_string_append_printf(text, "  %-*s ", NAME_WIDTH,
                               json_object_get_string_member(plugin, "name"));
        append_wrapped(text, NAME_WIDTH + 3, json_object_get_string_member(plugin, "summary"));
    }
    g_string_append(text, "\n`kestrel plugins NAME` lists the keys of a plugin, or of a section "
                          "such as run.\n");
}

static void format_parameter(JsonObject *parameter, GString *text) {
    const char *fallback = json_object_get_string_member(parameter, "default");
    const char *range = json_object_get_string_member(parameter, "range");
    g_string_append_printf(
        text, "  %s%s%s  (%s%s%s%s)\n      ", json_object_get_string_member(parameter, "name"),
        fallback ? " = " : "", fallback ? fallback : "",
        json_object_get_string_member(parameter, "type"), range ? " in " : "", range ? range : "",
        json_object_get_boolean_member(parameter, "required") ? "; required" : "");
    append_wrapped(text, 6, json_object_get_string_member(parameter, "help"));
}

void kestrel_format_description(JsonObject *description, GString *text) {
    const char *name = json_object_get_string_member(description, "name");
    g_string_append_printf(text, "%s (%s)\n", name,
                           json_object_get_string_member(description, "kind"));
    append_wrapped(text, 0, json_object_get_string_member(description, "summary"));
    g_auto(GStrv) facts = kestrel_description_facts(description);
    for (char **fact = facts; *fact; fact++) {
        g_autoptr(GString) plain = g_string_new(*fact);
        g_string_replace(plain, "`", "", 0);
        append_wrapped(text, 0, plain->str);
    }
    if (json_object_has_member(description, "path")) {
        g_string_append_printf(text, "File: %s\n",
                               json_object_get_string_member(description, "path"));
    }
    kestrel_format_keys(description, text);
}

void kestrel_format_keys(JsonObject *description, GString *text) {
    const char *name = json_object_get_string_member(description, "name");
    JsonArray *parameters = json_object_get_array_member(description, "parameters");
    if (json_array_get_length(parameters) > 0 ||
        json_object_has_member(description, "other_keys")) {
        g_string_append_printf(text, "\n[%s]\n", name);
    }
    for (guint i = 0; i < json_array_get_length(parameters); i++) {
        format_parameter(json_array_get_object_element(parameters, i), text);
    }
    if (json_object_has_member(description, "other_keys")) {
        g_string_append(text, "  other keys\n      ");
        append_wrapped(text, 6, json_object_get_string_member(description, "other_keys"));
    }
}
