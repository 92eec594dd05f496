#include "cli/process.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* OpenBLAS starts a thread for each CPU as it is loaded, before main. Each spins for a while and
 * maps 128 MB, and under a memory cap it retries for ever. Setting its variable in the environment
 * would come too late, so this sets the two counts that it would work out from it. */
extern int blas_cpu_number __attribute__((weak));
extern int blas_num_threads __attribute__((weak));

static void keep_openblas_serial(void) {
    if (&blas_cpu_number && &blas_num_threads) {
        blas_cpu_number = blas_num_threads = 1;
    }
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = keep_openblas_serial;

/* By default a thread of libgomp spins for milliseconds at a barrier, on a core that the thread it
 * waits for may need. This count lasts some tens of microseconds, which covers the waits of a run
 * that has its cores to itself. libgomp asks for it as it is loaded, when it is too early to set a
 * variable, so the program's own getenv supplies the default. */
static char spin_count[] = "1000";

static char *find_variable(const char *name) {
    const size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++) {
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') {
            return *entry + length + 1;
        }
    }
    return NULL;
}

char *getenv(const char *name) {
    char *value = find_variable(name);
    return !value && strcmp(name, "GOMP_SPINCOUNT") == 0 && !find_variable("OMP_WAIT_POLICY")
               ? spin_count
               : value;
}

void process_prepare(void) {
    (void)signal(SIGXFSZ, SIG_IGN);
    (void)signal(SIGPIPE, SIG_IGN);
    /* If stdout or stderr is closed, a result file must not get its number. Writes still fail. */
    int file = 0;
    while ((file = open("/dev/null", O_RDONLY)) >= 0 && file <= STDERR_FILENO) {
    }
    close(file);
}

/* The second of the monotonic clock in which a stop was first asked for, plus one. */
static atomic_long stop_asked;

static void ask_to_stop(int number) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long first = 0;
    /* Launchers pass a signal on, so one request can arrive twice within moments. */
    if (!atomic_compare_exchange_strong(&stop_asked, &first, time.tv_sec + 1) && number == SIGINT &&
        time.tv_sec > first) {
        (void)signal(SIGINT, SIG_DFL);
        (void)raise(SIGINT);
    }
}

void process_catch_stop_signals(void) {
    const struct sigaction action = {.sa_handler = ask_to_stop, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

gboolean process_should_stop(void *user G_GNUC_UNUSED) {
    return atomic_load(&stop_asked) != 0;
}
