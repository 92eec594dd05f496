#include "support/parallel/communicator.h"

#include "support/parallel/transport.h"
#include <string.h>

int kestrel_comm_rank(const KestrelCommunicator *comm) {
    return comm ? comm->ranks.rank : 0;
}

int kestrel_comm_size(const KestrelCommunicator *comm) {
    return comm ? comm->ranks.size : 1;
}

int kestrel_comm_local_size(const KestrelCommunicator *comm) {
    return comm ? comm->ranks.local_size : 1;
}

int kestrel_comm_local_rank(const KestrelCommunicator *comm) {
    return comm ? comm->ranks.local_rank : 0;
}

void kestrel_comm_exchange(const KestrelCommunicator *comm, const KestrelMessage *messages,
                           int count) {
    if (comm && count > 0) {
        comm->transport->exchange(comm->self, messages, count);
    }
}

void kestrel_comm_broadcast(const KestrelCommunicator *comm, int root, void *data, size_t bytes) {
    if (comm) {
        comm->transport->broadcast(comm->self, root, data, bytes);
    }
}

void kestrel_comm_maximum(const KestrelCommunicator *comm, double *values, int count) {
    if (comm) {
        comm->transport->reduce(comm->self, KESTREL_REDUCE_MAXIMUM, values, (size_t)count);
    }
}

void kestrel_comm_sum(const KestrelCommunicator *comm, double *values, size_t count) {
    if (comm) {
        comm->transport->reduce(comm->self, KESTREL_REDUCE_SUM, values, count);
    }
}

gboolean kestrel_comm_agree(const KestrelCommunicator *comm, gboolean ok, GError **error) {
    if (!comm) {
        return ok;
    }
    double ranks_from_failure = ok ? 0 : comm->ranks.size - comm->ranks.rank;
    kestrel_comm_maximum(comm, &ranks_from_failure, 1);
    if (ranks_from_failure == 0) {
        return TRUE;
    }
    const int root = comm->ranks.size - (int)ranks_from_failure;
    const GError *own = error ? *error : NULL;
    int code = own && own->domain == KESTREL_ERROR ? own->code : KESTREL_ERROR_SYSTEM;
    kestrel_comm_broadcast(comm, root, &code, sizeof code);
    g_autofree char *message =
        kestrel_messages_broadcast_text(comm, root, own ? own->message : "a rank failed");
    g_clear_error(error);
    return kestrel_fail(error, (KestrelErrorCode)code, "%s", message);
}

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
