/* The parts of the `kestrel` command. */
#ifndef KESTREL_CLI_CLI_H
#define KESTREL_CLI_CLI_H

#include <json-glib/json-glib.h>
#include <kestrel/error.h>

/* ---- options.c: the command line ---- */

/* Each list ends with NULL, and may be NULL. */
typedef struct {
    char **words; /* the command and its arguments */
    char **assignments, **removals, **plugin_paths;
    char *output;
    int threads; /* 0 if not given */
    gboolean json, quiet, force, resume, help, version;
} Options;

/* `json` is set even if the rest cannot be read. */
gboolean options_parse(Options *options, char **argv, GError **error);
void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

/* Appends the list of options, for --help. */
void options_describe(GString *text);

/* ---- console.c: progress and notices on stderr ---- */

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

/* ---- process.c: what belongs to the process as a whole, and to no task ---- */

/* Turns a closed pipe and a file-size limit into errors of the write. */
void process_prepare(void);

/* From now on SIGTERM and SIGINT only ask for a stop. A later SIGINT ends the process. */
void process_catch_stop_signals(void);
gboolean process_should_stop(void *user);

/* ---- tools.c: the commands that take no config ---- */

/* What goes to stdout: one or the other. */
typedef struct {
    JsonObject *json;
    GString *text;
} Answer;

typedef struct {
    const char *name;
    const char *usage;
    const char *summary;
    guint least, most; /* arguments */
    gboolean writes;   /* whether it takes --output and --force */
    gboolean (*run)(const Options *options, Answer *answer, GError **error);
} Tool;

/* NULL if there is none. */
const Tool *tool_find(const char *name);

/* For --help: of one command, or with NULL of the program. */
gboolean answer_help(const char *command, Answer *answer, GError **error);
/* Names the nearest command. Returns FALSE. */
gboolean refuse_command(const char *name, GError **error);

#endif
