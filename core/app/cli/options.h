/* The command line. */
#ifndef KESTREL_CLI_OPTIONS_H
#define KESTREL_CLI_OPTIONS_H

#include <kestrel/error.h>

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

#endif
