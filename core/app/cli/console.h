/* Progress and notices on stderr. */
#ifndef KESTREL_CLI_CONSOLE_H
#define KESTREL_CLI_CONSOLE_H

#include <glib.h>

typedef struct {
    GMutex lock;
    gboolean terminal;
    gboolean line_open; /* the cursor is on a line of progress */
    /* Times in seconds. The estimate starts from the first report, so it is right after a resume.
     */
    double started, next_report;
    double first_time, first_fraction, last_fraction;
} Console;

void console_init(Console *console);
/* Takes the line of progress away. */
void console_clear(Console *console);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Console, console_clear)

/* Callbacks for a task, with the console as `user`. */
void console_progress(void *user, double fraction, const char *activity);
void console_notice(void *user, const char *message);

#endif
