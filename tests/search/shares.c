/* Prints the default threads of rank 0, and the rank that computed each case of a round. The
 * argument is the share of the machine's memory that a case claims. */
#include "runtime/cases/cases.h"
#include "support/parallel/launch.h"
#include "support/suite.h"
#include <unistd.h>

static JsonObject *name_rank(G_GNUC_UNUSED const KestrelJob *job, G_GNUC_UNUSED size_t index,
                             void *comm, G_GNUC_UNUSED GError **error) {
    g_usleep(5000);
    JsonObject *result = json_object_new();
    json_object_set_int_member(result, "rank", kestrel_comm_rank(comm));
    return result;
}

int main(int argc, char **argv) {
    KestrelCommunicator *comm = NULL;
    if (argc != 2 || !kestrel_comm_launch(&comm, NULL)) {
        return 1;
    }
    g_autoptr(KestrelConfig) config =
        test_config("[run]\nplugins = minkowski\n[domain]\ngeometry = line\nrange = 0, 1\n");
    const double machine = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const KestrelJob job = {config, .comm = comm, .threads = 1};
    const KestrelRound round = {"ranks", 40, name_rank, comm,
                                g_ascii_strtod(argv[1], NULL) * machine};
    g_autoptr(KestrelCases) cases = kestrel_cases_new(&job, NULL);
    g_autoptr(GPtrArray) results = kestrel_cases_run(cases, &round, NULL);
    if (kestrel_comm_rank(comm) == 0) {
        g_print("%d\n", kestrel_comm_default_threads(comm));
        for (guint i = 0; i < results->len; i++) {
            g_print("%d\n", (int)json_object_get_int_member(results->pdata[i], "rank"));
        }
    }
    kestrel_comm_finish(comm);
    return 0;
}
