/* A task leaves the host program's thread counts as it found them. */
#include "support/suite.h"
#include <cblas.h>
#include <kestrel/kestrel.h>
#include <omp.h>

static int blas_threads;

/* These two take the place of OpenBLAS's, and act as those of its OpenMP build do. */
void openblas_set_num_threads(int num_threads) {
    blas_threads = num_threads;
    omp_set_num_threads(num_threads);
}

int openblas_get_num_threads(void) {
    return blas_threads;
}

static void run(KestrelStopFunc meanwhile, void *user) {
    g_autoptr(KestrelTask) task = kestrel_task_new_from_text(
        "run", "text",
        "[run]\nplugins = kst, rindler, spectral, frozen-incoming, gaussian, energy\n"
        "end_time = 0.1\noutput_interval = 0.05\n[domain]\ngeometry = line\nrange = 0.1, 1\n"
        "[kst]\nfamily = einstein-christoffel\ngamma = 1/3\n[spectral]\npoints = 8\n"
        "[gaussian]\ncenter = 0.55\nwidth = 0.1\namplitude = 1e-8\n");
    kestrel_task_set_threads(task, 1);
    kestrel_task_on_stop(task, meanwhile, user);
    CU_ASSERT(kestrel_task_run(task, NULL));
}

static gboolean run_another(void *threads_after) {
    run(NULL, NULL);
    *(int *)threads_after = blas_threads;
    return FALSE;
}

static void the_last_task_to_end_restores_them(void) {
    openblas_set_num_threads(3);
    omp_set_num_threads(5);
    int meanwhile = 0;
    run(run_another, &meanwhile);
    CU_ASSERT_EQUAL(meanwhile, 1);
    CU_ASSERT_EQUAL(openblas_get_num_threads(), 3);
    CU_ASSERT_EQUAL(omp_get_max_threads(), 5);
}

int main(void) {
    const Test tests[] = {TEST(the_last_task_to_end_restores_them), {0}};
    return run_suite("host-threads", tests);
}
