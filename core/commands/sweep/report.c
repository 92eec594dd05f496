#include "commands/sweep/report.h"

#include "io/storage/csv.h"
#include "io/storage/hdf5.h"
#include "io/storage/output.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

enum { LONGEST_TABLE = 60, COLUMN_WIDTH = 13 };

char *kestrel_sweep_cell(JsonNode *value) {
    if (!value || !JSON_NODE_HOLDS_VALUE(value)) {
        return NULL;
    }
    switch (json_node_get_value_type(value)) {
    case G_TYPE_STRING:
        return json_node_dup_string(value);
    case G_TYPE_DOUBLE:
        return g_strdup(KESTREL_EXACT(json_node_get_double(value)));
    default:
        return json_to_string(value, FALSE);
    }
}

static JsonObject *entry_of(JsonObject *summary, const char *list, guint index) {
    return json_array_get_object_element(kestrel_json_array(summary, list), index);
}

static guint length_of(JsonObject *summary, const char *list) {
    return json_array_get_length(kestrel_json_array(summary, list));
}

static const char *key_of(JsonObject *summary, guint axis) {
    return json_object_get_string_member(entry_of(summary, "axes", axis), "key");
}

static const char *measure_of(JsonObject *summary, guint index) {
    return json_array_get_string_element(kestrel_json_array(summary, "measures"), index);
}

/* Each reason with its measure, or once if they all give the same. NULL if the row is not marked.
 */
static char *reasons_of(JsonObject *summary, JsonObject *row) {
    const char *first = kestrel_json_get_text(row, "reason");
    g_autoptr(GString) all = g_string_new(NULL);
    gboolean same = TRUE;
    for (guint m = 0; m < length_of(summary, "measures"); m++) {
        const char *reason = kestrel_json_get_reason(row, measure_of(summary, m));
        same = same && g_strcmp0(reason, first) == 0;
        if (reason) {
            g_string_append_printf(all, "%s%s: %s", all->len ? "; " : "", measure_of(summary, m),
                                   reason);
        }
    }
    return g_strdup(same ? first : all->str);
}

/* ---- Files ---- */

/* The names, in the order of the table. */
static GPtrArray *list_columns(JsonObject *summary) {
    GPtrArray *columns = g_ptr_array_new_with_free_func(g_free);
    for (guint k = 0; k < length_of(summary, "axes"); k++) {
        g_ptr_array_add(columns, g_strdup(key_of(summary, k)));
    }
    const char *const suffixes[] = {"", "_error", "_status"};
    const char *const last[] = {"status", "reason", "case"};
    for (size_t s = 0; s < G_N_ELEMENTS(suffixes); s++) {
        for (guint m = 0; m < length_of(summary, "measures"); m++) {
            g_ptr_array_add(columns, g_strconcat(measure_of(summary, m), suffixes[s], NULL));
        }
    }
    for (size_t k = 0; k < G_N_ELEMENTS(last); k++) {
        g_ptr_array_add(columns, g_strdup(last[k]));
    }
    return columns;
}

static gboolean is_numeric(JsonObject *summary, guint column, const char *name) {
    return column < length_of(summary, "axes")
               ? json_object_get_boolean_member(entry_of(summary, "axes", column), "numeric")
               : !g_str_has_suffix(name, "status") && !g_str_equal(name, "reason");
}

static char *cell_of(JsonObject *summary, guint index, const char *column) {
    JsonObject *row = entry_of(summary, "rows", index);
    if (strcmp(column, "case") == 0) {
        return g_strdup_printf("%u", index);
    }
    return strcmp(column, "reason") == 0 ? reasons_of(summary, row)
                                         : kestrel_sweep_cell(json_object_get_member(row, column));
}

static gboolean write_csv(const char *folder, JsonObject *summary, const GPtrArray *columns,
                          GError **error) {
    g_autoptr(GString) csv = g_string_new(NULL);
    for (guint c = 0; c < columns->len; c++) {
        kestrel_csv_text(csv, columns->pdata[c]);
    }
    kestrel_csv_end_row(csv);
    for (guint i = 0; i < length_of(summary, "rows"); i++) {
        for (guint c = 0; c < columns->len; c++) {
            g_autofree char *cell = cell_of(summary, i, columns->pdata[c]);
            kestrel_csv_text(csv, cell);
        }
        kestrel_csv_end_row(csv);
    }
    return kestrel_output_write(folder, "sweep.csv", csv->str, csv->len, error);
}

static void write_dataset(KestrelHdf5 *file, JsonObject *summary, const char *name,
                          gboolean numeric) {
    const size_t count = length_of(summary, "rows");
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < count; i++) {
        g_ptr_array_add(texts, cell_of(summary, i, name));
    }
    if (!numeric) {
        kestrel_hdf5_write_texts(file, name, (const char *const *)texts->pdata, count);
        return;
    }
    g_autofree double *values = g_new(double, count);
    for (guint i = 0; i < count; i++) {
        values[i] = texts->pdata[i] ? g_ascii_strtod(texts->pdata[i], NULL) : NAN;
    }
    kestrel_hdf5_write(file, name, 1, &count, values);
}

static void write_grid(KestrelHdf5 *file, JsonObject *summary) {
    const size_t rank = length_of(summary, "axes");
    g_autofree double *shape = g_new(double, rank);
    g_autofree const char **keys = g_new(const char *, rank);
    for (guint k = 0; k < rank; k++) {
        keys[k] = key_of(summary, k);
        shape[k] = length_of(entry_of(summary, "axes", k), "values");
    }
    kestrel_hdf5_write_texts(file, "grid/keys", keys, rank);
    kestrel_hdf5_write(file, "grid/shape", 1, &rank, shape);
}

gboolean kestrel_sweep_store(const char *folder, const KestrelConfig *config, JsonObject *summary,
                             GError **error) {
    g_autoptr(GPtrArray) columns = list_columns(summary);
    if (!write_csv(folder, summary, columns, error)) {
        return FALSE;
    }
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, "sweep.h5", config, error);
    if (!file) {
        return FALSE;
    }
    for (guint c = 0; c < columns->len; c++) {
        write_dataset(file, summary, columns->pdata[c], is_numeric(summary, c, columns->pdata[c]));
    }
    write_grid(file, summary);
    return kestrel_hdf5_commit(file, error);
}

/* ---- The table for people ---- */

#define RATE(rate) (isnan(rate) ? "-" : KESTREL_ROUNDED("%.6g", rate))

static int width_of(JsonObject *summary, guint axis) {
    JsonArray *values = kestrel_json_array(entry_of(summary, "axes", axis), "values");
    size_t width = MAX(COLUMN_WIDTH, strlen(key_of(summary, axis)) + 1);
    for (guint i = 0; i < json_array_get_length(values); i++) {
        g_autofree char *cell = kestrel_sweep_cell(json_array_get_element(values, i));
        width = MAX(width, cell ? strlen(cell) : 0);
    }
    return (int)width;
}

static void format_row(JsonObject *summary, JsonObject *row, GString *text) {
    for (guint k = 0; k < length_of(summary, "axes"); k++) {
        const char *key = key_of(summary, k);
        g_autofree char *cell = row ? kestrel_sweep_cell(json_object_get_member(row, key)) : NULL;
        g_string_append_printf(text, "%-*s ", width_of(summary, k), row ? cell : key);
    }
    for (guint m = 0; m < length_of(summary, "measures"); m++) {
        const char *name = measure_of(summary, m);
        g_string_append_printf(text, "%*s", COLUMN_WIDTH,
                               row ? RATE(kestrel_json_get_real(row, name)) : name);
    }
    g_autofree char *reasons = row ? reasons_of(summary, row) : NULL;
    if (reasons) {
        g_string_append_printf(text, "  %s: %s", json_object_get_string_member(row, "status"),
                               reasons);
    }
    g_string_append_c(text, '\n');
}

char *kestrel_sweep_place(JsonObject *summary, JsonObject *row) {
    GString *text = g_string_new(NULL);
    for (guint k = 0; k < length_of(summary, "axes"); k++) {
        g_autofree char *cell = kestrel_sweep_cell(json_object_get_member(row, key_of(summary, k)));
        if (cell) {
            g_string_append_printf(text, "%s%s = %s", text->len ? ", " : "", key_of(summary, k),
                                   cell);
        }
    }
    return g_string_free(text, FALSE);
}

static void format_best(JsonObject *summary, const char *name, GString *text) {
    JsonObject *best = kestrel_json_object(summary, "best");
    if (json_object_get_null_member(best, name)) {
        g_string_append_printf(text, "Lowest by %s: none, as %s\n", name,
                               kestrel_json_get_reason(best, name));
        return;
    }
    JsonObject *row = json_object_get_object_member(best, name);
    g_autofree char *place = kestrel_sweep_place(summary, row);
    g_string_append_printf(text, "Lowest by %s: %s at %s\n", name,
                           RATE(kestrel_json_get_real(row, name)), place);
    const double ties = kestrel_json_get_real(kestrel_json_object(summary, "ties"), name);
    if (ties > 0) {
        g_string_append_printf(text, "  Other cases that are as low within their errors: %.0f\n",
                               ties);
    }
}

void kestrel_sweep_format(JsonObject *summary, GString *text) {
    const guint count = length_of(summary, "rows");
    if (count <= LONGEST_TABLE) {
        format_row(summary, NULL, text);
        for (guint i = 0; i < count; i++) {
            format_row(summary, entry_of(summary, "rows", i), text);
        }
        g_string_append_c(text, '\n');
    }
    g_string_append_printf(text, "Cases: %u, of which marked: %" G_GINT64_FORMAT "%s\n", count,
                           json_object_get_int_member(summary, "marked"),
                           count > LONGEST_TABLE ? "; the rows are in sweep.csv" : "");
    for (guint m = 0; m < length_of(summary, "measures"); m++) {
        format_best(summary, measure_of(summary, m), text);
    }
}
