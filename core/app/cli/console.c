#include "app/cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* Seconds. A log gets a line whenever the time so far has grown by half, within these bounds. */
static const double terminal_interval = 0.2;
static const double first_log_interval = 1;
static const double longest_log_interval = 600;

static double now(void) {
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

void console_init(Console *console) {
    *console = (Console){.started = now(), .last_fraction = INFINITY};
    console->terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    console->next_report = console->terminal ? terminal_interval : first_log_interval;
    g_mutex_init(&console->lock);
}

static void erase_line(Console *console) {
    if (console->line_open) {
        (void)fputs("\r\033[K", stderr);
        console->line_open = FALSE;
    }
}

void console_clear(Console *console) {
    erase_line(console);
    g_mutex_clear(&console->lock);
}

static char *format_remaining(double seconds) {
    if (!isfinite(seconds)) {
        return g_strdup("time remaining unknown");
    }
    const double minutes = round(seconds / 60);
    if (minutes >= 60) {
        return g_strdup_printf("%.0f h %.0f min remaining", floor(minutes / 60), fmod(minutes, 60));
    }
    return seconds >= 100 ? g_strdup_printf("%.0f min remaining", minutes)
                          : g_strdup_printf("%.0f s remaining", ceil(seconds));
}

static void report(Console *console, double time, double fraction, const char *activity) {
    const double done = fraction - console->first_fraction;
    g_autofree char *remaining =
        format_remaining(done > 0 ? (time - console->first_time) * (1 - fraction) / done : NAN);
    if (console->terminal) {
        /* Wrapping is off meanwhile, so that a narrow window keeps to one line. */
        (void)fprintf(stderr, "\r\033[?7l%3.0f%%  %s  %s\033[K\033[?7h", floor(100 * fraction),
                      remaining, activity);
        console->line_open = TRUE;
        console->next_report = time + terminal_interval;
    } else {
        (void)fprintf(stderr, "%3.0f%%  %s  %s\n", floor(100 * fraction), remaining, activity);
        console->next_report = time + CLAMP(time / 2, 5 * first_log_interval, longest_log_interval);
    }
}

void console_progress(void *user, double fraction, const char *activity) {
    /* A step back by less than this comes from threads that report out of turn. */
    const double new_stage = 0.25;
    Console *console = user;
    const double time = now() - console->started;
    fraction = CLAMP(fraction, 0, 1);
    g_mutex_lock(&console->lock);
    if (fraction < console->last_fraction - new_stage) {
        console->first_time = time;
        console->first_fraction = fraction;
    }
    console->last_fraction = fraction;
    if (fraction >= 1) {
        erase_line(console);
    } else if (time >= console->next_report) {
        report(console, time, fraction, activity ? activity : "");
    }
    g_mutex_unlock(&console->lock);
}

void console_notice(void *user, const char *message) {
    Console *console = user;
    g_mutex_lock(&console->lock);
    erase_line(console);
    (void)fprintf(stderr, "kestrel: %s\n", message);
    g_mutex_unlock(&console->lock);
}
