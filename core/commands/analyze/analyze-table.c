#include "commands/analyze/analyze-table.h"

#include "support/base/json.h"
#include "support/base/table-text.h"
#include <math.h>
#include <string.h>

enum { WIDTH = 100 };

static size_t line_length(const GString *text) {
    const char *start = strrchr(text->str, '\n');
    return (size_t)g_utf8_strlen(start ? start + 1 : text->str, -1);
}

/* Values below `noise` are shown as zero. */
static void append_group(GString *text, const char *title, JsonObject *group, double noise) {
    g_string_append_printf(text, "\n%s\n", title);
    g_autoptr(GList) names = json_object_get_members(group);
    for (const GList *name = names; name; name = name->next) {
        if (strcmp(name->data, "reasons") == 0) {
            continue;
        }
        g_autoptr(GString) item = g_string_new(name->data);
        const double value = kestrel_json_get_real(group, name->data);
        kestrel_append_number(item, " = ", fabs(value) < noise ? 0 : value);
        const gboolean full = line_length(text) + item->len + 3 > WIDTH;
        g_string_append_printf(text, "%s  %s%s", full ? "\n" : "", item->str,
                               name->next ? "," : "");
    }
    g_string_append(text, names ? "\n" : "  none\n");
}

/* A sum of components, cut short at the end of the line. */
static void append_field(GString *text, JsonObject *field) {
    g_autoptr(GList) names = json_object_get_members(field);
    for (const GList *name = names; name; name = name->next) {
        if (line_length(text) > WIDTH - 24) {
            g_string_append(text, " ...");
            return;
        }
        const double weight = kestrel_json_get_real(field, name->data);
        g_string_append(text, weight < 0 ? " -" : name->prev ? " +" : "");
        if (fabs(fabs(weight) - 1) > 1e-9) {
            kestrel_append_number(text, " ", fabs(weight));
        }
        g_string_append_printf(text, " %s", (const char *)name->data);
    }
}

static void append_characteristic(GString *text, JsonObject *entry) {
    g_autoptr(GString) speed = g_string_new(NULL);
    g_autoptr(GString) coordinate_speed = g_string_new(NULL);
    const double imaginary = kestrel_json_get_real(entry, "imaginary");
    kestrel_append_number(speed, "", kestrel_json_get_real(entry, "speed"));
    if (imaginary != 0) {
        kestrel_append_number(speed, imaginary > 0 ? "+" : "", imaginary);
        g_string_append_c(speed, 'i');
    } else {
        kestrel_append_number(coordinate_speed, "",
                              kestrel_json_get_real(entry, "coordinate_speed"));
    }
    g_string_append_printf(text, "  %14s  %12s  %6d", speed->str, coordinate_speed->str,
                           (int)json_object_get_int_member(entry, "multiplicity"));
    if (!json_object_get_null_member(entry, "fields")) {
        g_string_append_c(text, ' ');
        append_field(text, json_array_get_object_element(kestrel_json_array(entry, "fields"), 0));
    }
    g_string_append_c(text, '\n');
}

static void append_symmetrizer(GString *text, JsonObject *summary) {
    const char *lack = kestrel_json_get_reason(summary, "symmetrizer");
    if (lack) {
        g_string_append_printf(text, "\nsymmetrizer\n  %s\n", lack);
        return;
    }
    JsonObject *symmetrizer = kestrel_json_object(summary, "symmetrizer");
    kestrel_append_number(text, "\nsymmetrizer\n  residual ",
                          kestrel_json_get_real(symmetrizer, "residual"));
    kestrel_append_number(text, ", eigenvalues from ",
                          kestrel_json_get_real(symmetrizer, "smallest_eigenvalue"));
    kestrel_append_number(text, " to ", kestrel_json_get_real(symmetrizer, "largest_eigenvalue"));
    g_string_append_c(text, '\n');
}

void kestrel_analyze_table(JsonObject *summary, GString *text) {
    g_string_append_printf(text, "%s on %s\n\nhyperbolicity: %s\n  %s\n",
                           json_object_get_string_member(summary, "formulation"),
                           json_object_get_string_member(summary, "background"),
                           json_object_get_string_member(summary, "hyperbolicity"),
                           json_object_get_string_member(summary, "reason"));
    kestrel_append_vector(text, "\nspeeds along ", kestrel_json_array(summary, "direction"));
    kestrel_append_vector(text, " at ", kestrel_json_array(summary, "point"));
    g_string_append_printf(text, "\n  %14s  %12s  %6s  %s\n", "observed", "coordinate", "fields",
                           "the first of them (--json has all)");
    JsonArray *characteristics = kestrel_json_array(summary, "characteristics");
    for (guint s = 0; s < json_array_get_length(characteristics); s++) {
        append_characteristic(text, json_array_get_object_element(characteristics, s));
    }
    if (json_object_get_int_member_with_default(summary, "order", 1) == 2) {
        g_string_append_printf(text,
                               "  dn_ marks a derivative along the direction. Algebraic "
                               "constraints remove %d of the fields of\n  observed speed 0.\n",
                               (int)json_object_get_int_member(summary, "enforced"));
    }
    append_symmetrizer(text, summary);
    append_group(text, "parameters", kestrel_json_object(summary, "parameters"), 0);
    JsonObject *derived = kestrel_json_object(summary, "derived");
    g_autoptr(GList) groups = json_object_get_members(derived);
    for (const GList *group = groups; group; group = group->next) {
        append_group(text, group->data, kestrel_json_object(derived, group->data), 1e-14);
    }
}
