#include "cli/process.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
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
