/* A command at work on a config. */
#ifndef KESTREL_JOB_JOB_H
#define KESTREL_JOB_JOB_H

#include "io/storage/output.h"
#include <json-glib/json-glib.h>

typedef struct {
    const KestrelConfig *config; /* validated */
    KestrelOutput *output;       /* NULL stores nothing, as in one case of a sweep */
    const KestrelCommunicator *comm;
    int threads;
    gboolean resume;

    /* Each may be NULL. They are safe to call from any thread. */
    void (*progress)(void *user, double fraction, const char *activity);
    void (*notice)(void *user, const char *message);
    gboolean (*should_stop)(void *user);
    void *user;
} KestrelJob;

typedef struct {
    const char *name;
    const char *summary;
    const KestrelSchema *schema; /* its own config section, or NULL */
    gboolean stores;             /* whether it gets an output folder without being asked */
    gboolean resumes;
    gboolean distributes; /* whether it can use several ranks; otherwise rank 0 runs it alone */

    /* Returns the summary. Where work was done before a failure, it returns a summary and sets
     * `error` too. It calls kestrel_output_open once its input is found good, and not before. */
    JsonObject *(*execute)(const KestrelJob *job, GError **error);
    /* The short table for people. */
    void (*format)(JsonObject *summary, GString *text);
    /* Optional. Draws a stored result from the files in its folder. */
    gboolean (*plot)(const char *folder, JsonObject *summary, GError **error);
} KestrelCommand;

void kestrel_job_progress(const KestrelJob *job, double fraction, const char *activity);
/* Only rank 0 speaks. */
void kestrel_job_notice(const KestrelJob *job, const char *format, ...) G_GNUC_PRINTF(2, 3);
gboolean kestrel_job_should_stop(const KestrelJob *job);

/* On a resume, makes plugins read the folder's copies of their input files. Call it before any is
 * created. */
void kestrel_inputs_recall(const KestrelJob *job);
/* Collective. kestrel_output_open, and a copy of each input file that the folder lacks. */
gboolean kestrel_job_open(const KestrelJob *job, const char *const *may_change, GError **error);

#endif
