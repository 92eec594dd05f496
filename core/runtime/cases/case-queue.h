/* Where the workers of a rank get cases and hand in results: the local queue itself on rank 0, and
 * a line to rank 0 on the others. Every function is thread-safe. */
#ifndef KESTREL_CASES_CASE_QUEUE_H
#define KESTREL_CASES_CASE_QUEUE_H

#include <kestrel/error.h>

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

#endif
