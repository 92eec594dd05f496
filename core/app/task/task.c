/* One command on one config, from the file to the stored and drawn result. */
#include "app/task/task.h"

#include "app/task/folder.h"
#include "app/task/overrides.h"
#include "app/task/problem.h"
#include "commands/modes/resolution.h"
#include "commands/verify/solves.h"
#include "io/plot/plot.h"
#include "io/storage/changes.h"
#include "io/storage/output.h"
#include "runtime/job/blas.h"
#include "runtime/job/warnings.h"
#include "setup/config/files.h"
#include "support/base/json.h"
#include "support/parallel/launch.h"
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <string.h>

enum { BACKGROUND_EVENTS = 16 };

struct KestrelTask {
    char *command;
    char *config_path;
    char *config_text; /* NULL if it is in the file */
    GPtrArray *assignments, *removals, *plugin_paths;
    char *output;
    unsigned flags;
    int threads;
    const KestrelCommunicator *comm;

    KestrelProgressFunc progress;
    KestrelNoticeFunc notice;
    KestrelStopFunc should_stop;
    void *progress_user, *notice_user, *stop_user;
    int stopped; /* atomic */

    JsonObject *summary;
    char *json, *table, *folder;
};

const char *kestrel_version(void) {
    return KESTREL_VERSION;
}

KestrelTask *kestrel_task_new_from_text(const char *command, const char *name, const char *text) {
    KestrelTask *task = g_new0(KestrelTask, 1);
    task->command = g_strdup(command);
    task->config_path = g_strdup(name);
    task->config_text = g_strdup(text);
    task->assignments = g_ptr_array_new_with_free_func(g_free);
    task->removals = g_ptr_array_new_with_free_func(g_free);
    task->plugin_paths = g_ptr_array_new_null_terminated(0, g_free, TRUE);
    return task;
}

KestrelTask *kestrel_task_new(const char *command, const char *config_path) {
    return kestrel_task_new_from_text(command, config_path, NULL);
}

static void clear_result(KestrelTask *task) {
    g_clear_pointer(&task->summary, json_object_unref);
    g_clear_pointer(&task->json, g_free);
    g_clear_pointer(&task->table, g_free);
    g_clear_pointer(&task->folder, g_free);
}

void kestrel_task_free(KestrelTask *task) {
    if (!task) {
        return;
    }
    clear_result(task);
    g_ptr_array_unref(task->assignments);
    g_ptr_array_unref(task->removals);
    g_ptr_array_unref(task->plugin_paths);
    g_free(task->command);
    g_free(task->config_path);
    g_free(task->config_text);
    g_free(task->output);
    g_free(task);
}

void kestrel_task_set(KestrelTask *task, const char *assignment) {
    g_ptr_array_add(task->assignments, g_strdup(assignment));
}

void kestrel_task_unset(KestrelTask *task, const char *name) {
    g_ptr_array_add(task->removals, g_strdup(name));
}

void kestrel_task_add_plugin_path(KestrelTask *task, const char *path) {
    g_ptr_array_add(task->plugin_paths, g_strdup(path));
}

void kestrel_task_set_threads(KestrelTask *task, int threads) {
    task->threads = threads;
}

void kestrel_task_set_output(KestrelTask *task, const char *folder, unsigned flags) {
    g_free(task->output);
    task->output = g_strdup(folder);
    task->flags = flags;
}

void kestrel_task_set_communicator(KestrelTask *task, const KestrelCommunicator *comm) {
    task->comm = comm;
}

void kestrel_task_on_progress(KestrelTask *task, KestrelProgressFunc progress, void *user) {
    task->progress = progress;
    task->progress_user = user;
}

void kestrel_task_on_notice(KestrelTask *task, KestrelNoticeFunc notice, void *user) {
    task->notice = notice;
    task->notice_user = user;
}

void kestrel_task_on_stop(KestrelTask *task, KestrelStopFunc should_stop, void *user) {
    task->should_stop = should_stop;
    task->stop_user = user;
}

void kestrel_task_stop(KestrelTask *task) {
    g_atomic_int_set(&task->stopped, TRUE);
}

JsonObject *kestrel_task_summary(const KestrelTask *task) {
    return task->summary;
}

const char *kestrel_task_json(const KestrelTask *task) {
    return task->json;
}

const char *kestrel_task_table(const KestrelTask *task) {
    return task->table;
}

double kestrel_task_number(const KestrelTask *task, const char *key) {
    JsonNode *node = task->summary ? json_object_get_member(task->summary, key) : NULL;
    const gboolean number =
        node && JSON_NODE_HOLDS_VALUE(node) && json_node_get_value_type(node) != G_TYPE_STRING;
    return number ? json_node_get_double(node) : NAN;
}

const char *kestrel_task_folder(const KestrelTask *task) {
    return task->folder;
}

static void forward_progress(void *user, double fraction, const char *activity) {
    const KestrelTask *task = user;
    task->progress(task->progress_user, fraction, activity);
}

static void forward_notice(void *user, const char *message) {
    const KestrelTask *task = user;
    task->notice(task->notice_user, message);
}

static gboolean forward_stop(void *user) {
    const KestrelTask *task = user;
    return g_atomic_int_get(&task->stopped) ||
           (task->should_stop && task->should_stop(task->stop_user));
}

static gboolean check_request(const KestrelTask *task, const KestrelCommand *command,
                              GError **error) {
    const gboolean resume = (task->flags & KESTREL_TASK_RESUME) != 0;
    if (!command) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no command \"%s\"",
                            task->command);
    }
    if (task->threads < 0 || task->threads > KESTREL_MAX_THREADS) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "the threads must number from 1 to %d",
                            KESTREL_MAX_THREADS);
    }
    if (task->output && !*task->output) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "--output: the folder's name is empty");
    }
    if (resume && (task->flags & KESTREL_TASK_FORCE)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "--force replaces a result and --resume continues it; give only one");
    }
    return !resume || command->resumes ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "--resume: `kestrel %s` has nothing to resume; use --force to do it again",
                        command->name);
}

static KestrelConfig *read_config(const KestrelTask *task, const KestrelCatalog *catalog,
                                  GError **error) {
    const char *text = task->config_text;
    g_autoptr(KestrelConfig) config =
        text ? kestrel_config_parse(task->config_path, text, strlen(text), error)
             : kestrel_config_read(task->config_path, error);
    if (config && task->output && (task->flags & KESTREL_TASK_RESUME)) {
        kestrel_config_use_copies(config, task->output);
    }
    const gboolean ok = config && kestrel_overrides_apply(config, catalog, task->removals,
                                                          task->assignments, error);
    return ok ? g_steal_pointer(&config) : NULL;
}

/* Collective. The path stays NULL if nothing is to be stored. */
static void choose_folder(const KestrelTask *task, const KestrelCommand *command,
                          const KestrelCommunicator *comm, KestrelFolder *folder) {
    if (task->output || !command->stores || !(task->flags & KESTREL_TASK_NAME_FOLDER)) {
        folder->path = g_strdup(task->output);
        return;
    }
    char path[PATH_MAX] = "";
    if (kestrel_comm_rank(comm) == 0) {
        kestrel_folder_choose(folder, task->config_path, command->name, task->flags);
        g_strlcpy(path, folder->path, sizeof path);
    }
    kestrel_comm_broadcast(comm, 0, path, sizeof path);
    if (!folder->path) {
        folder->path = g_strdup(path);
    }
}

/* A result that has a summary is whole but for its pictures, which can be drawn again. A failure to
 * store the summary outranks whatever ended the work. */
static void store(const KestrelJob *job, const KestrelCommand *command, JsonObject *summary,
                  gboolean draws, GError **error) {
    const char *folder = kestrel_output_folder(job->output);
    g_autoptr(GError) plots = NULL;
    if (draws) {
        command->plot(folder, summary, &plots);
    }
    g_autoptr(GError) cause = NULL;
    if (!kestrel_output_finish(job->output, summary, &cause)) {
        kestrel_fail(error, cause->code, "%s", cause->message);
        (*error)->code = cause->code;
    } else if (draws) {
        kestrel_plot_render(folder, &plots);
    }
    if (plots) {
        kestrel_job_notice(job, "the plots failed: %s", plots->message);
    }
}

static void keep_result(KestrelTask *task, const KestrelCommand *command, JsonObject *summary) {
    GString *table = g_string_new(NULL);
    command->format(summary, table);
    kestrel_warnings_format(summary, table);
    task->table = g_string_free(table, FALSE);
    if (task->folder) {
        json_object_set_string_member(summary, "output", task->folder);
    }
    task->json = kestrel_json_to_text(summary, TRUE);
    task->summary = json_object_ref(summary);
}

static gboolean adopt_stored_defaults(KestrelConfig *config, const char *folder, GError **error) {
    g_autofree char *path = g_build_filename(folder, ".kestrel-config", NULL);
    g_autofree char *stored = NULL;
    return !g_file_get_contents(path, &stored, NULL, NULL) ||
           kestrel_changes_adopt(config, stored, error);
}

static void execute(KestrelTask *task, const KestrelCommand *command, KestrelConfig *config,
                    const KestrelCommunicator *comm, GError **error) {
    const KestrelOutputMode mode = task->flags & KESTREL_TASK_RESUME  ? KESTREL_OUTPUT_RESUME
                                   : task->flags & KESTREL_TASK_FORCE ? KESTREL_OUTPUT_FORCE
                                   : command->resumes                 ? KESTREL_OUTPUT_NEW_RESUMABLE
                                                                      : KESTREL_OUTPUT_NEW;
    g_auto(KestrelFolder) folder = {0};
    choose_folder(task, command, comm, &folder);
    g_autoptr(KestrelOutput) output =
        folder.path ? kestrel_output_new(folder.path, command->name, mode, comm) : NULL;
    KestrelJob job = {
        .config = config,
        .output = output,
        .comm = comm,
        .threads = task->threads ? task->threads : kestrel_comm_default_threads(task->comm),
        .resume = mode == KESTREL_OUTPUT_RESUME,
        .progress = task->progress ? forward_progress : NULL,
        .notice = task->notice ? forward_notice : NULL,
        .should_stop = forward_stop,
        .user = task,
    };
    G_GNUC_UNUSED g_auto(KestrelBlas) blas = kestrel_blas_enter();
    const gboolean ready =
        kestrel_blas_prepare(&job, error) &&
        (!job.resume || !folder.path || adopt_stored_defaults(config, folder.path, error));
    if (!kestrel_comm_agree(comm, ready, error)) {
        return;
    }
    if (kestrel_comm_rank(comm) == 0) {
        kestrel_overrides_notice_idle(&job, command, task->assignments);
    }
    g_autoptr(JsonObject) summary = command->execute(&job, error);
    if (!summary || kestrel_comm_rank(comm) != 0) {
        return;
    }
    if (command->plot) {
        kestrel_problem_describe(config, command, summary);
    }
    if (json_object_get_boolean_member_with_default(summary, "unchanged", FALSE)) {
        task->folder = g_strdup(folder.path);
        keep_result(task, command, summary);
        return;
    }
    kestrel_warn_of_background(config, BACKGROUND_EVENTS, summary);
    if (kestrel_output_is_open(output)) {
        task->folder = g_strdup(folder.path);
        store(&job, command, summary, command->plot && !(task->flags & KESTREL_TASK_NO_PLOTS),
              error);
    } else if (output && !*error) {
        kestrel_job_notice(&job, "`kestrel %s` stores nothing in %s", command->name, folder.path);
    }
    keep_result(task, command, summary);
}

/* The catalog must outlive the config. */
static KestrelConfig *prepare(const KestrelTask *task, KestrelCatalog **catalog, GError **error) {
    *catalog = check_request(task, kestrel_command_find(task->command), error)
                   ? kestrel_catalog_new((const char *const *)task->plugin_paths->pdata, error)
                   : NULL;
    if (*catalog && task->notice) {
        kestrel_catalog_notify(*catalog, task->notice, task->notice_user);
    }
    return *catalog ? read_config(task, *catalog, error) : NULL;
}

static gboolean run(KestrelTask *task, GError **error) {
    const KestrelCommand *command = kestrel_command_find(task->command);
    g_autoptr(KestrelCatalog) catalog = NULL;
    g_autoptr(KestrelConfig) config = prepare(task, &catalog, error);
    if (!kestrel_comm_agree(task->comm, config != NULL, error) || !config) {
        return FALSE;
    }
    if (command->distributes || kestrel_comm_rank(task->comm) == 0) {
        execute(task, command, config, command->distributes ? task->comm : NULL, error);
    }
    return kestrel_comm_agree(task->comm, !*error, error);
}

/* The host program's locale must not put decimal commas into tables and messages. */
static locale_t enter(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

/* Takes `cause`, and returns whether there is none. */
static gboolean leave(locale_t host, GError *cause, GError **error) {
    freelocale(uselocale(host));
    if (!cause) {
        return TRUE;
    }
    /* An error from a library is a failure of the system. */
    kestrel_fail(error, cause->domain == KESTREL_ERROR ? cause->code : KESTREL_ERROR_SYSTEM, "%s",
                 cause->message);
    g_error_free(cause);
    return FALSE;
}

gboolean kestrel_task_run(KestrelTask *task, GError **error) {
    clear_result(task);
    locale_t host = enter();
    GError *cause = NULL;
    run(task, &cause);
    g_atomic_int_set(&task->stopped, FALSE);
    return leave(host, cause, error);
}

char *kestrel_task_matrices(const KestrelTask *task, GError **error) {
    locale_t host = enter();
    GError *cause = NULL;
    g_autoptr(KestrelCatalog) catalog = NULL;
    g_autoptr(KestrelConfig) config = prepare(task, &catalog, &cause);
    g_autoptr(JsonObject) matrices = config ? kestrel_problem_matrices(config, &cause) : NULL;
    return leave(host, cause, error) ? kestrel_json_to_text(matrices, FALSE) : NULL;
}

double *kestrel_task_operator(const KestrelTask *task, char **about, GError **error) {
    locale_t host = enter();
    GError *cause = NULL;
    g_autoptr(KestrelCatalog) catalog = NULL;
    g_autoptr(KestrelConfig) config = prepare(task, &catalog, &cause);
    g_autoptr(JsonObject) object = json_object_new();
    double *matrix = config ? kestrel_modes_operator(config, object, &cause) : NULL;
    *about = leave(host, cause, error) ? kestrel_json_to_text(object, FALSE) : NULL;
    return matrix;
}

static JsonObject *plot_stored(const char *folder, KestrelPlotPurpose purpose, GError **error) {
    g_autoptr(JsonObject) summary = kestrel_output_read_summary(folder, error);
    if (!summary) {
        return NULL;
    }
    const char *name = kestrel_json_get_text(summary, "command");
    const KestrelCommand *command = name ? kestrel_command_find(name) : NULL;
    if (!command || !command->plot) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: a result of \"%s\" has nothing to draw",
                     folder, name ? name : "");
        return NULL;
    }
    /* Release 1 stored no caption. One can be had if the plugins are at hand. */
    if (!json_object_has_member(summary, "problem")) {
        g_autofree char *path = g_build_filename(folder, "config.ini", NULL);
        g_autoptr(KestrelTask) task = kestrel_task_new(name, path);
        g_autoptr(GError) ignored = NULL;
        g_autoptr(KestrelCatalog) catalog = NULL;
        g_autoptr(KestrelConfig) config = prepare(task, &catalog, &ignored);
        if (config) {
            kestrel_problem_describe(config, command, summary);
        }
    }
    kestrel_plot_set_purpose(summary, purpose);
    return command->plot(folder, summary, error) ? g_steal_pointer(&summary) : NULL;
}

JsonObject *kestrel_result_plot(const char *folder, GError **error) {
    g_autoptr(JsonObject) summary = plot_stored(folder, KESTREL_PLOT_ALL, error);
    return summary && kestrel_plot_render(folder, error) ? g_steal_pointer(&summary) : NULL;
}

char *kestrel_result_figures(const char *folder, GError **error) {
    locale_t host = enter();
    GError *cause = NULL;
    g_autoptr(JsonObject) summary = plot_stored(folder, KESTREL_PLOT_DESCRIBE, &cause);
    return leave(host, cause, error) ? kestrel_json_to_text(summary, FALSE) : NULL;
}
