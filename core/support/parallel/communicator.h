/* The ranks that share one piece of work. NULL is a communicator of one, for every function here.
 */
#ifndef KESTREL_PARALLEL_COMMUNICATOR_H
#define KESTREL_PARALLEL_COMMUNICATOR_H

#include <kestrel/error.h>

typedef struct KestrelCommunicator KestrelCommunicator;

int kestrel_comm_rank(const KestrelCommunicator *comm);
int kestrel_comm_size(const KestrelCommunicator *comm);
/* How many of the ranks share this machine's memory. */
int kestrel_comm_local_size(const KestrelCommunicator *comm);
/* Its place among those. */
int kestrel_comm_local_rank(const KestrelCommunicator *comm);

typedef struct {
    int peer;
    int tag;
    gboolean send; /* or receive */
    void *data;
    size_t bytes;
} KestrelMessage;

/* Only one thread at a time calls the rest. */

/* Starts all the messages, and waits for them. Allocates nothing. */
void kestrel_comm_exchange(const KestrelCommunicator *comm, const KestrelMessage *messages,
                           int count);

/* These are collective. */

void kestrel_comm_broadcast(const KestrelCommunicator *comm, int root, void *data, size_t bytes);
/* In place, element by element. */
void kestrel_comm_maximum(const KestrelCommunicator *comm, double *values, int count);
/* In place. Where only one rank's element is not zero, this gathers, and changes no bit. */
void kestrel_comm_sum(const KestrelCommunicator *comm, double *values, size_t count);
/* TRUE if `ok` on every rank. Otherwise all get the error of the lowest rank that failed. */
gboolean kestrel_comm_agree(const KestrelCommunicator *comm, gboolean ok, GError **error);

/* Messages of any length, whose sender is not known in advance. */

void kestrel_messages_send(const KestrelCommunicator *comm, int peer, int tag, const void *data,
                           size_t bytes);
/* The oldest message with this tag, or NULL if none has arrived. `peer` may be NULL. */
GBytes *kestrel_messages_poll(const KestrelCommunicator *comm, int tag, int *peer);

/* Sleeps for a small share of the time since `since` (g_get_monotonic_time), so that a loop of
 * polls is prompt after short waits and leaves the core free during long ones. */
void kestrel_messages_pause(gint64 since);

/* Collective. Every rank gets a copy of the root's text, which may be NULL. */
char *kestrel_messages_broadcast_text(const KestrelCommunicator *comm, int root, const char *text);

#endif
