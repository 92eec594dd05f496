/* The KST kernels against the separate implementation, and against identities. */
#include "support/suite.h"

#include "numerics/model/characteristics.h"
#include "numerics/model/private.h"
#include "support/base/json.h"
#include <lapacke.h>
#include <string.h>

enum { N = 30, GAUGE = 40 };
static const char *const KINEMATICAL[] = {"z_hat", "k_hat", "a_hat", "b_hat",
                                          "c_hat", "d_hat", "e_hat"};

typedef struct {
    KestrelConfig *config;
    KestrelModel *model;
} System;

static System system_new(const char *background, const char *keys) {
    g_autoptr(GError) error = NULL;
    System s = {test_config("[run]\nplugins = kst, %s\n[domain]\ngeometry = shell\nrange = 2, 3\n"
                            "[kst]\n%s",
                            background, keys)};
    s.model = kestrel_model_new(s.config, &error);
    require_no_error(error);
    return s;
}

static void system_clear(System *s) {
    kestrel_model_free(s->model);
    kestrel_config_free(s->config);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(System, system_clear)

/* Appends the numbers of a nested array. */
static double *flatten(JsonNode *node, double *out) {
    if (!JSON_NODE_HOLDS_ARRAY(node)) {
        *out = json_node_get_double(node);
        return out + 1;
    }
    JsonArray *array = json_node_get_array(node);
    for (guint i = 0; i < json_array_get_length(array); i++) {
        out = flatten(json_array_get_element(array, i), out);
    }
    return out;
}

static double *member(JsonObject *sample, const char *key, double *out) {
    return flatten(json_object_get_member(sample, key), out);
}

static void read_gauge(JsonObject *sample, double gauge[GAUGE]) {
    static const int pairs[] = {0, 1, 2, 4, 5, 8};
    double ddQ[9] = {0};
    double ddshift[27] = {0};
    member(sample, "ddQ", ddQ);
    member(sample, "ddshift", ddshift);
    gauge[0] = exp(json_object_get_double_member(sample, "Q"));
    member(sample, "dQ", gauge + 1);
    member(sample, "dshift", member(sample, "shift", gauge + 10));
    for (int p = 0; p < 6; p++) {
        gauge[4 + p] = ddQ[pairs[p]];
        memcpy(gauge + 22 + 3 * p, ddshift + 3 * pairs[p], 3 * sizeof(double));
    }
}

/* A kernel at one point, by the SIMD copy or the complex one. */
static void evaluate(const KestrelModel *model, gboolean simd, KestrelKernelId id,
                     const KestrelArguments *point, double *out) {
    if (!simd) {
        kestrel_model_evaluate(model, id, point, out);
        return;
    }
    _Alignas(64) double tiles[6][GAUGE * KESTREL_LANES];
    KESTREL_TILE(result) = {0};
    const double *inputs[] = {point->u,     point->du[0], point->du[1],
                              point->du[2], point->gauge, point->w};
    for (int i = 0; i < 6; i++) {
        kestrel_lanes_fill(tiles[i], i == 4 ? GAUGE : N, inputs[i]);
    }
    const KestrelArguments arguments = {
        tiles[0], {tiles[1], tiles[2], tiles[3]}, tiles[4], tiles[5], .part = point->part};
    kestrel_model_evaluate_tile(model, id, &arguments, result);
    kestrel_lane_get(result, 5, KESTREL_MAX_COMPONENTS, out);
}

static void assert_relative(double actual, double expected) {
    ASSERT_NEAR(actual, expected, 1e-10 * fabs(expected));
}

static void check_sample(JsonObject *sample, gboolean simd) {
    g_autoptr(GString) keys = g_string_new("family = general\n");
    JsonObject *parameters = json_object_get_object_member(sample, "parameters");
    g_autoptr(GList) names = json_object_get_members(parameters);
    for (const GList *name = names; name; name = name->next) {
        g_string_append_printf(keys, "%s = %.17g\n", (const char *)name->data,
                               kestrel_json_get_real(parameters, name->data));
    }
    g_auto(System) s = system_new("minkowski", keys->str);
    double u[4 * N] = {0};
    double gauge[GAUGE] = {0};
    double w[N] = {0};
    double expected[N] = {0};
    double out[KESTREL_MAX_COMPONENTS];
    member(sample, "du", member(sample, "u", u));
    read_gauge(sample, gauge);
    const KestrelArguments point = {
        u, {u + N, u + 2 * N, u + 3 * N}, gauge, w, .part = KESTREL_WHOLE};

    member(sample, "dt_u", expected);
    evaluate(s.model, simd, KESTREL_KERNEL_RHS, &point, out);
    for (int c = 0; c < N; c++) {
        assert_relative(out[c], expected[c]);
    }
    member(sample, "momentum", member(sample, "hamiltonian", expected));
    evaluate(s.model, simd, KESTREL_KERNEL_CONSTRAINTS, &point, out);
    for (int c = 0; c < 4; c++) {
        assert_relative(out[c], expected[c]);
    }
    if (json_object_has_member(sample, "delta_u")) {
        member(sample, "delta_u", w);
        evaluate(s.model, simd, KESTREL_KERNEL_SYMMETRIZER, &point, out);
        double energy = 0;
        for (int c = 0; c < N; c++) {
            energy += w[c] * out[c];
        }
        assert_relative(energy, json_object_get_double_member(sample, "energy_density"));
    }
}

static void samples_match_on_every_instruction_set(void) {
    g_autofree char *path = test_data_path("reference/rhs_samples.json");
    g_autoptr(JsonParser) parser = json_parser_new();
    CU_ASSERT_FATAL(json_parser_load_from_file(parser, path, NULL));
    JsonArray *samples = json_node_get_array(json_parser_get_root(parser));
    CU_ASSERT_EQUAL(json_array_get_length(samples), 5);
    for (const KestrelSimd *simd = kestrel_simd_choose(NULL); simd;
         simd = kestrel_simd_below(simd)) {
        g_setenv("KESTREL_SIMD", simd->name, TRUE);
        for (guint i = 0; i < 2 * json_array_get_length(samples); i++) {
            check_sample(json_array_get_object_element(samples, i / 2), i % 2 == 1);
        }
    }
    g_unsetenv("KESTREL_SIMD");
}

static char *random_keys(GRand *random, gboolean physical) {
    GString *keys = g_string_new(physical ? "family = physical\n" : "family = general\n");
    g_string_append_printf(keys, "zeta = %.17g\n", g_rand_double_range(random, -1.3, -0.1));
    g_string_append_printf(keys, "gamma = %.17g\n", g_rand_double_range(random, -8, -2));
    for (int i = 0; !physical && i < 3; i++) {
        g_string_append_printf(keys, "%s = %.17g\n", (const char *[]){"eta", "chi", "sigma"}[i],
                               g_rand_double_range(random, -1, 1));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(KINEMATICAL); i++) {
        g_string_append_printf(keys, "%s = %.17g\n", KINEMATICAL[i],
                               (i == 1) + g_rand_double_range(random, -0.15, 0.15));
    }
    return g_string_free(keys, FALSE);
}

static void backgrounds_solve_the_equations(void) {
    static const char *const backgrounds[] = {"minkowski", "rindler", "painleve-gullstrand"};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 30; trial++) {
        g_autofree char *keys = random_keys(random, FALSE);
        g_auto(System) s = system_new(backgrounds[trial % 3], keys);
        double event[4];
        for (int m = 0; m < 4; m++) {
            event[m] = g_rand_double_range(random, 0.5, 3);
        }
        KestrelLocal local;
        kestrel_model_local(s.model, event, &local);
        const KestrelArguments point = kestrel_local_arguments(&local);
        double out[KESTREL_MAX_COMPONENTS];
        for (int constraints = 0; constraints < 2; constraints++) {
            kestrel_model_evaluate(s.model,
                                   constraints ? KESTREL_KERNEL_CONSTRAINTS : KESTREL_KERNEL_RHS,
                                   &point, out);
            for (int c = 0; c < (constraints ? 40 : N); c++) {
                ASSERT_NEAR(out[c], 0, 1e-12);
            }
        }
    }
}

/* The fields of a spacetime are T u₀, and the constraints undo T. On any metric with these first
 * derivatives, C_kij = ∂_k g_ij − 2 D_kij vanishes, and C depends on K_ij as it does for T = 1. */
static void transformation_has_its_inverse(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    g_auto(System) identity = system_new("kerr-schild", "family = physical\n");
    for (int trial = 0; trial < 50; trial++) {
        g_autofree char *keys = random_keys(random, FALSE);
        g_auto(System) s = system_new("kerr-schild", keys);
        KestrelSpacetime spacetime;
        kestrel_model_spacetime(s.model, (const double[]){0, 1, 2, 1.5}, &spacetime);
        for (int i = 0; i < 3; i++) {
            for (int j = i; j < 3; j++) {
                for (int m = 0; m < 4; m++) {
                    spacetime.metric[i][j].d[m] += g_rand_double_range(random, -1, 1);
                }
                spacetime.metric[j][i] = spacetime.metric[i][j];
            }
        }
        double values[2][KESTREL_MAX_COMPONENTS];
        for (int i = 0; i < 2; i++) {
            const KestrelModel *model = i ? s.model : identity.model;
            KestrelLocal local;
            kestrel_model_local_from(model, &spacetime, &local);
            const KestrelArguments point = kestrel_local_arguments(&local);
            kestrel_model_evaluate(model, KESTREL_KERNEL_CONSTRAINTS, &point, values[i]);
        }
        CU_ASSERT(fabs(values[0][0]) > 1e-4);
        for (int c = 0; c < 40; c++) {
            ASSERT_NEAR(values[1][c], c < 4 ? values[0][c] : 0, 1e-10);
        }
    }
}

static void assert_symmetrizes(const double *S, const double *A) {
    double scale = 0;
    double worst = 0;
    for (int i = 0; i < N * N; i++) {
        double gap = 0;
        for (int k = 0; k < N; k++) {
            gap += S[i / N * N + k] * A[k * N + i % N] - S[i % N * N + k] * A[k * N + i / N];
            scale = fmax(scale, fabs(S[i / N * N + k] * A[k * N + i % N]));
        }
        worst = fmax(worst, fabs(gap));
    }
    ASSERT_NEAR(worst, 0, 1e-11 * scale);
}

static void symmetrizers_symmetrize(void) {
    static const int dimensions[] = {1, 5, 4, 20};
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    int unphysical = 0;
    for (int trial = 0; trial < 300; trial++) {
        const gboolean physical = trial < 20;
        g_autofree char *keys = random_keys(random, physical);
        g_auto(System) s = system_new("kerr-schild", keys);
        if (kestrel_model_traits(s.model)->no_symmetrizer) {
            CU_ASSERT_FALSE(physical);
            continue;
        }
        unphysical += !physical;
        KestrelLocal local;
        double A[N * N];
        double S[N * N];
        double eigenvalues[N];
        kestrel_model_local(s.model, (const double[]){0, 1, -2, 1.5}, &local);
        kestrel_model_principal(s.model, &local, (const double[]){0.3, -0.9, 0.5}, A);
        for (int part = KESTREL_WHOLE; part < (physical ? 4 : 0); part++) {
            kestrel_model_symmetrizer(s.model, &local, part, S);
            assert_symmetrizes(S, A);
            LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', N, S, N, eigenvalues);
            const int rank = part == KESTREL_WHOLE ? N : dimensions[part];
            CU_ASSERT(eigenvalues[N - rank] > 1e-10 * eigenvalues[N - 1]);
            CU_ASSERT(rank == N || fabs(eigenvalues[N - rank - 1]) < 1e-12 * eigenvalues[N - 1]);
        }
    }
    CU_ASSERT(unphysical > 5);
}

static KestrelCharacteristics *characteristics_of(const char *keys) {
    g_auto(System) s = system_new("minkowski", keys);
    KestrelLocal local;
    double A[N * N];
    kestrel_model_local(s.model, (const double[]){0, 0, 0, 0}, &local);
    kestrel_model_principal(s.model, &local, (const double[]){0.8, 0.48, 0.36}, A);
    return kestrel_characteristics_new(N, A);
}

static void hyperbolicity_is_classified(void) {
    static const char *const sound[] = {"gamma = -16\nz_hat = -1/4", "gamma = -1000",
                                        "gamma = 0.5001", "gamma = -30\nz_hat = -0.334",
                                        "family = physical\nzeta = 1"};
    for (size_t i = 0; i < G_N_ELEMENTS(sound); i++) {
        g_autoptr(KestrelCharacteristics) c = characteristics_of(sound[i]);
        CU_ASSERT_EQUAL(c->hyperbolicity, KESTREL_STRONGLY_HYPERBOLIC);
        CU_ASSERT(c->count == 3 && c->multiplicity[0] == 6 && c->multiplicity[1] == 18);
        ASSERT_NEAR(c->speed[0], -1, 1e-8);
    }
    g_autoptr(KestrelCharacteristics) adm =
        characteristics_of("family = general\nzeta = 0\neta = 0\nchi = 0\nsigma = 0");
    CU_ASSERT_EQUAL(adm->hyperbolicity, KESTREL_WEAKLY_HYPERBOLIC);
    g_autoptr(KestrelCharacteristics) elliptic =
        characteristics_of("family = general\nsigma = -1/2");
    CU_ASSERT_EQUAL(elliptic->hyperbolicity, KESTREL_NOT_HYPERBOLIC);
}

int main(void) {
    static const Test tests[] = {TEST(samples_match_on_every_instruction_set),
                                 TEST(backgrounds_solve_the_equations),
                                 TEST(transformation_has_its_inverse),
                                 TEST(symmetrizers_symmetrize),
                                 TEST(hyperbolicity_is_classified),
                                 {0}};
    return run_suite("kst", tests);
}
