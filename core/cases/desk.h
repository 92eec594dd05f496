/* Where the workers of a rank get cases and hand in results: the ledger itself on rank 0, and a
 * line to rank 0 on the others. Every function is thread-safe. */
#ifndef KESTREL_CASES_DESK_H
#define KESTREL_CASES_DESK_H

#include <kestrel/error.h>

typedef struct KestrelDesk KestrelDesk;

struct KestrelDesk {
    /* FALSE when there is no more to do. */
    gboolean (*take)(KestrelDesk *desk, size_t *index);
    /* `unreported` is the share of the case that `advance` has not been told of. */
    void (*deliver)(KestrelDesk *desk, size_t index, const char *result, double unreported);
    /* Ends the round on every rank. */
    void (*halt)(KestrelDesk *desk, KestrelErrorCode code, const char *message);
    gboolean (*is_halted)(KestrelDesk *desk);
    /* Optional. A further share of a case is done. */
    void (*advance)(KestrelDesk *desk, size_t index, double share);
};

#endif
