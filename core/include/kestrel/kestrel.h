/* Running a config from another program, as the `kestrel` command does.
 *
 *     g_autoptr(KestrelTask) task = kestrel_task_new("run", "schwarzschild.ini");
 *     kestrel_task_set(task, "kst.gamma=-12");
 *     if (kestrel_task_run(task, &error))
 *         rate = kestrel_task_number(task, "growth_rate");
 *
 * Tasks share no state. One task is for one thread at a time. */
#ifndef KESTREL_KESTREL_H
#define KESTREL_KESTREL_H

#include <kestrel/error.h>

G_BEGIN_DECLS

typedef struct KestrelTask KestrelTask;

KESTREL_EXPORT const char *kestrel_version(void);

/* `command` is one that takes a config, such as "run" or "modes". Nothing is read or checked until
 * kestrel_task_run. */
KESTREL_EXPORT KestrelTask *kestrel_task_new(const char *command, const char *config_path);
/* The same with the text of a config. Messages call it `name`. */
KESTREL_EXPORT KestrelTask *kestrel_task_new_from_text(const char *command, const char *name,
                                                       const char *text);
KESTREL_EXPORT void kestrel_task_free(KestrelTask *task);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelTask, kestrel_task_free)

/* "section.key=value", as --set takes it. */
KESTREL_EXPORT void kestrel_task_set(KestrelTask *task, const char *assignment);
/* Removes "section.key" or "section" from the config, before any assignment. */
KESTREL_EXPORT void kestrel_task_unset(KestrelTask *task, const char *name);
KESTREL_EXPORT void kestrel_task_add_plugin_path(KestrelTask *task, const char *path);
/* 0, the default, stands for OMP_NUM_THREADS or else every CPU that the process may use. */
KESTREL_EXPORT void kestrel_task_set_threads(KestrelTask *task, int threads);

typedef enum {
    KESTREL_TASK_FORCE = 1U << 0U,  /* replace an existing result */
    KESTREL_TASK_RESUME = 1U << 1U, /* continue it */
    /* With a NULL folder, use results/CONFIG-COMMAND if the command has results to keep. */
    KESTREL_TASK_NAME_FOLDER = 1U << 2U,
    KESTREL_TASK_NO_PLOTS = 1U << 3U, /* store the result, but draw nothing */
} KestrelTaskFlags;

/* Without a folder, a task stores nothing. `flags` combines KestrelTaskFlags. */
KESTREL_EXPORT void kestrel_task_set_output(KestrelTask *task, const char *folder, unsigned flags);

/* These callbacks may run on any thread, and at the same time. */
typedef void (*KestrelProgressFunc)(void *user, double fraction, const char *activity);
typedef void (*KestrelNoticeFunc)(void *user, const char *message);
typedef gboolean (*KestrelStopFunc)(void *user);
KESTREL_EXPORT void kestrel_task_on_progress(KestrelTask *task, KestrelProgressFunc progress,
                                             void *user);
KESTREL_EXPORT void kestrel_task_on_notice(KestrelTask *task, KestrelNoticeFunc notice, void *user);
/* Once `should_stop` returns TRUE, resumable work saves its state and ends with
 * KESTREL_ERROR_STOPPED. */
KESTREL_EXPORT void kestrel_task_on_stop(KestrelTask *task, KestrelStopFunc should_stop,
                                         void *user);
/* Asks the same of the present run, or else of the next. Any thread may call it. */
KESTREL_EXPORT void kestrel_task_stop(KestrelTask *task);

/* Reads the config, executes the command, stores the result and draws it. The error's code is the
 * exit code of the command. It may be called again, and reads the plugins anew each time. OpenBLAS
 * has one thread while any task runs; then its count and OpenMP's are as they were. */
KESTREL_EXPORT gboolean kestrel_task_run(KestrelTask *task, GError **error);

/* The result of the last run, which the task owns. Work that blew up, disagreed or was stopped has
 * one too. Without one these give NULL or NaN. */

/* The summary as a JSON object, and as a table for people. */
KESTREL_EXPORT const char *kestrel_task_json(const KestrelTask *task);
KESTREL_EXPORT const char *kestrel_task_table(const KestrelTask *task);
/* A number of the summary; NaN if it is null or absent. */
KESTREL_EXPORT double kestrel_task_number(const KestrelTask *task, const char *key);
/* Where the result is stored. */
KESTREL_EXPORT const char *kestrel_task_folder(const KestrelTask *task);

/* The system ∂_t δu + A^k ∂_k δu = F δu of the task's config, without running its command, at the
 * place and along the direction that [analyze] gives. The JSON object has "components", "time",
 * "point", "normal", and in row-major order "symbol" (see kestrel_model_principal), "A" (for x, y
 * and z in turn), "F" and the symmetrizer "S". Free it with g_free. */
KESTREL_EXPORT char *kestrel_task_matrices(const KestrelTask *task, GError **error);

/* The matrix L of ∂_t U = L U that `modes` solves at the configured resolution, for a line or for
 * the one j or m of [modes], with both parities. It is column-major, and each entry is a real and
 * an imaginary part. U is [point][field]. `about` gets a JSON object with the numbers of "points",
 * "fields" and "samples"; "axis", the x or r of those points that are not on a ray; "components";
 * and "basis" as [sample][component][field], which gives the components from U. For one m, each row
 * of the basis has its real and then its imaginary parts. Free both with g_free. */
KESTREL_EXPORT double *kestrel_task_operator(const KestrelTask *task, char **about, GError **error);

/* The summary of a stored result, with a list "figures" that says what `kestrel plot` would draw:
 * titles, axes and the numbers of each curve. It writes nothing. Free it with g_free. */
KESTREL_EXPORT char *kestrel_result_figures(const char *folder, GError **error);

/* The whole `kestrel` command, from its words, which end with NULL, to its exit code. Unlike the
 * rest of the library, it prints, handles signals and may start MPI. Call it once. */
KESTREL_EXPORT int kestrel_main(char **argv);

G_END_DECLS

#endif
