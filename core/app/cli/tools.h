/* The commands that take no config. */
#ifndef KESTREL_CLI_TOOLS_H
#define KESTREL_CLI_TOOLS_H

#include "app/cli/options.h"
#include <json-glib/json-glib.h>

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
