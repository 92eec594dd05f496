/* In a round, rank 0 sends each other rank any number of grants, then NO_MORE, and exactly one
 * TAG_HALT: early to interrupt, or else at the end. The rank answers with reports, of which the
 * last is a REPORT_LEAVE. So no message is left over for the next round. */
#include "runtime/cases/case-queue.h"

#include "support/parallel/communicator.h"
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
    const KestrelCommunicator *comm;
    KestrelLocalQueue *local;
    GThread *thread;
    int *idle; /* for each rank, its workers less the cases that it holds */
    size_t all_workers;
    int present; /* the other ranks that have not left */
};

static void send_to_all(const KestrelCommunicator *comm, int tag, size_t number) {
    for (int rank = 1; rank < kestrel_comm_size(comm); rank++) {
        kestrel_messages_send(comm, rank, tag, &number, sizeof number);
    }
}

static gboolean grant(KestrelDispatcher *dispatcher, int rank) {
    /* While cases are plenty a rank holds a spare one, and so never waits for an answer. */
    const gboolean spare =
        kestrel_local_queue_waiting(dispatcher->local) > 4 * dispatcher->all_workers;
    KestrelCaseQueue *queue = kestrel_local_queue_interface(dispatcher->local);
    size_t index = 0;
    if (dispatcher->idle[rank] + spare <= 0 || !queue->take(queue, &index)) {
        return FALSE;
    }
    dispatcher->idle[rank]--;
    kestrel_messages_send(dispatcher->comm, rank, TAG_GRANT, &index, sizeof index);
    return TRUE;
}

static gboolean serve_report(KestrelDispatcher *dispatcher) {
    int rank = 0;
    g_autoptr(GBytes) bytes = kestrel_messages_poll(dispatcher->comm, TAG_REPORT, &rank);
    if (!bytes) {
        return FALSE;
    }
    const Report *report = g_bytes_get_data(bytes, NULL);
    KestrelCaseQueue *queue = kestrel_local_queue_interface(dispatcher->local);
    if (report->kind == REPORT_RESULT) {
        dispatcher->idle[rank]++;
        grant(dispatcher, rank);
        queue->deliver(queue, report->number, report->text, 1);
    } else if (report->kind == REPORT_FAILURE) {
        queue->halt(queue, (KestrelErrorCode)report->number, report->text);
    } else {
        dispatcher->present--;
    }
    return TRUE;
}

static gpointer dispatch(gpointer data) {
    KestrelDispatcher *dispatcher = data;
    KestrelCaseQueue *queue = kestrel_local_queue_interface(dispatcher->local);
    gboolean exhausted = FALSE;
    gboolean halted = FALSE;
    for (gint64 last_report = g_get_monotonic_time(); dispatcher->present > 0;) {
        if (!halted && queue->is_halted(queue)) {
            halted = TRUE;
            send_to_all(dispatcher->comm, TAG_HALT, 0);
        }
        if (!exhausted && kestrel_local_queue_waiting(dispatcher->local) == 0) {
            exhausted = TRUE;
            send_to_all(dispatcher->comm, TAG_GRANT, NO_MORE);
        }
        if (serve_report(dispatcher)) {
            last_report = g_get_monotonic_time();
        } else {
            kestrel_messages_pause(last_report);
        }
    }
    if (!halted) {
        send_to_all(dispatcher->comm, TAG_HALT, 0);
    }
    return NULL;
}

KestrelDispatcher *kestrel_dispatcher_start(const KestrelCommunicator *comm,
                                            KestrelLocalQueue *local, const double *workers) {
    const int size = kestrel_comm_size(comm);
    KestrelDispatcher *dispatcher = g_new(KestrelDispatcher, 1);
    *dispatcher = (KestrelDispatcher){comm, local, .idle = g_new(int, size), .present = size - 1};
    for (int rank = 0; rank < size; rank++) {
        dispatcher->idle[rank] = (int)workers[rank];
        dispatcher->all_workers += (size_t)workers[rank];
    }
    /* The first cases are dealt in turns, so that the dearest go to different ranks. */
    for (gboolean dealt = TRUE; dealt;) {
        dealt = FALSE;
        for (int rank = 1; rank < size; rank++) {
            if (workers[rank] > 0 && kestrel_local_queue_waiting(local) > (size_t)workers[0] &&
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
    KestrelCaseQueue queue;
    const KestrelJob *job;
    GMutex lock; /* also of the communicator */
    gboolean exhausted, halt_received, failure_sent;
} Remote;

static void send_report(Remote *remote, ReportKind kind, size_t number, const char *text) {
    const size_t length = strlen(text) + 1;
    g_autofree Report *report = g_malloc(sizeof(Report) + length);
    *report = (Report){kind, number};
    memcpy(report->text, text, length);
    g_mutex_lock(&remote->lock);
    kestrel_messages_send(remote->job->comm, 0, TAG_REPORT, report, sizeof(Report) + length);
    g_mutex_unlock(&remote->lock);
}

static gboolean halt_received(Remote *remote) {
    g_mutex_lock(&remote->lock);
    g_autoptr(GBytes) bytes = kestrel_messages_poll(remote->job->comm, TAG_HALT, NULL);
    const gboolean received = remote->halt_received = remote->halt_received || bytes;
    g_mutex_unlock(&remote->lock);
    return received;
}

static size_t receive_grant(Remote *remote) {
    for (const gint64 start = g_get_monotonic_time();; kestrel_messages_pause(start)) {
        g_mutex_lock(&remote->lock);
        g_autoptr(GBytes) bytes = kestrel_messages_poll(remote->job->comm, TAG_GRANT, NULL);
        const size_t index = bytes ? *(const size_t *)g_bytes_get_data(bytes, NULL) : NO_MORE;
        const gboolean answered = bytes || remote->exhausted;
        remote->exhausted = remote->exhausted || (bytes && index == NO_MORE);
        g_mutex_unlock(&remote->lock);
        if (answered) {
            return index;
        }
    }
}

static void halt(KestrelCaseQueue *queue, KestrelErrorCode code, const char *message) {
    Remote *remote = (Remote *)queue;
    if (g_atomic_int_compare_and_exchange(&remote->failure_sent, FALSE, TRUE)) {
        send_report(remote, REPORT_FAILURE, code, message);
    }
}

static gboolean is_halted(KestrelCaseQueue *queue) {
    Remote *remote = (Remote *)queue;
    if (kestrel_job_should_stop(remote->job)) {
        halt(queue, KESTREL_ERROR_STOPPED, "stopped");
    }
    return g_atomic_int_get(&remote->failure_sent) || halt_received(remote);
}

static gboolean take(KestrelCaseQueue *queue, size_t *index) {
    *index = receive_grant((Remote *)queue);
    return *index != NO_MORE && !is_halted(queue);
}

static void deliver(KestrelCaseQueue *queue, size_t index, const char *result,
                    G_GNUC_UNUSED double unreported) {
    send_report((Remote *)queue, REPORT_RESULT, index, result);
}

KestrelCaseQueue *kestrel_remote_queue_open(const KestrelJob *job) {
    Remote *remote = g_new(Remote, 1);
    *remote = (Remote){.queue = {take, deliver, halt, is_halted}, .job = job};
    g_mutex_init(&remote->lock);
    return &remote->queue;
}

void kestrel_remote_queue_close(KestrelCaseQueue *queue) {
    Remote *remote = (Remote *)queue;
    while (!remote->exhausted) {
        receive_grant(remote);
    }
    send_report(remote, REPORT_LEAVE, 0, "");
    for (const gint64 start = g_get_monotonic_time(); !halt_received(remote);) {
        kestrel_messages_pause(start);
    }
    g_mutex_clear(&remote->lock);
    g_free(remote);
}
