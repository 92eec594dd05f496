#include "io/plot/plot.h"
#include "io/plot/csv-reader.h"
#include "support/base/json.h"
#include "support/suite.h"
#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

/* Each piece means something to gnuplot, a shell or XML. */
#define AWKWARD "< `touch made` it's \"1\" '' @data $x a_b^c {b} \\n #; %s & é γ \\"

static char *new_folder(void) {
    g_autoptr(GError) error = NULL;
    char *folder = g_dir_make_tmp("plot 'a' \"b\" `c` @d\né-XXXXXX", &error);
    require_no_error(error);
    return folder;
}

static void remove_folder(const char *folder) {
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
    for (const char *name = g_dir_read_name(dir); name; name = g_dir_read_name(dir)) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        CU_ASSERT_EQUAL(g_remove(path), 0);
    }
    CU_ASSERT_EQUAL(g_rmdir(folder), 0);
}

static void put(const char *folder, const char *name, const char *text) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    CU_ASSERT(g_file_set_contents(path, text, -1, NULL));
}

static gboolean holds(const char *folder, const char *name, const char *piece) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) && strstr(text, piece);
}

static gboolean write_script(const char *folder, const KestrelPlot *plot, GError **error) {
    g_autoptr(JsonObject) summary = json_object_new();
    return kestrel_plot_draw(folder, summary, plot, error);
}

static void draw(const char *folder, const KestrelPlot *plot) {
    g_autoptr(GError) error = NULL;
    CU_ASSERT(write_script(folder, plot, &error) && kestrel_plot_render(folder, &error));
    require_no_error(error);
}

static void collect_text(GMarkupParseContext *context G_GNUC_UNUSED, const char *text, gsize length,
                         gpointer texts, GError **error G_GNUC_UNUSED) {
    g_ptr_array_add(texts, g_strndup(text, length));
}

static void text_stays_text(void) {
    g_autofree char *folder = new_folder();
    put(folder, AWKWARD "\n.csv",
        "\"x, \"\"1\"\"\n\",`y`,é\r\n1,2,\"a,b\"\r\n2,3,\"a,b\"\r\n3,9,c");
    const KestrelCurve curve = {AWKWARD "\n.csv",     "x, \"1\"\n", "`y`",
                                .title = "4" AWKWARD, .where = "é", .equals = "a,b"};
    const KestrelPlot plot = {"| `touch made` it's \"1\" @data\né", "1" AWKWARD,      "2" AWKWARD,
                              "3\n!touch made\n\xff\x01",           .curves = &curve, .count = 1};
    draw(folder, &plot);
    CU_ASSERT(!holds(folder, "made", ""));
    g_autofree char *png = g_strconcat(plot.name, ".png", NULL);
    g_autofree char *data = g_strconcat(plot.name, ".dat", NULL);
    CU_ASSERT(holds(folder, png, "\x89PNG"));
    CU_ASSERT(holds(folder, data, "\n1 2 \n2 3 \n\n"));

    g_autofree char *path = g_strconcat(folder, "/", plot.name, ".svg", NULL);
    g_autofree char *svg = NULL;
    CU_ASSERT_FATAL(g_file_get_contents(path, &svg, NULL, NULL));
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    const GMarkupParser parser = {.text = collect_text};
    g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&parser, 0, texts, NULL);
    CU_ASSERT(g_markup_parse_context_parse(context, svg, -1, NULL));
    CU_ASSERT(g_markup_parse_context_end_parse(context, NULL));
    const char *const expected[] = {"1" AWKWARD, "2" AWKWARD, "3 !touch made \uFFFD ", "4" AWKWARD};
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        CU_ASSERT(g_ptr_array_find_with_equal_func(texts, expected[i], g_str_equal, NULL));
    }
    remove_folder(folder);
}

static void gaps_and_empty_curves(void) {
    g_autofree char *folder = new_folder();
    put(folder, "a.csv", "t,e,zero,flat\n0,1,0,5\n1,,0,5\n2,1e-9,0,5\n3,-1,0,5\n4,inf\n");
    const KestrelCurve curves[] = {{"a.csv", "t", "absent", .title = "absent"},
                                   {"a.csv", "t", "zero", .title = "zero"},
                                   {"a.csv", "t", "e", .title = "kept"},
                                   {"a.csv", "zero", "flat"}};
    draw(folder, &(KestrelPlot){"none", .log_y = TRUE, .curves = curves, .count = 2});
    CU_ASSERT(!holds(folder, "none.gp", ""));
    draw(folder, &(KestrelPlot){"some", .log_y = TRUE, .curves = curves, .count = 3});
    CU_ASSERT(holds(folder, "some.dat", "\n0 1 \n\n2 1e-09 \n\n"));
    CU_ASSERT(holds(folder, "some.svg", ">kept<") && !holds(folder, "some.svg", ">zero<"));
    draw(folder, &(KestrelPlot){"flat", .log_y = TRUE, .curves = curves + 3, .count = 1});
    CU_ASSERT(holds(folder, "flat.svg", "</svg>"));

    g_autoptr(GError) error = NULL;
    const KestrelCurve lost = {"lost.csv", "t", "e"};
    CU_ASSERT(!write_script(folder, &(KestrelPlot){"x", .curves = &lost, .count = 1}, &error));
    CU_ASSERT(error && strstr(error->message, "lost.csv"));
    remove_folder(folder);
}

static void maps(void) {
    g_autofree char *folder = new_folder();
    put(folder, "a.csv", "x,y,z\n0,0,1\n1,0,2\n4,0,3\n0,2,4\n1,2,\n4,2,6\n");
    const KestrelCurve curves[] = {{"a.csv", "x", "y", "z"}, {"a.csv", "x", "z", "y"}};
    draw(folder, &(KestrelPlot){"grid", .z_label = "rate", .curves = curves, .count = 1});
    CU_ASSERT(holds(folder, "grid.dat", "\n1 0 2 0.5 2.5 -1 1 \n4 0 3 2.5 5.5 -1 1 \n"));
    CU_ASSERT(holds(folder, "grid.svg", ">rate<"));
    draw(folder, &(KestrelPlot){"scatter", .curves = curves + 1, .count = 1});
    CU_ASSERT(holds(folder, "scatter.gp", "with points"));
    remove_folder(folder);
}

/* The blocks of the figure's curves, as they are described. */
static char *numbers_of(const char *folder, const KestrelCurve *curve) {
    g_autoptr(JsonObject) described = json_object_new();
    kestrel_plot_set_purpose(described, KESTREL_PLOT_DESCRIBE);
    const KestrelPlot plot = {"described", .curves = curve, .count = 1};
    CU_ASSERT(kestrel_plot_draw(folder, described, &plot, NULL));
    CU_ASSERT(!holds(folder, "described.gp", ""));
    if (!json_object_has_member(described, "figures")) {
        return g_strdup("");
    }
    JsonObject *figure = json_array_get_object_element(kestrel_json_array(described, "figures"), 0);
    return g_strdup(kestrel_json_get_text(
        json_array_get_object_element(kestrel_json_array(figure, "curves"), 0), "numbers"));
}

static void lines_have_error_bars_and_skip_unconverged_points(void) {
    g_autofree char *folder = new_folder();
    put(folder, "a.csv", "x,y,e,s\n0,1,0.5,ok\n1,2,,ok\n2,99,1,unconverged\n3,4,0.25,ok\n");
    const KestrelCurve curve = {"a.csv",      "x",          "y", .style = KESTREL_LINES_POINTS,
                                .error = "e", .status = "s"};
    g_autofree char *numbers = numbers_of(folder, &curve);
    CU_ASSERT_STRING_EQUAL(numbers, "0 1 0.5 \n1 2 0 \n\n3 4 0.25 \n");
    draw(folder, &(KestrelPlot){"bars", .curves = &curve, .count = 1,
                                .x_names = (const char *[]){"5%d", AWKWARD, "c", "d", NULL}});
    CU_ASSERT(holds(folder, "bars.gp", "yerrorlines") && holds(folder, "bars.pdf", "%PDF"));
    CU_ASSERT(holds(folder, "bars.svg", ">5%d<") && holds(folder, "bars.svg", "a_b^c {b}"));
    CU_ASSERT(!holds(folder, "made", ""));
    remove_folder(folder);
}

static void the_zero_line_is_drawn_only_where_it_is_known(void) {
    /* The corners (0, 0), (4, 0), (0, 2) and (4, 2), each with its z, error and status. */
    static const char *const cases[][5] = {
        {"-1,0,ok", "3,0,ok", "-3,0,ok", "1,0,ok", "1 0 \n3 2 \n"},
        {"1e-9,1e-8,ok", "3,0,ok", "-1e-9,1e-8,ok", "1,0,ok", "0 0 \n0 2 \n"},
        {"3,0,ok", "-1,0,ok", "-1,0,ok", "1,0,ok", "3 0 \n4 1 \n\n2 2 \n0 1.5 \n"},
        {"1,0,ok", "-3,0,ok", "-1,0,ok", "1,0,ok", "0 1 \n1 0 \n\n4 1.5 \n2 2 \n"},
        {"1e-9,1e-8,ok", "-1e-9,1e-8,ok", "-1e-9,1e-8,ok", "1e-9,1e-8,ok", ""},
        {"1,3,ok", "1,0,ok", "1,3,ok", "1,0,ok", ""},
        {"-1,0,unconverged", "3,0,ok", "-3,0,ok", "1,0,ok", ""},
    };
    g_autofree char *folder = new_folder();
    const KestrelCurve curve = {"a.csv",      "x",          "y", "z", .style = KESTREL_ZERO_LINE,
                                .error = "e", .status = "s"};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *csv = g_strdup_printf("x,y,z,e,s\n0,0,%s\n4,0,%s\n0,2,%s\n4,2,%s\n",
                                               cases[i][0], cases[i][1], cases[i][2], cases[i][3]);
        put(folder, "a.csv", csv);
        g_autofree char *numbers = numbers_of(folder, &curve);
        CU_ASSERT_STRING_EQUAL(numbers, cases[i][4]);
    }
    remove_folder(folder);
}

static void long_lines_keep_their_spikes_without_gnuplot(void) {
    g_autofree char *folder = new_folder();
    g_autoptr(GString) csv = g_string_new("t,e\n");
    for (int i = 0; i < 50000; i++) {
        g_string_append_printf(csv, "%d,%d\n", i, i == 31337 ? 77 : i % 3);
    }
    put(folder, "a.csv", csv->str);
    g_autofree char *path = g_strdup(g_getenv("PATH"));
    g_setenv("PATH", folder, TRUE);
    const KestrelCurve curve = {"a.csv", "t", "e"};
    CU_ASSERT(write_script(folder, &(KestrelPlot){"long", .curves = &curve, .count = 1}, NULL));
    CU_ASSERT(!kestrel_plot_render(folder, NULL));
    g_setenv("PATH", path, TRUE);

    CU_ASSERT(holds(folder, "long.gp", "plot data") && !holds(folder, "long.svg", ""));
    CU_ASSERT(holds(folder, "long.dat", "\n31337 77 \n") && holds(folder, "long.dat", "\n49999 "));
    g_autofree char *data = g_build_filename(folder, "long.dat", NULL);
    g_autoptr(KestrelCsvTable) lines = kestrel_csv_table_read(data, NULL);
    CU_ASSERT(lines && kestrel_csv_table_rows(lines) < 10000);
    remove_folder(folder);
}

int main(void) {
    const Test tests[] = {TEST(text_stays_text),
                          TEST(gaps_and_empty_curves),
                          TEST(maps),
                          TEST(lines_have_error_bars_and_skip_unconverged_points),
                          TEST(the_zero_line_is_drawn_only_where_it_is_known),
                          TEST(long_lines_keep_their_spikes_without_gnuplot),
                          {0}};
    return run_suite("plot", tests);
}
