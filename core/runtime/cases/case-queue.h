/* Where the workers of a rank get cases and hand in results: the local queue itself on rank 0, and
 * a line to rank 0 on the others. The functions of this table are thread-safe. */
#ifndef KESTREL_CASES_CASE_QUEUE_H
#define KESTREL_CASES_CASE_QUEUE_H

#include "runtime/cases/cases.h"
#include "runtime/cases/journal.h"

typedef struct KestrelCaseQueue KestrelCaseQueue;

struct KestrelCaseQueue {
    /* FALSE when there is no more to do. */
    gboolean (*take)(KestrelCaseQueue *queue, size_t *index);
    /* `unreported` is the share of the case that `advance` has not been told of. */
    void (*deliver)(KestrelCaseQueue *queue, size_t index, const char *result, double unreported);
    /* Ends the round on every rank. */
    void (*halt)(KestrelCaseQueue *queue, KestrelErrorCode code, const char *message);
    gboolean (*is_halted)(KestrelCaseQueue *queue);
    /* Optional. A further share of a case is done. */
    void (*advance)(KestrelCaseQueue *queue, size_t index, double share);
};

/* ---- Rank 0's account of a round: what waits, the results, and why it ended early ---- */

typedef struct KestrelLocalQueue KestrelLocalQueue;

/* `journal` may be NULL. The cases that it holds count as done. The round stops when
 * g_get_monotonic_time passes `deadline`, which may be NaN. */
KestrelLocalQueue *kestrel_local_queue_new(const KestrelJob *job, const KestrelRound *round,
                                           KestrelJournal *journal, double deadline);
void kestrel_local_queue_free(KestrelLocalQueue *local);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelLocalQueue, kestrel_local_queue_free)

KestrelCaseQueue *kestrel_local_queue_interface(KestrelLocalQueue *local);
/* The cases that nobody has taken; none after a halt. Thread-safe. */
size_t kestrel_local_queue_waiting(KestrelLocalQueue *local);

/* Once all work has ended: every result, one on a line, by index; or NULL and the error. */
char *kestrel_local_queue_close(KestrelLocalQueue *local, GError **error);

/* ---- Carrying cases from there to the other ranks, and their results back ---- */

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
