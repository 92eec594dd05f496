/* Large arrays, and whether they fit. */
#ifndef KESTREL_BASE_MEMORY_H
#define KESTREL_BASE_MEMORY_H

#include <kestrel/error.h>

/* Zeroed and aligned to 64 bytes. Free with kestrel_doubles_free. */
double *kestrel_doubles_new(size_t count);
void kestrel_doubles_free(double *data);
#define kestrel_auto_doubles __attribute__((cleanup(kestrel_doubles_cleanup)))
static inline void kestrel_doubles_cleanup(double **data) {
    kestrel_doubles_free(*data);
}

/* Fails, naming both amounts, unless each of `processes` on this machine can have `bytes` more
 * under the machine's memory, its control group and the process's own limits. */
gboolean kestrel_memory_check(double bytes, int processes, const char *what, GError **error);

#endif
