/* BSSN, Z4c and CCZ4 against the numbers of public codes, and the parts of the core that serve
 * systems of second order against known answers. */
#include "numerics/fixture.h"

#include "support/base/json.h"
#include <string.h>

enum { SAMPLED = 24 };

static JsonParser *load(const char *name) {
    g_autofree char *path = test_data_path(name);
    g_autoptr(GError) error = NULL;
    JsonParser *parser = json_parser_new();
    json_parser_load_from_file(parser, path, &error);
    require_no_error(error);
    return parser;
}

static JsonArray *list_of(JsonParser *file, const char *key) {
    return json_object_get_array_member(json_node_get_object(json_parser_get_root(file)), key);
}

/* An entry of a nested array, by its place among all the numbers. */
static double entry(JsonNode *node, int place, int count) {
    if (!JSON_NODE_HOLDS_ARRAY(node)) {
        return json_node_get_double(node);
    }
    const int each = count / (int)json_array_get_length(json_node_get_array(node));
    return entry(json_array_get_element(json_node_get_array(node), place / each), place % each,
                 each);
}

static double number(JsonObject *sample, const char *key, int place, int count) {
    return entry(json_object_get_member(sample, key), place, count);
}

static int component_named(const KestrelModel *model, const char *name) {
    for (int c = 0; c < model->size; c++) {
        const char *own = kestrel_layout_component(model->fields, c)->name;
        if (g_str_equal(own, name) || (g_str_equal(own, "Khat") && g_str_equal(name, "K"))) {
            return c;
        }
    }
    g_error("no field %s", name);
}

typedef struct {
    KestrelConfig *config;
    KestrelModel *model;
    KestrelLocal local;
} Point;

static void point_init(Point *p, const char *plugins, const char *sections) {
    g_autoptr(GError) error = NULL;
    *p = (Point){test_config("[run]\nplugins = %s\n[domain]\ngeometry = shell\nrange = 2, 3\n%s",
                             plugins, sections)};
    p->model = kestrel_model_new(p->config, &error);
    require_no_error(error);
}

static void point_clear(Point *p) {
    kestrel_model_free(p->model);
    kestrel_config_free(p->config);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Point, point_clear)

static void read_sample(Point *p, JsonArray *names, JsonObject *sample) {
    for (int f = 0; f < SAMPLED; f++) {
        const int c = component_named(p->model, json_array_get_string_element(names, f));
        p->local.u[c] = number(sample, "u", f, SAMPLED);
        for (int k = 0; k < 3; k++) {
            p->local.du[k][c] = number(sample, "du", k * SAMPLED + f, 3 * SAMPLED);
            for (int l = k; c < p->model->twice && l < 3; l++) {
                p->local.ddu[kestrel_second_index(k, l) * p->model->twice + c] =
                    number(sample, "ddu", (3 * k + l) * SAMPLED + f, 9 * SAMPLED);
            }
        }
    }
}

/* By the complex copy for variant 0, and otherwise by the copy for that instruction set. Returns
 * FALSE after the last one that this processor has. */
static gboolean evaluate(const Point *p, int variant, KestrelKernelId id, double *out) {
    if (variant == 0) {
        const KestrelArguments arguments = kestrel_local_arguments(&p->local);
        kestrel_model_evaluate(p->model, id, &arguments, out);
        return TRUE;
    }
    const KestrelSimd *simd = p->model->simd;
    for (int i = 1; simd && i < variant; i++) {
        simd = kestrel_simd_below(simd);
    }
    if (!simd) {
        return FALSE;
    }
    KestrelModel model = *p->model;
    g_autofree char *symbol = g_strconcat("kestrel_kernels_", simd->name, NULL);
    model.tile_kernels =
        kestrel_module_symbol(kestrel_listed_module(p->config, KESTREL_FORMULATION), symbol);
    CU_ASSERT_PTR_NOT_NULL(model.tile_kernels);
    _Alignas(64) double tiles[7][KESTREL_MAX_COMPONENTS * KESTREL_LANES] = {0};
    const double *inputs[] = {p->local.u,     p->local.du[0], p->local.du[1],
                              p->local.du[2], p->local.gauge, p->local.ddu};
    for (int i = 0; i < 6; i++) {
        kestrel_lanes_fill(tiles[i], 6 * KESTREL_MAX_TWICE, inputs[i]);
    }
    const KestrelArguments arguments = {
        tiles[0], {tiles[1], tiles[2], tiles[3]}, tiles[4], .ddu = tiles[5]};
    kestrel_model_evaluate_tile(&model, id, &arguments, tiles[6]);
    kestrel_lane_get(tiles[6], 5, KESTREL_MAX_COMPONENTS, out);
    return TRUE;
}

static void compare_bssn(const Point *p, JsonArray *names, JsonObject *sample) {
    double out[KESTREL_MAX_COMPONENTS];
    for (int variant = 0; evaluate(p, variant, KESTREL_KERNEL_RHS, out); variant++) {
        for (int f = 0; f < SAMPLED; f++) {
            ASSERT_NEAR(out[component_named(p->model, json_array_get_string_element(names, f))],
                        f < 18 ? number(sample, "dt_u", f, SAMPLED)
                               : number(sample, "dt_beta_B_noncovariant", f - 18, 6),
                        1e-12);
        }
        evaluate(p, variant, KESTREL_KERNEL_CONSTRAINTS, out);
        ASSERT_NEAR(out[0], number(sample, "hamiltonian", 0, 1), 1e-12);
        for (int i = 0; i < 3; i++) {
            ASSERT_NEAR(out[1 + i], number(sample, "momentum", i, 3), 1e-12);
            ASSERT_NEAR(out[4 + i], number(sample, "connection_constraint", i, 3), 1e-12);
        }
    }
}

static void bssn_matches_nrpy(void) {
    g_autoptr(JsonParser) file = load("reference/bssn_samples.json");
    g_auto(Point) p;
    point_init(&p, "bssn, minkowski", "");
    for (guint i = 0; i < 4; i++) {
        JsonObject *sample = json_array_get_object_element(list_of(file, "samples"), i);
        read_sample(&p, list_of(file, "fields"), sample);
        compare_bssn(&p, list_of(file, "fields"), sample);
    }
}

static void z4_matches_athenak_and_grchombo(void) {
    g_autoptr(JsonParser) inputs = load("reference/bssn_samples.json");
    g_autoptr(JsonParser) file = load("reference/z4_samples.json");
    for (guint i = 0; i < 8; i++) {
        JsonObject *sample = json_array_get_object_element(list_of(file, "samples"), i);
        const char *name = json_object_get_string_member(sample, "formulation");
        g_autofree char *plugins = g_strconcat(name, ", minkowski", NULL);
        g_autofree char *section =
            g_strdup_printf("[%s]\n%s", name, json_object_get_string_member(sample, "keys"));
        g_auto(Point) p;
        point_init(&p, plugins, section);
        read_sample(&p, list_of(inputs, "fields"),
                    json_array_get_object_element(list_of(inputs, "samples"),
                                                  json_object_get_int_member(sample, "sample")));
        for (int k = 0; k < 4; k++) {
            (k ? p.local.du[k - 1] : p.local.u)[component_named(p.model, "Theta")] =
                number(sample, "Theta", k, 4);
        }
        JsonObject *rates = json_object_get_object_member(sample, "dt_u");
        g_autoptr(GList) fields = json_object_get_members(rates);
        double out[KESTREL_MAX_COMPONENTS];
        for (int variant = 0; evaluate(&p, variant, KESTREL_KERNEL_RHS, out); variant++) {
            for (const GList *field = fields; field; field = field->next) {
                ASSERT_NEAR(out[component_named(p.model, field->data)],
                            json_object_get_double_member(rates, field->data), 1e-12);
            }
        }
    }
}

/* On the trumpet W = α = r/(r + M), and the jets give the second derivatives of α exactly. */
static void background_has_its_second_derivatives(void) {
    g_auto(Point) p;
    point_init(&p, "bssn, trumpet", "[trumpet]\nmass = 1e-9");
    kestrel_model_local(p.model, (const double[]){0, 3e-10, -7e-10, 5e-10}, &p.local);
    for (int k = 0; k < 3; k++) {
        for (int l = k; l < 3; l++) {
            ASSERT_NEAR(1e-18 * p.local.ddu[kestrel_second_index(k, l) * p.model->twice],
                        1e-18 * p.local.spacetime.lapse.dd[k + 1][l + 1], 1e-11);
        }
    }
}

/* The largest error of the grid's second derivatives of the background, where it has points. */
static double second_derivative_error(const char *plugins, const char *sections) {
    g_auto(Fixture) f = fixture_new(
        test_config("[run]\nplugins = bssn, %s, constraints\n%s", plugins, sections), 1);
    const KestrelGrid *grid = f.sim->grid;
    const KestrelGridWork *work = &f.sim->work->grid;
    const size_t length = (size_t)6 * grid->twice * KESTREL_LANES;
    double error = 0;
    for (size_t batch = 0; batch < f.sim->volume.batches; batch++) {
        const KestrelSpan span = f.sim->volume.spans[batch];
        differentiate_in_turn(grid, state_of(f.sim), batch, work);
        const double *exact = core_tile(&f.sim->volume, FIELD_SECOND, span.first);
        for (size_t i = 0; i < span.tiles * length; i++) {
            const double *live = kestrel_grid_live(grid, span.first + i / length);
            const double miss = live[i % KESTREL_LANES] * fabs(work->second[i] - exact[i]);
            error = miss <= error ? error : miss;
        }
    }
    return error;
}

static void shell_has_second_derivatives(void) {
    ASSERT_NEAR(second_derivative_error("kerr-schild, spectral, frozen-incoming",
                                        "[domain]\ngeometry = shell\nrange = 3, 5\nsubdomains = 2\n"
                                        "[kerr-schild]\nspin = 0.1, 0.2, 0.1\n"
                                        "[spectral]\npoints = 14, 14, 27"),
                0, 1e-8);
}

static void box_has_second_derivatives(void) {
    ASSERT_NEAR(second_derivative_error("kerr-schild, spectral, frozen-incoming",
                                        "[domain]\ngeometry = box\nrange = 3, 4\n"
                                        "[spectral]\npoints = 11, 10, 12"),
                0, 1e-8);
    for (int order = 2; order <= 8; order += 2) {
        double error[2];
        for (int fine = 0; fine < 2; fine++) {
            g_autofree char *sections = g_strdup_printf(
                "[domain]\ngeometry = box\nrange = 0, 1\n[centered]\norder = %d\n"
                "points = 1, %d, %d\n[gauge-wave]\namplitude = 0.01\ndirection = 0, 1, 1",
                order, 16 << fine, 20 << fine);
            error[fine] = second_derivative_error("gauge-wave, centered, periodic", sections);
        }
        ASSERT_NEAR(log2(error[0] / error[1]), order, 0.5);
    }
}

int main(void) {
    return run_suite("second-order", (const Test[]){TEST(bssn_matches_nrpy),
                                                    TEST(z4_matches_athenak_and_grchombo),
                                                    TEST(background_has_its_second_derivatives),
                                                    TEST(shell_has_second_derivatives),
                                                    TEST(box_has_second_derivatives),
                                                    {0}});
}
