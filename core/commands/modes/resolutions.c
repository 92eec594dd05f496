#include "commands/modes/resolutions.h"

typedef struct {
    KestrelRadial *radial;
    KestrelSpectrum *spectrum[KESTREL_MAX_COMPONENTS];
    int wanted[KESTREL_MAX_COMPONENTS];
} Rung;

struct KestrelResolutions {
    const KestrelModesPlan *plan;
    int j, level;
    Rung *rungs[KESTREL_MAX_LEVELS]; /* by level; NULL until needed, and once left behind */
    GError *error;
    int solver_failed; /* atomic */
};

static gboolean has_failed(const KestrelResolutions *ladder) {
    return ladder->error || g_atomic_int_get(&ladder->solver_failed);
}

static Rung *rung_of(const KestrelResolutions *ladder, int rung) {
    return ladder->rungs[ladder->level + rung];
}

const KestrelRadial *kestrel_resolutions_radial(KestrelResolutions *ladder, int rung) {
    const int level = ladder->level + rung;
    if (level < 0 || level >= ladder->plan->levels) {
        return NULL;
    }
    if (!ladder->rungs[level] && !has_failed(ladder)) {
        const KestrelRadial *like = rung ? rung_of(ladder, 0)->radial : NULL;
        ladder->rungs[level] = g_new0(Rung, 1);
        ladder->rungs[level]->radial = kestrel_radial_new(
            ladder->plan, ladder->j, ladder->plan->points[level], like, &ladder->error);
    }
    return ladder->rungs[level] ? ladder->rungs[level]->radial : NULL;
}

static void solve(KestrelResolutions *ladder, Rung *rung, int part, int wanted) {
    KestrelSpectrum *spectrum = kestrel_spectrum_new(
        rung->radial->parts[part].block, ladder->plan->unit, ladder->plan->dense ? 0 : wanted);
    if (!spectrum) {
        g_atomic_int_set(&ladder->solver_failed, TRUE);
        return;
    }
    kestrel_spectrum_free(rung->spectrum[part]);
    rung->spectrum[part] = spectrum;
    rung->wanted[part] = wanted;
}

KestrelSpectrum *kestrel_resolutions_spectrum(KestrelResolutions *ladder, int rung, int part) {
    if (!kestrel_resolutions_radial(ladder, rung)) {
        return NULL;
    }
    Rung *own = rung_of(ladder, rung);
    if (!own->spectrum[part]) {
        /* What the coarser grid was searched for will be looked for here too. */
        solve(ladder, own, part,
              rung == 2 ? rung_of(ladder, 1)->wanted[part] : ladder->plan->count);
    }
    return own->spectrum[part];
}

static void solve_pair(KestrelResolutions *ladder) {
    if (!kestrel_resolutions_radial(ladder, 0) || !kestrel_resolutions_radial(ladder, 1)) {
        return;
    }
    for (int rung = 1; rung >= 0; rung--) {
        for (int part = 0; part < rung_of(ladder, 0)->radial->count; part++) {
#pragma omp task
            kestrel_resolutions_spectrum(ladder, rung, part);
        }
    }
#pragma omp taskwait
}

KestrelResolutions *kestrel_resolutions_new(const KestrelModesPlan *plan, int j, int level) {
    KestrelResolutions *ladder = g_new0(KestrelResolutions, 1);
    ladder->plan = plan;
    ladder->j = j;
    ladder->level = level;
    solve_pair(ladder);
    return ladder;
}

static void free_rung(Rung *rung) {
    for (int part = 0; part < KESTREL_MAX_COMPONENTS; part++) {
        kestrel_spectrum_free(rung->spectrum[part]);
    }
    kestrel_radial_free(rung->radial);
    g_free(rung);
}

void kestrel_resolutions_climb(KestrelResolutions *ladder) {
    if (ladder->level++ > 0) {
        g_clear_pointer(&ladder->rungs[ladder->level - 2], free_rung);
    }
    solve_pair(ladder);
}

void kestrel_resolutions_free(KestrelResolutions *ladder) {
    for (int level = 0; level < KESTREL_MAX_LEVELS; level++) {
        g_clear_pointer(&ladder->rungs[level], free_rung);
    }
    g_clear_error(&ladder->error);
    g_free(ladder);
}

gboolean kestrel_resolutions_check(const KestrelResolutions *ladder, GError **error) {
    if (ladder->error) {
        g_propagate_error(error, g_error_copy(ladder->error));
        return FALSE;
    }
    return !ladder->solver_failed || kestrel_spectrum_fail(error);
}

gboolean kestrel_resolutions_deepen(KestrelResolutions *ladder, int rung, int part) {
    Rung *own = rung_of(ladder, rung);
    if (has_failed(ladder) || isinf(kestrel_spectrum_floor(own->spectrum[part]))) {
        return FALSE;
    }
    solve(ladder, own, part, 3 * own->wanted[part] + 1);
    return !has_failed(ladder);
}

const KestrelEigenpair *kestrel_resolutions_nearest(KestrelResolutions *ladder, int rung, int part,
                                                    double complex value, double reach) {
    for (;;) {
        KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(ladder, rung, part);
        const KestrelEigenpair *nearest =
            spectrum ? kestrel_spectrum_nearest(spectrum, value) : NULL;
        if (!spectrum || (nearest && cabs(nearest->value - value) <= reach) ||
            kestrel_spectrum_floor(spectrum) <= creal(value) - reach ||
            !kestrel_resolutions_deepen(ladder, rung, part)) {
            return nearest;
        }
    }
}
