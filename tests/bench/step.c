/* bench-step CONFIG THREADS SECONDS [SECTION.KEY=VALUE...]
 * Times the steps of a config, and prints one JSON object. Costs are ns per point and stage. */
#include "app/task/task.h"
#include "bench/peak.h"
#include "numerics/grid/sphere.h"
#include "numerics/simulation/private.h"
#include "support/base/json.h"
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double phase_seconds[PHASE_COUNT], phase_start;

static void end_phase(Phase phase) {
    const double end = now();
    phase_seconds[phase] += end - phase_start;
    phase_start = end;
}

static double peak_gflops(const char *variant G_GNUC_UNUSED) {
    double (*chains)(long, double *) = peak_flops_baseline;
#ifdef __x86_64__
    chains = strcmp(variant, "avx512") == 0 ? peak_flops_avx512
             : strcmp(variant, "avx2") == 0 ? peak_flops_avx2
                                            : chains;
#endif
    double best = 0;
    for (int trial = 0; trial < 20; trial++) {
        double sink = 0.5;
        const double start = now();
        const double flops = chains(1000000, &sink);
        best = fmax(best, flops / (now() - start) / 1e9);
    }
    return best;
}

static double entries(const KestrelRingMatrix *matrix) {
    return matrix->even.rows * matrix->even.columns + matrix->odd.rows * matrix->odd.columns;
}

/* The multiply-adds of a spectral shell's matrix products, for each point. */
static double matrix_products(const KestrelGrid *grid) {
    const KestrelSphere *s = grid->angles;
    const double ring = 2 * entries(&s->analysis) + 2 * entries(&s->synthesis) + entries(&s->d_phi);
    const double legendre = (s->waves + 2.0 * s->rings) * s->rings * s->rings;
    const double projector = (double)s->projector->entries;
    return grid->size * grid->partition.points +
           (grid->size * (s->rings * ring + legendre) + projector) / (s->rings * s->meridians);
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median time of a step, which a burst of noise on the machine does not move. */
static double time_steps(KestrelSimulation *sim, double dt, double seconds) {
    g_autoptr(GArray) times = g_array_new(FALSE, FALSE, sizeof(double));
    const double end = now() + seconds;
    double time = sim->problem.start_time;
    kestrel_simulation_initialize(sim);
    while (times->len < 3 || now() < end) {
        const double start = phase_start = now();
        if (!kestrel_simulation_step(sim, time, time + dt, NULL)) {
            return NAN;
        }
        const double taken = now() - start;
        g_array_append_val(times, taken);
        time += dt;
    }
    g_array_sort(times, compare_doubles);
    return g_array_index(times, double, times->len / 2);
}

static JsonObject *measure(KestrelSimulation *sim, double seconds) {
    static const char *const phases[] = {"derivatives", "right_side", "boundary", "filter",
                                         "update"};
    const int *shape = sim->problem.shape;
    const double points = (double)shape[0] * shape[1] * shape[2];
    const double dt =
        kestrel_simulation_time_step(sim, sim->problem.start_time, sim->problem.start_time);
    const double step = time_steps(sim, dt, seconds);
    const double cost = 1e9 * step / (sim->scheme.stages * points);
    JsonObject *result = json_object_new();
    kestrel_json_set_real(result, "cost", cost);
    kestrel_json_set_real(result, "points", points);
    kestrel_json_set_real(result, "time_per_second", dt / step);
    if (sim->threads == 1) {
        sim->profile = end_phase;
        time_steps(sim, dt, seconds / 2);
        double total = 0;
        for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
            total += phase_seconds[phase];
        }
        for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
            kestrel_json_set_real(kestrel_json_object(result, "phases"), phases[phase],
                                  cost * phase_seconds[phase] / total);
        }
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    kestrel_json_set_real(result, "memory_bytes", 1024.0 * (double)usage.ru_maxrss);
    kestrel_json_set_real(result, "peak_gflops", peak_gflops(sim->model->simd->name));
    json_object_set_string_member(result, "instruction_set", sim->model->variant);
    if (sim->grid->max_j >= 0) {
        kestrel_json_set_real(result, "matrix_flops", 2 * matrix_products(sim->grid));
    }
    return result;
}

static gboolean run(int argc, char **argv, GError **error) {
    if (argc < 4) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "usage: bench-step CONFIG THREADS SECONDS [SECTION.KEY=VALUE...]");
    }
    g_autoptr(KestrelCatalog) catalog = kestrel_catalog_new(NULL, error);
    g_autoptr(KestrelConfig) config = catalog ? kestrel_config_read(argv[1], error) : NULL;
    for (int i = 4; config && i < argc; i++) {
        kestrel_config_override(config, argv[i]);
    }
    if (!config || !kestrel_config_validate(config, catalog, kestrel_schemas(), error)) {
        return FALSE;
    }
    g_autoptr(KestrelSimulation) sim =
        kestrel_simulation_new(config, NULL, (int)g_ascii_strtoll(argv[2], NULL, 10), error);
    if (sim) {
        g_autoptr(JsonObject) result = measure(sim, g_ascii_strtod(argv[3], NULL));
        g_autofree char *text = kestrel_json_to_text(result, FALSE);
        g_print("%s\n", text);
    }
    return sim != NULL;
}

int main(int argc, char **argv) {
    g_autoptr(GError) error = NULL;
    if (!run(argc, argv, &error)) {
        g_printerr("%s\n", error->message);
        return error->code;
    }
    return 0;
}
