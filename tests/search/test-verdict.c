/* The verdict of `compare`, on made-up runs whose errors are known. */
#include "commands/compare/verdict.h"
#include "support/suite.h"
#include <math.h>
#include <string.h>

enum { SAMPLES = 64, MOST_RUNS = 4 };

/* A run is: size × a wave + factor × h^order × another + bias × a third + noise. */
typedef struct {
    const char *name;
    int points[MOST_RUNS];
    int design_order;
    double order, factor, bias, noise;
    double energy_bias, time_error;
    double ceiling; /* of the error, if not 0 */
    int failing;    /* points */
} Recipe;

typedef struct {
    double size;       /* of the perturbation */
    double state_size; /* 0 for a linearized run */
    gboolean periodic;
} Problem;

static const Problem linear = {1e-8};

static void make_run(KestrelComparedRun *run, const Problem *problem, const Recipe *recipe,
                     int points) {
    const double unit = problem->size > 0 ? problem->size : 1;
    const double power = recipe->factor * pow(points, -recipe->order);
    const double error = recipe->ceiling > 0 ? recipe->ceiling * power / (1 + power) : power;
    const gboolean fails = points == recipe->failing;
    *run = (KestrelComparedRun){
        recipe->name,
        points,
        .failure = fails ? "blew up" : NULL,
        .order = recipe->design_order,
        .time_order = 4,
        .periodic = problem->periodic,
        .spacing = 1.0 / points,
        .fields = {fails ? 0 : SAMPLES, g_new(double, SAMPLES)},
        .initial_size = problem->size,
        .state_size = problem->state_size,
        .energy = {1, g_new(double, 1)},
        .time_error = recipe->time_error * unit,
    };
    run->energy.values[0] = unit * unit * (1 + error + recipe->energy_bias);
    for (int i = 0; i < SAMPLES; i++) {
        const double x = 2 * G_PI * i / SAMPLES;
        const double flaws = error * sin((2 + recipe->design_order) * x) + recipe->bias * cos(x) +
                             recipe->noise * points * sin(points * i * i);
        run->fields.values[i] = G_SQRT2 * (problem->size * sin(x) + unit * flaws);
    }
}

/* `objection` is part of the expected one, or NULL for agreement. Returns the last order of `a`. */
static double expect(const char *objection, Problem problem, Recipe a, Recipe b) {
    const Recipe recipes[] = {a, b};
    KestrelComparedRun runs[2][MOST_RUNS];
    KestrelLadder methods[2] = {{runs[0]}, {runs[1]}};
    for (int m = 0; m < 2; m++) {
        for (int i = 0; i < MOST_RUNS && recipes[m].points[i]; i++) {
            make_run(&runs[m][methods[m].count++], &problem, &recipes[m], recipes[m].points[i]);
        }
    }
    KestrelAgreement verdict = {methods, b.name ? 2 : 1, 0.25, problem.state_size == 0};
    kestrel_agreement_judge(&verdict);
    g_autoptr(GPtrArray) objections = verdict.objections;
    g_autofree char *all = g_strjoinv("\n", (char **)objections->pdata);
    if (objection ? !strstr(all, objection) : *all) {
        g_printerr("expected \"%s\", but got \"%s\"\n", objection ? objection : "", all);
        CU_FAIL("the wrong verdict");
    }
    const double order = kestrel_agreement_order(&verdict, methods, methods->count - 1);
    for (int m = 0; m < 2; m++) {
        for (size_t i = 0; i < methods[m].count; i++) {
            kestrel_compared_run_clear(&runs[m][i]);
        }
    }
    return order;
}

static const Recipe none;
static const Recipe first = {"first", {100, 150, 400, 1000}, 1, 1, 10};
static const Recipe sharp = {"sharp", {16, 24, 32}, 0, 12, 1e10};

static void orders_hold_for_unequal_ratios(void) {
    const double grids[][3] = {{1, 0.5, 0.25}, {1, 0.9, 0.2}, {1, 0.1, 0.09}};
    const double orders[] = {-1.5, 0.3, 1, 5, 30};
    for (size_t g = 0; g < G_N_ELEMENTS(grids); g++) {
        for (size_t k = 0; k < G_N_ELEMENTS(orders); k++) {
            const double *h = grids[g];
            const double q = orders[k];
            const double d[] = {fabs(pow(h[0], q) - pow(h[1], q)),
                                fabs(pow(h[1], q) - pow(h[2], q))};
            ASSERT_NEAR(kestrel_observed_order(h, d), q, 1e-9);
        }
    }
    ASSERT_NEAR(expect(NULL, linear, first, none), 1, 1e-9);
    ASSERT_NEAR(expect(NULL, linear, first, sharp), 1, 1e-6);
}

static void a_method_below_its_design_order_gets_a_wider_error(void) {
    expect(NULL, linear, (Recipe){"slow", {100, 400, 1600}, 1, 0.4, 2}, sharp);
}

/* The error of a smeared pulse saturates, so on coarse grids the changes do not shrink. */
static void a_smeared_pulse_needs_a_better_answer(void) {
    const Recipe smeared = {"smeared", {100, 200, 400}, 1, 1, 300, .ceiling = 0.3};
    expect("does not converge", linear, smeared, none);
    expect(NULL, linear, smeared, sharp);
}

static void another_limit_is_found(void) {
    Recipe biased = first;
    biased.bias = 0.02;
    expect("differ by", linear, biased, sharp);
    expect("differ by", linear, (Recipe){"fifth", {20, 40, 80}, 5, 5, 1e3, .bias = 1e-5}, sharp);
    expect("energies", linear, (Recipe){"third", {20, 40, 80}, 3, 3, 1, .energy_bias = 0.01},
           sharp);
}

static void runs_that_do_not_settle_are_found(void) {
    expect("does not converge", linear, (Recipe){"unstable", {20, 40, 80}, 1, -1, 1e-5}, sharp);
    expect("does not converge", linear, (Recipe){"noisy", {20, 40, 80}, .noise = 1e-8}, sharp);
    expect("not resolved", linear, (Recipe){"coarse", {20, 40, 80}, 1, 1, 80}, sharp);
    expect("moves away", linear, (Recipe){"unstable", {20, 40}, 1, -1, 1e-5}, sharp);
    Recipe failing = first;
    for (int i = 0; i < MOST_RUNS; i++) {
        failing.failing = first.points[i];
        expect("blew up", linear, failing, sharp);
        expect("blew up", linear, failing, none);
    }
}

static void rounding_and_time_steps_are_no_divergence(void) {
    const Recipe noisy = {"noisy", {20, 40, 80}, .noise = 1e-8};
    CU_ASSERT(isnan(expect(NULL, (Problem){1e-8, 1}, noisy, none)));
    Recipe stepped = noisy;
    stepped.time_error = 1e-6;
    expect(NULL, linear, stepped, sharp);
}

static void a_pulse_that_has_left_shows_nothing(void) {
    KestrelComparedRun runs[3];
    for (int i = 0; i < 3; i++) {
        make_run(&runs[i], &linear, &sharp, sharp.points[i]);
        runs[i].initial_size = 1e6;
    }
    KestrelAgreement verdict = {&(KestrelLadder){runs, 3}, 1, 0.25, TRUE};
    kestrel_agreement_judge(&verdict);
    CU_ASSERT(verdict.empty && verdict.objections->len == 1);
    g_ptr_array_unref(verdict.objections);
    for (int i = 0; i < 3; i++) {
        kestrel_compared_run_clear(&runs[i]);
    }
}

static void without_a_perturbation_the_background_is_the_answer(void) {
    const Problem wave = {0, 1, TRUE};
    ASSERT_NEAR(expect(NULL, wave, (Recipe){"third", {20, 30}, 3, 3, 1}, none), 3, 1e-9);
    expect("exact solution", wave, (Recipe){"third", {20, 40, 80}, 3, 3, 1, .bias = 1e-3}, none);
    /* A boundary may drive the solution away from it. */
    expect(NULL, (Problem){0, 1}, (Recipe){"third", {20, 40, 80}, 3, 3, 1, .bias = 1e-3}, none);
}

static void few_runs_prove_little(void) {
    const Recipe lone = {"lone", {32}, 0, 12, 1e10};
    expect(NULL, linear, first, lone);
    expect("one run", linear, first, (Recipe){"lone", {8}, 0, 12, 1e10});
    expect("too few", linear, lone, lone);
    expect("too few", linear, (Recipe){"pair", {100, 200}, 1, 1, 1}, none);
    expect(NULL, linear, (Recipe){"pair", {100, 200}, 1, 1, 1}, sharp);
}

int main(void) {
    return run_suite("verdict", (const Test[]){
                                    TEST(orders_hold_for_unequal_ratios),
                                    TEST(a_method_below_its_design_order_gets_a_wider_error),
                                    TEST(a_smeared_pulse_needs_a_better_answer),
                                    TEST(another_limit_is_found),
                                    TEST(runs_that_do_not_settle_are_found),
                                    TEST(rounding_and_time_steps_are_no_divergence),
                                    TEST(without_a_perturbation_the_background_is_the_answer),
                                    TEST(a_pulse_that_has_left_shows_nothing),
                                    TEST(few_runs_prove_little),
                                    {0},
                                });
}
