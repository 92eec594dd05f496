#include "storage/csv.h"

#include "config/value.h"
#include <math.h>
#include <string.h>

/* Every cell ends with a comma, and the end of the row takes the last one back. */

static gboolean needs_quotes(const char *text) {
    return strpbrk(text, ",\"\r\n#") || g_ascii_isspace(text[0]) ||
           (text[0] && g_ascii_isspace(text[strlen(text) - 1]));
}

void kestrel_csv_text(GString *csv, const char *text) {
    if (text && needs_quotes(text)) {
        g_string_append_c(csv, '"');
        for (const char *c = text; *c; c++) {
            if (*c == '"') {
                g_string_append_c(csv, '"');
            }
            g_string_append_c(csv, *c);
        }
        g_string_append_c(csv, '"');
    } else if (text) {
        g_string_append(csv, text);
    }
    g_string_append_c(csv, ',');
}

void kestrel_csv_real(GString *csv, double value) {
    char buffer[G_ASCII_DTOSTR_BUF_SIZE];
    kestrel_csv_text(csv, isnan(value) ? NULL : kestrel_format_real(buffer, value));
}

void kestrel_csv_end_row(GString *csv) {
    g_return_if_fail(csv->len > 0 && csv->str[csv->len - 1] == ',');
    csv->str[csv->len - 1] = '\n';
}
