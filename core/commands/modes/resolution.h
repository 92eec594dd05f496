/* The problem of a line, of one j or of one m on one grid, in parts that do not couple. */
#ifndef KESTREL_MODES_RESOLUTION_H
#define KESTREL_MODES_RESOLUTION_H

#include "commands/modes/plan.h"
#include <json-glib/json-glib.h>

typedef struct {
    const KestrelRadialBlock *block;
    KestrelSpectrum *spectrum;
} KestrelSpectrumPart;

typedef struct {
    KestrelRadial *radial;
    int j;
    int points; /* in each subdomain */
    int count;
    KestrelSpectrumPart parts[KESTREL_MAX_COMPONENTS];
    int groups[2], group[2][KESTREL_MAX_COMPONENTS]; /* of each block's fields, if it is real */
} KestrelResolution;

/* With `like`, which is the same problem on another grid, it has the same parts. */
KestrelResolution *kestrel_resolution_new(const KestrelModesPlan *plan,
                                          KestrelCoefficients *coefficients, int j, int level,
                                          int points, const KestrelResolution *like,
                                          GError **error);
void kestrel_resolution_free(KestrelResolution *resolution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelResolution, kestrel_resolution_free)

/* FALSE if a solver has failed. */
gboolean kestrel_resolution_check(const KestrelResolution *resolution, GError **error);

/* By what share the responses of two grids to the same smooth source differ. A grid that is too
 * coarse may lack a mode altogether, which no comparison of eigenvalues can show. */
double kestrel_resolution_mismatch(const KestrelModesPlan *plan, const KestrelResolution *coarse,
                                   const KestrelResolution *fine);

/* See kestrel_task_operator. */
double *kestrel_modes_operator(const KestrelConfig *config, JsonObject *about, GError **error);

#endif
