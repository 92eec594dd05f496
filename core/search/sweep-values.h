/* The values that one key of a sweep takes. */
#ifndef KESTREL_SEARCH_SWEEP_VALUES_H
#define KESTREL_SEARCH_SWEEP_VALUES_H

#include <kestrel/error.h>

enum { KESTREL_MAX_SWEEP_CASES = 1000000 };

/* The items of a list, as texts that the array owns. If `ranges` is set, an item start:step:stop
 * stands for all its numbers. Errors give the cause alone. */
GPtrArray *kestrel_sweep_values(const char *text, gboolean ranges, GError **error);

#endif
