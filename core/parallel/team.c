#include "parallel/team.h"

#include "parallel/mail.h"
#include "parallel/transport.h"

int kestrel_team_rank(const KestrelTeam *team) {
    return team ? team->ranks.rank : 0;
}

int kestrel_team_size(const KestrelTeam *team) {
    return team ? team->ranks.size : 1;
}

int kestrel_team_local_size(const KestrelTeam *team) {
    return team ? team->ranks.local_size : 1;
}

int kestrel_team_local_rank(const KestrelTeam *team) {
    return team ? team->ranks.local_rank : 0;
}

void kestrel_team_exchange(const KestrelTeam *team, const KestrelMessage *messages, int count) {
    if (team && count > 0) {
        team->transport->exchange(team->self, messages, count);
    }
}

void kestrel_team_broadcast(const KestrelTeam *team, int root, void *data, size_t bytes) {
    if (team) {
        team->transport->broadcast(team->self, root, data, bytes);
    }
}

void kestrel_team_maximum(const KestrelTeam *team, double *values, int count) {
    if (team) {
        team->transport->reduce(team->self, KESTREL_REDUCE_MAXIMUM, values, (size_t)count);
    }
}

void kestrel_team_sum(const KestrelTeam *team, double *values, size_t count) {
    if (team) {
        team->transport->reduce(team->self, KESTREL_REDUCE_SUM, values, count);
    }
}

gboolean kestrel_team_agree(const KestrelTeam *team, gboolean ok, GError **error) {
    if (!team) {
        return ok;
    }
    double ranks_from_failure = ok ? 0 : team->ranks.size - team->ranks.rank;
    kestrel_team_maximum(team, &ranks_from_failure, 1);
    if (ranks_from_failure == 0) {
        return TRUE;
    }
    const int root = team->ranks.size - (int)ranks_from_failure;
    const GError *own = error ? *error : NULL;
    int code = own && own->domain == KESTREL_ERROR ? own->code : KESTREL_ERROR_SYSTEM;
    kestrel_team_broadcast(team, root, &code, sizeof code);
    g_autofree char *message =
        kestrel_mail_broadcast_text(team, root, own ? own->message : "a rank failed");
    g_clear_error(error);
    return kestrel_fail(error, (KestrelErrorCode)code, "%s", message);
}
