/* The summary of `modes` as text. */
#include "commands/modes/result.h"
#include "support/base/json.h"

enum { MOST_SHOWN_ASIDE = 8 };

static void append_real(GString *text, int width, const char *format, JsonObject *object,
                        const char *key) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    const double value = kestrel_json_get_real(object, key);
    g_string_append_printf(text, "%*s", width,
                           isnan(value) ? "unknown"
                                        : g_ascii_formatd(number, sizeof number, format, value));
}

static const char *text_of(JsonObject *object, const char *key) {
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : "-";
}

static void append_mode(GString *text, JsonObject *mode) {
    if (json_object_has_member(mode, "m")) {
        append_real(text, 5, "%.0f", mode, "m");
    } else if (json_object_get_null_member(mode, "j")) {
        g_string_append(text, "    -");
    } else {
        append_real(text, 5, "%.0f", mode, "j");
    }
    g_string_append_printf(text, "  %-6s", text_of(mode, "parity"));
    append_real(text, 14, "%.6g", mode, "growth_rate");
    append_real(text, 13, "%.6g", mode, "frequency");
    append_real(text, 10, "%.1e", mode, json_object_has_member(mode, "drift") ? "drift" : "error");
}

static const char *split_of(JsonObject *summary) {
    return json_object_has_member(summary, "m") ? "m" : "j";
}

static void format_set_aside(JsonObject *summary, GString *text) {
    JsonArray *aside = kestrel_json_array(summary, "set_aside");
    const guint count = json_array_get_length(aside);
    if (count > 0) {
        g_string_append_printf(text,
                               "\nSet aside, because they drift with resolution:\n"
                               "         %s  parity   growth rate    frequency     drift  points\n",
                               split_of(summary));
    }
    for (guint i = 0; i < MIN(count, MOST_SHOWN_ASIDE); i++) {
        JsonObject *mode = json_array_get_object_element(aside, i);
        g_string_append(text, "     ");
        append_mode(text, mode);
        append_real(text, 8, "%.0f", mode, "points");
        g_string_append_c(text, '\n');
    }
    if (count > MOST_SHOWN_ASIDE) {
        g_string_append_printf(text, "     and %u more, in modes.csv\n", count - MOST_SHOWN_ASIDE);
    }
}

/* Such as " with j = 0 to 3, 8". */
static void append_j(GString *text, JsonObject *summary) {
    const char *split = split_of(summary);
    JsonArray *list =
        json_object_has_member(summary, split) ? kestrel_json_array(summary, split) : NULL;
    const guint count = list ? json_array_get_length(list) : 0;
    for (guint first = 0, last = 0; first < count; first = ++last) {
        const int j = (int)json_array_get_int_element(list, first);
        while (last + 1 < count &&
               json_array_get_int_element(list, last + 1) == j + (int)(last + 1 - first)) {
            last++;
        }
        g_string_append_printf(text, first ? ", " : " with %s = ", split);
        g_string_append_printf(text, "%d", j);
        if (last > first) {
            g_string_append_printf(text, " to %d", j + (int)(last - first));
        }
    }
    if (json_object_has_member(summary, "highest_j")) {
        g_string_append_printf(text, " and j up to %.0f",
                               kestrel_json_get_real(summary, "highest_j"));
    }
}

static void format_verdict(JsonObject *summary, GString *text) {
    static const char *const meanings[][3] = {
        {"unstable", "a mode", "grows"},
        {"stable", "every mode", "decays"},
        {"marginal", "no mode", "grows beyond its error, but growth as a power of t is possible"},
        {"unresolved", "an eigenvalue", "has not converged well enough to tell whether it grows"}};
    for (size_t i = 0; i < G_N_ELEMENTS(meanings); i++) {
        if (g_str_equal(text_of(summary, "stability"), meanings[i][0])) {
            g_string_append_printf(text, "Verdict: %s; %s", meanings[i][0], meanings[i][1]);
            append_j(text, summary);
            g_string_append_printf(text, " %s\n", meanings[i][2]);
        }
    }
    if (json_object_has_member(summary, "slowest_visible_rate")) {
        g_string_append(text,
                        "There is no outer boundary. A mode with |rate + i frequency| below ");
        append_real(text, 0, "%.2g", summary, "slowest_visible_rate");
        g_string_append(text, " would not be seen\n");
    }
}

static void format_bulk(JsonObject *summary, GString *text) {
    JsonArray *modes = kestrel_json_array(summary, "modes");
    g_string_append(text, "\nWithout the outer boundary:\n");
    for (guint i = 0; i < json_array_get_length(modes); i++) {
        JsonObject *mode = json_array_get_object_element(modes, i);
        if (json_object_has_member(mode, "open_growth_rate")) {
            g_string_append_printf(text, "  mode %u survives, at the rate ", i);
            append_real(text, 0, "%.6g", mode, "open_growth_rate");
            g_string_append_c(text, '\n');
        } else if (json_object_has_member(mode, "survives")) {
            g_string_append_printf(text, "  mode %u is gone: it belongs to the boundary\n", i);
        }
    }
    g_string_append_c(text, '\n');
}

static void format_spectrum(JsonObject *summary, GString *text) {
    JsonArray *modes = kestrel_json_array(summary, "modes");
    if (json_array_get_length(modes) > 0) {
        g_string_append_printf(
            text, "index    %s  parity   growth rate    frequency     error  constraints\n",
            split_of(summary));
    }
    for (guint i = 0; i < json_array_get_length(modes); i++) {
        JsonObject *mode = json_array_get_object_element(modes, i);
        g_string_append_printf(text, "%5u", i);
        append_mode(text, mode);
        g_string_append_printf(text, "  %s", text_of(mode, "constraints"));
        if (json_object_has_member(mode, "dominant_j")) {
            g_string_append_printf(text, ", mostly j = %.0f",
                                   kestrel_json_get_real(mode, "dominant_j"));
        }
        g_string_append_c(text, '\n');
    }
    format_set_aside(summary, text);

    if (json_object_has_member(summary, "growth_rate_error")) {
        JsonArray *points = kestrel_json_array(summary, "points");
        g_string_append(text, "\nGrowth rate ");
        append_real(text, 0, "%.6g", summary, "growth_rate");
        g_string_append(text, " +- ");
        append_real(text, 0, "%.1e", summary, "growth_rate_error");
        g_string_append_printf(text, ", from %d and %d points\n",
                               (int)json_array_get_int_element(points, 0),
                               (int)json_array_get_int_element(points, 1));
    }
    const double configured = kestrel_json_get_real(summary, "configured_points");
    const double refined = kestrel_json_get_real(summary, "refined_points");
    if (refined > configured) {
        g_string_append_printf(
            text, "Refined from %.0f to %.0f points where the leading modes were in doubt\n",
            configured, refined);
    }
    format_verdict(summary, text);
    if (kestrel_json_get_reason(summary, "converged")) {
        g_string_append_printf(text, "NOT CONVERGED: %s\n",
                               kestrel_json_get_reason(summary, "converged"));
    }
}

void kestrel_modes_format(JsonObject *summary, GString *text) {
    format_spectrum(summary, text);
    if (json_object_has_member(summary, "open")) {
        format_bulk(summary, text);
        format_spectrum(kestrel_json_object(summary, "open"), text);
    }
}
