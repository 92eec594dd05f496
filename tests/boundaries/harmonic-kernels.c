/* The boundary kernel and the damped gauge of generalized harmonic, against numbers from SpECTRE's
 * test functions, on every instruction set of this processor. */
#include "support/suite.h"

#include "numerics/model/private.h"
#include "support/base/json.h"
#include <string.h>

enum { FIELDS = 50, SOURCE = 20, CONSTRAINTS = 80 };

typedef struct {
    KestrelConfig *config;
    KestrelModel *model;
} System;

static void system_clear(System *s) {
    kestrel_model_free(s->model);
    kestrel_config_free(s->config);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(System, system_clear)

/* With these keys, and with `numbers` (ends with NULL) taken from the sample. */
static System system_new(const char *keys, JsonObject *sample, const char *const *numbers) {
    g_autoptr(GString) text = g_string_new(keys);
    for (; numbers && *numbers; numbers++) {
        g_string_append_printf(text, "\n%s = %.17g", *numbers,
                               kestrel_json_get_real(sample, *numbers));
    }
    g_autoptr(GError) error = NULL;
    System s = {
        test_config("[run]\nplugins = generalized-harmonic, minkowski\n"
                    "[domain]\ngeometry = shell\nrange = 2, 3\n[generalized-harmonic]\n%s\n",
                    text->str)};
    s.model = kestrel_model_new(s.config, &error);
    require_no_error(error);
    return s;
}

/* Appends the numbers of a nested array. Of each 4 × 4 matrix, `packed` keeps the upper triangle.
 */
static double *flatten(JsonNode *node, gboolean packed, double *out) {
    if (!JSON_NODE_HOLDS_ARRAY(node)) {
        *out = json_node_get_double(node);
        return out + 1;
    }
    JsonArray *array = json_node_get_array(node);
    const guint length = json_array_get_length(array);
    for (guint i = 0; i < length; i++) {
        double *end = flatten(json_array_get_element(array, i), packed, out);
        const size_t dropped = packed && length == 4 && end - out == 4 ? i : 0;
        memmove(out, out + dropped, (end - out - dropped) * sizeof *out);
        out = end - dropped;
    }
    return out;
}

static void read_plain(JsonObject *object, const char *key, double *out) {
    flatten(json_object_get_member(object, key), FALSE, out);
}

/* ψ, Π and Φ under names with this prefix; with k ≥ 0, their derivatives along that axis. */
static void read_fields(JsonObject *object, const char *prefix, int k, double *out) {
    static const char *const names[] = {"psi", "Pi", "Phi"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *key = g_strconcat(prefix, names[i], NULL);
        JsonNode *node = json_object_get_member(object, key);
        out =
            flatten(k < 0 ? node : json_array_get_element(json_node_get_array(node), k), TRUE, out);
    }
}

/* The sample's fields, with the model's fixed functions at its position, and its H_a. */
static KestrelLocal read_local(const KestrelModel *model, JsonObject *sample) {
    double event[4] = {0};
    KestrelLocal local;
    read_plain(sample, "position", event + 1);
    kestrel_model_local(model, event, &local);
    read_fields(sample, "", -1, local.u);
    read_plain(sample, "H", local.gauge);
    read_plain(sample, "d_H", local.gauge + 4);
    return local;
}

/* A kernel at one point: by the model's SIMD copy, or by the complex one. */
static void evaluate(const KestrelModel *model, gboolean simd, KestrelKernelId id,
                     const KestrelArguments *point, double *out) {
    if (!simd) {
        kestrel_model_evaluate(model, id, point, out);
        return;
    }
    KestrelArguments arguments = *point;
    const double **inputs[] = {&arguments.u,      &arguments.du[0],   &arguments.du[1],
                               &arguments.du[2],  &arguments.dt_u,    &arguments.gauge,
                               &arguments.normal, &arguments.position};
    const int sizes[] = {FIELDS, FIELDS, FIELDS, FIELDS, FIELDS, model->gauge_size, 3, 3};
    _Alignas(64) double tiles[G_N_ELEMENTS(sizes)][FIELDS * KESTREL_LANES];
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        if (*inputs[i]) {
            kestrel_lanes_fill(tiles[i], sizes[i], *inputs[i]);
            *inputs[i] = tiles[i];
        }
    }
    KESTREL_TILE(result) = {0};
    kestrel_model_evaluate_tile(model, id, &arguments, result);
    kestrel_lane_get(result, 5, KESTREL_MAX_COMPONENTS, out);
}

static void check_boundary(JsonObject *sample, gboolean simd) {
    static const char *const types[] = {"constraint_preserving", "constraint_preserving_physical"};
    JsonObject *inputs = json_object_get_object_member(sample, "inputs");
    g_auto(System) s =
        system_new("", inputs, (const char *const[]){"gamma0", "gamma1", "gamma2", NULL});
    KestrelLocal local = read_local(s.model, inputs);
    double normal[3] = {0};
    read_plain(inputs, "normal", normal);
    for (int k = 0; k < 3; k++) {
        read_fields(inputs, "d_", k, local.du[k]);
        normal[k] *= 1.7; /* its length must not matter */
    }
    KestrelArguments point = kestrel_local_arguments(&local);
    evaluate(s.model, simd, KESTREL_KERNEL_RHS, &point, local.dt_u);
    point.dt_u = local.dt_u;
    point.normal = normal;
    point.position = local.event + 1;
    for (int physical = 0; physical < 2; physical++) {
        double expected[KESTREL_MAX_COMPONENTS] = {0};
        double change[KESTREL_MAX_COMPONENTS];
        read_fields(json_object_get_object_member(sample, types[physical]), "dt_", -1, expected);
        point.part = KESTREL_BOUNDARY_SPHERE + (physical ? KESTREL_BOUNDARY_PHYSICAL : 0);
        evaluate(s.model, simd, KESTREL_KERNEL_BOUNDARY, &point, change);
        for (int c = 0; c < FIELDS; c++) {
            ASSERT_NEAR(local.dt_u[c] + change[c], expected[c], 1e-12);
        }
    }
}

/* With no fixed part, the damped gauge must act as a fixed source with SpECTRE's values does. The
 * constraints hold H_a and ∂_i H_a, and the right side holds ∂_t H_a too. */
static void check_gauge(JsonObject *sample, gboolean simd) {
    g_auto(System) fixed = system_new("", NULL, NULL);
    g_auto(System) damped =
        system_new("gauge = damped-harmonic\ngauge_exponents = 4, 4, 4", sample,
                   (const char *const[]){"mu_l1", "mu_l2", "mu_s", "gauge_width", NULL});
    const KestrelLocal given = read_local(fixed.model, sample);
    KestrelLocal own = read_local(damped.model, sample);
    memset(own.gauge, 0, SOURCE * sizeof(double));
    const KestrelArguments points[2] = {kestrel_local_arguments(&given),
                                        kestrel_local_arguments(&own)};
    for (int rhs = 0; rhs < 2; rhs++) {
        const KestrelKernelId id = rhs ? KESTREL_KERNEL_RHS : KESTREL_KERNEL_CONSTRAINTS;
        double values[2][KESTREL_MAX_COMPONENTS];
        evaluate(fixed.model, simd, id, &points[0], values[0]);
        evaluate(damped.model, simd, id, &points[1], values[1]);
        for (int c = 0; c < (rhs ? FIELDS : CONSTRAINTS); c++) {
            ASSERT_NEAR(values[1][c], values[0][c], 1e-12);
        }
    }
}

static void check_everywhere(const char *file, guint count, void (*check)(JsonObject *, gboolean)) {
    g_autofree char *path = test_data_path(file);
    g_autoptr(JsonParser) parser = json_parser_new();
    g_autoptr(GError) error = NULL;
    json_parser_load_from_file(parser, path, &error);
    require_no_error(error);
    JsonArray *samples =
        json_object_get_array_member(json_node_get_object(json_parser_get_root(parser)), "samples");
    CU_ASSERT_EQUAL(json_array_get_length(samples), count);
    for (guint i = 0; i < count; i++) {
        g_unsetenv("KESTREL_SIMD");
        check(json_array_get_object_element(samples, i), FALSE);
        for (const KestrelSimd *simd = kestrel_simd_choose(NULL); simd;
             simd = kestrel_simd_below(simd)) {
            g_setenv("KESTREL_SIMD", simd->name, TRUE);
            g_auto(System) s = system_new("", NULL, NULL);
            CU_ASSERT_STRING_EQUAL(kestrel_model_variant(s.model), simd->name);
            check(json_array_get_object_element(samples, i), TRUE);
        }
    }
}

static void the_boundary_matches_spectre(void) {
    check_everywhere("reference/bjorhus_samples.json", 4, check_boundary);
}

static void the_damped_gauge_matches_spectre(void) {
    check_everywhere("reference/damped_harmonic_samples.json", 3, check_gauge);
}

/* ∂_t Φ_xtt = γ₂ ∂_x ψ_tt on flat space shows γ₂. */
static void a_profile_is_a_constant_plus_gaussians(void) {
    g_auto(System) s =
        system_new("gamma2 = 0.3\ngamma2_amplitudes = 2, -0.5\ngamma2_widths = 3, 1\n"
                   "gamma2_centers = 0, 0, 0, 1, 2, 3",
                   NULL, NULL);
    KestrelLocal local;
    double rate[FIELDS];
    kestrel_model_local(s.model, (const double[]){0, 1, 2, 2}, &local);
    local.du[0][0] = 1;
    const KestrelArguments point = kestrel_local_arguments(&local);
    kestrel_model_evaluate(s.model, KESTREL_KERNEL_RHS, &point, rate);
    ASSERT_NEAR(rate[20], 0.3 + (2 - 0.5) * exp(-1), 1e-15);
    CU_ASSERT_EQUAL(kestrel_model_symmetries(s.model), KESTREL_STATIONARY);
}

int main(void) {
    static const Test tests[] = {
        TEST(the_boundary_matches_spectre),
        TEST(the_damped_gauge_matches_spectre),
        TEST(a_profile_is_a_constant_plus_gaussians),
        {0},
    };
    return run_suite("harmonic kernels", tests);
}
