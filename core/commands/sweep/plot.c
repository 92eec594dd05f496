/* Curves of a sweep over one key, and maps of a sweep over two. */
#include "io/plot/plot.h"
#include "commands/sweep/report.h"
#include "io/plot/csv-reader.h"
#include "support/base/json.h"

#define TABLE "sweep.csv"
#define RATE "growth rate"

enum { MOST_CURVES = 8 };

typedef struct {
    const char *key;
    JsonArray *values;
    guint count;
    gboolean numeric;
    size_t stride; /* the rows from one value to the next */
} Axis;

typedef struct {
    const char *folder;
    JsonObject *summary;
    GArray *curves;
    GStringChunk *texts;
    const char *x_label;
    const char *const *x_names;
} Figure;

static const char *keep(Figure *figure, char *text) {
    const char *kept = g_string_chunk_insert(figure->texts, text ? text : "");
    g_free(text);
    return kept;
}

static void add_curve(Figure *figure, KestrelCurve curve) {
    curve.file = TABLE;
    g_array_append_val(figure->curves, curve);
}

static KestrelUnit unit_of(const char *key) {
    return g_str_has_prefix(key, "domain.range.") || g_str_equal(key, "run.end_time")
               ? KESTREL_UNIT_LENGTH
               : KESTREL_UNIT_NONE;
}

/* Draws the curves that were added, and starts anew. */
static gboolean draw(Figure *figure, KestrelPlot plot, GError **error) {
    plot.curves = &g_array_index(figure->curves, KestrelCurve, 0);
    plot.count = figure->curves->len;
    plot.x_names = figure->x_names;
    plot.x_label = figure->x_names ? figure->x_label : plot.curves[0].x;
    plot.x_unit = unit_of(plot.curves[0].x);
    plot.y_unit = plot.y_label ? unit_of(plot.y_label) : KESTREL_UNIT_RATE;
    plot.y_label = plot.y_label ? plot.y_label : RATE;
    const gboolean ok = kestrel_plot_draw(figure->folder, figure->summary, &plot, error);
    g_array_set_size(figure->curves, 0);
    return ok;
}

static const char *column(Figure *figure, const char *measure, const char *suffix) {
    return keep(figure, g_strconcat(measure, suffix, NULL));
}

/* The curve of a measure, with its errors and without its unconverged cases. */
static void add_converged(Figure *figure, const char *measure, KestrelCurve curve) {
    curve.error = column(figure, measure, "_error");
    curve.status = column(figure, measure, "_status");
    add_curve(figure, curve);
}

static void add_unconverged(Figure *figure, const char *measure, KestrelCurve curve) {
    curve.title = column(figure, measure, ", unconverged");
    curve.where = column(figure, measure, "_status");
    curve.equals = "unconverged";
    add_curve(figure, curve);
}

static void add_measure(Figure *figure, const char *x, const char *measure, gboolean joined) {
    KestrelCurve curve = {.x = x,
                          .y = measure,
                          .title = measure,
                          .style = joined ? KESTREL_LINES_POINTS : KESTREL_POINTS,
                          .look = 1 + figure->curves->len / 2};
    add_converged(figure, measure, curve);
    curve.style = KESTREL_CROSSES;
    add_unconverged(figure, measure, curve);
}

/* A curve along `along` for each value of `across`. Its rows are chosen by the table's own text,
 * which may be guarded against spreadsheets. */
static gboolean add_family(Figure *figure, const Axis *along, const Axis *across,
                           const char *measure, GError **error) {
    g_autofree char *path = g_build_filename(figure->folder, TABLE, NULL);
    g_autoptr(KestrelCsvTable) sheet = kestrel_csv_table_read(path, error);
    if (!sheet) {
        return FALSE;
    }
    const int key = kestrel_csv_table_column(sheet, across->key);
    for (guint i = 0; i < across->count; i++) {
        const size_t row = i * across->stride;
        const char *cell =
            row < kestrel_csv_table_rows(sheet) ? kestrel_csv_table_text(sheet, row, key) : "";
        const char *value =
            keep(figure, kestrel_sweep_cell(json_array_get_element(across->values, i)));
        add_converged(
            figure, measure,
            (KestrelCurve){.x = along->key,
                           .y = measure,
                           .title = keep(figure, g_strconcat(across->key, " = ", value, NULL)),
                           .style = KESTREL_LINES_POINTS,
                           .where = across->key,
                           .equals = keep(figure, g_strdup(cell))});
    }
    add_unconverged(
        figure, measure,
        (KestrelCurve){
            .x = along->key, .y = measure, .style = KESTREL_CROSSES, .look = KESTREL_BLACK});
    return TRUE;
}

static gboolean draw_map(Figure *figure, const Axis axes[2], const char *measure, GError **error) {
    KestrelCurve curve = {.x = axes[0].key, .y = axes[1].key, .z = measure, .look = KESTREL_BLACK};
    add_curve(figure, curve);
    curve.style = KESTREL_ZERO_LINE;
    curve.title = "zero growth";
    add_converged(figure, measure, curve);
    curve.style = KESTREL_CROSSES;
    curve.z = NULL;
    add_unconverged(figure, measure, curve);
    return draw(figure,
                (KestrelPlot){.name = keep(figure, g_strconcat("map-", measure, NULL)),
                              .title = keep(figure, g_strconcat("Growth rate by ", measure, NULL)),
                              .y_label = axes[1].key,
                              .z_label = RATE,
                              .z_unit = KESTREL_UNIT_RATE},
                error);
}

/* Numeric axes come first, the longest of them before the others. */
static int compare_axes(const void *first, const void *second) {
    const Axis *a = first;
    const Axis *b = second;
    return a->numeric != b->numeric ? b->numeric - a->numeric : (int)b->count - (int)a->count;
}

static GArray *varying_axes(JsonObject *summary) {
    GArray *axes = g_array_new(FALSE, FALSE, sizeof(Axis));
    JsonArray *entries = kestrel_json_array(summary, "axes");
    size_t stride = json_array_get_length(kestrel_json_array(summary, "rows"));
    for (guint k = 0; k < json_array_get_length(entries); k++) {
        JsonObject *entry = json_array_get_object_element(entries, k);
        JsonArray *values = kestrel_json_array(entry, "values");
        stride /= MAX(1, json_array_get_length(values));
        const Axis axis = {json_object_get_string_member(entry, "key"), values,
                           json_array_get_length(values),
                           json_object_get_boolean_member(entry, "numeric"), stride};
        if (axis.count > 1 || json_array_get_length(entries) == 1) {
            g_array_append_val(axes, axis);
        }
    }
    g_array_sort(axes, compare_axes);
    return axes;
}

static gboolean draw_measure(Figure *figure, const GArray *list, const char *x, const char *measure,
                             GError **error) {
    const Axis *axes = list->len == 2 ? &g_array_index(list, Axis, 0) : NULL;
    if (axes && axes[1].numeric && !draw_map(figure, axes, measure, error)) {
        return FALSE;
    }
    if (axes && axes[0].numeric && axes[1].count <= MOST_CURVES) {
        if (!add_family(figure, &axes[0], &axes[1], measure, error)) {
            return FALSE;
        }
    } else {
        add_measure(figure, x, measure, list->len == 1 && !g_str_equal(x, "case"));
    }
    return draw(figure,
                (KestrelPlot){.name = keep(figure, g_strconcat("sweep-", measure, NULL)),
                              .title = keep(figure, g_strconcat("Growth rate by ", measure, NULL))},
                error);
}

gboolean kestrel_sweep_plot(const char *folder, JsonObject *summary, GError **error) {
    g_autoptr(GArray) axes = varying_axes(summary);
    g_autoptr(GArray) curves = g_array_new(FALSE, FALSE, sizeof(KestrelCurve));
    g_autoptr(GStringChunk) texts = g_string_chunk_new(256);
    Figure figure = {folder, summary, curves, texts};
    const Axis *first = axes->len > 0 ? &g_array_index(axes, Axis, 0) : NULL;
    const char *x = first && first->numeric ? first->key : "case";
    const char *names[MOST_CURVES + 1] = {0};
    if (first && axes->len == 1 && !first->numeric && first->count <= MOST_CURVES) {
        for (guint i = 0; i < first->count; i++) {
            names[i] = keep(&figure, kestrel_sweep_cell(json_array_get_element(first->values, i)));
        }
        figure.x_label = first->key;
        figure.x_names = names;
    }
    JsonArray *measures = kestrel_json_array(summary, "measures");
    const guint count = json_array_get_length(measures);
    for (guint m = 0; m < count; m++) {
        if (!draw_measure(&figure, axes, x, json_array_get_string_element(measures, m), error)) {
            return FALSE;
        }
    }
    if (axes->len != 1 || count < 2) {
        return TRUE;
    }
    for (guint m = 0; m < count; m++) {
        add_measure(&figure, x, json_array_get_string_element(measures, m),
                    !g_str_equal(x, "case"));
    }
    return draw(&figure, (KestrelPlot){.name = "sweep", .title = "Growth rates"}, error);
}
