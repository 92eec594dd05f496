/* Output times, and evolutions in memory. */
#include "app/task/task.h"
#include "commands/run/run.h"
#include "commands/run/timetable.h"
#include "support/suite.h"
#include <string.h>

static void ticks_are_exact_multiples_however_late(void) {
    static const struct {
        double numerator, denominator;
    } intervals[] = {{1, 10}, {1, 3}, {7, 1000}, {25, 1}, {123456, 1e7}, {1, 1e9}};
    for (size_t i = 0; i < G_N_ELEMENTS(intervals); i++) {
        const double p = intervals[i].numerator;
        const double q = intervals[i].denominator;
        const KestrelTicks ticks = kestrel_ticks_new(p / q);
        int wrong = 0;
        for (int k = -1000; k < KESTREL_MAX_ROWS; k += k < 1000 ? 1 : 997) {
            wrong += kestrel_ticks_after(ticks, k * p / q) != (k + 1) * p / q;
        }
        CU_ASSERT_EQUAL(wrong, 0);
    }
    ASSERT_NEAR(kestrel_ticks_after(kestrel_ticks_new(G_PI), 1000), 319 * G_PI, 1e-12);
}

static void rounding_adds_no_step(void) {
    for (int k = 0; k < 1000; k++) {
        ASSERT_NEAR(kestrel_steps_between(k / 10.0, (k + 1) / 10.0, 0.01), 10, 0);
    }
    ASSERT_NEAR(kestrel_steps_between(0, 1, 0.0999), 11, 0);
    ASSERT_NEAR(kestrel_steps_between(0, 1, 50), 1, 0);
}

static KestrelConfig *small_config(void) {
    return test_config(
        "[run]\nplugins = kst, rindler, spectral, frozen-incoming, gaussian, energy\n"
        "equations = linearized\nend_time = 0.25\noutput_interval = 0.1\n"
        "[domain]\ngeometry = line\nrange = 0.1, 1\n"
        "[kst]\nfamily = einstein-christoffel\ngamma = 0\nz_hat = 0\n"
        "[spectral]\npoints = 16\n[gaussian]\ncenter = 0.5\nwidth = 0.2\n");
}

static void count_row(void *user, G_GNUC_UNUSED KestrelSimulation *simulation, size_t row,
                      size_t rows) {
    size_t *seen = user;
    *seen += row == *seen && rows == 4;
}

/* The series, or NULL if the observer missed a row. */
static void *evolve(void *config) {
    const KestrelJob job = {.config = config, .threads = 1};
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelSimulation) simulation = kestrel_simulation_new(config, NULL, 1, &error);
    require_no_error(error);
    g_autoptr(KestrelSeries) series = NULL;
    size_t seen = 0;
    g_autoptr(JsonObject) summary =
        kestrel_run_observe(&job, simulation, count_row, &seen, &series, &error);
    require_no_error(error);
    return summary && seen == series->rows ? g_steal_pointer(&series) : NULL;
}

static void runs_side_by_side_have_the_same_bits(void) {
    g_autoptr(KestrelConfig) config = small_config();
    g_autoptr(KestrelSeries) alone = evolve(config);
    CU_ASSERT(alone && alone->rows == 4 && kestrel_series_at(alone, 3, 0) == 0.25);
    GThread *threads[3];
    for (int i = 0; i < 3; i++) {
        threads[i] = g_thread_new("run", evolve, config);
    }
    for (int i = 0; i < 3; i++) {
        g_autoptr(KestrelSeries) series = g_thread_join(threads[i]);
        CU_ASSERT(alone && series &&
                  memcmp(series->values, alone->values, 4 * alone->columns * sizeof(double)) == 0);
    }
}

static gboolean always(G_GNUC_UNUSED void *user) {
    return TRUE;
}

static void a_run_without_a_folder_can_be_stopped(void) {
    g_autoptr(KestrelConfig) config = small_config();
    const KestrelJob job = {.config = config, .threads = 1, .should_stop = always};
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonObject) summary = kestrel_command_find("run")->execute(&job, &error);
    CU_ASSERT(g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_STOPPED));
    CU_ASSERT(summary && json_object_get_int_member(summary, "steps") == 1);
}

int main(void) {
    static const Test tests[] = {TEST(ticks_are_exact_multiples_however_late),
                                 TEST(rounding_adds_no_step),
                                 TEST(runs_side_by_side_have_the_same_bits),
                                 TEST(a_run_without_a_folder_can_be_stopped),
                                 {0}};
    return run_suite("evolve", tests);
}
