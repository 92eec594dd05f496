/* The `kestrel` command: options in, a table or JSON and an exit code out. */
#include "app/cli/cli.h"
#include "app/task/task.h"
#include "support/base/json.h"
#include "support/parallel/launch.h"
#include <errno.h>
#include <stdio.h>

static gboolean check_arguments(const Options *options, const char *usage, guint least, guint most,
                                GError **error) {
    const guint count = g_strv_length(options->words) - 1;
    if (count > most) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "unexpected argument \"%s\"; usage: kestrel %s %s [OPTION...]",
                            options->words[most + 1], options->words[0], usage);
    }
    return count >= least ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "an argument is missing; usage: kestrel %s %s [OPTION...]",
                        options->words[0], usage);
}

static KestrelTask *make_task(const Options *options, const KestrelCommunicator *comm) {
    KestrelTask *task = kestrel_task_new(options->words[0], options->words[1]);
    for (char **name = options->removals; name && *name; name++) {
        kestrel_task_unset(task, *name);
    }
    for (char **assignment = options->assignments; assignment && *assignment; assignment++) {
        kestrel_task_set(task, *assignment);
    }
    for (char **path = options->plugin_paths; path && *path; path++) {
        kestrel_task_add_plugin_path(task, *path);
    }
    kestrel_task_set_output(task, options->output,
                            KESTREL_TASK_NAME_FOLDER | (options->force ? KESTREL_TASK_FORCE : 0) |
                                (options->resume ? KESTREL_TASK_RESUME : 0));
    kestrel_task_set_threads(task, options->threads);
    kestrel_task_set_communicator(task, comm);
    return task;
}

static gboolean run_command(const KestrelCommand *command, const Options *options,
                            const KestrelCommunicator *comm, Answer *answer, GError **error) {
    if (!check_arguments(options, "CONFIG", 1, 1, error)) {
        return FALSE;
    }
    g_auto(Console) console;
    console_init(&console);
    g_autoptr(KestrelTask) task = make_task(options, comm);
    if (kestrel_comm_rank(comm) == 0) {
        kestrel_task_on_notice(task, console_notice, &console);
        kestrel_task_on_progress(task, options->quiet ? NULL : console_progress, &console);
    }
    if (command->resumes) {
        process_catch_stop_signals();
        kestrel_task_on_stop(task, process_should_stop, NULL);
    }
    const gboolean ok = kestrel_task_run(task, error);
    if (kestrel_task_summary(task)) {
        answer->json = json_object_ref(kestrel_task_summary(task));
        g_string_append(answer->text, kestrel_task_table(task));
    }
    if (kestrel_task_folder(task)) {
        g_string_append_printf(answer->text, "\nThe result is in %s\n", kestrel_task_folder(task));
    }
    return ok;
}

static gboolean run_tool(const Tool *tool, const Options *options, Answer *answer, GError **error) {
    const char *idle = options->assignments               ? "set"
                       : options->removals                ? "unset"
                       : options->resume                  ? "resume"
                       : options->output && !tool->writes ? "output"
                                                          : NULL;
    if (idle) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "--%s has no meaning for `kestrel %s`",
                            idle, tool->name);
    }
    return check_arguments(options, tool->usage, tool->least, tool->most, error) &&
           tool->run(options, answer, error);
}

static gboolean dispatch(const Options *options, const KestrelCommunicator *comm, Answer *answer,
                         GError **error) {
    const char *name = options->words[0];
    if (options->version) {
        answer->json = json_object_new();
        json_object_set_string_member(answer->json, "version", kestrel_version());
        json_object_set_int_member(answer->json, "plugin_abi", KESTREL_ABI);
        g_string_append_printf(answer->text, "kestrel %s\n", kestrel_version());
        return TRUE;
    }
    if (options->help) {
        return answer_help(name, answer, error);
    }
    if (!name) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "no command given. Usage: kestrel COMMAND CONFIG [OPTION...]; "
                            "`kestrel --help` lists the commands");
    }
    const KestrelCommand *command = kestrel_command_find(name);
    if (command) {
        return run_command(command, options, comm, answer, error);
    }
    const Tool *tool = tool_find(name);
    if (!tool) {
        return refuse_command(name, error);
    }
    return run_tool(tool, options, answer, error);
}

static int exit_code(const GError *error) {
    return !error ? 0 : error->domain == KESTREL_ERROR ? error->code : KESTREL_ERROR_SYSTEM;
}

static char *answer_as_json(const Answer *answer, const GError *error) {
    g_autoptr(JsonObject) json = answer->json ? json_object_ref(answer->json) : json_object_new();
    if (error) {
        /* Work that was done but could not be stored must not read as a success. */
        if (!json_object_has_member(json, "status") || exit_code(error) <= KESTREL_ERROR_INPUT) {
            json_object_set_string_member(json, "status", "error");
        }
        json_object_set_string_member(json, "error", error->message);
        json_object_set_int_member(json, "exit_code", exit_code(error));
    }
    g_autofree char *text = kestrel_json_to_text(json, TRUE);
    return g_strconcat(text, "\n", NULL);
}

static void print(const Answer *answer, gboolean json, GError **error) {
    g_autofree char *text = json ? answer_as_json(answer, *error) : g_strdup(answer->text->str);
    if (fputs(text, stdout) == EOF || fflush(stdout) != 0) {
        kestrel_fail(error, KESTREL_ERROR_SYSTEM, "cannot write to standard output: %s",
                     g_strerror(errno));
        (*error)->code = KESTREL_ERROR_SYSTEM;
    }
    if (*error) {
        /* No prefix, so that an editor can jump to the FILE:LINE of a mistake. */
        (void)fprintf(stderr, "%s\n", (*error)->message);
    }
}

int kestrel_main(char **argv) {
    process_prepare();
    g_autoptr(GError) error = NULL;
    g_auto(Options) options = {0};
    g_autoptr(GString) text = g_string_new(NULL);
    Answer answer = {.text = text};
    KestrelCommunicator *comm = NULL;

    const gboolean parsed = options_parse(&options, argv, &error);
    /* Only a command with a config starts MPI. All else is left to the launcher's first process. */
    const gboolean collective = parsed && !options.version && !options.help && options.words[0] &&
                                kestrel_command_find(options.words[0]);
    if (!collective && !kestrel_launched_first()) {
        return 0;
    }
    if (collective ? kestrel_comm_launch(&comm, &error) : parsed) {
        dispatch(&options, comm, &answer, &error);
    }
    if (kestrel_comm_rank(comm) == 0) {
        print(&answer, options.json, &error);
    }
    kestrel_comm_agree(comm, !error, &error);
    kestrel_comm_finish(comm);
    g_clear_pointer(&answer.json, json_object_unref);
    return exit_code(error);
}
