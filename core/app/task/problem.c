#include "app/task/problem.h"

#include "numerics/grid/domain-point.h"
#include "numerics/model/model.h"
#include "setup/schedule/schedule.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

/* A value or a list, with six digits in each number. */
static char *shorten(const char *text) {
    g_auto(GStrv) items = text ? kestrel_parse_list(text, NULL) : NULL;
    for (char **item = items; item && *item; item++) {
        double value = 0;
        if (kestrel_parse_real(*item, &value, NULL)) {
            g_free(*item);
            *item = g_strdup_printf("%g", value);
        }
    }
    return items && *items ? g_strjoinv(", ", items) : NULL;
}

/* NULL if the key has no value, or if `search`, the section of a sweep or search, varies it. */
static char *value_of(const KestrelConfig *config, const KestrelSection *search,
                      const char *section, const char *key) {
    g_autofree char *name = g_strconcat(section, ".", key, NULL);
    for (const char *const *other = search ? kestrel_section_other_keys(search) : NULL;
         other && *other; other++) {
        const char *item = g_str_has_prefix(*other, name) ? *other + strlen(name) : "-";
        if (*item == '.' || !*item) {
            const char *values = kestrel_get_text(search, *other);
            return *item || strpbrk(values, ",:") ? NULL : shorten(values);
        }
    }
    g_autofree char *text = kestrel_section_format(kestrel_config_section(config, section), key);
    return shorten(text);
}

static void append_plugin(GString *caption, const KestrelConfig *config,
                          const KestrelSection *search, const KestrelPlugin *plugin) {
    g_string_append(caption, plugin->name);
    g_string_append(caption, plugin->kind == KESTREL_BOUNDARY ? " boundary" : "");
    const char *separator = " (";
    for (const KestrelParameter *p = plugin->parameters; p && p->name; p++) {
        g_autofree char *value = value_of(config, search, plugin->name, p->name);
        g_autofree char *usual = shorten(p->fallback);
        const gboolean unset =
            p->scaled_default &&
            !kestrel_given(kestrel_config_section(config, plugin->name), p->name);
        const gboolean minor = plugin->kind == KESTREL_BOUNDARY || p->type > KESTREL_CHOICE;
        if (value && !unset && !(minor && g_strcmp0(value, usual) == 0)) {
            g_string_append_printf(caption, "%s%s = %s", separator, p->name, value);
            separator = ", ";
        }
    }
    g_string_append(caption, *separator == ',' ? "); " : "; ");
}

void kestrel_problem_describe(const KestrelConfig *config, const KestrelCommand *command,
                              JsonObject *summary) {
    static const KestrelKind kinds[] = {KESTREL_FORMULATION, KESTREL_BACKGROUND, KESTREL_BOUNDARY};
    const KestrelSection *search = command->schema && command->schema->other_keys
                                       ? kestrel_config_section(config, command->schema->name)
                                       : NULL;
    const gboolean fixed = !search || !kestrel_given(search, "run.plugins");
    const char *const *listed = kestrel_get_words(kestrel_config_section(config, "run"), "plugins");
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    g_autoptr(GString) caption = g_string_new(NULL);
    g_autofree char *mass = NULL;
    for (size_t k = 0; fixed && k < G_N_ELEMENTS(kinds); k++) {
        for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
            const KestrelPlugin *plugin = &kestrel_catalog_at(catalog, i)->plugin;
            if (plugin->kind != kinds[k] || !g_strv_contains(listed, plugin->name)) {
                continue;
            }
            append_plugin(caption, config, search, plugin);
            if (kinds[k] == KESTREL_BACKGROUND && !mass) {
                mass = value_of(config, search, plugin->name, "mass");
            }
        }
    }
    g_autofree char *geometry = value_of(config, search, "domain", "geometry");
    g_autofree char *range = value_of(config, search, "domain", "range");
    g_string_append(caption, geometry ? geometry : "domain");
    if (range) {
        g_string_append_printf(caption, " [%s]", range);
    }
    g_autofree char *j = value_of(config, search, "domain", "j");
    if (j && g_strcmp0(geometry, "multipole") == 0 &&
        !kestrel_given(kestrel_config_section(config, "modes"), "j")) {
        g_string_append_printf(caption, ", j = %s", j);
    }
    JsonObject *problem = kestrel_json_object(summary, "problem");
    json_object_set_string_member(problem, "caption", caption->str);
    /* Numbers are in the units of the config, in which M is `mass`. */
    if (mass && g_ascii_strtod(mass, NULL) > 0) {
        g_autofree char *length = g_strconcat("M/", mass, NULL);
        g_autofree char *rate = g_strconcat(mass, "/M", NULL);
        json_object_set_string_member(problem, "length_unit",
                                      g_str_equal(mass, "1") ? "M" : length);
        json_object_set_string_member(problem, "rate_unit", rate);
    }
}

JsonObject *kestrel_problem_matrices(const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(config, error);
    KestrelExtent extent;
    const KestrelSection *section = kestrel_config_section(config, "analyze");
    if (!model || !kestrel_extent_read(&extent, config, model, error) ||
        !kestrel_extent_narrow(&extent, section, error)) {
        return NULL;
    }
    double event[4];
    double normal[3];
    const KestrelDomainPoint place = {{extent.upper.q[0], extent.lower.q[1], extent.lower.q[2]}};
    kestrel_domain_point_event(&extent, place, event, normal);
    size_t count = 0;
    const double *direction = kestrel_get_reals(section, "direction", &count);
    for (size_t k = 0; k < count; k++) {
        normal[k] = direction[k] / hypot(direction[0], hypot(direction[1], direction[2]));
    }
    KestrelLocal local;
    kestrel_model_local(model, event, &local);

    JsonObject *object = json_object_new();
    kestrel_json_set_real(object, "time", event[0]);
    kestrel_json_set_reals(object, "point", event + 1, 3);
    kestrel_json_set_reals(object, "normal", normal, 3);
    const KestrelLayout *layout = kestrel_model_fields(model);
    const int n = kestrel_layout_size(layout);
    for (int c = 0; c < n; c++) {
        json_array_add_string_element(kestrel_json_array(object, "components"),
                                      kestrel_layout_component(layout, c)->name);
    }
    const size_t size = (size_t)n * n;
    g_autofree double *matrix = g_new(double, 3 * size);
    kestrel_model_principal(model, &local, normal, matrix);
    kestrel_json_set_reals(object, "symbol", matrix, size);
    if (kestrel_layout_twice(layout) > 0) {
        for (const char *const *key = (const char *[]){"A", "F", "S", NULL}; *key; key++) {
            kestrel_json_set_missing(object, *key, "a system of second order has only its symbol");
        }
        return object;
    }
    for (int k = 0; k < 3; k++) {
        kestrel_model_principal(model, &local, (double[]){k == 0, k == 1, k == 2},
                                matrix + k * size);
    }
    kestrel_json_set_reals(object, "A", matrix, 3 * size);
    kestrel_model_source(model, &local, matrix);
    kestrel_json_set_reals(object, "F", matrix, size);
    const char *reason = kestrel_model_traits(model)->no_symmetrizer;
    if (reason) {
        kestrel_json_set_missing(object, "S", reason);
    } else {
        kestrel_model_symmetrizer(model, &local, KESTREL_WHOLE, matrix);
        kestrel_json_set_reals(object, "S", matrix, size);
    }
    return object;
}
