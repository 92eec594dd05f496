/* Keeping OpenBLAS in bounds. */
#ifndef KESTREL_JOB_BLAS_H
#define KESTREL_JOB_BLAS_H

#include "job/job.h"

/* Sets OpenBLAS to one thread. Under a cap on the process's memory it also reserves a work space
 * for each of the job's threads, and lowers their number if too few fit. */
gboolean kestrel_blas_prepare(KestrelJob *job, GError **error);

#endif
