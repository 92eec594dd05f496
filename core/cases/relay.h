/* Carries cases from rank 0's ledger to the other ranks, and their results back. */
#ifndef KESTREL_CASES_RELAY_H
#define KESTREL_CASES_RELAY_H

#include "cases/ledger.h"

typedef struct KestrelDispatcher KestrelDispatcher;

/* On rank 0: a thread that serves the other ranks and mostly sleeps, so that rank 0 computes too.
 * It has the team to itself until it is joined. `workers` has a count for each rank. */
KestrelDispatcher *kestrel_dispatcher_start(const KestrelTeam *team, KestrelLedger *ledger,
                                            const double *workers);
/* Waits until every rank has closed its desk, and frees the dispatcher. */
void kestrel_dispatcher_join(KestrelDispatcher *dispatcher);

/* On the other ranks. */
KestrelDesk *kestrel_remote_desk_open(const KestrelJob *job);
void kestrel_remote_desk_close(KestrelDesk *desk);

#endif
