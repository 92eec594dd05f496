/* Times `modes` on one thread against LAPACK's dgeev, eigenvalues only, on each whole j block at
 * the same two resolutions. Prints one JSON object. Usage: bench-modes CONFIG
 *
 * The time of `modes` includes building its matrices; that of dgeev does not. */
#include "app/task/task.h"
#include "commands/modes/plan.h"
#include "support/base/json.h"
#include "support/suite.h"
#include <cblas.h>
#include <lapacke.h>
#include <stdio.h>
#include <time.h>

enum { REPEATS = 5 };

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Raises `rate` to the largest real part, and returns the time of dgeev. */
static double time_whole_block(const KestrelModesPlan *plan, int j, int points, double *rate) {
    g_autoptr(GError) error = NULL;
    KestrelConfig *config = kestrel_modes_plan_config(plan, j, 0, points, &error);
    require_no_error(error);
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(plan->config, NULL);
    g_autoptr(KestrelRadial) radial =
        kestrel_radial_new(config, &(KestrelRadialSetup){coefficients, .mixed = TRUE}, &error);
    require_no_error(error);
    const int n = radial->points * radial->blocks[0].matrix.fields;
    g_autofree double *values = g_new(double, 2 * (size_t)n);
    double best = INFINITY;
    for (int repeat = 0; repeat < 2; repeat++) {
        g_autofree double *matrix = kestrel_block_matrix_dense(&radial->blocks[0].matrix, TRUE);
        const double start = cpu_seconds();
        if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, values, values + n, NULL, 1,
                          NULL, 1) != 0) {
            g_error("dgeev failed");
        }
        best = fmin(best, cpu_seconds() - start);
    }
    for (int i = 0; i < n; i++) {
        *rate = fmax(*rate, values[i]);
    }
    return best;
}

static double time_modes(const KestrelConfig *config, double *rate) {
    const KestrelJob job = {.config = config, .threads = 1};
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        g_autoptr(GError) error = NULL;
        const double start = cpu_seconds();
        g_autoptr(JsonObject) summary = kestrel_command_find("modes")->execute(&job, &error);
        best = fmin(best, cpu_seconds() - start);
        require_no_error(error);
        *rate = kestrel_json_get_real(summary, "growth_rate");
    }
    return best;
}

int main(int count, char **arguments) {
    if (count != 2) {
        fputs("usage: bench-modes CONFIG\n", stderr);
        return 2;
    }
    openblas_set_num_threads(1);
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelConfig) config = kestrel_config_read(arguments[1], &error);
    KestrelModesPlan plan = {0};
    if (config && kestrel_config_validate(config, test_catalog(), kestrel_schemas(), &error)) {
        kestrel_modes_plan_read(&plan, config, &error);
    }
    require_no_error(error);

    double rate = NAN;
    const double seconds = time_modes(config, &rate);
    double dense_rates[2] = {-INFINITY, -INFINITY};
    double dense_seconds = 0;
    for (int i = 0; i < plan.j_count; i++) {
        for (int resolution = 0; resolution < 2; resolution++) {
            dense_seconds += time_whole_block(&plan, plan.j[i], plan.points[resolution],
                                              &dense_rates[resolution]);
        }
    }

    g_autoptr(JsonObject) result = json_object_new();
    kestrel_json_set_real(result, "modes_seconds", seconds);
    kestrel_json_set_real(result, "dgeev_seconds", dense_seconds);
    kestrel_json_set_real(result, "ratio", dense_seconds / seconds);
    kestrel_json_set_real(result, "growth_rate", rate);
    kestrel_json_set_real(result, "dgeev_growth_rate", dense_rates[0]);
    g_autofree char *text = kestrel_json_to_text(result, FALSE);
    puts(text);
    return 0;
}
