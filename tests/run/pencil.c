/* The fit of a frequency, on signals whose modes are known. */
#include "numerics/fit/pencil.h"
#include "support/suite.h"
#include <complex.h>
#include <math.h>
#include <string.h>

enum { ROWS = 161, CHANNELS = 2, MODES = 4 };

/* From t = 0 to `end`: a constant, modes, a tail that goes as (1 + 9t/end)^-power, and noise. */
typedef struct {
    double complex exponent[MODES], amplitude[MODES][CHANNELS];
    double constant, tail, power, noise, end;
} Source;

static double value_of(const Source *source, int channel, double t) {
    double sum = source->constant + source->tail * pow(1 + 9 * t / source->end, -source->power);
    for (int k = 0; k < MODES; k++) {
        sum += creal(source->amplitude[k][channel] * cexp(source->exponent[k] * t));
    }
    return sum;
}

typedef struct {
    double time[ROWS], values[ROWS][CHANNELS], speed[ROWS], norm[ROWS], rate[ROWS];
} History;

static History history_of(const Source *source) {
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    History h = {0};
    const double dt = 1e-7 * source->end;
    for (int i = 0; i < ROWS; i++) {
        const double t = h.time[i] = source->end * i / (ROWS - 1);
        for (int c = 0; c < CHANNELS; c++) {
            const double u = value_of(source, c, t);
            const double du =
                (value_of(source, c, t + dt) - value_of(source, c, t - dt)) / (2 * dt);
            h.values[i][c] = u + source->noise * g_rand_double_range(random, -1, 1);
            h.speed[i] = hypot(h.speed[i], du);
            h.norm[i] += u * u;
            h.rate[i] += u * du;
        }
        h.rate[i] /= h.norm[i];
    }
    return h;
}

static KestrelRinging ringing_of(Source source) {
    const History h = history_of(&source);
    const KestrelSignal signal = {ROWS, CHANNELS, h.time, h.values[0], h.speed};
    return kestrel_fit_ringing(&signal, (const double[]){0, source.end}, TRUE);
}

static KestrelRinging modulation_of(Source source) {
    const History h = history_of(&source);
    const KestrelFit fit = kestrel_fit_norm(h.time, h.norm, ROWS, &(KestrelFitOptions){0});
    return kestrel_fit_modulation(h.time, h.norm, h.rate, ROWS, &fit);
}

static double miss(KestrelRinging found, double complex exponent) {
    return cabs(found.fit.rate + I * found.frequency - exponent);
}

static void clean_modes_are_exact_in_any_unit_of_time(void) {
    const double complex exponents[] = {-3 + 40 * I, 20 + 9 * I, 25 * I, -4, 30};
    for (size_t k = 0; k < 3 * G_N_ELEMENTS(exponents); k++) {
        const double end = pow(1e4, (int)(k % 3) - 1);
        const double complex s = exponents[k / 3] / end;
        const KestrelRinging found = ringing_of((Source){
            {s, s - (9 - 30 * I) / end}, {{1, 0.5 + I}, {2, -3}}, .constant = 5, .end = end});
        ASSERT_NEAR(miss(found, s), 0, found.fit.error);
        ASSERT_NEAR(found.fit.error, 0, 1e-5 * cabs(s));
    }
}

static void the_error_covers_overtones_tails_and_noise(void) {
    enum { TRIALS = 40 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    int fitted = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double complex s =
            g_rand_double_range(random, -4, 4) + I * g_rand_double_range(random, 10, 150);
        Source source = {.tail = trial % 2, .power = 5, .noise = pow(10, -3 - trial % 7), .end = 1};
        for (int k = 0; k < MODES; k++) {
            source.exponent[k] = k ? creal(s) - g_rand_double_range(random, 4, 30) +
                                         I * g_rand_double_range(random, 0, 150)
                                   : s;
            for (int c = 0; c < CHANNELS; c++) {
                source.amplitude[k][c] = cexp(I * g_rand_double_range(random, 0, 2 * G_PI));
            }
        }
        const KestrelRinging found = ringing_of(source);
        CU_ASSERT(!(miss(found, s) > found.fit.error));
        fitted += !isnan(found.frequency);
    }
    CU_ASSERT(fitted >= 0.9 * TRIALS);
}

static void power_laws_noise_and_constants_have_no_mode(void) {
    for (int power = -3; power <= 7; power++) {
        CU_ASSERT(isnan(ringing_of((Source){.tail = 1, .power = power + 0.5, .end = 1}).frequency));
    }
    CU_ASSERT(isnan(ringing_of((Source){.noise = 1, .end = 1}).frequency));
    CU_ASSERT(isnan(ringing_of((Source){.constant = 1, .end = 1}).frequency));
}

static void aliases_are_refused(void) {
    for (int k = 0; k < 27; k++) {
        const double turns = 0.52 + 0.13 * k; /* from one row to the next */
        const Source source = {{2 + 2 * G_PI * I * turns * (ROWS - 1)}, {{1, 0.3 * I}}, .end = 1};
        CU_ASSERT_PTR_NOT_NULL(
            strstr(ringing_of(source).fit.remark, "shorter run.output_interval"));
        CU_ASSERT(isnan(modulation_of(source).frequency));
    }
}

static void the_norm_of_one_mode_gives_its_frequency(void) {
    for (int rate = -6; rate <= 6; rate += 12) {
        const KestrelRinging found =
            modulation_of((Source){{rate + 31 * I}, {{1, 0.5 * I}}, .end = 1});
        ASSERT_NEAR(found.frequency, 31, found.fit.error);
        ASSERT_NEAR(found.fit.error, 0, 1e-3);
    }
}

static void a_beat_in_the_norm_is_no_frequency(void) {
    const Source sources[] = {
        {{6, 5 + 60 * I}, {{1, 1}, {0.1, 0.1 * I}}, .end = 1},          /* with a real mode */
        {{6 + 40 * I, 5 + 70 * I}, {{1, I}, {0.1, 0.1 * I}}, .end = 1}, /* of two circular modes */
        {{60 * I}, {{0.01, 0.01 * I}}, .constant = 1, .end = 1},        /* with a remainder */
        {{6}, {{1, 1}}, .end = 1},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(sources); k++) {
        CU_ASSERT(isnan(modulation_of(sources[k]).frequency));
    }
}

int main(void) {
    static const Test tests[] = {TEST(clean_modes_are_exact_in_any_unit_of_time),
                                 TEST(the_error_covers_overtones_tails_and_noise),
                                 TEST(power_laws_noise_and_constants_have_no_mode),
                                 TEST(aliases_are_refused),
                                 TEST(the_norm_of_one_mode_gives_its_frequency),
                                 TEST(a_beat_in_the_norm_is_no_frequency),
                                 {0}};
    return run_suite("pencil", tests);
}
