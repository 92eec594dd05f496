#include "cases/ledger.h"

struct KestrelLedger {
    KestrelDesk desk;
    const KestrelJob *job;
    const KestrelRound *round;
    KestrelJournal *journal;
    double deadline;

    GMutex lock;
    char **results;  /* by index */
    GArray *queue;   /* of the indices to run, as size_t */
    size_t taken;    /* of the queue */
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
static void report_progress(KestrelLedger *ledger, size_t index, double share) {
    const KestrelRound *round = ledger->round;
    ledger->cost_done += share * cost_of(round, index);
    const double span = (round->to > 0 ? round->to : 1) - round->from;
    g_autofree char *activity =
        g_strdup_printf("%s: %zu of %zu cases", round->name, ledger->finished, round->count);
    kestrel_job_progress(ledger->job, round->from + span * MIN(1, ledger->cost_done / ledger->cost),
                         activity);
}

static void halt(KestrelDesk *desk, KestrelErrorCode code, const char *message) {
    KestrelLedger *ledger = (KestrelLedger *)desk;
    g_mutex_lock(&ledger->lock);
    if (!ledger->error) {
        kestrel_fail(&ledger->error, code, "%s", message);
    }
    g_mutex_unlock(&ledger->lock);
}

static gboolean is_halted(KestrelDesk *desk) {
    KestrelLedger *ledger = (KestrelLedger *)desk;
    if (kestrel_job_should_stop(ledger->job) || (double)g_get_monotonic_time() > ledger->deadline) {
        halt(desk, KESTREL_ERROR_STOPPED, "stopped");
    }
    g_mutex_lock(&ledger->lock);
    const gboolean halted = ledger->error != NULL;
    g_mutex_unlock(&ledger->lock);
    return halted;
}

static gboolean take(KestrelDesk *desk, size_t *index) {
    KestrelLedger *ledger = (KestrelLedger *)desk;
    if (is_halted(desk)) {
        return FALSE;
    }
    g_mutex_lock(&ledger->lock);
    const gboolean any = ledger->taken < ledger->queue->len;
    if (any) {
        *index = g_array_index(ledger->queue, size_t, ledger->taken++);
    }
    g_mutex_unlock(&ledger->lock);
    return any;
}

static gboolean is_stop(const GError *error) {
    return g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_STOPPED);
}

/* A journal that cannot be written matters more than a request to stop. */
static void note_failure(KestrelLedger *ledger, GError *failure) {
    if (is_stop(ledger->error)) {
        g_clear_error(&ledger->error);
    }
    if (ledger->error) {
        g_error_free(failure);
    } else {
        ledger->error = failure;
    }
}

static void deliver(KestrelDesk *desk, size_t index, const char *result, double unreported) {
    KestrelLedger *ledger = (KestrelLedger *)desk;
    g_mutex_lock(&ledger->lock);
    GError *failure = NULL;
    if (ledger->journal &&
        !kestrel_journal_append(ledger->journal, ledger->round->name, index, result, &failure)) {
        note_failure(ledger, failure);
        ledger->journal = NULL; /* nothing may follow a torn record */
    }
    ledger->results[index] = g_strdup(result);
    ledger->finished++;
    report_progress(ledger, index, unreported);
    g_mutex_unlock(&ledger->lock);
}

static void advance(KestrelDesk *desk, size_t index, double share) {
    KestrelLedger *ledger = (KestrelLedger *)desk;
    g_mutex_lock(&ledger->lock);
    report_progress(ledger, index, share);
    g_mutex_unlock(&ledger->lock);
}

KestrelLedger *kestrel_ledger_new(const KestrelJob *job, const KestrelRound *round,
                                  KestrelJournal *journal, double deadline) {
    KestrelLedger *ledger = g_new(KestrelLedger, 1);
    *ledger = (KestrelLedger){
        .desk = {take, deliver, halt, is_halted, advance},
        .job = job,
        .round = round,
        .journal = journal,
        .deadline = deadline,
        .results = g_new0(char *, round->count),
        .queue = g_array_new(FALSE, FALSE, sizeof(size_t)),
    };
    g_mutex_init(&ledger->lock);
    for (size_t i = 0; i < round->count; i++) {
        ledger->results[i] =
            journal ? g_strdup(kestrel_journal_find(journal, round->name, i)) : NULL;
        if (ledger->results[i]) {
            ledger->finished++;
        } else {
            g_array_append_val(ledger->queue, i);
            ledger->cost += cost_of(round, i);
        }
    }
    g_array_sort_with_data(ledger->queue, dearer_first, (gpointer)round);
    return ledger;
}

void kestrel_ledger_free(KestrelLedger *ledger) {
    if (!ledger) {
        return;
    }
    for (size_t i = 0; i < ledger->round->count; i++) {
        g_free(ledger->results[i]);
    }
    g_free(ledger->results);
    g_array_unref(ledger->queue);
    g_clear_error(&ledger->error);
    g_mutex_clear(&ledger->lock);
    g_free(ledger);
}

KestrelDesk *kestrel_ledger_desk(KestrelLedger *ledger) {
    return &ledger->desk;
}

size_t kestrel_ledger_waiting(KestrelLedger *ledger) {
    g_mutex_lock(&ledger->lock);
    const size_t waiting = ledger->error ? 0 : ledger->queue->len - ledger->taken;
    g_mutex_unlock(&ledger->lock);
    return waiting;
}

char *kestrel_ledger_close(KestrelLedger *ledger, GError **error) {
    const KestrelRound *round = ledger->round;
    GError *failure = NULL;
    if (ledger->journal && !kestrel_journal_sync(ledger->journal, &failure)) {
        note_failure(ledger, failure);
    }
    if (ledger->error && !is_stop(ledger->error)) {
        g_propagate_error(error, g_steal_pointer(&ledger->error));
        return NULL;
    }
    if (ledger->finished < round->count) {
        kestrel_fail(error, KESTREL_ERROR_STOPPED, "%s: stopped after %zu of %zu cases%s",
                     round->name, ledger->finished, round->count,
                     ledger->journal ? "; continue with --resume" : "");
        return NULL;
    }
    GString *lines = g_string_new(NULL);
    for (size_t i = 0; i < round->count; i++) {
        g_string_append_c(g_string_append(lines, ledger->results[i]), '\n');
    }
    return g_string_free(lines, FALSE);
}
