/* Carries cases from rank 0's local queue to the other ranks, and their results back. */
#ifndef KESTREL_CASES_QUEUE_MPI_H
#define KESTREL_CASES_QUEUE_MPI_H

#include "runtime/cases/queue-local.h"

typedef struct KestrelDispatcher KestrelDispatcher;

/* On rank 0: a thread that serves the other ranks and mostly sleeps, so that rank 0 computes too.
 * It has the communicator to itself until it is joined. `workers` has a count for each rank. */
KestrelDispatcher *kestrel_dispatcher_start(const KestrelCommunicator *comm,
                                            KestrelLocalQueue *local, const double *workers);
/* Waits until every rank has closed its queue, and frees the dispatcher. */
void kestrel_dispatcher_join(KestrelDispatcher *dispatcher);

/* On the other ranks. */
KestrelCaseQueue *kestrel_remote_queue_open(const KestrelJob *job);
void kestrel_remote_queue_close(KestrelCaseQueue *queue);

#endif
