#include "app/cli/cli.h"

#include "app/task/task.h"
#include "setup/schema/value.h"
#include <string.h>

enum { OPTION_COUNT = 11 };

typedef struct {
    GOptionEntry entries[OPTION_COUNT + 1];
} Table;

/* All text is read as file names, which GLib leaves as the bytes they are in any locale. */
static Table table_for(Options *o, char **threads) {
    const GOptionArg flag = G_OPTION_ARG_NONE;
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionArg list = G_OPTION_ARG_FILENAME_ARRAY;
    return (Table){{
        {"set", 0, 0, list, &o->assignments, "Set a key of the config; repeatable",
         "SECTION.KEY=VALUE"},
        {"unset", 0, 0, list, &o->removals, "Drop a key or a section; repeatable", "SECTION[.KEY]"},
        {"output", 'o', 0, text, &o->output, "Store the result here, not in results/", "DIR"},
        {"force", 0, 0, flag, &o->force, "Replace an existing result"},
        {"resume", 0, 0, flag, &o->resume, "Continue work that was stopped"},
        {"threads", 0, 0, text, threads, "Default: OMP_NUM_THREADS, or every CPU", "N"},
        {"plugin-path", 0, 0, list, &o->plugin_paths, "Also load these plugins; repeatable", "DIR"},
        {"json", 0, 0, flag, &o->json, "Print one JSON object, not a table"},
        {"quiet", 'q', 0, flag, &o->quiet, "Show no progress"},
        {"help", 'h', 0, flag, &o->help, "Show this, or the keys of a command"},
        {"version", 0, 0, flag, &o->version, "Show the version"},
    }};
}

void options_describe(GString *text) {
    Options unused;
    const Table table = table_for(&unused, NULL);
    for (const GOptionEntry *entry = table.entries; entry->long_name; entry++) {
        const char letter[] = {'-', entry->short_name, ',', '\0'};
        g_autofree char *usage = g_strjoin(" ", entry->long_name, entry->arg_description, NULL);
        g_string_append_printf(text, "  %3s --%-22s %s\n", entry->short_name ? letter : "", usage,
                               entry->description);
    }
}

/* What GLib leaves over is a word, or an option that it does not know. */
static gboolean take_words(Options *options, const Table *table, char **rest, GError **error) {
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    gboolean literal = FALSE;
    for (; *rest; rest++) {
        if (literal || **rest != '-' || !(*rest)[1]) {
            g_strv_builder_add(words, *rest);
        } else if (g_str_equal(*rest, "--")) {
            literal = TRUE;
        } else {
            const char *names[OPTION_COUNT + 1];
            for (int i = 0; i <= OPTION_COUNT; i++) {
                names[i] = table->entries[i].long_name;
            }
            g_autofree char *typed = g_strndup(*rest, strcspn(*rest, "="));
            const char *nearest = kestrel_nearest_name(typed + strspn(typed, "-"), names);
            return kestrel_fail(error, KESTREL_ERROR_INPUT, "unknown option %s; %s%s%s", typed,
                                nearest ? "did you mean --" : "see `kestrel --help`",
                                nearest ? nearest : "", nearest ? "?" : "");
        }
    }
    options->words = g_strv_builder_end(words);
    return TRUE;
}

static gboolean read_threads(Options *options, const char *text, GError **error) {
    gint64 threads = 0;
    if (!kestrel_parse_integer(text, &threads, NULL) || threads < 1 ||
        threads > KESTREL_MAX_THREADS) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "--threads: \"%s\" is not a whole number from 1 to %d", text,
                            KESTREL_MAX_THREADS);
    }
    options->threads = (int)threads;
    return TRUE;
}

gboolean options_parse(Options *options, char **argv, GError **error) {
    g_autofree char *threads = NULL;
    const Table table = table_for(options, &threads);
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_set_ignore_unknown_options(context, TRUE);
    g_option_context_add_main_entries(context, table.entries, NULL);
    g_auto(GStrv) rest = g_strdupv(argv);
    g_autoptr(GError) cause = NULL;
    if (!g_option_context_parse_strv(context, &rest, &cause)) {
        /* GLib has already freed what it read. */
        threads = NULL;
        *options = (Options){.json = g_strv_contains((const char *const *)argv, "--json")};
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s; see `kestrel --help`", cause->message);
    }
    return take_words(options, &table, rest + (*rest != NULL), error) &&
           (!threads || read_threads(options, threads, error));
}

void options_clear(Options *options) {
    g_strfreev(options->words);
    g_strfreev(options->assignments);
    g_strfreev(options->removals);
    g_strfreev(options->plugin_paths);
    g_free(options->output);
}
