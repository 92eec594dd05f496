#include "io/plot/curve-data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A longer line is thinned to the extremes of this many stretches: several for each pixel. */
enum { STRETCHES = 4000 };

typedef struct {
    double value[3];
    double error;
    gboolean shown;
    gboolean after_gap;
} Point;

static void add_point(GArray *points, const KestrelPlot *plot, Point point, gboolean *gap) {
    /* gnuplot overflows on a range near the limits of floating point. */
    const gboolean placed = point.value[0] > (plot->log_x ? 1e-300 : -1e300) &&
                            point.value[1] > (plot->log_y ? 1e-300 : -1e300) &&
                            point.value[0] < 1e300 && point.value[1] < 1e300;
    point.error = point.error < 1e300 ? point.error : 0;
    point.after_gap = *gap;
    point.shown = placed && fabs(point.value[2]) < 1e300;
    *gap = !point.shown;
    if (placed) {
        g_array_append_val(points, point);
    }
}

static GArray *select_points(const KestrelCsvTable *table, const KestrelPlot *plot,
                             const KestrelCurve *curve) {
    GArray *points = g_array_new(FALSE, FALSE, sizeof(Point));
    gboolean gap = TRUE;
    if (!curve->file) {
        add_point(points, plot, (Point){{curve->ends[0][0], curve->ends[0][1]}}, &gap);
        add_point(points, plot, (Point){{curve->ends[1][0], curve->ends[1][1]}}, &gap);
        return points;
    }
    const int x = kestrel_csv_table_column(table, curve->x);
    const int y = kestrel_csv_table_column(table, curve->y);
    const int z = kestrel_csv_table_column(table, curve->z);
    const int where = kestrel_csv_table_column(table, curve->where);
    const int error = kestrel_csv_table_column(table, curve->error);
    const int status = kestrel_csv_table_column(table, curve->status);
    for (size_t row = 0; row < kestrel_csv_table_rows(table); row++) {
        if (curve->where &&
            g_strcmp0(kestrel_csv_table_text(table, row, where), curve->equals) != 0) {
            continue;
        }
        Point point = {{kestrel_csv_table_real(table, row, x),
                        kestrel_csv_table_real(table, row, y),
                        curve->z ? kestrel_csv_table_real(table, row, z) : 0},
                       kestrel_csv_table_real(table, row, error)};
        if (curve->status && strcmp(kestrel_csv_table_text(table, row, status), "ok") != 0) {
            point.value[curve->z ? 2 : 1] = NAN;
        }
        add_point(points, plot, point, &gap);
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

static guint level_of(GArray *grid, double value) {
    guint i = 0;
    g_array_binary_search(grid, &value, compare_reals, &i);
    return i;
}

static gboolean is_grid(const GArray *points, const GArray *x, const GArray *y) {
    return x->len > 1 && y->len > 1 && (double)x->len * y->len < 2.0 * points->len;
}

/* A cell reaches half way to its neighbours. */
static void append_edges(GString *data, GArray *grid, double value, gboolean logarithmic) {
    const guint i = level_of(grid, value);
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
    trace->cells = is_grid(points, x, y);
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

/* Joins the places on the sides of a rectangle at which z, taken as linear, turns positive. A z
 * within its error of 0 counts as 0, unless that error is too large to place the line. Returns the
 * number of ends. */
static size_t cross_rectangle(const Point *const corners[4], GString *data) {
    double z[4];
    double largest = 0;
    double doubt = 0;
    for (int k = 0; k < 4; k++) {
        if (!corners[k]) {
            return 0;
        }
        z[k] = fabs(corners[k]->value[2]) > corners[k]->error ? corners[k]->value[2] : 0;
        largest = fmax(largest, fabs(z[k]));
        doubt = fmax(doubt, z[k] == 0 ? corners[k]->error : 0);
    }
    if (doubt > largest / 2) {
        return 0;
    }
    const double middle = z[0] + z[1] + z[2] + z[3];
    size_t ends = 0;
    /* At a saddle, the corners that are on the side of the middle stay connected. */
    const int first = (middle > 0) != (z[0] > 0) ? 3 : 0;
    for (int side = first; side < first + 4; side++) {
        const int a = side % 4;
        const int b = (side + 1) % 4;
        if ((z[a] > 0) != (z[b] > 0)) {
            const double share = z[a] / (z[a] - z[b]);
            for (int axis = 0; axis < 2; axis++) {
                const double from = corners[a]->value[axis];
                append_real(data, from + share * (corners[b]->value[axis] - from));
            }
            g_string_append(data, ++ends % 2 ? "\n" : "\n\n");
        }
    }
    return ends;
}

static size_t write_zero_line(const GArray *points, GString *data) {
    g_autoptr(GArray) x = levels(points, 0);
    g_autoptr(GArray) y = levels(points, 1);
    if (!is_grid(points, x, y)) {
        return 0;
    }
    const size_t width = x->len;
    g_autofree const Point **grid = g_new0(const Point *, width * y->len);
    for (guint i = 0; i < points->len; i++) {
        const Point *point = &g_array_index(points, Point, i);
        grid[level_of(y, point->value[1]) * width + level_of(x, point->value[0])] =
            point->shown ? point : NULL;
    }
    size_t ends = 0;
    for (size_t i = 0; i < width * (y->len - 1); i++) {
        if (i % width + 1 < width) {
            ends += cross_rectangle(
                (const Point *[]){grid[i], grid[i + 1], grid[i + 1 + width], grid[i + width]},
                data);
        }
    }
    /* A third empty line would start another block. */
    g_string_truncate(data, data->len - (ends > 0));
    return ends;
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
                if (trace->errors) {
                    append_real(data, p[i].error);
                }
                g_string_append_c(data, '\n');
            }
        }
    }
}

KestrelCurveData kestrel_curve_data_write(const KestrelCsvTable *table, const KestrelPlot *plot,
                                          const KestrelCurve *curve, GString *data) {
    g_autoptr(GArray) points = select_points(table, plot, curve);
    KestrelCurveData trace = {.lower = {INFINITY, INFINITY, INFINITY},
                              .upper = {-INFINITY, -INFINITY, -INFINITY}};
    for (guint i = 0; i < points->len; i++) {
        const Point *point = &g_array_index(points, Point, i);
        for (int axis = 0; point->shown && axis < 3; axis++) {
            const double value = point->value[axis];
            const double bar = axis == 1 && !curve->z ? point->error : 0;
            trace.lower[axis] = fmin(trace.lower[axis], value - bar);
            trace.upper[axis] = fmax(trace.upper[axis], value + bar);
            trace.fractional[axis] |= value != round(value) || bar > 0;
            trace.errors |= bar > 0;
        }
        trace.points += point->shown ? 1 : 0;
    }
    if (curve->style == KESTREL_ZERO_LINE) {
        trace.points = write_zero_line(points, data);
    } else if (trace.points > 0 && curve->z) {
        write_map(points, plot, &trace, data);
    } else if (trace.points > 0) {
        write_line(points, curve->style <= KESTREL_DASHES, &trace, data);
    }
    return trace;
}
