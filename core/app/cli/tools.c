#include "app/cli/cli.h"

#include "app/reference/reference.h"
#include "app/scaffold/scaffold.h"
#include "app/task/task.h"
#include "setup/schema/value.h"
#include "support/base/json.h"
#include <errno.h>

static KestrelCatalog *load_catalog(const Options *options, GError **error) {
    KestrelCatalog *catalog =
        kestrel_catalog_new((const char *const *)options->plugin_paths, error);
    if (catalog) {
        g_auto(Console) console;
        console_init(&console);
        kestrel_catalog_notify(catalog, console_notice, &console);
    }
    return catalog;
}

static gboolean run_plugins(const Options *options, Answer *answer, GError **error) {
    g_autoptr(KestrelCatalog) catalog = load_catalog(options, error);
    if (!catalog) {
        return FALSE;
    }
    const char *name = options->words[1];
    answer->json = name ? kestrel_describe(catalog, name, error) : kestrel_describe_all(catalog);
    if (answer->json) {
        (name ? kestrel_format_description : kestrel_format_list)(answer->json, answer->text);
    }
    return answer->json != NULL;
}

static gboolean run_reference(const Options *options, Answer *answer, GError **error) {
    g_autoptr(KestrelCatalog) catalog = load_catalog(options, error);
    if (catalog) {
        answer->json = kestrel_describe_all(catalog);
        kestrel_format_markdown(answer->json, answer->text);
    }
    return catalog != NULL;
}

static void answer_folder(Answer *answer, const char *folder) {
    answer->json = json_object_new();
    json_object_set_string_member(answer->json, "output", folder);
}

static gboolean run_plot(const Options *options, Answer *answer, GError **error) {
    const char *folder = options->words[1];
    g_autoptr(JsonObject) summary = kestrel_result_plot(folder, error);
    if (summary) {
        answer_folder(answer, folder);
        g_string_append_printf(answer->text, "The plots are in %s\n", folder);
    }
    return summary != NULL;
}

static gboolean run_new_plugin(const Options *options, Answer *answer, GError **error) {
    const char *name = options->words[2];
    const char *folder = options->output ? options->output : name;
    if (!kestrel_scaffold_write(options->words[1], name, folder, options->force, error)) {
        return FALSE;
    }
    answer_folder(answer, folder);
    g_string_append_printf(answer->text,
                           "Wrote %s.c, example.ini and meson.build in %s. To build and run:\n\n",
                           name, folder);
    JsonArray *list = kestrel_json_array(answer->json, "commands");
    g_auto(GStrv) commands = kestrel_scaffold_commands(folder, program_invocation_name);
    for (char **command = commands; *command; command++) {
        json_array_add_string_element(list, *command);
        g_string_append_printf(answer->text, "    %s\n", *command);
    }
    return TRUE;
}

static gboolean run_help(const Options *options, Answer *answer, GError **error) {
    return answer_help(options->words[1], answer, error);
}

static const Tool tools[] = {
    {"plot", "DIR", "Draw a stored result again", 1, 1, .run = run_plot},
    {"plugins", "[NAME]", "List the plugins, or describe one", 0, 1, .run = run_plugins},
    {"new-plugin", "KIND NAME", "Write a working project for a plugin", 2, 2, .writes = TRUE,
     .run = run_new_plugin},
    {"reference", "", "Print every section and plugin as Markdown", 0, 0, .run = run_reference},
    {"help", "[COMMAND]", "Show this, or the keys of a command", 0, 1, .run = run_help},
    {0},
};

const Tool *tool_find(const char *name) {
    const Tool *tool = tools;
    while (tool->name && !g_str_equal(tool->name, name)) {
        tool++;
    }
    return tool->name ? tool : NULL;
}

gboolean refuse_command(const char *name, GError **error) {
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (const KestrelCommand *const *command = kestrel_commands(); *command; command++) {
        g_ptr_array_add(names, (char *)(*command)->name);
    }
    for (const Tool *tool = tools; tool->name; tool++) {
        g_ptr_array_add(names, (char *)tool->name);
    }
    g_autofree char *hint = kestrel_suggest(name, (const char *const *)names->pdata);
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no command \"%s\"; %s", name, hint);
}

static void append_command(GString *text, const char *name, const char *usage,
                           const char *summary) {
    g_autofree char *both = g_strjoin(" ", name, usage, NULL);
    g_string_append_printf(text, "  %-21s %c%s\n", both, g_ascii_toupper(*summary), summary + 1);
}

static void describe_program(GString *text) {
    g_string_append(text, "Usage: kestrel COMMAND [ARGUMENT...] [OPTION...]\n\n"
                          "Measures how fast constraint violations grow in formulations of "
                          "Einstein's\nequations.\n\nCommands:\n");
    for (const KestrelCommand *const *command = kestrel_commands(); *command; command++) {
        append_command(text, (*command)->name, "CONFIG", (*command)->summary);
    }
    for (const Tool *tool = tools; tool->name; tool++) {
        append_command(text, tool->name, tool->usage, tool->summary);
    }
}

/* The keys of the section that has the command's name, if there is one. */
static void describe_keys(const char *name, GString *text) {
    g_autoptr(KestrelCatalog) catalog = kestrel_catalog_new(NULL, NULL);
    g_autoptr(JsonObject) section = catalog ? kestrel_describe(catalog, name, NULL) : NULL;
    if (section) {
        kestrel_format_keys(section, text);
    }
}

gboolean answer_help(const char *command, Answer *answer, GError **error) {
    const KestrelCommand *with_config = command ? kestrel_command_find(command) : NULL;
    const Tool *tool = command ? tool_find(command) : NULL;
    GString *text = answer->text;
    if (with_config) {
        g_string_append_printf(text, "Usage: kestrel %s CONFIG [OPTION...]\n\n%s.\n", command,
                               with_config->summary);
        describe_keys(command, text);
    } else if (tool) {
        g_string_append_printf(text, "Usage: kestrel %s %s [OPTION...]\n\n%s.\n", command,
                               tool->usage, tool->summary);
    } else if (command) {
        return refuse_command(command, error);
    } else {
        describe_program(text);
    }
    g_string_append(text, "\nOptions:\n");
    options_describe(text);
    g_string_append(text, "\nExit codes: 0 done; 1 the system failed; 2 bad input; 3 the evolution "
                          "blew up;\n4 a comparison or verification failed; 5 stopped early and "
                          "resumable.\n");
    answer->json = json_object_new();
    json_object_set_string_member(answer->json, "help", text->str);
    return TRUE;
}
