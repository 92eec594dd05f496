#include "job/warnings.h"

#include "base/json.h"

/* The fastest mode of a black hole mostly has j = 1 or 2, and waves begin at 2. */
enum { ENOUGH_J = 3 };

void kestrel_json_warn(JsonObject *summary, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    JsonArray *warnings = kestrel_json_array(summary, "warnings");
    for (guint i = 0; i < json_array_get_length(warnings); i++) {
        if (g_str_equal(json_array_get_string_element(warnings, i), text)) {
            return;
        }
    }
    json_array_add_string_element(warnings, text);
}

void kestrel_warn_of_low_j(JsonObject *summary, int highest) {
    if (highest >= 0 && highest < ENOUGH_J) {
        kestrel_json_warn(
            summary,
            "the angular grid keeps only j <= %d, so this says nothing of the modes "
            "with a higher j, which often grow fastest; use at least %d more points in θ",
            highest, ENOUGH_J - highest);
    }
}
