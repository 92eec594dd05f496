#include "plot/sheet.h"

#include <math.h>
#include <string.h>

struct KestrelSheet {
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

KestrelSheet *kestrel_sheet_read(const char *path, GError **error) {
    g_autoptr(GError) cause = NULL;
    char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, &cause)) {
        kestrel_fail(error,
                     cause->code == G_FILE_ERROR_NOENT ? KESTREL_ERROR_INPUT : KESTREL_ERROR_SYSTEM,
                     "%s", cause->message);
        return NULL;
    }
    KestrelSheet *sheet = g_new(KestrelSheet, 1);
    *sheet = (KestrelSheet){text, g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(guint))};
    g_array_append_val(sheet->starts, sheet->cells->len);
    do {
        do {
            g_ptr_array_add(sheet->cells, text);
        } while (cut_cell(&text) == ',');
        g_array_append_val(sheet->starts, sheet->cells->len);
    } while (*text);
    return sheet;
}

void kestrel_sheet_free(KestrelSheet *sheet) {
    if (sheet) {
        g_free(sheet->text);
        g_ptr_array_unref(sheet->cells);
        g_array_unref(sheet->starts);
        g_free(sheet);
    }
}

size_t kestrel_sheet_rows(const KestrelSheet *sheet) {
    return sheet->starts->len - 2;
}

int kestrel_sheet_column(const KestrelSheet *sheet, const char *name) {
    for (guint c = 0; c < g_array_index(sheet->starts, guint, 1); c++) {
        if (strcmp(sheet->cells->pdata[c], name) == 0) {
            return (int)c;
        }
    }
    return -1;
}

const char *kestrel_sheet_text(const KestrelSheet *sheet, size_t row, int column) {
    const guint cell = g_array_index(sheet->starts, guint, row + 1) + (guint)column;
    return column >= 0 && cell < g_array_index(sheet->starts, guint, row + 2)
               ? sheet->cells->pdata[cell]
               : "";
}

double kestrel_sheet_real(const KestrelSheet *sheet, size_t row, int column) {
    const char *text = kestrel_sheet_text(sheet, row, column);
    char *end = NULL;
    double value = g_ascii_strtod(text, &end);
    if (end != text && *end == '/') {
        value /= g_ascii_strtod(end + 1, &end);
    }
    return end != text && !*end && isfinite(value) ? value : NAN;
}
