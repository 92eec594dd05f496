#include "support/base/table-text.h"

#include <math.h>

void kestrel_append_number(GString *text, const char *before, double value) {
    char buffer[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(text, before);
    g_string_append(text,
                    isnan(value) ? "none" : g_ascii_formatd(buffer, sizeof buffer, "%.7g", value));
}

void kestrel_append_vector(GString *text, const char *before, JsonArray *vector) {
    g_string_append(text, before);
    for (guint k = 0; k < json_array_get_length(vector); k++) {
        kestrel_append_number(text, k ? ", " : "(", json_array_get_double_element(vector, k));
    }
    g_string_append_c(text, ')');
}
