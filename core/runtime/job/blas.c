#include "runtime/job/blas.h"

#include "support/base/memory.h"
#include <cblas.h>
#include <omp.h>
#include <sys/resource.h>

/* OpenBLAS maps this much for each caller at work, and keeps it. If the mapping fails, it tries
 * again for ever. */
static const double work_space_bytes = 129 * 0x1p20;
/* It has room to keep at least this many. */
enum { MOST_WORK_SPACES = 50 };

extern void *blas_memory_alloc(int caller) __attribute__((weak));
extern void blas_memory_free(void *work_space) __attribute__((weak));

static gboolean is_capped(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

/* Once they are mapped, every later check of memory counts them. */
static void reserve(int count) {
    void *work_spaces[MOST_WORK_SPACES];
    for (int i = 0; i < count; i++) {
        work_spaces[i] = blas_memory_alloc(0);
    }
    for (int i = 0; i < count; i++) {
        blas_memory_free(work_spaces[i]);
    }
}

/* OpenBLAS has one count for the process, so the last task to end gives it back. */
G_LOCK_DEFINE_STATIC(host);
static int tasks, host_threads;

KestrelBlas kestrel_blas_enter(void) {
    const KestrelBlas blas = {omp_get_max_threads()};
    G_LOCK(host);
    if (tasks++ == 0) {
        host_threads = openblas_get_num_threads();
    }
    /* Its eigenvalues change in the last bits with its threads, and they compete with OpenMP's. */
    openblas_set_num_threads(1);
    G_UNLOCK(host);
    return blas;
}

void kestrel_blas_leave(const KestrelBlas *blas) {
    G_LOCK(host);
    if (--tasks == 0) {
        openblas_set_num_threads(host_threads);
    }
    G_UNLOCK(host);
    omp_set_num_threads(blas->openmp_threads);
}

gboolean kestrel_blas_prepare(KestrelJob *job, GError **error) {
    if (!is_capped(RLIMIT_AS) && !is_capped(RLIMIT_DATA)) {
        return TRUE;
    }
    if (!kestrel_memory_check(work_space_bytes, 1, "OpenBLAS", NULL)) {
        return kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                            "linear algebra alone needs %.0f MB of memory, which this process "
                            "cannot have; raise its limit (ulimit -v or -d)",
                            work_space_bytes / 1e6);
    }
    /* Half of the room is left for the work itself. */
    const int asked = job->threads;
    while (job->threads > 1 &&
           !kestrel_memory_check(2 * job->threads * work_space_bytes, 1, "OpenBLAS", NULL)) {
        job->threads--;
    }
    if (job->threads < asked) {
        kestrel_job_notice(job, "the limit on memory leaves room for %d of %d threads",
                           job->threads, asked);
    }
    if (blas_memory_alloc && blas_memory_free) {
        reserve(MIN(job->threads, MOST_WORK_SPACES));
    }
    return TRUE;
}
