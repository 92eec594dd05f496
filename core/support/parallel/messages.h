/* Messages of any length whose sender is not known in advance. Any thread may use these, but only
 * one at a time, and not while another is in a function of communicator.h. */
#ifndef KESTREL_PARALLEL_MESSAGES_H
#define KESTREL_PARALLEL_MESSAGES_H

#include "support/parallel/communicator.h"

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
