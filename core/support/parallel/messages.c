#include "support/parallel/messages.h"

#include "support/parallel/transport.h"
#include <string.h>

void kestrel_messages_send(const KestrelCommunicator *comm, int peer, int tag, const void *data,
                           size_t bytes) {
    const KestrelMessage message = {peer, tag, TRUE, (void *)data, bytes};
    kestrel_comm_exchange(comm, &message, 1);
}

GBytes *kestrel_messages_poll(const KestrelCommunicator *comm, int tag, int *peer) {
    KestrelMessage message = {.tag = tag};
    if (!comm || !comm->transport->probe(comm->self, tag, &message.peer, &message.bytes)) {
        return NULL;
    }
    message.data = g_malloc(message.bytes);
    kestrel_comm_exchange(comm, &message, 1);
    if (peer) {
        *peer = message.peer;
    }
    return g_bytes_new_take(message.data, message.bytes);
}

void kestrel_messages_pause(gint64 since) {
    const gint64 microseconds = (g_get_monotonic_time() - since) / 16;
    g_usleep((gulong)CLAMP(microseconds, 50, 4000));
}

char *kestrel_messages_broadcast_text(const KestrelCommunicator *comm, int root, const char *text) {
    const gboolean sends = kestrel_comm_rank(comm) == root;
    size_t bytes = sends && text ? strlen(text) + 1 : 0;
    kestrel_comm_broadcast(comm, root, &bytes, sizeof bytes);
    char *copy = sends ? g_strdup(text) : g_malloc(bytes);
    kestrel_comm_broadcast(comm, root, copy, bytes);
    return copy;
}
