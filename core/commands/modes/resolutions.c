#include "commands/modes/resolutions.h"

struct KestrelResolutions {
    const KestrelModesPlan *plan;
    KestrelCoefficients *coefficients;
    int j, level;
    KestrelResolution
        *rungs[KESTREL_MAX_LEVELS]; /* by level; NULL until needed, and once left behind */
    GError *error;
};

const KestrelResolution *kestrel_resolutions_at(KestrelResolutions *ladder, int rung) {
    const int level = ladder->level + rung;
    if (level < 0 || level >= ladder->plan->levels) {
        return NULL;
    }
    if (!ladder->rungs[level] && !ladder->error) {
        ladder->rungs[level] = kestrel_resolution_new(ladder->plan, ladder->coefficients, ladder->j,
                                                      level, ladder->plan->points[level],
                                                      ladder->rungs[ladder->level], &ladder->error);
    }
    return ladder->rungs[level];
}

KestrelSpectrum *kestrel_resolutions_spectrum(KestrelResolutions *ladder, int rung, int part) {
    const KestrelResolution *own = kestrel_resolutions_at(ladder, rung);
    return own ? own->parts[part].spectrum : NULL;
}

/* A complex operator is searched in a region that both grids resolve, so the finer one is needed
 * only around what the coarser one has. */
static void solve_pair(KestrelResolutions *ladder) {
    if (!kestrel_resolutions_at(ladder, 0) || !kestrel_resolutions_at(ladder, 1) ||
        ladder->plan->near_only) {
        return;
    }
    for (int rung = !ladder->plan->by_m && !ladder->plan->open; rung >= 0; rung--) {
        for (int part = 0; part < kestrel_resolutions_at(ladder, 0)->count; part++) {
            KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(ladder, rung, part);
            if (spectrum->floor == INFINITY) {
#pragma omp task
                spectrum->methods->deepen(spectrum);
            }
        }
    }
#pragma omp taskwait
}

KestrelResolutions *kestrel_resolutions_new(const KestrelModesPlan *plan,
                                            KestrelCoefficients *coefficients, int j, int level) {
    KestrelResolutions *ladder = g_new(KestrelResolutions, 1);
    *ladder = (KestrelResolutions){plan, coefficients, j, level};
    solve_pair(ladder);
    return ladder;
}

void kestrel_resolutions_climb(KestrelResolutions *ladder) {
    if (ladder->level++ > 0) {
        g_clear_pointer(&ladder->rungs[ladder->level - 2], kestrel_resolution_free);
    }
    solve_pair(ladder);
}

void kestrel_resolutions_free(KestrelResolutions *ladder) {
    for (int level = 0; level < KESTREL_MAX_LEVELS; level++) {
        g_clear_pointer(&ladder->rungs[level], kestrel_resolution_free);
    }
    g_clear_error(&ladder->error);
    g_free(ladder);
}

gboolean kestrel_resolutions_check(const KestrelResolutions *ladder, GError **error) {
    if (ladder->error) {
        g_propagate_error(error, g_error_copy(ladder->error));
        return FALSE;
    }
    for (int level = 0; level < KESTREL_MAX_LEVELS; level++) {
        if (ladder->rungs[level] && !kestrel_resolution_check(ladder->rungs[level], error)) {
            return FALSE;
        }
    }
    return TRUE;
}

const KestrelEigenpair *kestrel_resolutions_nearest(KestrelResolutions *ladder, int rung, int part,
                                                    double complex value, double reach) {
    KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(ladder, rung, part);
    return spectrum ? spectrum->methods->nearest(spectrum, value, reach, 0) : NULL;
}
