/* What a communicator needs from a message-passing library. The MPI module exports this table, so
 * that libkestrel itself does not link MPI. */
#ifndef KESTREL_PARALLEL_TRANSPORT_H
#define KESTREL_PARALLEL_TRANSPORT_H

#include "support/parallel/communicator.h"

typedef enum { KESTREL_REDUCE_SUM, KESTREL_REDUCE_MAXIMUM } KestrelReduction;

typedef struct {
    int rank, size;
    int local_rank, local_size; /* among the ranks on this machine */
} KestrelRanks;

typedef struct {
    const char *version; /* of Kestrel: the module and the library are built together */

    /* Returns the `self` of the others, or NULL if the library cannot be used beside threads. */
    void *(*start)(KestrelRanks *ranks);
    void (*finish)(void *self);

    void (*exchange)(void *self, const KestrelMessage *messages, int count);
    /* Whether a message with this tag has arrived from any rank. */
    gboolean (*probe)(void *self, int tag, int *peer, size_t *bytes);

    void (*broadcast)(void *self, int root, void *data, size_t bytes);
    void (*reduce)(void *self, KestrelReduction reduction, double *values, size_t count);
    /* Sums over the ranks of this machine. */
    void (*local_sum)(void *self, int *values, int count);
} KestrelTransport;

struct KestrelCommunicator {
    const KestrelTransport *transport;
    void *self;
    KestrelRanks ranks;
    int cores; /* this rank's share of the machine */
};

#endif
