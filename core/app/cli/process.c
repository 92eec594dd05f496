#include "app/cli/cli.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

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
