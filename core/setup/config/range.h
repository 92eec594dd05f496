/* The values that a varied key takes: a list, with ranges start:step:stop. */
#ifndef KESTREL_CONFIG_RANGE_H
#define KESTREL_CONFIG_RANGE_H

#include <kestrel/error.h>

enum { KESTREL_MAX_SWEEP_CASES = 1000000 };

/* The items of a list, as texts that the array owns. If `ranges` is set, an item start:step:stop
 * stands for all its numbers. Errors give the cause alone. */
GPtrArray *kestrel_parse_values(const char *text, gboolean ranges, GError **error);

#endif
