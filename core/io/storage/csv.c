#include "io/storage/csv.h"

#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

/* Every cell ends with a comma, and the end of the row takes the last one back. */

/* In some locales, spreadsheets split cells at semicolons or tabs. */
static gboolean needs_quotes(const char *text) {
    return strpbrk(text, ",;\t\"\r\n#") || g_ascii_isspace(text[0]) ||
           (text[0] && g_ascii_isspace(text[strlen(text) - 1]));
}

static gboolean is_formula(const char *text) {
    char *end = NULL;
    g_ascii_strtod(text, &end);
    const gboolean number = !*end && !text[strspn(text, "0123456789+-.eE")];
    text += strspn(text, " \t\r\n");
    return *text && strchr("=+-@", *text) && !number;
}

char *kestrel_csv_guard(const char *text) {
    return g_strconcat(is_formula(text) ? "'" : "", text, NULL);
}

void kestrel_csv_text(GString *csv, const char *text) {
    g_autofree char *guarded = kestrel_csv_guard(text ? text : "");
    g_autoptr(GString) cell = g_string_new(guarded);
    g_string_replace(cell, "\"", "\"\"", 0);
    g_string_append_printf(csv, needs_quotes(guarded) ? "\"%s\"," : "%s,", cell->str);
}

void kestrel_csv_real(GString *csv, double value) {
    g_string_append(csv, isnan(value) ? "" : KESTREL_EXACT(value));
    g_string_append_c(csv, ',');
}

void kestrel_csv_end_row(GString *csv) {
    g_return_if_fail(csv->len > 0 && csv->str[csv->len - 1] == ',');
    csv->str[csv->len - 1] = '\n';
}
