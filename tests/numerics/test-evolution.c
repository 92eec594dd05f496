/* The discrete right side and its steps, against other routes to the same numbers. */
#include "numerics/fixture.h"

#include "numerics/radial/radial.h"
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* Between them, these reach every inner loop. */
static const char *const PROBLEMS[] = {
    "plugins = kst, kerr-schild, spectral, frozen-incoming, gaussian, energy, constraints\n"
    "[domain]\ngeometry = shell\nrange = 1.9, 5\nsubdomains = 2\n[spectral]\npoints = 7, 6, 12\n",
    "plugins = kst, painleve-gullstrand, upwind, exact-incoming, gaussian, energy, constraints\n"
    "[domain]\ngeometry = box\nrange = 2, 4\n[upwind]\npoints = 7, 6, 6\norder = 3\n",
    "plugins = kst, rindler, upwind, frozen-incoming, gaussian, energy, constraints\n"
    "[domain]\ngeometry = line\nrange = 0.1, 1\n[upwind]\npoints = 141\n",
    "plugins = kst, rindler, upwind, frozen-incoming, gaussian, energy, constraints\n"
    "[domain]\ngeometry = line\nrange = 0.1, 1\n[upwind]\npoints = 13\n",
};
enum { SHELL, BOX, LONG_LINE, SHORT_LINE };
static const char PHYSICAL[] = "gamma = -4\nz_hat = -0.2";
static const char UNPHYSICAL[] =
    "family = general\ngamma = -4\neta = 0.4\nchi = -0.9\nsigma = 0.4\ne_hat = 0.1";

static Fixture problem_of(size_t problem, const char *equations, const char *kst, double amplitude,
                          int threads) {
    return fixture_new(
        test_config("[run]\n%s\n%s[kst]\n%s\n[gaussian]\namplitude = %g\nwidth = 1\n", equations,
                    PROBLEMS[problem], kst, amplitude),
        threads);
}

typedef struct {
    double *perturbation;
    double columns[32];
} Outcome;

static Outcome evolve(const Fixture *f) {
    Outcome outcome = {0};
    for (int step = 0; step < 2; step++) {
        CU_ASSERT(kestrel_simulation_step(f->sim, step * 0.002, (step + 1) * 0.002, NULL));
    }
    kestrel_simulation_measure(f->sim, 0.004, outcome.columns);
    outcome.perturbation =
        g_memdup2(kestrel_simulation_find(f->sim, "perturbation")->data, f->count * sizeof(double));
    return outcome;
}

static void outcome_clear(Outcome *outcome) {
    g_free(outcome->perturbation);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Outcome, outcome_clear)

static void assert_alike(const Fixture *f, const Outcome *a, const Outcome *b, double tolerance,
                         double of_columns) {
    const double scale = largest_gap(f->count, a->perturbation, NULL);
    CU_ASSERT(scale > 0);
    ASSERT_NEAR(largest_gap(f->count, a->perturbation, b->perturbation), 0, tolerance * scale);
    for (size_t i = 0; i < G_N_ELEMENTS(a->columns); i++) {
        if (!isnan(a->columns[i]) || !isnan(b->columns[i])) {
            ASSERT_NEAR(a->columns[i], b->columns[i], of_columns * fabs(b->columns[i]));
        }
    }
}

static void instruction_sets_agree(void) {
    const KestrelSimd *best = kestrel_simd_choose(NULL);
    for (size_t i = 0; i / 2 <= LONG_LINE; i++) {
        const char *equations = i % 2 ? "equations = linearized" : "";
        g_auto(Fixture) reference = problem_of(i / 2, equations, PHYSICAL, 1e-2, 1);
        g_auto(Outcome) expected = evolve(&reference);
        for (const KestrelSimd *simd = kestrel_simd_below(best); simd;
             simd = kestrel_simd_below(simd)) {
            g_setenv("KESTREL_SIMD", simd->name, TRUE);
            g_auto(Fixture) f = problem_of(i / 2, equations, PHYSICAL, 1e-2, 1);
            g_auto(Outcome) outcome = evolve(&f);
            CU_ASSERT_STRING_EQUAL(kestrel_model_variant(f.sim->model), simd->name);
            assert_alike(&f, &outcome, &expected, 1e-11, 1e-7);
        }
        g_unsetenv("KESTREL_SIMD");
    }
}

static void threads_change_no_bit(void) {
    for (size_t i = 0; i <= LONG_LINE; i++) {
        g_auto(Fixture) one = problem_of(i, "", PHYSICAL, 1e-2, 1);
        g_auto(Fixture) three = problem_of(i, "", PHYSICAL, 1e-2, 3);
        CU_ASSERT(three.sim->threads > 1);
        g_auto(Outcome) a = evolve(&one);
        g_auto(Outcome) b = evolve(&three);
        assert_alike(&one, &a, &b, 0, 0);
    }
}

static void each_ring_of_a_shell_can_have_a_thread(void) {
    static const char *const kinds[] = {
        "kst, spectral\n", "kst, spectral\nequations = linearized\n", "z4c, centered\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        Fixture f[2];
        Outcome outcome[2];
        for (int many = 0; many < 2; many++) {
            f[many] = fixture_new(
                test_config(
                    "[run]\nplugins = kerr-schild, frozen-incoming, gaussian, constraints, %s"
                    "[domain]\ngeometry = shell\nrange = 1.8, 9\n[kerr-schild]\nspin = 0.3\n"
                    "[spectral]\npoints = 32, 8, 15\n[centered]\npoints = 32, 8, 15",
                    kinds[i]),
                many ? 32 : 1);
            outcome[many] = evolve(&f[many]);
        }
        CU_ASSERT(f[1].sim->threads == 32 && f[1].sim->volume.batches == 32 && f[1].sim->slabs);
        assert_alike(&f[0], &outcome[0], &outcome[1], 0, 0);
        for (int many = 0; many < 2; many++) {
            outcome_clear(&outcome[many]);
            fixture_clear(&f[many]);
        }
    }
}

static void linearized_runs_are_the_limit_of_nonlinear_ones(void) {
    for (size_t i = 0; i / 2 <= LONG_LINE; i++) {
        const char *kst = i % 2 ? UNPHYSICAL : PHYSICAL;
        g_auto(Fixture) linear = problem_of(i / 2, "equations = linearized", kst, 1e-7, 1);
        g_auto(Fixture) full = problem_of(i / 2, "subtract_background = true", kst, 1e-7, 1);
        g_auto(Outcome) a = evolve(&linear);
        g_auto(Outcome) b = evolve(&full);
        /* A nonlinear upwind run also dissipates the background's own truncation error. */
        assert_alike(&linear, &a, &b, i / 2 == BOX ? 1e-3 : 1e-6, i / 2 == BOX ? 1e-2 : 1e-4);
    }
}

static Fixture multipole_of(const char *plugins, const char *keys, int subdomains) {
    return fixture_new(test_config("[run]\nplugins = painleve-gullstrand, %s\n"
                                   "equations = linearized\n[domain]\ngeometry = multipole\nj = 1\n"
                                   "range = 1.9, 11.9\nsubdomains = %d\n%s\n[kst]\ngamma = -16\n"
                                   "z_hat = -1/4",
                                   plugins, subdomains, keys),
                       1);
}

static KestrelRadial *radial_of(const Fixture *f, KestrelCoefficients *coefficients) {
    KestrelConfig *config = kestrel_config_copy(f->config);
    CU_ASSERT(kestrel_config_revalidate(config, NULL));
    KestrelRadial *radial =
        kestrel_radial_new(config, &(KestrelRadialSetup){coefficients, .mixed = -1}, NULL);
    CU_ASSERT_EQUAL(radial->count, 2);
    return radial;
}

/* Of the even parity. */
static double *matrix_of(const Fixture *f, int *order) {
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(f->config, NULL);
    g_autoptr(KestrelRadial) radial = radial_of(f, coefficients);
    *order = radial->points * radial->blocks[0].matrix.fields;
    return kestrel_block_matrix_dense(&radial->blocks[0].matrix, TRUE);
}

typedef struct {
    const KestrelSector *sector;
    const double *vector;
} Unknowns;

static gboolean expand_block(void *user, const KestrelBlock *block, double *values,
                             GError **error G_GNUC_UNUSED) {
    const Unknowns *unknowns = user;
    const KestrelSector *sector = unknowns->sector;
    for (size_t c = 0; c < (size_t)sector->components; c++) {
        for (size_t i = block->start[0]; i < (size_t)block->start[0] + block->count[0]; i++) {
            for (size_t m = block->start[1]; m < (size_t)block->start[1] + block->count[1]; m++) {
                *values++ = cblas_ddot(
                    sector->fields, sector->sample + (m * sector->components + c) * sector->columns,
                    1, unknowns->vector + i * sector->fields, 1);
            }
        }
    }
    return TRUE;
}

static void set_state(const Fixture *f, const double *vector) {
    g_autoptr(KestrelSector) sector =
        kestrel_sector_new(f->sim->grid, kestrel_model_scales(f->sim->model), 0, 0, KESTREL_EVEN);
    CU_ASSERT(kestrel_simulation_import(f->sim, expand_block, &(Unknowns){sector, vector}, NULL));
}

static void assembled_matrix_is_the_evolved_operator(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    static const char *const cases[][2] = {
        {"kst, spectral, frozen-incoming", "[spectral]\npoints = 9"},
        {"kst, upwind, frozen-incoming", "[upwind]\npoints = 11\norder = 5"},
        {"kst, centered, sommerfeld", "[centered]\npoints = 11"},
        {"z4c, spectral, frozen-incoming", "[spectral]\npoints = 9"},
        {"bssn, centered, sommerfeld", "[centered]\npoints = 11"}};
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_auto(Fixture) f = multipole_of(cases[k][0], cases[k][1], 3);
        int order = 0;
        g_autofree double *matrix = matrix_of(&f, &order);
        g_autofree double *vector = g_new(double, 2 * (size_t)order);
        for (int i = 0; i < order; i++) {
            vector[i] = g_rand_double_range(random, -1, 1);
        }
        cblas_dgemv(CblasColMajor, CblasNoTrans, order, order, 1, matrix, order, vector, 1, 0,
                    vector + order, 1);
        set_state(&f, vector);
        double *rate = kestrel_simulation_borrow(f.sim);
        kestrel_simulation_pass(f.sim, &(Pass){state_of(f.sim), .out = rate});
        for (size_t tile = 0; f.sim->model->enforces && tile < f.sim->volume.tiles; tile++) {
            double *own = rate + tile * f.sim->grid->length;
            kestrel_equations_enforce(f.sim, tile, own, own);
        }
        set_state(&f, vector + order);
        const double size = largest_gap(f.count, state_of(f.sim), NULL);
        CU_ASSERT(size > 1);
        /* A run of second order differentiates its kernel numerically. */
        ASSERT_NEAR(largest_gap(f.count, state_of(f.sim), rate), 0,
                    f.sim->model->twice ? 1e-8 * size : 1e-10);
    }
}

/* Every eigenvalue that does not grow by itself lies in the stable region of RK4, and the step is
 * within a factor of two of leaving it. */
static void time_step_is_stable_and_not_timid(void) {
    static const char *const cases[][2] = {
        {"kst, spectral, frozen-incoming", "[spectral]\npoints = 12"},
        {"kst, upwind, frozen-incoming", "[upwind]\npoints = 14"},
        {"kst, upwind, frozen-incoming", "[upwind]\npoints = 14\norder = 5"},
        {"z4c, spectral, frozen-incoming", "[spectral]\npoints = 12"},
        {"bssn, centered, sommerfeld", "[centered]\npoints = 14"}};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        g_auto(Fixture) f = multipole_of(cases[i / 2][0], cases[i / 2][1], 1 + (int)(i % 2));
        const double dt = kestrel_simulation_time_step(f.sim, 0, 1);
        int order = 0;
        g_autofree double *matrix = matrix_of(&f, &order);
        g_autofree double *parts = g_new(double, 2 * (size_t)order);
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order, matrix, order, parts, parts + order, NULL,
                      1, NULL, 1);
        double growth[2] = {0};
        for (int k = 0; k < 2 * order; k++) {
            const double _Complex z =
                (1 + k % 2) * dt * __builtin_complex(fmin(parts[k / 2], 0), parts[order + k / 2]);
            growth[k % 2] = fmax(growth[k % 2],
                                 __builtin_cabs(1 + z * (1 + z / 2 * (1 + z / 3 * (1 + z / 4)))));
        }
        CU_ASSERT(growth[0] <= 1 + 1e-12);
        CU_ASSERT(growth[1] > 1.01);
    }
}

/* Without declared speeds or SIMD copies, a formulation takes other paths to the same result. */
static void derived_speeds_and_complex_kernels_agree(void) {
    for (size_t i = 0; i < 2; i++) {
        g_auto(Fixture) declared =
            problem_of(SHORT_LINE, "equations = linearized", i ? UNPHYSICAL : PHYSICAL, 1, 1);
        g_auto(Fixture) derived =
            problem_of(SHORT_LINE, "equations = linearized", i ? UNPHYSICAL : PHYSICAL, 1, 1);
        KestrelSimulation *sim = derived.sim;
        sim->model->traits.speeds = 0;
        sim->model->tile_kernels = NULL;
        for (int surface = 0; surface < 2; surface++) {
            Points *points = surface ? &sim->surface : &sim->volume;
            kestrel_points_clear(points);
            kestrel_points_init(sim, points);
        }
        sim->ready = FALSE;
        kestrel_simulation_initialize(sim);
        g_auto(Outcome) a = evolve(&declared);
        g_auto(Outcome) b = evolve(&derived);
        assert_alike(&declared, &a, &b, 1e-11, 1e-7);
    }
}

int main(void) {
    static const Test tests[] = {TEST(instruction_sets_agree),
                                 TEST(threads_change_no_bit),
                                 TEST(each_ring_of_a_shell_can_have_a_thread),
                                 TEST(linearized_runs_are_the_limit_of_nonlinear_ones),
                                 TEST(assembled_matrix_is_the_evolved_operator),
                                 TEST(time_step_is_stable_and_not_timid),
                                 TEST(derived_speeds_and_complex_kernels_agree),
                                 {0}};
    return run_suite("evolution", tests);
}
