#include "io/plot/curve-data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A longer line is thinned to the extremes of this many stretches: several for each pixel. */
enum { STRETCHES = 4000 };

typedef struct {
    double value[3];
    gboolean shown;
    gboolean after_gap;
} Point;

static GArray *select_points(const KestrelCsvTable *table, const KestrelPlot *plot,
                             const KestrelCurve *curve) {
    const int x = kestrel_csv_table_column(table, curve->x);
    const int y = kestrel_csv_table_column(table, curve->y);
    const int z = curve->z ? kestrel_csv_table_column(table, curve->z) : -1;
    const int where = curve->where ? kestrel_csv_table_column(table, curve->where) : -1;
    GArray *points = g_array_new(FALSE, FALSE, sizeof(Point));
    gboolean gap = TRUE;
    for (size_t row = 0; row < kestrel_csv_table_rows(table); row++) {
        if (curve->where &&
            g_strcmp0(kestrel_csv_table_text(table, row, where), curve->equals) != 0) {
            continue;
        }
        Point point = {{kestrel_csv_table_real(table, row, x),
                        kestrel_csv_table_real(table, row, y),
                        curve->z ? kestrel_csv_table_real(table, row, z) : 0},
                       .after_gap = gap};
        /* gnuplot overflows on a range near the limits of floating point. */
        const gboolean placed = point.value[0] > (plot->log_x ? 1e-300 : -1e300) &&
                                point.value[1] > (plot->log_y ? 1e-300 : -1e300) &&
                                point.value[0] < 1e300 && point.value[1] < 1e300;
        point.shown = placed && fabs(point.value[2]) < 1e300;
        gap = !point.shown;
        if (placed) {
            g_array_append_val(points, point);
        }
    }
    return points;
}

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The distinct values of one coordinate, rising. */
static GArray *levels(const GArray *points, int axis) {
    GArray *values = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < points->len; i++) {
        const Point *point = &g_array_index(points, Point, i);
        if (axis < 2 || point->shown) {
            g_array_append_val(values, point->value[axis]);
        }
    }
    g_array_sort(values, compare_reals);
    guint count = 0;
    for (guint i = 0; i < values->len; i++) {
        const double value = g_array_index(values, double, i);
        if (count == 0 || value != g_array_index(values, double, count - 1)) {
            g_array_index(values, double, count++) = value;
        }
    }
    return g_array_set_size(values, count);
}

static void append_real(GString *data, double value) {
    char buffer[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(data, g_ascii_formatd(buffer, sizeof buffer, "%.12g", value));
    g_string_append_c(data, ' ');
}

static void append_values(GString *data, const Point *point, int count) {
    for (int axis = 0; axis < count; axis++) {
        append_real(data, point->value[axis]);
    }
}

/* A cell reaches half way to its neighbours. */
static void append_edges(GString *data, GArray *grid, double value, gboolean logarithmic) {
    guint i = 0;
    g_array_binary_search(grid, &value, compare_reals, &i);
    for (int side = -1; side <= 1; side += 2) {
        const gboolean outermost = side < 0 ? i == 0 : i + 1 == grid->len;
        const double step = outermost ? -0.5 : 0.5;
        const double neighbour = g_array_index(grid, double, (int)i + (outermost ? -side : side));
        append_real(data, logarithmic ? value * pow(neighbour / value, step)
                                      : value + step * (neighbour - value));
    }
}

static void write_map(const GArray *points, const KestrelPlot *plot, KestrelCurveData *trace,
                      GString *data) {
    g_autoptr(GArray) x = levels(points, 0);
    g_autoptr(GArray) y = levels(points, 1);
    g_autoptr(GArray) z = levels(points, 2);
    trace->cells = x->len > 1 && y->len > 1 && (double)x->len * y->len < 2.0 * points->len;
    trace->bulk[0] = g_array_index(z, double, z->len / 10);
    trace->bulk[1] = g_array_index(z, double, z->len - 1 - z->len / 10);
    for (guint i = 0; i < points->len; i++) {
        const Point *point = &g_array_index(points, Point, i);
        if (point->shown) {
            append_values(data, point, 3);
            if (trace->cells) {
                append_edges(data, x, point->value[0], plot->log_x);
                append_edges(data, y, point->value[1], plot->log_y);
            }
            g_string_append_c(data, '\n');
        }
    }
}

static void write_line(const GArray *points, gboolean thin, KestrelCurveData *trace,
                       GString *data) {
    const Point *p = &g_array_index(points, Point, 0);
    const guint stride = thin ? points->len / STRETCHES + 1 : 1;
    for (guint start = 0, end = 0; start < points->len; start = end) {
        guint low = start;
        guint high = start;
        for (end = start + 1; end < MIN(start + stride, points->len) && !p[end].after_gap; end++) {
            low = p[end].value[1] < p[low].value[1] ? end : low;
            high = p[end].value[1] > p[high].value[1] ? end : high;
        }
        const gboolean last = end == points->len || p[end].after_gap;
        trace->isolated |= p[start].after_gap && last && end == start + 1;
        g_string_append(data, p[start].after_gap && start > 0 ? "\n" : "");
        for (guint i = start; i < end; i++) {
            if (i == low || i == high || p[i].after_gap || (last && i + 1 == end)) {
                append_values(data, &p[i], 2);
                g_string_append_c(data, '\n');
            }
        }
    }
}

KestrelCurveData kestrel_curve_data_write(const KestrelCsvTable *table, const KestrelPlot *plot,
                                          const KestrelCurve *curve, GString *data) {
    g_autoptr(GArray) points = select_points(table, plot, curve);
    KestrelCurveData trace = {0};
    for (guint i = 0; i < points->len; i++) {
        const Point *point = &g_array_index(points, Point, i);
        for (int axis = 0; point->shown && axis < 3; axis++) {
            const double value = point->value[axis];
            trace.lower[axis] = trace.points ? fmin(trace.lower[axis], value) : value;
            trace.upper[axis] = trace.points ? fmax(trace.upper[axis], value) : value;
        }
        trace.points += point->shown ? 1 : 0;
    }
    if (trace.points > 0 && curve->z) {
        write_map(points, plot, &trace, data);
    } else if (trace.points > 0) {
        write_line(points, curve->style != KESTREL_POINTS, &trace, data);
    }
    return trace;
}
