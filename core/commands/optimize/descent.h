/* The descents of `optimize`. Each depends on its arguments alone, and returns an object with
 *
 *     point, growth_rate    where it ended; the rate is null, with `reason`, if no point had one
 *     case, j               the part that leads there
 *     evaluations, history  how many it took, and the lowest rate after each
 *
 * or NULL with KESTREL_ERROR_STOPPED. */
#ifndef KESTREL_OPTIMIZE_DESCENT_H
#define KESTREL_OPTIMIZE_DESCENT_H

#include "commands/optimize/landscape.h"

/* The rate at one point, on a coarse grid. */
JsonObject *kestrel_optimize_sample(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *point, GError **error);

/* A rough local search on a coarse grid, which first follows the part `leader` alone. */
JsonObject *kestrel_optimize_search(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, guint leader, GError **error);

/* A close local search at the configured resolution and over all parts. It adds `check`: the result
 * of kestrel_measure at a higher resolution, with `points`, `passed`, and `no_effect` if there are
 * keys on which the rate does not depend. With keys for cases it is that of the worst `case`, and
 * `cases` has one for each. */
JsonObject *kestrel_optimize_refine(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, guint leader, GError **error);

#endif
