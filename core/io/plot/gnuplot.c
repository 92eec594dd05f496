#include "io/plot/gnuplot.h"

#include "io/storage/manifest.h"
#include "io/storage/output.h"
#include <math.h>
#include <string.h>

static const struct {
    const char *extension, *terminal;
} formats[] = {
    {".svg", "svg size 800, 560 font \"sans-serif,14\" background \"white\""},
    {".png", "pngcairo size 800, 560 font \"sans,11\""},
    {".pdf", "pdfcairo size 6in, 4.2in font \"sans,11\" linewidth 0.7 pointscale 0.6"},
};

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

/* Text fit for XML: `text` on one line, and then the lines of `more`. */
static void append_label(GString *script, const char *text, const char *more) {
    g_autoptr(GString) label = g_string_new(NULL);
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    g_autofree char *rest = g_utf8_make_valid(more, -1);
    g_autofree char *all = g_strconcat(valid, *more ? "\n" : "", rest, NULL);
    for (const char *c = all; *c; c = g_utf8_next_char(c)) {
        const gunichar letter = g_utf8_get_char(c);
        const gboolean breaks = letter == '\n' && c >= all + strlen(valid);
        const gboolean blank = g_unichar_iscntrl(letter) || letter == 0xfffe || letter == 0xffff;
        g_string_append_unichar(label, blank && !breaks ? ' ' : letter);
    }
    append_string(script, label->str);
}

/* The "./" keeps a name that starts with <, | or ~ from being a pipe or a home folder. */
static void append_file(GString *script, const char *name, const char *extension) {
    g_autofree char *file = g_strconcat("./", name, extension, NULL);
    append_string(script, file);
}

static void append_style(GString *script, const KestrelDrawnCurve *curve) {
    /* Circle, square, triangle, diamond and so on. One more than each is its filled form. */
    static const int shapes[] = {6, 4, 8, 12, 10, 14};
    static const char *const lines[] = {[KESTREL_LINES] = "lw 2",
                                        [KESTREL_DASHES] = "lw 2 dt (8, 5)",
                                        [KESTREL_DOTTED] = "lw 2 dt (3, 7)",
                                        [KESTREL_ZERO_LINE] = "lw 3"};
    const KestrelStyle style = curve->style;
    const int shape = shapes[curve->marker % G_N_ELEMENTS(shapes)];
    const gboolean crowded = curve->data.points > 200;
    if (curve->map) {
        g_string_append(script, curve->data.cells ? "1:2:4:5:6:7:3 with boxxyerror lc palette"
                                                  : "1:2:3 with points pt 7 ps 0.6 lc palette");
        return;
    }
    if (lines[style]) {
        g_string_append_printf(script, "1:2 with lines %s", lines[style]);
    } else if (style == KESTREL_LINES_POINTS) {
        g_string_append_printf(script, "%s lw 2 pt %d ps %s",
                               curve->data.errors ? "1:2:3 with yerrorlines"
                                                  : "1:2 with linespoints",
                               shape + 1, crowded ? "0.4" : "0.8");
    } else {
        g_string_append_printf(script, "%s lw 1.5 pt %d ps %s",
                               curve->data.errors ? "1:2:3 with yerrorbars" : "1:2 with points",
                               style == KESTREL_POINTS   ? shape
                               : style == KESTREL_PLUSES ? 1
                                                         : 2,
                               crowded                   ? "0.7"
                               : style == KESTREL_POINTS ? "2"
                                                         : "1.3");
    }
    g_string_append_printf(script, " lc rgb \"%s\"", curve->colour);
}

static void append_text_setting(GString *script, const char *setting, const char *text,
                                const char *more) {
    if (text) {
        g_string_append_printf(script, "set %s ", setting);
        append_label(script, text, more);
        g_string_append(script, " noenhanced\n");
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

static void append_axis(GString *script, const KestrelDrawing *drawing, int index) {
    const char *name = index == 0 ? "x" : "y";
    const KestrelDrawnAxis *axis = &drawing->axes[index];
    const double lower = axis->lower;
    const double upper = axis->upper;
    append_text_setting(script, index == 0 ? "xlabel" : "ylabel", axis->label, "");
    if (axis->logarithmic) {
        g_string_append_printf(script, "set logscale %s\n", name);
        if (upper < 100 * lower) {
            append_short_ticks(script, name, lower, upper);
            if (!drawing->cells) {
                append_range(script, name, lower / 1.1, upper * 1.1);
            }
        } else if (lower < 1e-3 || upper > 1e4) {
            g_string_append_printf(script, "set format %s \"10^{%%T}\"\n", name);
        }
    }
    if (upper - lower < 1e-3 * fabs(upper)) {
        g_string_append_printf(script, "set format %s \"%%.12g\"\n", name);
    }
    if (axis->whole) {
        g_string_append_printf(script, "set %stics 1\n", name);
    }
    if (axis->zero) {
        g_string_append_printf(script, "set %szeroaxis lt 1 lc rgb \"#777777\"\n",
                               index == 0 ? "y" : "x");
    }
    if (append_flat_range(script, name, lower, upper)) {
        return;
    }
    if (drawing->cells) {
        g_string_append_printf(script, "set autoscale %sfix\n", name);
    } else if (drawing->marked && !axis->logarithmic) {
        const double margin = index == 0 && drawing->plot->x_names ? 0.5 : (upper - lower) / 25;
        append_range(script, name, lower - margin, upper + margin);
    }
}

static void append_names(GString *script, const char *const *names) {
    for (int i = 0; names && names[i]; i++) {
        g_autoptr(GString) format = g_string_new(names[i]);
        g_string_replace(format, "%", "%%", 0);
        g_string_append(script, i == 0 ? "set xtics noenhanced (" : ", ");
        append_label(script, format->str, "");
        g_string_append_printf(script, " %d%s", i, names[i + 1] ? "" : ")\n");
    }
}

static void append_colours(GString *script, const KestrelDrawing *drawing) {
    const KestrelDrawnAxis *axis = &drawing->axes[2];
    append_text_setting(script, "cblabel", axis->label, "");
    /* gnuplot's own margin has no room for the label beside long numbers. */
    g_string_append(script, "set rmargin at screen 0.81\n");
    g_string_append(script, "set style fill solid 1 border\nset palette defined (");
    for (const KestrelColourStop *stop = drawing->palette; stop->colour; stop++) {
        char place[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(script, "%s \"%s\"%s",
                               g_ascii_formatd(place, sizeof place, "%.6g", stop->place),
                               stop->colour, stop[1].colour ? ", " : ")\n");
    }
    if (!append_flat_range(script, "cb", axis->lower, axis->upper)) {
        append_range(script, "cb", axis->lower, axis->upper);
    }
    if (drawing->clipped) {
        g_string_append(script, "set label \"colours clipped\" at screen 0.99, 0.025 right "
                                "font \",9\"\n");
    }
}

static void append_curves(GString *script, const GArray *curves) {
    for (guint i = 0; i < curves->len; i++) {
        const KestrelDrawnCurve *curve = &g_array_index(curves, KestrelDrawnCurve, i);
        g_string_append_printf(script, "%s data index %u using ", i ? ", \\\n    " : "plot", i);
        append_style(script, curve);
        g_string_append(script, curve->title ? " title " : " notitle");
        if (curve->title) {
            append_label(script, curve->title, "");
            g_string_append(script, " noenhanced");
        }
    }
}

static char *make_script(const KestrelDrawing *drawing) {
    const KestrelPlot *plot = drawing->plot;
    GString *script = g_string_new("# Edit this file, and run gnuplot on it in its folder.\n"
                                   "set encoding utf8\n"
                                   "data = ");
    append_file(script, plot->name, ".dat");
    g_string_append(script, "\n\n");
    append_text_setting(script, "title", plot->title, drawing->caption);
    append_axis(script, drawing, 0);
    append_axis(script, drawing, 1);
    append_names(script, plot->x_names);
    if (drawing->map) {
        append_colours(script, drawing);
    }
    g_string_append_printf(script, "set key %s Left reverse samplen 2.5 height 1 noenhanced\n",
                           drawing->curves->len > 12 ? "outside right top" : "below");
    g_string_append(script, drawing->cells ? "" : "set grid back lt 1 lc rgb \"#e4e4e4\"\n");
    g_string_append(script, "set border lc rgb \"#555555\"\n"
                            "set tics nomirror out scale 0.6, 0.3 textcolor rgb \"#333333\"\n");
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_string_append_printf(script, "\nset terminal %s\nset output ", formats[i].terminal);
        append_file(script, plot->name, formats[i].extension);
        g_string_append(script, i == 0 ? "\n" : "\nreplot");
        if (i == 0) {
            append_curves(script, drawing->curves);
        }
        g_string_append_c(script, '\n');
    }
    g_string_append(script, "unset output\n");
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
        for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
            g_autofree char *picture = g_strconcat(name, formats[i].extension, NULL);
            if (!kestrel_output_claim(folder, picture, error)) {
                return FALSE;
            }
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

gboolean kestrel_gnuplot_write(const char *folder, const KestrelDrawing *drawing, GError **error) {
    g_autoptr(GString) data = g_string_new("# One block for each curve of the script.\n");
    for (guint i = 0; i < drawing->curves->len; i++) {
        g_string_append(data, g_array_index(drawing->curves, KestrelDrawnCurve, i).numbers);
        g_string_append(data, "\n\n");
    }
    g_autofree char *script = make_script(drawing);
    return write_file(folder, drawing->plot->name, ".dat", data->str, error) &&
           write_file(folder, drawing->plot->name, ".gp", script, error);
}
