/* An output folder. Under MPI only rank 0 touches it, and on other ranks these do nothing. */
#ifndef KESTREL_STORAGE_OUTPUT_H
#define KESTREL_STORAGE_OUTPUT_H

#include "job/job.h"

typedef enum {
    KESTREL_OUTPUT_NEW,    /* refuse an existing result */
    KESTREL_OUTPUT_FORCE,  /* replace it, removing only Kestrel's own files */
    KESTREL_OUTPUT_RESUME, /* continue it */
} KestrelOutputMode;

/* Touches nothing yet. */
KestrelOutput *kestrel_output_new(const char *folder, const char *command, KestrelOutputMode mode,
                                  const KestrelTeam *team);
void kestrel_output_free(KestrelOutput *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelOutput, kestrel_output_free)

/* Collective. Makes and locks the folder, and writes config.ini. With NULL it does nothing. On
 * resume it first refuses, by name, any difference from the stored config except in the keys of
 * `may_change` ("section.key" or "section.*"; ends with NULL; may be NULL). */
gboolean kestrel_output_open(KestrelOutput *output, const KestrelConfig *config,
                             const char *const *may_change, GError **error);
gboolean kestrel_output_is_open(const KestrelOutput *output);
const char *kestrel_output_folder(const KestrelOutput *output);

/* The path of a file in the folder. */
char *kestrel_output_path(const KestrelOutput *output, const char *name);
/* Records that a file is Kestrel's own, before it is made, so that --force may remove it. Refuses
 * to take over a file that is not. */
gboolean kestrel_output_claim(const char *folder, const char *name, GError **error);
/* Claims a file and replaces it whole: write, sync, rename. */
gboolean kestrel_output_write(const char *folder, const char *name, const char *bytes,
                              size_t length, GError **error);

/* Writes summary.json, after adding the command, the format version and the program's version. */
gboolean kestrel_output_finish(KestrelOutput *output, JsonObject *summary, GError **error);
JsonObject *kestrel_output_read_summary(const char *folder, GError **error);

#endif
