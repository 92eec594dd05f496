#include "io/plot/plot.h"

#include "io/plot/gnuplot.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

enum { CAPTION_WIDTH = 90, MOST_WHOLE_TICKS = 12 };

/* Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000", "#888888"};

void kestrel_plot_set_purpose(JsonObject *summary, KestrelPlotPurpose purpose) {
    json_object_set_int_member(summary, "plot_purpose", purpose);
}

KestrelPlotPurpose kestrel_plot_purpose(JsonObject *summary) {
    return json_object_get_int_member_with_default(summary, "plot_purpose", KESTREL_PLOT_MAIN);
}

static void clear_curve(void *curve) {
    g_free(((KestrelDrawnCurve *)curve)->numbers);
}

static void clear_drawing(KestrelDrawing *drawing) {
    g_array_unref(drawing->curves);
    g_free(drawing->caption);
    for (int axis = 0; axis < 3; axis++) {
        g_free(drawing->axes[axis].label);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelDrawing, clear_drawing)

/* Blue for decay and red for growth, each over its own range. Neither range is so short that it
 * could hold rounding error alone. */
static void choose_palette(KestrelColourStop *stop, KestrelDrawnAxis *axis) {
    double zero = axis->upper > 0 ? 0 : 1;
    if (axis->lower < 0 && axis->upper > 0) {
        axis->lower = fmin(axis->lower, -axis->upper / 30);
        axis->upper = fmax(axis->upper, -axis->lower / 30);
        zero = axis->lower / (axis->lower - axis->upper);
    }
    if (zero > 0) {
        *stop++ = (KestrelColourStop){0, "#4575b4"};
    }
    *stop++ = (KestrelColourStop){zero, "#ffffcf"};
    if (zero < 1) {
        *stop++ = (KestrelColourStop){(1 + 2 * zero) / 3, "#fdae61"};
        *stop = (KestrelColourStop){1, "#c5221f"};
    }
}

/* A pole would otherwise take up all the colours. */
static void choose_colours(KestrelDrawing *drawing, const KestrelCurveData *data) {
    const double width = data->bulk[1] - data->bulk[0];
    const double lower = fmax(data->lower[2], data->bulk[0] - 2 * width);
    const double upper = fmin(data->upper[2], data->bulk[1] + width);
    drawing->clipped = width > 0 && data->upper[2] - data->lower[2] > 2 * (upper - lower);
    drawing->axes[2].lower = drawing->clipped ? lower : data->lower[2];
    drawing->axes[2].upper = drawing->clipped ? upper : data->upper[2];
    choose_palette(drawing->palette, &drawing->axes[2]);
}

static void add_curve(KestrelDrawing *drawing, const KestrelCsvTable *table,
                      const KestrelCurve *curve) {
    g_autoptr(GString) numbers = g_string_new(NULL);
    const KestrelCurveData data = kestrel_curve_data_write(table, drawing->plot, curve, numbers);
    if (data.points == 0) {
        return;
    }
    const size_t look = curve->look ? curve->look - 1 : drawing->curves->len;
    const gboolean dotted = data.isolated && curve->style <= KESTREL_DASHES;
    const KestrelDrawnCurve drawn = {curve->title,
                                     dotted ? KESTREL_LINES_POINTS : curve->style,
                                     colours[look % G_N_ELEMENTS(colours)],
                                     look,
                                     curve->z && curve->style != KESTREL_ZERO_LINE,
                                     data,
                                     g_string_free(g_steal_pointer(&numbers), FALSE)};
    g_array_append_val(drawing->curves, drawn);
    for (int k = 0; k < 2 && curve->style != KESTREL_ZERO_LINE; k++) {
        KestrelDrawnAxis *axis = &drawing->axes[k];
        axis->lower = fmin(axis->lower, data.lower[k]);
        axis->upper = fmax(axis->upper, data.upper[k]);
        axis->whole &= !data.fractional[k];
    }
    drawing->marked |= drawn.map || drawn.style > KESTREL_DASHES;
    drawing->cells |= data.cells;
    if (drawn.map) {
        drawing->map = TRUE;
        choose_colours(drawing, &data);
    }
}

static gboolean add_curves(KestrelDrawing *drawing, const char *folder, GError **error) {
    g_autoptr(KestrelCsvTable) table = NULL;
    const char *file = NULL;
    for (size_t i = 0; i < drawing->plot->count; i++) {
        const KestrelCurve *curve = &drawing->plot->curves[i];
        if (curve->file && g_strcmp0(curve->file, file) != 0) {
            file = curve->file;
            g_autofree char *path = g_build_filename(folder, file, NULL);
            kestrel_csv_table_free(table);
            table = kestrel_csv_table_read(path, error);
            if (!table) {
                return FALSE;
            }
        }
        add_curve(drawing, table, curve);
    }
    return TRUE;
}

/* Lines break after a comma or a semicolon. */
static char *wrap(const char *caption) {
    char *text = g_strdup(caption ? caption : "");
    const char *line = text;
    char *gap = NULL;
    for (char *c = text; *c; c++) {
        gap = c > text && *c == ' ' && strchr(",;", c[-1]) ? c : gap;
        if (gap && c - line > CAPTION_WIDTH) {
            *gap = '\n';
            line = g_steal_pointer(&gap);
        }
    }
    return text;
}

static void finish_axis(KestrelDrawnAxis *axis, JsonObject *problem, const char *label,
                        KestrelUnit unit) {
    const char *key = unit == KESTREL_UNIT_RATE ? "rate_unit" : "length_unit";
    const char *name = problem ? kestrel_json_get_text(problem, key) : NULL;
    axis->label =
        unit ? g_strdup_printf("%s [%s]", label, name ? name : "code units") : g_strdup(label);
    /* Over a narrow range the two scales look alike, and the linear one has better ticks. */
    axis->logarithmic &= axis->upper > 1.7 * axis->lower;
    axis->whole &= !axis->logarithmic && axis->upper > axis->lower &&
                   axis->upper - axis->lower <= MOST_WHOLE_TICKS;
    axis->zero = unit == KESTREL_UNIT_RATE && axis->lower < 0 && axis->upper > 0;
}

static JsonObject *add_object(JsonObject *parent, const char *list) {
    JsonObject *object = json_object_new();
    json_array_add_object_element(kestrel_json_array(parent, list), object);
    return object;
}

static void describe(const KestrelDrawing *drawing, JsonObject *figure) {
    static const char *const styles[] = {"lines",  "dashes", "points",  "lines-points",
                                         "dotted", "pluses", "crosses", "zero-line"};
    json_object_set_string_member(figure, "name", drawing->plot->name);
    json_object_set_string_member(figure, "title", drawing->plot->title);
    json_object_set_string_member(figure, "caption", drawing->caption);
    json_object_set_boolean_member(figure, "clipped", drawing->clipped);
    for (const char *const *name = drawing->plot->x_names; name && *name; name++) {
        json_array_add_string_element(kestrel_json_array(figure, "x_names"), *name);
    }
    for (const KestrelColourStop *stop = drawing->palette; stop->colour; stop++) {
        JsonObject *object = add_object(figure, "palette");
        kestrel_json_set_real(object, "place", stop->place);
        json_object_set_string_member(object, "colour", stop->colour);
    }
    for (const KestrelDrawnAxis *axis = drawing->axes; axis < drawing->axes + 3; axis++) {
        JsonObject *object = add_object(figure, "axes");
        json_object_set_string_member(object, "label", axis->label);
        kestrel_json_set_reals(object, "range", (double[]){axis->lower, axis->upper}, 2);
        json_object_set_boolean_member(object, "logarithmic", axis->logarithmic);
        json_object_set_boolean_member(object, "whole", axis->whole);
        json_object_set_boolean_member(object, "zero", axis->zero);
    }
    for (guint i = 0; i < drawing->curves->len; i++) {
        const KestrelDrawnCurve *curve = &g_array_index(drawing->curves, KestrelDrawnCurve, i);
        JsonObject *object = add_object(figure, "curves");
        json_object_set_string_member(object, "title", curve->title);
        json_object_set_string_member(object, "style", curve->map ? "map" : styles[curve->style]);
        json_object_set_string_member(object, "colour", curve->colour);
        json_object_set_int_member(object, "marker", (gint64)curve->marker);
        json_object_set_string_member(object, "numbers", curve->numbers);
    }
}

gboolean kestrel_plot_draw(const char *folder, JsonObject *summary, const KestrelPlot *plot,
                           GError **error) {
    g_auto(KestrelDrawing) drawing = {
        plot, .curves = g_array_new(FALSE, FALSE, sizeof(KestrelDrawnCurve)),
        .axes = {{NULL, INFINITY, -INFINITY, plot->log_x, .whole = TRUE},
                 {NULL, INFINITY, -INFINITY, plot->log_y, .whole = TRUE}}};
    g_array_set_clear_func(drawing.curves, clear_curve);
    if (!add_curves(&drawing, folder, error)) {
        return FALSE;
    }
    if (drawing.curves->len == 0) {
        return TRUE;
    }
    JsonObject *problem =
        json_object_has_member(summary, "problem") ? kestrel_json_object(summary, "problem") : NULL;
    drawing.caption = wrap(problem ? kestrel_json_get_text(problem, "caption") : NULL);
    finish_axis(&drawing.axes[0], problem, plot->x_label, plot->x_unit);
    finish_axis(&drawing.axes[1], problem, plot->y_label, plot->y_unit);
    finish_axis(&drawing.axes[2], problem, plot->z_label, plot->z_unit);
    if (kestrel_plot_purpose(summary) != KESTREL_PLOT_DESCRIBE) {
        return kestrel_gnuplot_write(folder, &drawing, error);
    }
    describe(&drawing, add_object(summary, "figures"));
    return TRUE;
}
