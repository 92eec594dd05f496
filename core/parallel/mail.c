#include "parallel/mail.h"

#include "parallel/transport.h"
#include <string.h>

void kestrel_mail_send(const KestrelTeam *team, int peer, int tag, const void *data, size_t bytes) {
    const KestrelMessage message = {peer, tag, TRUE, (void *)data, bytes};
    kestrel_team_exchange(team, &message, 1);
}

GBytes *kestrel_mail_poll(const KestrelTeam *team, int tag, int *peer) {
    KestrelMessage message = {.tag = tag};
    if (!team || !team->transport->probe(team->self, tag, &message.peer, &message.bytes)) {
        return NULL;
    }
    message.data = g_malloc(message.bytes);
    kestrel_team_exchange(team, &message, 1);
    if (peer) {
        *peer = message.peer;
    }
    return g_bytes_new_take(message.data, message.bytes);
}

void kestrel_mail_pause(gint64 since) {
    const gint64 microseconds = (g_get_monotonic_time() - since) / 16;
    g_usleep((gulong)CLAMP(microseconds, 50, 4000));
}

char *kestrel_mail_broadcast_text(const KestrelTeam *team, int root, const char *text) {
    const gboolean sends = kestrel_team_rank(team) == root;
    size_t bytes = sends && text ? strlen(text) + 1 : 0;
    kestrel_team_broadcast(team, root, &bytes, sizeof bytes);
    char *copy = sends ? g_strdup(text) : g_malloc(bytes);
    kestrel_team_broadcast(team, root, copy, bytes);
    return copy;
}
