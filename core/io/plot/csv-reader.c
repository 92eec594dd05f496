#include "io/plot/csv-reader.h"

#include <math.h>

struct KestrelCsvTable {
    char *text;       /* cut into cells in place */
    GPtrArray *cells; /* of all rows, the header first */
    GArray *starts;   /* the first cell of each row, and one past the last */
};

/* Unquotes the cell at *cursor in place, and moves past it. Returns the character that ended it. */
static char cut_cell(char **cursor) {
    char *in = *cursor;
    char *out = in;
    gboolean quoted = *in == '"';
    in += quoted;
    for (; *in && (quoted || (*in != ',' && *in != '\n')); in++) {
        if (quoted && *in == '"' && in[1] == '"') {
            *out++ = *in++;
        } else if (quoted && *in == '"') {
            quoted = FALSE;
        } else if (quoted || *in != '\r') {
            *out++ = *in;
        }
    }
    const char end = *in;
    *out = '\0';
    *cursor = end ? in + 1 : in;
    return end;
}

KestrelCsvTable *kestrel_csv_table_read(const char *path, GError **error) {
    g_autoptr(GError) cause = NULL;
    char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, &cause)) {
        kestrel_fail(error,
                     cause->code == G_FILE_ERROR_NOENT ? KESTREL_ERROR_INPUT : KESTREL_ERROR_SYSTEM,
                     "%s", cause->message);
        return NULL;
    }
    KestrelCsvTable *table = g_new(KestrelCsvTable, 1);
    *table = (KestrelCsvTable){text, g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(guint))};
    g_array_append_val(table->starts, table->cells->len);
    do {
        do {
            g_ptr_array_add(table->cells, text);
        } while (cut_cell(&text) == ',');
        g_array_append_val(table->starts, table->cells->len);
    } while (*text);
    return table;
}

void kestrel_csv_table_free(KestrelCsvTable *table) {
    if (table) {
        g_free(table->text);
        g_ptr_array_unref(table->cells);
        g_array_unref(table->starts);
        g_free(table);
    }
}

size_t kestrel_csv_table_rows(const KestrelCsvTable *table) {
    return table->starts->len - 2;
}

int kestrel_csv_table_column(const KestrelCsvTable *table, const char *name) {
    for (guint c = 0; c < g_array_index(table->starts, guint, 1); c++) {
        if (g_strcmp0(table->cells->pdata[c], name) == 0) {
            return (int)c;
        }
    }
    return -1;
}

const char *kestrel_csv_table_text(const KestrelCsvTable *table, size_t row, int column) {
    const guint cell = g_array_index(table->starts, guint, row + 1) + (guint)column;
    return column >= 0 && cell < g_array_index(table->starts, guint, row + 2)
               ? table->cells->pdata[cell]
               : "";
}

double kestrel_csv_table_real(const KestrelCsvTable *table, size_t row, int column) {
    const char *text = kestrel_csv_table_text(table, row, column);
    char *end = NULL;
    double value = g_ascii_strtod(text, &end);
    if (end != text && *end == '/') {
        value /= g_ascii_strtod(end + 1, &end);
    }
    return end != text && !*end && isfinite(value) ? value : NAN;
}
