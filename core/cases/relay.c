/* In a round, rank 0 sends each other rank any number of grants, then NO_MORE, and exactly one
 * TAG_HALT: early to interrupt, or else at the end. The rank answers with reports, of which the
 * last is a REPORT_LEAVE. So no message is left over for the next round. */
#include "cases/relay.h"

#include "parallel/mail.h"
#include <string.h>

enum { TAG_GRANT = 30000, TAG_HALT, TAG_REPORT };
typedef enum { REPORT_RESULT, REPORT_FAILURE, REPORT_LEAVE } ReportKind;

static const size_t NO_MORE = G_MAXSIZE;

typedef struct {
    size_t kind;
    size_t number; /* the index of a result, or the code of a failure */
    char text[];
} Report;

/* ---- Rank 0 ---- */

struct KestrelDispatcher {
    const KestrelTeam *team;
    KestrelLedger *ledger;
    GThread *thread;
    int *idle; /* for each rank, its workers less the cases that it holds */
    size_t all_workers;
    int present; /* the other ranks that have not left */
};

static void send_to_all(const KestrelTeam *team, int tag, size_t number) {
    for (int rank = 1; rank < kestrel_team_size(team); rank++) {
        kestrel_mail_send(team, rank, tag, &number, sizeof number);
    }
}

static gboolean grant(KestrelDispatcher *dispatcher, int rank) {
    /* While cases are plenty a rank holds a spare one, and so never waits for an answer. */
    const gboolean spare = kestrel_ledger_waiting(dispatcher->ledger) > 4 * dispatcher->all_workers;
    KestrelDesk *desk = kestrel_ledger_desk(dispatcher->ledger);
    size_t index = 0;
    if (dispatcher->idle[rank] + spare <= 0 || !desk->take(desk, &index)) {
        return FALSE;
    }
    dispatcher->idle[rank]--;
    kestrel_mail_send(dispatcher->team, rank, TAG_GRANT, &index, sizeof index);
    return TRUE;
}

static gboolean serve_report(KestrelDispatcher *dispatcher) {
    int rank = 0;
    g_autoptr(GBytes) bytes = kestrel_mail_poll(dispatcher->team, TAG_REPORT, &rank);
    if (!bytes) {
        return FALSE;
    }
    const Report *report = g_bytes_get_data(bytes, NULL);
    KestrelDesk *desk = kestrel_ledger_desk(dispatcher->ledger);
    if (report->kind == REPORT_RESULT) {
        dispatcher->idle[rank]++;
        grant(dispatcher, rank);
        desk->deliver(desk, report->number, report->text, 1);
    } else if (report->kind == REPORT_FAILURE) {
        desk->halt(desk, (KestrelErrorCode)report->number, report->text);
    } else {
        dispatcher->present--;
    }
    return TRUE;
}

static gpointer dispatch(gpointer data) {
    KestrelDispatcher *dispatcher = data;
    KestrelDesk *desk = kestrel_ledger_desk(dispatcher->ledger);
    gboolean exhausted = FALSE;
    gboolean halted = FALSE;
    for (gint64 last_report = g_get_monotonic_time(); dispatcher->present > 0;) {
        if (!halted && desk->is_halted(desk)) {
            halted = TRUE;
            send_to_all(dispatcher->team, TAG_HALT, 0);
        }
        if (!exhausted && kestrel_ledger_waiting(dispatcher->ledger) == 0) {
            exhausted = TRUE;
            send_to_all(dispatcher->team, TAG_GRANT, NO_MORE);
        }
        if (serve_report(dispatcher)) {
            last_report = g_get_monotonic_time();
        } else {
            kestrel_mail_pause(last_report);
        }
    }
    if (!halted) {
        send_to_all(dispatcher->team, TAG_HALT, 0);
    }
    return NULL;
}

KestrelDispatcher *kestrel_dispatcher_start(const KestrelTeam *team, KestrelLedger *ledger,
                                            const double *workers) {
    const int size = kestrel_team_size(team);
    KestrelDispatcher *dispatcher = g_new(KestrelDispatcher, 1);
    *dispatcher = (KestrelDispatcher){team, ledger, .idle = g_new(int, size), .present = size - 1};
    for (int rank = 0; rank < size; rank++) {
        dispatcher->idle[rank] = (int)workers[rank];
        dispatcher->all_workers += (size_t)workers[rank];
    }
    /* The first cases are dealt in turns, so that the dearest go to different ranks. */
    for (gboolean dealt = TRUE; dealt;) {
        dealt = FALSE;
        for (int rank = 1; rank < size; rank++) {
            if (workers[rank] > 0 && kestrel_ledger_waiting(ledger) > (size_t)workers[0] &&
                grant(dispatcher, rank)) {
                dealt = TRUE;
            }
        }
    }
    dispatcher->thread = g_thread_new("dispatcher", dispatch, dispatcher);
    return dispatcher;
}

void kestrel_dispatcher_join(KestrelDispatcher *dispatcher) {
    g_thread_join(dispatcher->thread);
    g_free(dispatcher->idle);
    g_free(dispatcher);
}

/* ---- The other ranks ---- */

typedef struct {
    KestrelDesk desk;
    const KestrelJob *job;
    GMutex lock; /* also of the team */
    gboolean exhausted, halt_received, failure_sent;
} Remote;

static void send_report(Remote *remote, ReportKind kind, size_t number, const char *text) {
    const size_t length = strlen(text) + 1;
    g_autofree Report *report = g_malloc(sizeof(Report) + length);
    *report = (Report){kind, number};
    memcpy(report->text, text, length);
    g_mutex_lock(&remote->lock);
    kestrel_mail_send(remote->job->team, 0, TAG_REPORT, report, sizeof(Report) + length);
    g_mutex_unlock(&remote->lock);
}

static gboolean halt_received(Remote *remote) {
    g_mutex_lock(&remote->lock);
    g_autoptr(GBytes) bytes = kestrel_mail_poll(remote->job->team, TAG_HALT, NULL);
    const gboolean received = remote->halt_received = remote->halt_received || bytes;
    g_mutex_unlock(&remote->lock);
    return received;
}

static size_t receive_grant(Remote *remote) {
    for (const gint64 start = g_get_monotonic_time();; kestrel_mail_pause(start)) {
        g_mutex_lock(&remote->lock);
        g_autoptr(GBytes) bytes = kestrel_mail_poll(remote->job->team, TAG_GRANT, NULL);
        const size_t index = bytes ? *(const size_t *)g_bytes_get_data(bytes, NULL) : NO_MORE;
        const gboolean answered = bytes || remote->exhausted;
        remote->exhausted = remote->exhausted || (bytes && index == NO_MORE);
        g_mutex_unlock(&remote->lock);
        if (answered) {
            return index;
        }
    }
}

static void halt(KestrelDesk *desk, KestrelErrorCode code, const char *message) {
    Remote *remote = (Remote *)desk;
    if (g_atomic_int_compare_and_exchange(&remote->failure_sent, FALSE, TRUE)) {
        send_report(remote, REPORT_FAILURE, code, message);
    }
}

static gboolean is_halted(KestrelDesk *desk) {
    Remote *remote = (Remote *)desk;
    if (kestrel_job_should_stop(remote->job)) {
        halt(desk, KESTREL_ERROR_STOPPED, "stopped");
    }
    return g_atomic_int_get(&remote->failure_sent) || halt_received(remote);
}

static gboolean take(KestrelDesk *desk, size_t *index) {
    *index = receive_grant((Remote *)desk);
    return *index != NO_MORE && !is_halted(desk);
}

static void deliver(KestrelDesk *desk, size_t index, const char *result,
                    G_GNUC_UNUSED double unreported) {
    send_report((Remote *)desk, REPORT_RESULT, index, result);
}

KestrelDesk *kestrel_remote_desk_open(const KestrelJob *job) {
    Remote *remote = g_new(Remote, 1);
    *remote = (Remote){.desk = {take, deliver, halt, is_halted}, .job = job};
    g_mutex_init(&remote->lock);
    return &remote->desk;
}

void kestrel_remote_desk_close(KestrelDesk *desk) {
    Remote *remote = (Remote *)desk;
    while (!remote->exhausted) {
        receive_grant(remote);
    }
    send_report(remote, REPORT_LEAVE, 0, "");
    for (const gint64 start = g_get_monotonic_time(); !halt_received(remote);) {
        kestrel_mail_pause(start);
    }
    g_mutex_clear(&remote->lock);
    g_free(remote);
}
