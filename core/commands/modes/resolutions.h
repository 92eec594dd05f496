/* The spectra of a line, or of one j or m, on ever finer grids. Each is made when it is first
 * needed. */
#ifndef KESTREL_MODES_RESOLUTIONS_H
#define KESTREL_MODES_RESOLUTIONS_H

#include "commands/modes/resolution.h"

/* Rungs count from the resolution whose results are given. They are compared with rung 1, and
 * doubts are settled by rung 2, or at the top of the ladder by rung −1. */
typedef struct KestrelResolutions KestrelResolutions;

/* Solves the resolutions `level` and `level` + 1 of the plan. Within an OpenMP parallel region,
 * their parts become tasks. After a failure, the ladder gives NULL for whatever it lacks. */
KestrelResolutions *kestrel_resolutions_new(const KestrelModesPlan *plan,
                                            KestrelCoefficients *coefficients, int j, int level);
void kestrel_resolutions_free(KestrelResolutions *ladder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelResolutions, kestrel_resolutions_free)
/* Goes up by one level. */
void kestrel_resolutions_climb(KestrelResolutions *ladder);
/* FALSE if anything has failed so far. */
gboolean kestrel_resolutions_check(const KestrelResolutions *ladder, GError **error);

/* NULL beyond the plan's resolutions. */
const KestrelResolution *kestrel_resolutions_at(KestrelResolutions *ladder, int rung);
KestrelSpectrum *kestrel_resolutions_spectrum(KestrelResolutions *ladder, int rung, int part);
/* The eigenvalue nearest to `value`, looked for at least as far as `reach`; or NULL. */
const KestrelEigenpair *kestrel_resolutions_nearest(KestrelResolutions *ladder, int rung, int part,
                                                    double complex value, double reach);

#endif
