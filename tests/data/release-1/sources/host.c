/* A program that calls every function of kestrel.h.
 * Usage: host CONFIG PLUGIN_FOLDER OUTPUT */
#include <kestrel/kestrel.h>
#include <stdio.h>

static void count_progress(void *user, double fraction, const char *activity) {
    *(int *)user += fraction >= 0 && fraction <= 1 && activity;
}

static void count_notice(void *user, const char *message) {
    *(int *)user += *message != '\0';
}

static gboolean read_flag(void *user) {
    return *(gboolean *)user;
}

int main(int argc, char **argv) {
    if (argc != 4) {
        return 1;
    }
    int progress = 0;
    int notices = 0;
    gboolean stop = TRUE;
    g_autoptr(KestrelTask) task = kestrel_task_new("run", argv[1]);
    kestrel_task_add_plugin_path(task, argv[2]);
    kestrel_task_unset(task, "run.end_time");
    kestrel_task_set(task, "run.end_time=2");
    kestrel_task_set_threads(task, 1);
    kestrel_task_set_output(task, argv[3], KESTREL_TASK_FORCE);
    kestrel_task_on_progress(task, count_progress, &progress);
    kestrel_task_on_notice(task, count_notice, &notices);
    kestrel_task_on_stop(task, read_flag, &stop);
    g_autoptr(GError) stopped = NULL;
    if (kestrel_task_run(task, &stopped) ||
        !g_error_matches(stopped, KESTREL_ERROR, KESTREL_ERROR_STOPPED)) {
        return 2;
    }
    stop = FALSE;
    kestrel_task_set_output(task, argv[3], KESTREL_TASK_RESUME);
    if (!kestrel_task_run(task, NULL) || !*kestrel_task_table(task)) {
        return 3;
    }
    g_autoptr(KestrelTask) bad = kestrel_task_new_from_text("run", "text", "[run]\nplugin = 1\n");
    g_autoptr(GError) refusal = NULL;
    if (kestrel_task_run(bad, &refusal)) {
        return 4;
    }
    printf("{\"version\": \"%s\", \"folder\": \"%s\", \"final_time\": %g, \"notices\": %d, "
           "\"refusal\": %d, \"summary\": %s}\n",
           kestrel_version(), kestrel_task_folder(task), kestrel_task_number(task, "final_time"),
           notices, refusal->code, kestrel_task_json(task));
    return 0;
}
