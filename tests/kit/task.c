/* The public interface for running a config from C. */
#include "support/suite.h"
#include <kestrel/kestrel.h>
#include <math.h>
#include <string.h>

static const char config[] = "[run]\n"
                             "plugins = kst, rindler, spectral, frozen-incoming, gaussian, energy\n"
                             "equations = linearized\nend_time = 0.2\noutput_interval = 0.05\n"
                             "[domain]\ngeometry = line\nrange = 0.1, 1\n"
                             "[kst]\nfamily = einstein-christoffel\ngamma = 1/3\n"
                             "[spectral]\npoints = 16\n"
                             "[gaussian]\ncenter = 0.55\nwidth = 0.1\n";

static KestrelTask *new_task(const char *command) {
    KestrelTask *task = kestrel_task_new_from_text(command, "text", config);
    kestrel_task_set_threads(task, 1);
    return task;
}

static gboolean stop_at_once(void *asked) {
    *(gboolean *)asked = TRUE;
    return TRUE;
}

static void a_task_runs_again_with_new_settings(void) {
    g_autoptr(KestrelTask) task = new_task("run");
    CU_ASSERT_PTR_NULL(kestrel_task_json(task));
    CU_ASSERT_FATAL(kestrel_task_run(task, NULL));
    ASSERT_NEAR(kestrel_task_number(task, "final_time"), 0.2, 0);
    CU_ASSERT(isnan(kestrel_task_number(task, "status")));
    CU_ASSERT_PTR_NOT_NULL(strstr(kestrel_task_json(task), "\"final_time\""));
    CU_ASSERT_PTR_NULL(kestrel_task_folder(task));
    kestrel_task_set(task, "run.end_time=1/10");
    CU_ASSERT_FATAL(kestrel_task_run(task, NULL));
    ASSERT_NEAR(kestrel_task_number(task, "final_time"), 0.1, 0);
}

static void a_stopped_task_has_a_result(void) {
    g_autoptr(KestrelTask) task = new_task("run");
    g_autoptr(GError) error = NULL;
    gboolean asked = FALSE;
    kestrel_task_on_stop(task, stop_at_once, &asked);
    CU_ASSERT_FALSE(kestrel_task_run(task, &error));
    CU_ASSERT(asked);
    CU_ASSERT(g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_STOPPED));
    CU_ASSERT(kestrel_task_number(task, "final_time") < 0.2);
}

static void bad_input_is_an_error(void) {
    g_autoptr(KestrelTask) unknown = new_task("walk");
    CU_ASSERT_FALSE(kestrel_task_run(unknown, NULL));
    g_autoptr(KestrelTask) task = new_task("run");
    g_autoptr(GError) error = NULL;
    kestrel_task_unset(task, "domain.range");
    CU_ASSERT_FALSE_FATAL(kestrel_task_run(task, &error));
    CU_ASSERT(error->code == KESTREL_ERROR_INPUT);
    CU_ASSERT(g_str_has_prefix(error->message, "text:6: [domain] range: is required"));
    CU_ASSERT_PTR_NULL(kestrel_task_table(task));
}

static void *run_alone(void *task) {
    return kestrel_task_run(task, NULL) ? task : NULL;
}

static void tasks_run_side_by_side(void) {
    g_autoptr(KestrelTask) first = new_task("run");
    g_autoptr(KestrelTask) second = new_task("run");
    GThread *thread = g_thread_new("first", run_alone, first);
    CU_ASSERT_PTR_NOT_NULL(run_alone(second));
    CU_ASSERT_PTR_NOT_NULL(g_thread_join(thread));
    ASSERT_NEAR(kestrel_task_number(first, "time_step"), kestrel_task_number(second, "time_step"),
                0);
}

int main(void) {
    const Test tests[] = {
        TEST(a_task_runs_again_with_new_settings),
        TEST(a_stopped_task_has_a_result),
        TEST(bad_input_is_an_error),
        TEST(tasks_run_side_by_side),
        {0},
    };
    return run_suite("task", tests);
}
