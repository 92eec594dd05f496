#include "support/parallel/launch.h"

#include "support/parallel/transport.h"
#include <dlfcn.h>
#include <omp.h>
#include <sched.h>
#include <string.h>

#define MODULE_FILE "kestrel-mpi.so"

/* A launcher is known by the variables that it sets. */
typedef struct {
    const char *sign, *rank;
    const char *size; /* the ranks number at least this */
    gboolean exact;
} Launcher;

/* The innermost launcher comes first: inside an allocation, mpirun starts its daemons with srun.
 * SLURM_NTASKS is no sign of a launcher, since the batch script itself has it. */
static const Launcher launchers[] = {
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", .exact = TRUE},
    {"PMI_PORT", "PMI_ID", "MPI_LOCALNRANKS"},
    {"PMI_SIZE", "PMI_RANK", "PMI_SIZE", .exact = TRUE},
    {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", .exact = TRUE},
    {"PMIX_RANK", "PMIX_RANK"},
};

static gint64 number_in(const char *variable) {
    const char *text = variable ? g_getenv(variable) : NULL;
    return text ? g_ascii_strtoll(text, NULL, 10) : 0;
}

/* NULL if this process is known to be alone. */
static const Launcher *find_launcher(void) {
    const char *declined = g_getenv("KESTREL_NO_MPI");
    if (declined && *declined && strcmp(declined, "0") != 0) {
        return NULL;
    }
    for (const Launcher *next = launchers; next < launchers + G_N_ELEMENTS(launchers); next++) {
        if (g_getenv(next->sign)) {
            return next->exact && number_in(next->size) <= 1 ? NULL : next;
        }
    }
    return NULL;
}

gboolean kestrel_launched_first(void) {
    const Launcher *launcher = find_launcher();
    return !launcher || number_in(launcher->rank) == 0;
}

/* The module lies below the library's folder: in kestrel/ once installed, in support/ as built. A
 * test that holds the core itself lies in tests/FOLDER. */
static char *find_module(void) {
    Dl_info library;
    if (!dladdr(launchers, &library)) {
        return NULL;
    }
    g_autofree char *folder = g_path_get_dirname(library.dli_fname);
    const char *const places[] = {"kestrel", "support", "../../core/support"};
    for (size_t i = 0; KESTREL_WITH_MPI && i < G_N_ELEMENTS(places); i++) {
        g_autofree char *path = g_build_filename(folder, places[i], MODULE_FILE, NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS)) {
            return g_steal_pointer(&path);
        }
    }
    return NULL;
}

static const KestrelTransport *load_transport(const char *variable, GError **error) {
    g_autofree char *path = find_module();
    if (!path) {
        kestrel_fail(error, KESTREL_ERROR_INPUT,
                     "started as one of several ranks (%s=%s), but this Kestrel has no MPI "
                     "support; run it without the launcher, or install Open MPI and build with "
                     "-Dmpi=enabled",
                     variable, g_getenv(variable));
        return NULL;
    }
    /* MPI's own components look for its symbols in the global scope. It is never unloaded. */
    void *handle = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    const KestrelTransport *transport = handle ? dlsym(handle, "kestrel_transport") : NULL;
    if (!transport) {
        kestrel_fail(error, KESTREL_ERROR_SYSTEM, "cannot load MPI: %s", dlerror());
        return NULL;
    }
    if (strcmp(transport->version, KESTREL_VERSION) != 0) {
        kestrel_fail(error, KESTREL_ERROR_SYSTEM, "%s belongs to Kestrel %s, not %s; install again",
                     path, transport->version, KESTREL_VERSION);
        return NULL;
    }
    return transport;
}

/* With OMP_PROC_BIND this thread is already tied to one place, so the places count as well. */
static void allowed_cores(cpu_set_t *allowed) {
    CPU_ZERO(allowed);
    sched_getaffinity(0, sizeof *allowed, allowed);
    for (int place = 0; place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);
        g_autofree int *cores = g_new(int, count);
        omp_get_place_proc_ids(place, cores);
        for (int i = 0; i < count; i++) {
            CPU_SET(cores[i], allowed);
        }
    }
}

static int share_of_cores(const KestrelCommunicator *comm) {
    cpu_set_t allowed;
    allowed_cores(&allowed);
    int users[CPU_SETSIZE];
    for (int core = 0; core < CPU_SETSIZE; core++) {
        users[core] = CPU_ISSET(core, &allowed) ? 1 : 0;
    }
    comm->transport->local_sum(comm->self, users, CPU_SETSIZE);
    double share = 0;
    for (int core = 0; core < CPU_SETSIZE; core++) {
        share += CPU_ISSET(core, &allowed) ? 1.0 / users[core] : 0;
    }
    return MAX(1, (int)(share + 1e-9));
}

gboolean kestrel_comm_launch(KestrelCommunicator **comm, GError **error) {
    *comm = NULL;
    const Launcher *launcher = find_launcher();
    if (!launcher) {
        return TRUE;
    }
    const char *variable = launcher->sign;
    KestrelCommunicator joined = {.transport = load_transport(variable, error)};
    if (!joined.transport) {
        return FALSE;
    }
    /* MPI would end the process, without a way to reach the other tasks. */
    if (g_str_has_prefix(variable, "SLURM") && !g_getenv("PMIX_RANK")) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s=%s, but this Slurm step offers no MPI, as in an interactive shell; "
                            "start the ranks with srun --mpi=pmix or mpirun, or set "
                            "KESTREL_NO_MPI=1 to run each process by itself",
                            variable, g_getenv(variable));
    }
    joined.self = joined.transport->start(&joined.ranks);
    if (!joined.self) {
        return kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                            "this MPI library does not offer MPI_THREAD_SERIALIZED");
    }
    if (joined.ranks.size == 1) {
        joined.transport->finish(joined.self);
        const gboolean alone =
            number_in(launcher->rank) == 0 && (!launcher->size || number_in(launcher->size) == 1);
        return alone ||
               kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s=%s, but MPI sees one rank; use the mpirun of the MPI that Kestrel "
                            "was built with, or srun --mpi=pmix, or set KESTREL_NO_MPI=1 to run "
                            "each process by itself",
                            variable, g_getenv(variable));
    }
    joined.cores = share_of_cores(&joined);
    *comm = g_memdup2(&joined, sizeof joined);
    return TRUE;
}

void kestrel_comm_finish(KestrelCommunicator *comm) {
    if (comm) {
        /* Waits for the slowest rank without spinning. */
        kestrel_comm_agree(comm, TRUE, NULL);
        comm->transport->finish(comm->self);
        g_free(comm);
    }
}

int kestrel_comm_default_threads(const KestrelCommunicator *comm) {
    return comm && !g_getenv("OMP_NUM_THREADS") ? comm->cores : omp_get_max_threads();
}
