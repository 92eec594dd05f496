/* What `kestrel verify` cannot know: which solution a background is, and what the constraints of
 * the generalized harmonic system mean. */
#include "commands/verify/trial.h"
#include "numerics/model/model.h"
#include "support/suite.h"

typedef struct {
    KestrelConfig *config;
    KestrelModel *model;
} Fixture;

static void fixture_clear(Fixture *fixture) {
    kestrel_model_free(fixture->model);
    kestrel_config_free(fixture->config);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fixture, fixture_clear)

static Fixture harmonic_on(const char *background, const char *keys) {
    Fixture fixture = {
        test_config("[run]\nplugins = generalized-harmonic, %s\n"
                    "[domain]\ngeometry = box\nrange = 1, 2\n"
                    "[generalized-harmonic]\ngamma0 = 0.7\ngamma1 = 0.4\ngamma2 = 1.3\n"
                    "[%s]\n%s\n",
                    background, background, keys)};
    g_autoptr(GError) error = NULL;
    fixture.model = kestrel_model_new(fixture.config, &error);
    require_no_error(error);
    return fixture;
}

/* Places among the fields and constraints. */
enum {
    PSI_TT,
    PSI_TX,
    PSI_TY,
    PSI_XX = 4,
    PSI_YY = 7,
    PSI_ZZ = 9,
    FIELDS = 50,
    SOURCE = 20, /* H_a and its gradient, which come first among the fixed functions */
    F = 4,
    TWO_INDEX = 8
};

static KestrelLocal at(const Fixture *fixture, double t, double x, double y, double z) {
    KestrelLocal local;
    kestrel_model_local(fixture->model, (const double[]){t, x, y, z}, &local);
    return local;
}

static void black_holes_have_their_mass(void) {
    const struct {
        const char *name;
        double areal_radius;
    } holes[] = {{"painleve-gullstrand", 5}, {"kerr-schild", 5}, {"harmonic-schwarzschild", 6.5}};
    for (size_t i = 0; i < G_N_ELEMENTS(holes); i++) {
        g_auto(Fixture) hole = harmonic_on(holes[i].name, "mass = 1.5");
        const KestrelLocal local = at(&hole, 0, 5, 0, 0);
        ASSERT_NEAR(5 * sqrt(local.u[PSI_YY]), holes[i].areal_radius, 1e-13);
        ASSERT_NEAR(local.u[PSI_TT], 3 / holes[i].areal_radius - 1, 1e-13);
        CU_ASSERT(local.spacetime.shift[0].value > 0); /* black, not white */
    }
}

/* Far away, the part of ψ_ti around the hole is −2 (J × x)_i / r³. */
static void kerr_has_its_angular_momentum(void) {
    g_auto(Fixture) hole = harmonic_on("kerr-schild", "mass = 2\nspin = 0.1, -0.4, 0.6");
    const KestrelLocal local = at(&hole, 0, 1e4, 0, 0);
    ASSERT_NEAR(-1e8 / 2 * local.u[PSI_TY], 4 * 0.6, 1e-3);
    ASSERT_NEAR(1e8 / 2 * local.u[PSI_TY + 1], 4 * -0.4, 1e-3);
    g_auto(Fixture) upright = harmonic_on("kerr-schild", "mass = 2\nspin = -0.5");
    ASSERT_NEAR(-1e8 / 2 * at(&upright, 0, 1e4, 0, 0).u[PSI_TY], 4 * -0.5, 1e-3);
}

static void kerr_is_singular_on_its_disc(void) {
    g_auto(Fixture) hole = harmonic_on("kerr-schild", "mass = 2\nspin = 0.3, 0, 0.4");
    const struct {
        KestrelRegion region;
        gboolean singular;
    } cases[] = {
        {{{0, -9, -9, -9}, {0, 9, 9, 9}, 1.001, 9}, FALSE},
        {{{0, -9, -9, -9}, {0, 9, 9, 9}, 0.999, 9}, TRUE},
        {{{0, 0.1, 0.1, 0.1}, {0, 1, 1, 1}, 0.17, 2}, FALSE},    /* above the disc */
        {{{0, 0.7, 0, -0.7}, {0, 1, 1, -0.5}, 0.86, 2}, TRUE},   /* through it */
        {{{0, 0.85, 0, -0.9}, {0, 1, 1, -0.1}, 0.85, 2}, FALSE}, /* through its plane, outside */
        {{{0, 0, 0.5, 0}, {0, 1, 1, 1}, 0.5, 2}, TRUE},          /* touching it with an edge */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        CU_ASSERT_EQUAL(kestrel_model_singular(hole.model, &cases[i].region) != NULL,
                        cases[i].singular);
    }
}

static void harmonic_coordinates_have_no_gauge_source(void) {
    const char *const cases[][2] = {{"harmonic-schwarzschild", "mass = 1.2"},
                                    {"gauge-wave", "direction = 1, 2, 3"},
                                    {"gauge-wave", "direction = 1, 2, 3\nshifted = true"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Fixture) fixture = harmonic_on(cases[i][0], cases[i][1]);
        const KestrelLocal local = at(&fixture, 0.3, 0.5, -0.7, 0.4);
        for (int c = 0; c < SOURCE; c++) {
            ASSERT_NEAR(local.gauge[c], 0, 1e-11);
        }
    }
}

static void gauge_waves_have_their_metric(void) {
    const double h = 0.3 * sin(2 * G_PI * (0.7 - 0.2) / 3);
    g_auto(Fixture) plain = harmonic_on("gauge-wave", "amplitude = 0.3\nwavelength = 3");
    ASSERT_NEAR(at(&plain, 0.2, 0.7, 1, 2).u[PSI_TT], h - 1, 1e-14);
    ASSERT_NEAR(at(&plain, 0.2, 0.7, 1, 2).u[PSI_XX], 1 - h, 1e-14);
    g_auto(Fixture) shifted =
        harmonic_on("gauge-wave", "amplitude = 0.3\nwavelength = 3\nshifted = true");
    ASSERT_NEAR(at(&shifted, 0.2, 0.7, 1, 2).u[PSI_TX], -h, 1e-14);
    ASSERT_NEAR(at(&shifted, 0.2, 0.7, 1, 2).u[PSI_XX], 1 + h, 1e-14);
}

/* The published constants T₀ and c follow from the definitions, and so test λ. */
static void collapsing_gowdy_has_the_standard_constants(void) {
    g_auto(Fixture) gowdy = harmonic_on("gowdy", "direction = collapsing");
    ASSERT_NEAR(at(&gowdy, 1, 0.37, 0, 0).spacetime.lapse.value, 1, 1e-13);
    const KestrelLocal later = at(&gowdy, 101, 0.37, 0, 0);
    ASSERT_NEAR(sqrt(later.u[PSI_YY] * later.u[PSI_ZZ]),
                9.8753205829098 * exp(-100 * 0.0021195119214617), 1e-11);
    ASSERT_NEAR(later.gauge[0], 0, 1e-13);
}

/* ∂_c C_a, with the time derivative from the evolution equations. */
static void gauge_constraint_gradient(const KestrelModel *model, const KestrelLocal *local,
                                      double gradient[4][KESTREL_MAX_COMPONENTS]) {
    const KestrelArguments arguments = kestrel_local_arguments(local);
    double dt_u[FIELDS];
    kestrel_model_evaluate(model, KESTREL_KERNEL_RHS, &arguments, dt_u);
    for (int c = 0; c < 4; c++) {
        const double *dh = local->gauge + 4 + 4 * c;
        const double gauge[KESTREL_MAX_COMPONENTS] = {dh[0], dh[1], dh[2], dh[3]};
        const KestrelArguments direction = {.u = c ? local->du[c - 1] : dt_u, .gauge = gauge};
        kestrel_model_derive(model, KESTREL_KERNEL_CONSTRAINTS, &arguments, &direction,
                             gradient[c]);
    }
}

/* Where C_a vanishes, F_a = t^c ∂_c C_a. So is C_ia = ∂_i C_a, if Φ is the gradient of ψ. */
static void compare_with_gradient(const KestrelModel *model, const KestrelLocal *local,
                                  gboolean phi_is_gradient) {
    const KestrelArguments arguments = kestrel_local_arguments(local);
    double values[KESTREL_MAX_COMPONENTS];
    double gradient[4][KESTREL_MAX_COMPONENTS];
    kestrel_model_evaluate(model, KESTREL_KERNEL_CONSTRAINTS, &arguments, values);
    gauge_constraint_gradient(model, local, gradient);
    for (int a = 0; a < 4; a++) {
        double normal = gradient[0][a];
        for (int i = 0; i < 3; i++) {
            normal -= local->spacetime.shift[i].value * gradient[i + 1][a];
            if (phi_is_gradient) {
                ASSERT_NEAR(values[TWO_INDEX + 4 * i + a], gradient[i + 1][a], 1e-12);
            }
        }
        ASSERT_NEAR(values[a], 0, 1e-13);
        ASSERT_NEAR(values[F + a], normal / local->spacetime.lapse.value, 1e-12);
        CU_ASSERT(fabs(values[F + a]) > 1e-4);
    }
}

static void constraints_are_derivatives_of_the_gauge_constraint(void) {
    g_auto(Fixture) flat = harmonic_on("minkowski", "");
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    const KestrelTrial trial = {.model = flat.model, .random = random};
    KestrelLocal local = at(&flat, 0, 0, 0, 0);
    KestrelSpacetime spacetime = local.spacetime;
    for (int k = 0; k < 3; k++) {
        kestrel_trial_fill(&trial, local.du[k], FIELDS);
    }
    compare_with_gradient(flat.model, &local, FALSE);

    kestrel_trial_disturb(&trial, 0.3, &spacetime);
    kestrel_model_local_from(flat.model, &spacetime, &local);
    kestrel_trial_fill(&trial, local.gauge + 4, 16);
    compare_with_gradient(flat.model, &local, TRUE);
}

int main(void) {
    static const Test tests[] = {
        TEST(black_holes_have_their_mass),
        TEST(kerr_has_its_angular_momentum),
        TEST(kerr_is_singular_on_its_disc),
        TEST(harmonic_coordinates_have_no_gauge_source),
        TEST(gauge_waves_have_their_metric),
        TEST(collapsing_gowdy_has_the_standard_constants),
        TEST(constraints_are_derivatives_of_the_gauge_constraint),
        {0},
    };
    return run_suite("spacetimes", tests);
}
