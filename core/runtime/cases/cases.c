#include "runtime/cases/cases.h"

#include "io/storage/output.h"
#include "runtime/cases/case-queue.h"
#include "support/base/json.h"
#include "support/base/memory.h"
#include "support/parallel/communicator.h"
#include <omp.h>
#include <string.h>

struct KestrelCases {
    const KestrelJob *job;
    double deadline;         /* in µs of the monotonic clock; NaN for none */
    KestrelJournal *journal; /* on rank 0, with an output */
    size_t computed;
    gboolean told_of_idle_ranks, told_of_memory;
};

KestrelCases *kestrel_cases_new(const KestrelJob *job, GError **error) {
    if (!kestrel_job_open(job, (const char *const[]){"run.wall_time_limit", NULL}, error)) {
        return NULL;
    }
    g_autoptr(KestrelCases) cases = g_new0(KestrelCases, 1);
    cases->job = job;
    const KestrelSection *run = kestrel_config_section(job->config, "run");
    cases->deadline =
        (double)g_get_monotonic_time() + G_USEC_PER_SEC * kestrel_get_real(run, "wall_time_limit");
    gboolean ok = TRUE;
    if (job->output && kestrel_comm_rank(job->comm) == 0) {
        cases->journal =
            kestrel_journal_open(kestrel_output_folder(job->output), job->resume, error);
        ok = cases->journal != NULL;
    }
    return kestrel_comm_agree(job->comm, ok, error) ? g_steal_pointer(&cases) : NULL;
}

void kestrel_cases_free(KestrelCases *cases) {
    if (cases) {
        kestrel_journal_free(cases->journal);
        g_free(cases);
    }
}

gboolean kestrel_cases_should_store(const KestrelCases *cases, JsonObject *summary) {
    if (!cases->journal || !cases->job->resume || cases->computed > 0) {
        return cases->journal != NULL;
    }
    const char *folder = kestrel_output_folder(cases->job->output);
    g_autoptr(JsonObject) stored = kestrel_output_read_summary(folder, NULL);
    if (stored) {
        json_object_set_boolean_member(summary, "unchanged", TRUE);
        kestrel_job_notice(cases->job, "%s is finished already; nothing was changed", folder);
    }
    return !stored;
}

/* ---- The workers of one rank ---- */

typedef struct {
    KestrelCaseQueue *queue;
    size_t index;
    gint percent; /* reported so far */
} Case;

static gboolean case_should_stop(void *user) {
    const Case *current = user;
    return current->queue->is_halted(current->queue);
}

static void case_progress(void *user, double fraction, G_GNUC_UNUSED const char *activity) {
    Case *current = user;
    const int before = g_atomic_int_get(&current->percent);
    const int now = (int)(100 * CLAMP(fraction, 0, 1));
    if (now > before && g_atomic_int_compare_and_exchange(&current->percent, before, now)) {
        current->queue->advance(current->queue, current->index, (now - before) / 100.0);
    }
}

static void work(const KestrelJob *parent, const KestrelRound *round, KestrelCaseQueue *queue,
                 int threads) {
    for (Case current = {queue}; queue->take(queue, &current.index); current.percent = 0) {
        const KestrelJob job = {
            .config = parent->config,
            .threads = threads,
            .progress = queue->advance ? case_progress : NULL,
            .should_stop = case_should_stop,
            .user = &current,
        };
        g_autoptr(GError) error = NULL;
        g_autoptr(JsonObject) result = round->evaluate(&job, current.index, round->user, &error);
        if (!result) {
            const gboolean own = error && error->domain == KESTREL_ERROR;
            queue->halt(queue, own ? (KestrelErrorCode)error->code : KESTREL_ERROR_SYSTEM,
                        error ? error->message : "a case gave no result");
            return;
        }
        g_autofree char *text = kestrel_json_to_text(result, FALSE);
        queue->deliver(queue, current.index, text, 1 - current.percent / 100.0);
    }
}

static void run_workers(const KestrelJob *job, const KestrelRound *round, KestrelCaseQueue *queue,
                        int workers) {
    if (workers == 0) {
        return;
    }
    const int threads = MAX(1, job->threads / workers);
    if (workers == 1) {
        work(job, round, queue, threads);
        return;
    }
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(MAX(levels, 2));
#pragma omp parallel num_threads(workers)
    {
        /* A communicator of its own, so that no barrier or thread number in a case refers to the
         * pool. */
#pragma omp parallel num_threads(1)
        work(job, round, queue, threads);
    }
    omp_set_max_active_levels(levels);
}

static gboolean fits(const KestrelRound *round, int workers, int ranks) {
    return kestrel_memory_check(workers * round->bytes, ranks, "", NULL);
}

/* If a machine cannot hold a case for each of its ranks, the last of them get no worker. */
static int count_workers(KestrelCases *cases, const KestrelRound *round, size_t waiting) {
    const KestrelJob *job = cases->job;
    const size_t ranks = (size_t)kestrel_comm_size(job->comm);
    const size_t share = (waiting + ranks - 1) / ranks;
    const int wanted = round->one_by_one ? 1 : (int)MIN((size_t)MAX(job->threads, 1), share);
    int workers = wanted;
    int active = kestrel_comm_local_size(job->comm);
    while (workers * active > 1 && !fits(round, workers, active)) {
        --*(workers > 1 ? &workers : &active);
    }
    const gboolean limited = workers * active < wanted * kestrel_comm_local_size(job->comm);
    if (limited && !cases->told_of_memory) {
        cases->told_of_memory = TRUE;
        kestrel_job_notice(
            job, "a case needs about %.0f MB of memory, so a machine runs only %d at a time",
            round->bytes / 1e6, workers * active);
    }
    return kestrel_comm_local_rank(job->comm) < active ? workers : 0;
}

/* ---- A round ---- */

static void share_work(KestrelCases *cases, const KestrelRound *round, KestrelLocalQueue *local,
                       size_t waiting) {
    const KestrelJob *job = cases->job;
    const int rank = kestrel_comm_rank(job->comm);
    const int size = kestrel_comm_size(job->comm);
    g_autofree double *workers = g_new0(double, size);
    workers[rank] = count_workers(cases, round, waiting);
    kestrel_comm_sum(job->comm, workers, (size_t)size);
    if (rank > 0) {
        KestrelCaseQueue *queue = kestrel_remote_queue_open(job);
        run_workers(job, round, queue, (int)workers[rank]);
        kestrel_remote_queue_close(queue);
        return;
    }
    if (waiting < (size_t)size && !cases->told_of_idle_ranks) {
        cases->told_of_idle_ranks = TRUE;
        kestrel_job_notice(job,
                           "%s: more ranks (%d) than cases to run (%zu), so the others stay idle; "
                           "use fewer ranks with more threads",
                           round->name, size, waiting);
    }
    KestrelDispatcher *dispatcher =
        size > 1 ? kestrel_dispatcher_start(job->comm, local, workers) : NULL;
    run_workers(job, round, kestrel_local_queue_interface(local), (int)workers[0]);
    g_clear_pointer(&dispatcher, kestrel_dispatcher_join);
}

/* Every result passes through its text, so it is the same from any rank, and from the journal. */
static GPtrArray *parse_results(char *lines, GError **error) {
    g_autoptr(GPtrArray) results =
        g_ptr_array_new_with_free_func((GDestroyNotify)json_object_unref);
    for (char *end; (end = strchr(lines, '\n')); lines = end + 1) {
        *end = '\0';
        JsonObject *result = kestrel_json_from_text(lines, error);
        if (!result) {
            return NULL;
        }
        g_ptr_array_add(results, result);
    }
    return g_steal_pointer(&results);
}

GPtrArray *kestrel_cases_run(KestrelCases *cases, const KestrelRound *round, GError **error) {
    const KestrelJob *job = cases->job;
    g_autoptr(KestrelLocalQueue) local =
        kestrel_comm_rank(job->comm) == 0
            ? kestrel_local_queue_new(job, round, cases->journal, cases->deadline)
            : NULL;
    size_t waiting = local ? kestrel_local_queue_waiting(local) : 0;
    kestrel_comm_broadcast(job->comm, 0, &waiting, sizeof waiting);
    cases->computed += waiting;
    if (waiting < round->count) {
        kestrel_job_notice(job, "%s: %zu of %zu cases are done already", round->name,
                           round->count - waiting, round->count);
    }
    if (waiting > 0) {
        share_work(cases, round, local, waiting);
    }
    g_autofree char *own = local ? kestrel_local_queue_close(local, error) : NULL;
    if (!kestrel_comm_agree(job->comm, own || !local, error)) {
        return NULL;
    }
    g_autofree char *lines = kestrel_messages_broadcast_text(job->comm, 0, own);
    return parse_results(lines, error);
}
