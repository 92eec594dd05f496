/* Independent cases, run on the threads and ranks that are free, and journalled for --resume. */
#ifndef KESTREL_CASES_CASES_H
#define KESTREL_CASES_CASES_H

#include "runtime/job/job.h"

typedef struct KestrelCases KestrelCases;

/* Returns the result of one case, which must depend on the index and `user` alone. Several run at
 * once. `job` is the case's own: it has the command's config, no output and no communicator, its
 * share of the threads, a `progress` for the case, and a `should_stop` to heed. NULL with an error
 * ends the whole round, so a case that may fail says so in its result. A case that was cut short
 * returns NULL with KESTREL_ERROR_STOPPED. */
typedef JsonObject *(*KestrelCaseFunc)(const KestrelJob *job, size_t index, void *user,
                                       GError **error);

typedef struct {
    const char *name; /* unique within the command; it names the journal's records and progress */
    size_t count;
    KestrelCaseFunc evaluate;
    void *user;

    /* The rest is optional. */
    double bytes;        /* of memory for one case, which limits how many run at once */
    const double *costs; /* relative and positive; the dearest cases start first */
    gboolean one_by_one; /* on each rank, one case at a time with all the threads */
    double from, to;     /* the round's part of the command's progress; by default all of it */
} KestrelRound;

/* Collective. Opens the job's folder, so call it once the input is found good. Without an output it
 * keeps no journal. */
KestrelCases *kestrel_cases_new(const KestrelJob *job, GError **error);
void kestrel_cases_free(KestrelCases *cases);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCases, kestrel_cases_free)

/* Collective, with the same round on every rank. Gives every rank the JsonObject of each case, by
 * index, or else NULL and the same error: KESTREL_ERROR_STOPPED if the job was asked to stop, or
 * reached run.wall_time_limit. Cases that the journal holds are not run again. The array owns the
 * objects. */
GPtrArray *kestrel_cases_run(KestrelCases *cases, const KestrelRound *round, GError **error);

/* After the last round: whether this process is to write the command's files. Only rank 0 is, and
 * not if the folder held the finished result already; then `summary` is marked "unchanged". */
gboolean kestrel_cases_should_store(const KestrelCases *cases, JsonObject *summary);

#endif
