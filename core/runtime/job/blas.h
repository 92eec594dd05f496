/* Keeping OpenBLAS in bounds. */
#ifndef KESTREL_JOB_BLAS_H
#define KESTREL_JOB_BLAS_H

#include "runtime/job/job.h"

typedef struct {
    int openmp_threads; /* of the calling thread, which OpenBLAS's OpenMP build sets with its own */
} KestrelBlas;

/* Between these, OpenBLAS has one thread. Afterwards the host program has its settings back. */
KestrelBlas kestrel_blas_enter(void);
void kestrel_blas_leave(const KestrelBlas *blas);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelBlas, kestrel_blas_leave)

/* Under a cap on the process's memory, reserves a work space for each of the job's threads, and
 * lowers their number if too few fit. */
gboolean kestrel_blas_prepare(KestrelJob *job, GError **error);

#endif
