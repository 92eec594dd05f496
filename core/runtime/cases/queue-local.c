#include "runtime/cases/case-queue.h"

struct KestrelLocalQueue {
    KestrelCaseQueue queue;
    const KestrelJob *job;
    const KestrelRound *round;
    KestrelJournal *journal;
    double deadline;

    GMutex lock;
    char **results;  /* by index */
    GArray *indices; /* to run, as size_t */
    size_t taken;    /* of those */
    size_t finished; /* with those of the journal */
    double cost, cost_done;
    GError *error; /* the first; it halts the round */
};

static double cost_of(const KestrelRound *round, size_t index) {
    return round->costs ? round->costs[index] : 1;
}

static int dearer_first(gconstpointer a, gconstpointer b, gpointer round) {
    const double first = cost_of(round, *(const size_t *)a);
    const double second = cost_of(round, *(const size_t *)b);
    return (first < second) - (first > second);
}

/* The lock is held. Cases from the journal are left out of the fraction, as they take no time. */
static void report_progress(KestrelLocalQueue *local, size_t index, double share) {
    const KestrelRound *round = local->round;
    local->cost_done += share * cost_of(round, index);
    const double span = (round->to > 0 ? round->to : 1) - round->from;
    g_autofree char *activity =
        g_strdup_printf("%s: %zu of %zu cases", round->name, local->finished, round->count);
    kestrel_job_progress(local->job, round->from + span * MIN(1, local->cost_done / local->cost),
                         activity);
}

#define LOCK(local)                                                                                \
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&(local)->lock)

static void halt(KestrelCaseQueue *queue, KestrelErrorCode code, const char *message) {
    KestrelLocalQueue *local = (KestrelLocalQueue *)queue;
    LOCK(local);
    if (!local->error) {
        kestrel_fail(&local->error, code, "%s", message);
    }
}

static gboolean is_halted(KestrelCaseQueue *queue) {
    KestrelLocalQueue *local = (KestrelLocalQueue *)queue;
    if (kestrel_job_should_stop(local->job) || (double)g_get_monotonic_time() > local->deadline) {
        halt(queue, KESTREL_ERROR_STOPPED, "stopped");
    }
    LOCK(local);
    return local->error != NULL;
}

static gboolean take(KestrelCaseQueue *queue, size_t *index) {
    KestrelLocalQueue *local = (KestrelLocalQueue *)queue;
    if (is_halted(queue)) {
        return FALSE;
    }
    LOCK(local);
    const gboolean any = local->taken < local->indices->len;
    if (any) {
        *index = g_array_index(local->indices, size_t, local->taken++);
    }
    return any;
}

static gboolean is_stop(const GError *error) {
    return g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_STOPPED);
}

/* A journal that cannot be written matters more than a request to stop. */
static void note_failure(KestrelLocalQueue *local, const GError *failure) {
    if (is_stop(local->error)) {
        g_clear_error(&local->error);
    }
    if (!local->error) {
        local->error = g_error_copy(failure);
    }
}

static void deliver(KestrelCaseQueue *queue, size_t index, const char *result, double unreported) {
    KestrelLocalQueue *local = (KestrelLocalQueue *)queue;
    LOCK(local);
    g_autoptr(GError) failure = NULL;
    if (local->journal &&
        !kestrel_journal_append(local->journal, local->round->name, index, result, &failure)) {
        note_failure(local, failure);
        local->journal = NULL; /* nothing may follow a torn record */
    }
    local->results[index] = g_strdup(result);
    local->finished++;
    report_progress(local, index, unreported);
}

static void advance(KestrelCaseQueue *queue, size_t index, double share) {
    KestrelLocalQueue *local = (KestrelLocalQueue *)queue;
    LOCK(local);
    report_progress(local, index, share);
}

KestrelLocalQueue *kestrel_local_queue_new(const KestrelJob *job, const KestrelRound *round,
                                           KestrelJournal *journal, double deadline) {
    KestrelLocalQueue *local = g_new(KestrelLocalQueue, 1);
    *local = (KestrelLocalQueue){
        .queue = {take, deliver, halt, is_halted, advance},
        .job = job,
        .round = round,
        .journal = journal,
        .deadline = deadline,
        .results = g_new0(char *, round->count),
        .indices = g_array_new(FALSE, FALSE, sizeof(size_t)),
    };
    g_mutex_init(&local->lock);
    for (size_t i = 0; i < round->count; i++) {
        local->results[i] =
            journal ? g_strdup(kestrel_journal_find(journal, round->name, i)) : NULL;
        if (local->results[i]) {
            local->finished++;
        } else {
            g_array_append_val(local->indices, i);
            local->cost += cost_of(round, i);
        }
    }
    g_array_sort_with_data(local->indices, dearer_first, (gpointer)round);
    return local;
}

void kestrel_local_queue_free(KestrelLocalQueue *local) {
    if (!local) {
        return;
    }
    for (size_t i = 0; i < local->round->count; i++) {
        g_free(local->results[i]);
    }
    g_free(local->results);
    g_array_unref(local->indices);
    g_clear_error(&local->error);
    g_mutex_clear(&local->lock);
    g_free(local);
}

KestrelCaseQueue *kestrel_local_queue_interface(KestrelLocalQueue *local) {
    return &local->queue;
}

size_t kestrel_local_queue_waiting(KestrelLocalQueue *local) {
    LOCK(local);
    return local->error ? 0 : local->indices->len - local->taken;
}

char *kestrel_local_queue_close(KestrelLocalQueue *local, GError **error) {
    const KestrelRound *round = local->round;
    g_autoptr(GError) failure = NULL;
    if (local->journal && !kestrel_journal_sync(local->journal, &failure)) {
        note_failure(local, failure);
    }
    if (local->error && !is_stop(local->error)) {
        g_propagate_error(error, g_steal_pointer(&local->error));
        return NULL;
    }
    if (local->finished < round->count) {
        kestrel_fail(error, KESTREL_ERROR_STOPPED, "%s: stopped after %zu of %zu cases%s",
                     round->name, local->finished, round->count,
                     local->journal ? "; continue with --resume" : "");
        return NULL;
    }
    GString *lines = g_string_new(NULL);
    for (size_t i = 0; i < round->count; i++) {
        g_string_append_c(g_string_append(lines, local->results[i]), '\n');
    }
    return g_string_free(lines, FALSE);
}
