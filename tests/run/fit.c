/* The growth-rate fit, on histories whose rate is known. */
#include "numerics/fit/fit.h"
#include "support/suite.h"
#include <complex.h>
#include <math.h>
#include <string.h>

enum { ROWS = 401, COMPONENTS = 4, TRIALS = 100 };

typedef struct {
    size_t rows;
    double time[ROWS], norm[ROWS];
} History;

static History history_of(double (*norm)(double), double end) {
    History history = {ROWS};
    for (int i = 0; i < ROWS; i++) {
        history.time[i] = end * i / (ROWS - 1);
        history.norm[i] = norm(history.time[i]);
    }
    return history;
}

static KestrelFit fit(const History *history, gboolean may_saturate) {
    const KestrelFitOptions options = {.may_saturate = may_saturate};
    return kestrel_fit_norm(history->time, history->norm, history->rows, &options);
}

static KestrelFit fit_function(double (*norm)(double), double end) {
    const History history = history_of(norm, end);
    return fit(&history, FALSE);
}

#define ASSERT_RATE(result, expected, largest_error)                                               \
    do {                                                                                           \
        const KestrelFit checked = (result);                                                       \
        ASSERT_NEAR(checked.rate, expected, checked.error);                                        \
        ASSERT_NEAR(checked.error, 0, largest_error);                                              \
    } while (0)

#define ASSERT_NO_RATE(result, reason)                                                             \
    do {                                                                                           \
        const KestrelFit checked = (result);                                                       \
        CU_ASSERT(isnan(checked.rate) && isnan(checked.error));                                    \
        CU_ASSERT_PTR_NOT_NULL(strstr(checked.remark, reason));                                    \
    } while (0)

/* Until t = 1: a leading mode and five that fall behind it, not orthogonal to each other. */
static History random_modes(GRand *random, double complex leading, double amplitude) {
    double u[ROWS][COMPONENTS] = {{0}};
    for (int mode = 0; mode < 6; mode++) {
        const double gap = g_rand_double_range(random, 8, 40);
        const double frequency = mode % 2 * g_rand_double_range(random, 0, 80);
        const double complex rate = mode ? creal(leading) - gap + I * frequency : leading;
        for (int k = 0; k < COMPONENTS; k++) {
            const double size = g_rand_double_range(random, 0.2, mode ? 3 : 1) * amplitude;
            const double phase = g_rand_double_range(random, 0, 2 * G_PI);
            for (int i = 0; i < ROWS; i++) {
                u[i][k] += size * creal(cexp(rate * i / (ROWS - 1) + I * phase));
            }
        }
    }
    History history = {ROWS};
    for (int i = 0; i < ROWS; i++) {
        history.time[i] = (double)i / (ROWS - 1);
        for (int k = 0; k < COMPONENTS; k++) {
            history.norm[i] += u[i][k] * u[i][k];
        }
    }
    return history;
}

typedef struct {
    int rated, within_one, within_three, sharp;
} Tally;

static void count(Tally *tally, KestrelFit result, double rate) {
    tally->rated += !isnan(result.rate);
    tally->within_one += fabs(result.rate - rate) <= result.error;
    tally->within_three += fabs(result.rate - rate) <= 3 * result.error;
    tally->sharp += result.error < 0.05 * fabs(rate);
}

/* Most histories get a useful rate, and the error covers the truth. */
static void check_tally(Tally tally) {
    ASSERT_NEAR(tally.rated, TRIALS, 0.1 * TRIALS);
    ASSERT_NEAR(tally.within_one, tally.rated, 0.05 * TRIALS);
    ASSERT_NEAR(tally.within_three, tally.rated, 0);
    CU_ASSERT(tally.sharp > TRIALS / 2);
}

static void real_and_complex_modes(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int oscillates = 0; oscillates < 2; oscillates++) {
        Tally tally = {0};
        for (int trial = 0; trial < TRIALS; trial++) {
            const double rate = (trial % 2 ? 1 : -1) * g_rand_double_range(random, 4, 25);
            const double frequency = oscillates * g_rand_double_range(random, 15, 80);
            const History history = random_modes(random, rate + I * frequency, 1);
            count(&tally, fit(&history, FALSE), rate);
        }
        check_tally(tally);
    }
}

static void saturation_and_blow_up(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int sign = -1; sign <= 1; sign += 2) {
        Tally tally = {0};
        for (int trial = 0; trial < TRIALS; trial++) {
            const double rate = g_rand_double_range(random, 24, 30);
            History history = random_modes(random, rate, 1e-10);
            /* The solution of a' = rate × a (1 ∓ a), as long as it is finite. */
            size_t i = 0;
            for (; i < ROWS && 1 + sign * sqrt(history.norm[i]) > 0; i++) {
                history.norm[i] /= pow(1 + sign * sqrt(history.norm[i]), 2);
            }
            history.rows = i;
            count(&tally, fit(&history, TRUE), rate);
        }
        check_tally(tally);
    }
}

static void noise_is_no_rate_and_spoils_none(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    Tally tally = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        History noisy = history_of(exp, 20);
        History walk = noisy;
        for (int i = 1; i < ROWS; i++) {
            noisy.norm[i] *= exp(g_rand_double_range(random, -0.05, 0.05));
            walk.norm[i] = walk.norm[i - 1] * exp(g_rand_double_range(random, -0.3, 0.3));
        }
        count(&tally, fit(&noisy, FALSE), 0.5);
        CU_ASSERT(isnan(fit(&walk, FALSE).rate));
    }
    check_tally(tally);
}

static double quadratic(double t) {
    return 1 + t * t;
}

static void power_laws_have_no_rate(void) {
    ASSERT_NO_RATE(fit_function(quadratic, 100), "power of time, about t^2");
    /* Around t = 1 its rate passes through a maximum, and is briefly constant. */
    for (int k = -10; k < 60; k++) {
        ASSERT_NO_RATE(fit_function(quadratic, pow(1.15, k)), "not exponential");
    }
    const History history = history_of(quadratic, 100);
    const KestrelFitOptions options = {.window = (const double[]){80, 90}};
    ASSERT_NO_RATE(kestrel_fit_norm(history.time, history.norm, ROWS, &options), "power");
}

static double jordan_block(double t) {
    return quadratic(t) * exp(t);
}

static double gaussian_growth(double t) {
    return exp(t * t);
}

static double late_mode(double t) {
    return exp(0.2 * t) + exp(3 * (t - 28));
}

static void drift_is_an_error_or_no_rate(void) {
    ASSERT_RATE(fit_function(jordan_block, 100), 0.5, 0.03);
    ASSERT_NO_RATE(fit_function(gaussian_growth, 10), "the rate moves");
    ASSERT_RATE(fit_function(late_mode, 20), 0.1, 1e-6);
    ASSERT_NO_RATE(fit_function(late_mode, 31), "not exponential");
    ASSERT_RATE(fit_function(late_mode, 45), 1.5, 1e-3);
}

static double decay_to_floor(double t) {
    return exp(-t) + 1e-12 * (1.5 + sin(1000 * t * t));
}

static double decay_then_growth(double t) {
    return exp(-t) + 1e-12 * exp(0.002 * t);
}

static double settles(double t) {
    return 1 + 5 * exp(-t);
}

static void floors_are_told_from_slow_growth(void) {
    const KestrelFit floored = fit_function(decay_to_floor, 100);
    ASSERT_RATE(floored, -0.5, 1e-3);
    CU_ASSERT(floored.window[1] < 27 && strstr(floored.remark, "floor"));
    for (int end = 40; end <= 200; end += 10) {
        CU_ASSERT_FALSE(fit_function(decay_then_growth, end).rate < 0);
    }
    ASSERT_RATE(fit_function(decay_then_growth, 200), 0.001, 1e-6);
    ASSERT_RATE(fit_function(settles, 50), 0, 1e-8);
}

static double zero(G_GNUC_UNUSED double t) {
    return 0;
}

static void histories_without_a_logarithm(void) {
    ASSERT_NO_RATE(fit_function(zero, 1), "zero");
    History history = history_of(exp, 1000); /* it overflows at t = 710 */
    history.norm[0] = 0;
    ASSERT_RATE(fit(&history, FALSE), 0.5, 1e-7);
    history.rows = 6;
    ASSERT_NO_RATE(fit(&history, FALSE), "too short");
}

static void a_given_window_is_used(void) {
    const History history = history_of(late_mode, 40);
    const KestrelFitOptions options = {.window = (const double[]){4.95, 15}};
    const KestrelFit result = kestrel_fit_norm(history.time, history.norm, ROWS, &options);
    ASSERT_RATE(result, 0.1, 1e-7);
    CU_ASSERT(result.window[0] == 5 && result.window[1] == 15);
    ASSERT_NEAR(result.norm[1], exp(3), 1e-8);
}

/* More rows than a trace holds, and an interval that changes, as it may on resuming. */
static void long_uneven_histories_and_their_mean_rate(void) {
    enum { MANY = 30000 };
    g_autofree double *time = g_new(double, MANY);
    g_autofree double *norm = g_new(double, MANY);
    g_autofree double *rate = g_new(double, MANY);
    for (int i = 0; i < MANY; i++) {
        const double t = i < 20000 ? 0.004 * i : 80 + 0.002 * (i - 20000);
        time[i] = t;
        norm[i] = exp(0.2 * t) * (1 + 0.8 * cos(t));
        rate[i] = 0.1 - 0.4 * sin(t) / (1 + 0.8 * cos(t));
    }
    const KestrelFit result = kestrel_fit_norm(time, norm, MANY, &(KestrelFitOptions){0});
    ASSERT_RATE(result, 0.1, 2e-3);
    ASSERT_RATE(kestrel_fit_mean_rate(time, rate, MANY, &result), 0.1, 2e-3);
}

static void the_unit_of_time_changes_nothing(void) {
    static const double units[] = {1e-12, 4.925e-6, 0.3, 1477, 9.6e12};
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int trial = 0; trial < 20; trial++) {
        const History history = random_modes(random, 3 + I * 4 * trial, 1);
        const KestrelFit plain = fit(&history, FALSE);
        for (size_t k = 0; k < G_N_ELEMENTS(units) && !isnan(plain.rate); k++) {
            History scaled = history;
            for (int i = 0; i < ROWS; i++) {
                scaled.time[i] *= units[k];
            }
            const KestrelFit other = fit(&scaled, FALSE);
            ASSERT_NEAR(other.rate * units[k], plain.rate, 1e-9);
            ASSERT_NEAR(other.error * units[k], plain.error, 1e-9);
            ASSERT_NEAR(other.window[0] / units[k], plain.window[0], 1e-9);
        }
    }
}

int main(void) {
    static const Test tests[] = {TEST(real_and_complex_modes),
                                 TEST(saturation_and_blow_up),
                                 TEST(noise_is_no_rate_and_spoils_none),
                                 TEST(power_laws_have_no_rate),
                                 TEST(drift_is_an_error_or_no_rate),
                                 TEST(floors_are_told_from_slow_growth),
                                 TEST(histories_without_a_logarithm),
                                 TEST(a_given_window_is_used),
                                 TEST(the_unit_of_time_changes_nothing),
                                 TEST(long_uneven_histories_and_their_mean_rate),
                                 {0}};
    return run_suite("fit", tests);
}
