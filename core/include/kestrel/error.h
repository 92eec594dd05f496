/* Errors. Library code never prints or exits: it sets a GError in this domain. */
#ifndef KESTREL_ERROR_H
#define KESTREL_ERROR_H

#include <glib.h>

/* Marks what a library or a plugin exports. */
#define KESTREL_EXPORT __attribute__((visibility("default")))

#define KESTREL_ERROR (kestrel_error_quark())

/* The codes are the exit codes of the command. */
typedef enum {
    KESTREL_ERROR_SYSTEM = 1,  /* disk, memory */
    KESTREL_ERROR_INPUT = 2,   /* the config, the options or a plugin */
    KESTREL_ERROR_BLOW_UP = 3, /* the evolution left the range of floating point */
    KESTREL_ERROR_FAILED = 4,  /* a comparison or verification failed */
    KESTREL_ERROR_STOPPED = 5, /* stopped early, and resumable */
} KestrelErrorCode;

KESTREL_EXPORT GQuark kestrel_error_quark(void);

/* Sets `error`, or adds a line to its message if it is set already. Returns FALSE. */
KESTREL_EXPORT gboolean kestrel_fail(GError **error, KestrelErrorCode code, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

#endif
