#include "io/plot/plot.h"

#include "io/plot/curve-data.h"
#include "io/storage/manifest.h"
#include "io/storage/output.h"
#include <math.h>
#include <string.h>

/* Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000", "#888888"};
static const int markers[] = {7, 5, 9, 13, 11, 6, 4};

/* What the curves add up to. */
typedef struct {
    GString *data;    /* NAME.dat, with a block for each curve */
    GString *command; /* the list after `plot` */
    int curves, titles;
    gboolean map, cells;
    double lower[3], upper[3], bulk[2];
} Drawing;

/* A gnuplot string. Whatever its scanner acts on (quotes, `commands`, @macros, comments) is an
 * octal escape, which is resolved after scanning. After a leading 0 it reads four digits. */
static void append_string(GString *script, const char *text) {
    g_string_append_c(script, '"');
    for (const char *c = text; *c; c++) {
        if (g_ascii_iscntrl(*c) || strchr("\"'`@\\#$", *c)) {
            g_string_append_printf(script, "\\%04o", (unsigned)*c);
        } else {
            g_string_append_c(script, *c);
        }
    }
    g_string_append_c(script, '"');
}

/* Text on one line, fit for XML. */
static void append_label(GString *script, const char *text) {
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autoptr(GString) label = g_string_new(NULL);
    for (const char *c = valid; *c; c = g_utf8_next_char(c)) {
        const gunichar letter = g_utf8_get_char(c);
        const gboolean blank = g_unichar_iscntrl(letter) || letter == 0xfffe || letter == 0xffff;
        g_string_append_unichar(label, blank ? ' ' : letter);
    }
    append_string(script, label->str);
    g_string_append(script, " noenhanced");
}

/* The "./" keeps a name that starts with <, | or ~ from being a pipe or a home folder. */
static void append_file(GString *script, const char *name, const char *extension) {
    g_autofree char *file = g_strconcat("./", name, extension, NULL);
    append_string(script, file);
}

static void append_style(GString *command, const KestrelCurve *curve, const KestrelCurveData *trace,
                         size_t index) {
    if (curve->z) {
        g_string_append(command, trace->cells ? "1:2:4:5:6:7:3 with boxxyerror lc palette"
                                              : "1:2:3 with points pt 7 ps 0.6 lc palette");
        return;
    }
    const gboolean marked = curve->style == KESTREL_LINES_POINTS || trace->isolated;
    g_string_append_printf(command, "1:2 with %s",
                           curve->style == KESTREL_POINTS ? "points"
                           : marked                       ? "linespoints lw 2"
                                                          : "lines lw 2");
    if (marked || curve->style == KESTREL_POINTS) {
        g_string_append_printf(command, " pt %d ps %s", markers[index % G_N_ELEMENTS(markers)],
                               trace->points > 200 ? "0.4" : "0.8");
    }
    g_string_append_printf(command, "%s lc rgb \"%s\"",
                           curve->style == KESTREL_DASHES ? " dt (8, 5)" : "",
                           colours[index % G_N_ELEMENTS(colours)]);
}

static void add_curve(Drawing *drawing, const KestrelCsvTable *table, const KestrelPlot *plot,
                      const KestrelCurve *curve) {
    const KestrelCurveData trace = kestrel_curve_data_write(table, plot, curve, drawing->data);
    if (trace.points == 0) {
        return;
    }
    g_string_append(drawing->data, "\n\n");
    for (int axis = 0; axis < (curve->z ? 3 : 2); axis++) {
        drawing->lower[axis] = fmin(drawing->lower[axis], trace.lower[axis]);
        drawing->upper[axis] = fmax(drawing->upper[axis], trace.upper[axis]);
    }
    if (curve->z) {
        drawing->map = TRUE;
        drawing->cells |= trace.cells;
        drawing->bulk[0] = fmin(drawing->bulk[0], trace.bulk[0]);
        drawing->bulk[1] = fmax(drawing->bulk[1], trace.bulk[1]);
    }
    g_string_append_printf(drawing->command, "%sdata index %d using ",
                           drawing->curves ? ", \\\n     " : "", drawing->curves);
    append_style(drawing->command, curve, &trace, (size_t)drawing->curves++);
    g_string_append(drawing->command, curve->title ? " title " : " notitle");
    if (curve->title) {
        append_label(drawing->command, curve->title);
        drawing->titles++;
    }
}

static gboolean add_curves(Drawing *drawing, const char *folder, const KestrelPlot *plot,
                           GError **error) {
    g_autoptr(KestrelCsvTable) table = NULL;
    for (size_t i = 0; i < plot->count; i++) {
        const KestrelCurve *curve = &plot->curves[i];
        if (i == 0 || strcmp(curve->file, curve[-1].file) != 0) {
            g_autofree char *path = g_build_filename(folder, curve->file, NULL);
            kestrel_csv_table_free(table);
            table = kestrel_csv_table_read(path, error);
        }
        if (!table) {
            return FALSE;
        }
        add_curve(drawing, table, plot, curve);
    }
    return TRUE;
}

static void append_text_setting(GString *script, const char *setting, const char *text) {
    if (text) {
        g_string_append_printf(script, "set %s ", setting);
        append_label(script, text);
        g_string_append_c(script, '\n');
    }
}

static void append_range(GString *script, const char *axis, double lower, double upper) {
    char a[G_ASCII_DTOSTR_BUF_SIZE];
    char b[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(script, "set %srange [%s:%s]\n", axis,
                           g_ascii_formatd(a, sizeof a, "%.12g", lower),
                           g_ascii_formatd(b, sizeof b, "%.12g", upper));
}

/* gnuplot cannot scale an axis to values that differ by rounding alone. */
static gboolean append_flat_range(GString *script, const char *axis, double lower, double upper) {
    if (upper - lower > 1e-9 * fmax(fabs(lower), fabs(upper))) {
        return FALSE;
    }
    const double margin = lower == 0 ? 1 : fabs(lower) / 10;
    append_range(script, axis, lower - margin, upper + margin);
    return TRUE;
}

/* For a logarithmic axis that is too short for ticks at whole decades alone. */
static void append_short_ticks(GString *script, const char *axis, double lower, double upper) {
    static const int leading[] = {10, 15, 20, 30, 50, 70};
    g_string_append_printf(script, "set %stics (", axis);
    const char *separator = "";
    for (int power = (int)floor(log10(lower)) - 1; power < log10(upper); power++) {
        for (size_t i = 0; i < G_N_ELEMENTS(leading); i++, separator = ", ") {
            g_string_append_printf(script, "%s%de%d", separator, leading[i], power);
        }
    }
    g_string_append(script, ")\n");
}

static void append_axis(GString *script, const Drawing *drawing, int index, gboolean logarithmic) {
    const char *axis = index == 0 ? "x" : "y";
    const double lower = drawing->lower[index];
    const double upper = drawing->upper[index];
    /* Over a narrow range the two scales look alike, and the linear one has better ticks. */
    if (logarithmic && upper > 1.7 * lower) {
        g_string_append_printf(script, "set logscale %s\n", axis);
        if (upper < 100 * lower) {
            append_short_ticks(script, axis, lower, upper);
            if (!drawing->cells) {
                append_range(script, axis, lower / 1.1, upper * 1.1);
            }
        } else if (lower < 1e-3 || upper > 1e4) {
            g_string_append_printf(script, "set format %s \"10^{%%T}\"\n", axis);
        }
    }
    if (!append_flat_range(script, axis, lower, upper) && drawing->cells) {
        g_string_append_printf(script, "set autoscale %sfix\n", axis);
    }
}

static void append_colours(GString *script, const Drawing *drawing, const KestrelPlot *plot) {
    append_text_setting(script, "cblabel", plot->z_label);
    g_string_append(script, "set palette defined (0 \"#30205f\", 1 \"#33608d\", 2 \"#21918c\", "
                            "3 \"#6ccb5f\", 4 \"#fbe72a\")\n"
                            "set style fill solid 1 border\n");
    const double width = drawing->bulk[1] - drawing->bulk[0];
    const double lower = fmax(drawing->lower[2], drawing->bulk[0] - 2 * width);
    const double upper = fmin(drawing->upper[2], drawing->bulk[1] + width);
    if (!append_flat_range(script, "cb", drawing->lower[2], drawing->upper[2]) && width > 0 &&
        drawing->upper[2] - drawing->lower[2] > 2 * (upper - lower)) {
        g_string_append(script, "# A pole would otherwise take up all the colours.\n");
        append_range(script, "cb", lower, upper);
        g_string_append(script, "set label \"colours clipped\" at screen 0.99, 0.025 right "
                                "font \",9\"\n");
    }
}

static char *make_script(const Drawing *drawing, const KestrelPlot *plot) {
    GString *script = g_string_new("# Edit this file, and run gnuplot on it in its folder.\n"
                                   "set encoding utf8\n"
                                   "data = ");
    append_file(script, plot->name, ".dat");
    g_string_append(script, "\n\n");
    append_text_setting(script, "title", plot->title);
    append_text_setting(script, "xlabel", plot->x_label);
    append_text_setting(script, "ylabel", plot->y_label);
    append_axis(script, drawing, 0, plot->log_x);
    append_axis(script, drawing, 1, plot->log_y);
    if (drawing->map) {
        append_colours(script, drawing, plot);
    }
    g_string_append_printf(script, "set key %s Left reverse samplen 2.5 height 1 noenhanced\n",
                           drawing->titles > 12 && !drawing->map ? "outside right top" : "below");
    g_string_append(script, drawing->cells ? "" : "set grid back lt 1 lc rgb \"#e4e4e4\"\n");
    g_string_append(script, "set border lc rgb \"#555555\"\n"
                            "set tics nomirror out scale 0.6, 0.3 textcolor rgb \"#333333\"\n\n"
                            "set terminal svg size 800, 520 font \"sans-serif,14\" "
                            "background \"white\"\n"
                            "set output ");
    append_file(script, plot->name, ".svg");
    g_string_append_printf(script,
                           "\nplot %s\n\n"
                           "set terminal pngcairo size 800, 520 font \"sans,11\"\n"
                           "set output ",
                           drawing->command->str);
    append_file(script, plot->name, ".png");
    g_string_append(script, "\nreplot\nunset output\n");
    return g_string_free(script, FALSE);
}

static gboolean write_file(const char *folder, const char *name, const char *extension,
                           const char *text, GError **error) {
    g_autofree char *file = g_strconcat(name, extension, NULL);
    return kestrel_output_write(folder, file, text, strlen(text), error);
}

/* Adds the folder's scripts to gnuplot's arguments, and claims their pictures. */
static gboolean add_scripts(GPtrArray *arguments, const char *folder, GError **error) {
    g_auto(GStrv) files = kestrel_manifest_names(folder);
    for (char **file = files; *file; file++) {
        g_autofree char *path = g_build_filename(folder, *file, NULL);
        if (!g_str_has_suffix(*file, ".gp") || !g_file_test(path, G_FILE_TEST_EXISTS) ||
            g_strv_contains((const char *const *)file + 1, *file)) {
            continue;
        }
        g_autofree char *name = g_strndup(*file, strlen(*file) - strlen(".gp"));
        g_autofree char *svg = g_strconcat(name, ".svg", NULL);
        g_autofree char *png = g_strconcat(name, ".png", NULL);
        if (!kestrel_output_claim(folder, svg, error) ||
            !kestrel_output_claim(folder, png, error)) {
            return FALSE;
        }
        g_ptr_array_add(arguments, g_strconcat("./", *file, NULL));
        g_ptr_array_add(arguments, g_strdup("-e"));
        g_ptr_array_add(arguments, g_strdup("reset session"));
    }
    return TRUE;
}

gboolean kestrel_plot_render(const char *folder, GError **error) {
    g_autofree char *program = g_find_program_in_path("gnuplot");
    if (!program) {
        return kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                            "gnuplot is not installed, so no plot is drawn; install it (on Debian: "
                            "apt install gnuplot-nox), then run `kestrel plot` on the folder");
    }
    g_autoptr(GPtrArray) arguments = g_ptr_array_new_null_terminated(0, g_free, TRUE);
    g_ptr_array_add(arguments, g_steal_pointer(&program));
    g_ptr_array_add(arguments, g_strdup("--default-settings"));
    const guint without_scripts = arguments->len;
    if (!add_scripts(arguments, folder, error)) {
        return FALSE;
    }
    if (arguments->len == without_scripts) {
        return TRUE;
    }
    /* The default terminal may be a window, whose toolkit is slow to start. */
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "GNUTERM", "unknown", TRUE);
    g_autofree char *messages = NULL;
    g_autoptr(GError) cause = NULL;
    int status = 0;
    if (!g_spawn_sync(folder, (char **)arguments->pdata, environment, G_SPAWN_STDOUT_TO_DEV_NULL,
                      NULL, NULL, NULL, &messages, &status, &cause) ||
        !g_spawn_check_wait_status(status, &cause)) {
        return kestrel_fail(error, KESTREL_ERROR_SYSTEM, "gnuplot could not draw in %s: %s", folder,
                            messages && *g_strstrip(messages) ? messages : cause->message);
    }
    return TRUE;
}

gboolean kestrel_plot_draw(const char *folder, const KestrelPlot *plot, GError **error) {
    g_autoptr(GString) data = g_string_new("# One block for each curve of the script.\n");
    g_autoptr(GString) command = g_string_new(NULL);
    Drawing drawing = {.data = data,
                       .command = command,
                       .lower = {INFINITY, INFINITY, INFINITY},
                       .upper = {-INFINITY, -INFINITY, -INFINITY},
                       .bulk = {INFINITY, -INFINITY}};
    if (!add_curves(&drawing, folder, plot, error)) {
        return FALSE;
    }
    if (drawing.curves == 0) {
        return TRUE;
    }
    g_autofree char *script = make_script(&drawing, plot);
    return write_file(folder, plot->name, ".dat", data->str, error) &&
           write_file(folder, plot->name, ".gp", script, error);
}
