/* Rank 0's account of a round: the cases that wait, the results, and why it ended early. */
#ifndef KESTREL_CASES_QUEUE_LOCAL_H
#define KESTREL_CASES_QUEUE_LOCAL_H

#include "runtime/cases/case-queue.h"
#include "runtime/cases/cases.h"
#include "runtime/cases/journal.h"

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

#endif
