/* An output folder. Under MPI only rank 0 touches it: on other ranks the functions that take a
 * KestrelOutput write nothing, and those that take a folder are not to be called. */
#ifndef KESTREL_STORAGE_OUTPUT_H
#define KESTREL_STORAGE_OUTPUT_H

#include "setup/config/config.h"
#include "support/parallel/communicator.h"
#include <json-glib/json-glib.h>

typedef struct KestrelOutput KestrelOutput;

/* Of every stored file. It rises only when an older Kestrel would misread a newer file. */
enum { KESTREL_FORMAT_VERSION = 1 };

typedef enum {
    KESTREL_OUTPUT_NEW,           /* refuse an existing result */
    KESTREL_OUTPUT_NEW_RESUMABLE, /* likewise, and mention --resume */
    KESTREL_OUTPUT_FORCE,         /* replace it, removing only Kestrel's own files */
    KESTREL_OUTPUT_RESUME,        /* continue it */
} KestrelOutputMode;

/* Touches nothing yet. */
KestrelOutput *kestrel_output_new(const char *folder, const char *command, KestrelOutputMode mode,
                                  const KestrelCommunicator *comm);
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
 * to take over a file that is not. The name may have subfolders, which are made. Thread-safe. */
gboolean kestrel_output_claim(const char *folder, const char *name, GError **error);
/* Claims a file and replaces it whole: write, sync, rename. */
gboolean kestrel_output_write(const char *folder, const char *name, const char *bytes,
                              size_t length, GError **error);
/* Removes a file of Kestrel's own, if it exists. */
gboolean kestrel_output_remove(const char *folder, const char *name, GError **error);

/* Writes summary.json, after adding the command, the format version and the program's version.
 * A summary with "unchanged": true is that of a finished result, and is not written again. */
gboolean kestrel_output_finish(KestrelOutput *output, JsonObject *summary, GError **error);
JsonObject *kestrel_output_read_summary(const char *folder, GError **error);
/* Refuses a format version that is newer than this program's, or NaN. */
gboolean kestrel_output_check_format(const char *source, double version, GError **error);

#endif
