/* The ranks that share one piece of work. NULL is a team of one, for every function here. */
#ifndef KESTREL_PARALLEL_TEAM_H
#define KESTREL_PARALLEL_TEAM_H

#include <kestrel/error.h>

typedef struct KestrelTeam KestrelTeam;

int kestrel_team_rank(const KestrelTeam *team);
int kestrel_team_size(const KestrelTeam *team);
/* How many of the ranks share this machine's memory. */
int kestrel_team_local_size(const KestrelTeam *team);
/* Its place among those. */
int kestrel_team_local_rank(const KestrelTeam *team);

typedef struct {
    int peer;
    int tag;
    gboolean send; /* or receive */
    void *data;
    size_t bytes;
} KestrelMessage;

/* Only one thread at a time calls the rest. */

/* Starts all the messages, and waits for them. Allocates nothing. */
void kestrel_team_exchange(const KestrelTeam *team, const KestrelMessage *messages, int count);

/* These are collective. */

void kestrel_team_broadcast(const KestrelTeam *team, int root, void *data, size_t bytes);
/* In place, element by element. */
void kestrel_team_maximum(const KestrelTeam *team, double *values, int count);
/* In place. Where only one rank's element is not zero, this gathers, and changes no bit. */
void kestrel_team_sum(const KestrelTeam *team, double *values, size_t count);
/* TRUE if `ok` on every rank. Otherwise all get the error of the lowest rank that failed. */
gboolean kestrel_team_agree(const KestrelTeam *team, gboolean ok, GError **error);

#endif
