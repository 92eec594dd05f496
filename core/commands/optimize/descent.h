/* The cases of `optimize`. Each depends on its arguments alone, and returns an object with
 *
 *     point, growth_rate    where it ended; the rate is null, with `reason`, if no point had one
 *     j                     for modes, the j that leads there
 *     evaluations, history  how many it took, and the lowest rate after each
 *
 * or NULL with KESTREL_ERROR_STOPPED. */
#ifndef KESTREL_OPTIMIZE_DESCENT_H
#define KESTREL_OPTIMIZE_DESCENT_H

#include "commands/optimize/space.h"
#include "runtime/job/job.h"

typedef struct {
    const KestrelSpace *space;
    /* For the measure `modes`, that of some point of the space; otherwise NULL. */
    const KestrelModesPlan *plan;
} KestrelLandscape;

/* The rate at one point, on a coarse grid. */
JsonObject *kestrel_optimize_sample(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *point, GError **error);

/* A rough local search on a coarse grid, which first follows the modes of `j` alone. */
JsonObject *kestrel_optimize_search(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, int j, GError **error);

/* A close local search at the configured resolution and over all j of the check. It adds `check`:
 * the result of kestrel_measure at a higher resolution, with `points`, `passed`, and
 * `no_effect` if there are keys on which the rate does not depend. */
JsonObject *kestrel_optimize_refine(const KestrelJob *job, const KestrelLandscape *landscape,
                                    const double *start, int j, GError **error);

/* Marks the j that a winner is checked for. */
void kestrel_optimize_checked_j(const KestrelLandscape *landscape,
                                gboolean checked[KESTREL_MAX_J + 1]);

#endif
