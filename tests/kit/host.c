/* Another program that runs a config, in the locale of its environment.
 * Usage: host COMMAND CONFIG OUTPUT */
#include <kestrel/kestrel.h>
#include <locale.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 4 || !setlocale(LC_ALL, "")) {
        return KESTREL_ERROR_INPUT;
    }
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelTask) task = kestrel_task_new(argv[1], argv[2]);
    kestrel_task_set_output(task, argv[3], 0);
    kestrel_task_set_threads(task, 2);
    if (!kestrel_task_run(task, &error)) {
        g_printerr("%s\n", error->message);
        return error->code;
    }
    printf("%s%.1f\n", kestrel_task_table(task), kestrel_task_number(task, "final_time"));
    return 0;
}
