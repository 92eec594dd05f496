/* The pool of cases and its journal, on threads. test_ranks.py covers ranks. */
#include "io/storage/output.h"
#include "runtime/cases/cases.h"
#include "support/base/json.h"
#include "support/suite.h"
#include <glib/gstdio.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum { COUNT = 40 };

typedef struct {
    gint calls[COUNT];
    gint finished;
    gint running, most_running;
    int stop_after; /* cases; 0 never stops */
    size_t failing; /* the index plus one */
    size_t first;
} Counter;

static double value_of(size_t index) {
    const double awkward[] = {1e-8, 1e22, 5e-324, 0.1 + 0.2, 1e308, 3, -1e-300};
    return index < G_N_ELEMENTS(awkward) ? awkward[index] : sin((double)index);
}

static JsonObject *evaluate(G_GNUC_UNUSED const KestrelJob *job, size_t index, void *user,
                            GError **error) {
    Counter *counter = user;
    g_atomic_int_inc(&counter->calls[index]);
    if (g_atomic_int_add(&counter->running, 1) > 0) {
        g_atomic_int_set(&counter->most_running, 2);
    }
    g_usleep(200);
    g_atomic_int_add(&counter->running, -1);
    if (index + 1 == counter->failing) {
        kestrel_fail(error, KESTREL_ERROR_BLOW_UP, "case %zu failed", index);
        return NULL;
    }
    if (g_atomic_int_add(&counter->finished, 1) == 0) {
        counter->first = index;
    }
    JsonObject *result = json_object_new();
    kestrel_json_set_real(result, "value", value_of(index));
    json_object_set_string_member(result, "text", "a \"line\"\nand ,\"result\": more");
    return result;
}

static gboolean should_stop(void *user) {
    Counter *counter = user;
    return counter->stop_after > 0 && g_atomic_int_get(&counter->finished) >= counter->stop_after;
}

/* Runs a round, and checks every result. `folder` may be NULL. */
static gboolean run(const char *folder, int threads, KestrelRound round, Counter *counter,
                    GError **error) {
    g_autoptr(KestrelOutput) output =
        folder ? kestrel_output_new(folder, "sweep", KESTREL_OUTPUT_RESUME, NULL) : NULL;
    g_autoptr(KestrelConfig) config =
        test_config("[run]\nplugins = minkowski\n[domain]\ngeometry = line\nrange = 0, 1\n");
    CU_ASSERT(kestrel_output_open(output, config, NULL, NULL));
    const KestrelJob job = {config,         output, NULL, threads, TRUE, .should_stop = should_stop,
                            .user = counter};
    round.name = round.name ? round.name : "test";
    round.count = COUNT;
    round.evaluate = evaluate;
    round.user = counter;
    g_autoptr(KestrelCases) cases = kestrel_cases_new(&job, error);
    g_autoptr(GPtrArray) results = cases ? kestrel_cases_run(cases, &round, error) : NULL;
    for (size_t i = 0; results && i < COUNT; i++) {
        CU_ASSERT(kestrel_json_get_real(results->pdata[i], "value") == value_of(i));
    }
    return results != NULL;
}

static void remove_folder(char *folder) {
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_remove(path);
    }
    g_rmdir(folder);
    g_free(folder);
}

static void each_case_runs_once(void) {
    for (int threads = 1; threads <= 64; threads *= 4) {
        Counter counter = {0};
        CU_ASSERT(run(NULL, threads, (KestrelRound){0}, &counter, NULL));
        for (size_t i = 0; i < COUNT; i++) {
            CU_ASSERT_EQUAL(counter.calls[i], 1);
        }
    }
}

static void the_dearest_starts_first(void) {
    double costs[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        costs[i] = i == 17 ? 5 : 1;
    }
    Counter counter = {0};
    CU_ASSERT(run(NULL, 1, (KestrelRound){.costs = costs}, &counter, NULL));
    CU_ASSERT_EQUAL(counter.first, 17);
}

static void memory_limits_how_many_run(void) {
    const double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    Counter counter = {0};
    CU_ASSERT(run(NULL, 4, (KestrelRound){.bytes = 0.6 * machine}, &counter, NULL));
    CU_ASSERT_EQUAL(counter.most_running, 0);
}

static void an_error_ends_the_round(void) {
    Counter counter = {.failing = 6};
    g_autoptr(GError) error = NULL;
    CU_ASSERT_FALSE(run(NULL, 1, (KestrelRound){0}, &counter, &error));
    CU_ASSERT(g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_BLOW_UP));
    CU_ASSERT_EQUAL(counter.finished, 5);
}

static void a_stopped_round_resumes(void) {
    char *folder = g_dir_make_tmp(NULL, NULL);
    Counter counter = {.stop_after = 11};
    g_autoptr(GError) error = NULL;
    CU_ASSERT_FALSE(run(folder, 3, (KestrelRound){0}, &counter, &error));
    CU_ASSERT(g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_STOPPED));
    counter.stop_after = 0;
    CU_ASSERT(run(folder, 2, (KestrelRound){0}, &counter, NULL));
    CU_ASSERT_EQUAL(counter.finished, COUNT);
    CU_ASSERT(run(folder, 2, (KestrelRound){.name = "another"}, &counter, NULL));
    CU_ASSERT_EQUAL(counter.finished, 2 * COUNT);
    remove_folder(folder);
}

static void a_journal_cut_anywhere_loses_only_its_tail(void) {
    char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "cases.jsonl", NULL);
    CU_ASSERT(run(folder, 1, (KestrelRound){0}, &(Counter){0}, NULL));
    g_autofree char *text = NULL;
    gsize length = 0;
    CU_ASSERT_FATAL(g_file_get_contents(path, &text, &length, NULL));
    const size_t cuts[] = {0, 9, length / 3, length / 2, length - 2, length - 1, length};
    for (size_t k = 0; k < G_N_ELEMENTS(cuts); k++) {
        int lines = 0;
        for (size_t i = 0; i < cuts[k]; i++) {
            lines += text[i] == '\n';
        }
        CU_ASSERT(g_file_set_contents(path, text, (gssize)cuts[k], NULL));
        Counter counter = {0};
        CU_ASSERT(run(folder, 1, (KestrelRound){0}, &counter, NULL));
        CU_ASSERT_EQUAL(counter.finished, COUNT - MAX(lines - 1, 0));
        g_autofree char *mended = NULL;
        CU_ASSERT(g_file_get_contents(path, &mended, NULL, NULL) && strcmp(mended, text) == 0);
    }

    /* A power cut can leave zeros in the middle. */
    memset(strchr(text + length / 2, '\n') + 40, 0, 10);
    CU_ASSERT(g_file_set_contents(path, text, (gssize)length, NULL));
    Counter counter = {0};
    CU_ASSERT(run(folder, 1, (KestrelRound){0}, &counter, NULL));
    CU_ASSERT_EQUAL(counter.finished, 1);

    g_autoptr(GError) error = NULL;
    CU_ASSERT(g_file_set_contents(path, "{\"format_version\":2}\n", -1, NULL));
    CU_ASSERT_FALSE(run(folder, 1, (KestrelRound){0}, &counter, &error));
    CU_ASSERT(error && strstr(error->message, "format version 2"));
    remove_folder(folder);
}

int main(void) {
    return run_suite("cases", (const Test[]){
                                  TEST(each_case_runs_once),
                                  TEST(the_dearest_starts_first),
                                  TEST(memory_limits_how_many_run),
                                  TEST(an_error_ends_the_round),
                                  TEST(a_stopped_round_resumes),
                                  TEST(a_journal_cut_anywhere_loses_only_its_tail),
                                  {0},
                              });
}
