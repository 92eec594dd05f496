/* Joining the ranks that mpirun or srun started. */
#ifndef KESTREL_PARALLEL_LAUNCH_H
#define KESTREL_PARALLEL_LAUNCH_H

#include "support/parallel/communicator.h"

/* Whether this process is alone or the first of its launcher, judged without starting MPI. */
gboolean kestrel_launched_first(void);

/* Loads and starts MPI if a launcher started several ranks; otherwise the communicator is NULL.
 * Call it once. On failure no rank knows of another, so each reports the error itself. */
gboolean kestrel_comm_launch(KestrelCommunicator **comm, GError **error);

/* Collective; NULL does nothing. Print and flush first: once one rank has left with an exit code
 * other than 0, the launcher kills the rest. */
void kestrel_comm_finish(KestrelCommunicator *comm);

/* The threads to use unless told otherwise: OMP_NUM_THREADS, or else the cores that this process
 * may run on, with each core divided among the ranks that may run on it. */
int kestrel_comm_default_threads(const KestrelCommunicator *comm);

#endif
