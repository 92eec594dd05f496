#include "modes/ladder.h"

typedef struct {
    KestrelRadial *radial;
    KestrelSpectrum *spectrum[KESTREL_MAX_COMPONENTS];
    int wanted[KESTREL_MAX_COMPONENTS];
} Rung;

struct KestrelLadder {
    const KestrelModesPlan *plan;
    int j, level;
    Rung *rungs[KESTREL_MAX_LEVELS]; /* by level; NULL until needed, and once left behind */
    GError *error;
    int solver_failed; /* atomic */
};

static gboolean has_failed(const KestrelLadder *ladder) {
    return ladder->error || g_atomic_int_get(&ladder->solver_failed);
}

static Rung *rung_of(const KestrelLadder *ladder, int rung) {
    return ladder->rungs[ladder->level + rung];
}

const KestrelRadial *kestrel_ladder_radial(KestrelLadder *ladder, int rung) {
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

static void solve(KestrelLadder *ladder, Rung *rung, int part, int wanted) {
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

KestrelSpectrum *kestrel_ladder_spectrum(KestrelLadder *ladder, int rung, int part) {
    if (!kestrel_ladder_radial(ladder, rung)) {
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

static void solve_pair(KestrelLadder *ladder) {
    if (!kestrel_ladder_radial(ladder, 0) || !kestrel_ladder_radial(ladder, 1)) {
        return;
    }
    for (int rung = 1; rung >= 0; rung--) {
        for (int part = 0; part < rung_of(ladder, 0)->radial->count; part++) {
#pragma omp task
            kestrel_ladder_spectrum(ladder, rung, part);
        }
    }
#pragma omp taskwait
}

KestrelLadder *kestrel_ladder_new(const KestrelModesPlan *plan, int j, int level) {
    KestrelLadder *ladder = g_new0(KestrelLadder, 1);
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

void kestrel_ladder_climb(KestrelLadder *ladder) {
    if (ladder->level++ > 0) {
        g_clear_pointer(&ladder->rungs[ladder->level - 2], free_rung);
    }
    solve_pair(ladder);
}

void kestrel_ladder_free(KestrelLadder *ladder) {
    for (int level = 0; level < KESTREL_MAX_LEVELS; level++) {
        g_clear_pointer(&ladder->rungs[level], free_rung);
    }
    g_clear_error(&ladder->error);
    g_free(ladder);
}

gboolean kestrel_ladder_check(const KestrelLadder *ladder, GError **error) {
    if (ladder->error) {
        g_propagate_error(error, g_error_copy(ladder->error));
        return FALSE;
    }
    return !ladder->solver_failed || kestrel_spectrum_fail(error);
}

gboolean kestrel_ladder_deepen(KestrelLadder *ladder, int rung, int part) {
    Rung *own = rung_of(ladder, rung);
    if (has_failed(ladder) || isinf(kestrel_spectrum_floor(own->spectrum[part]))) {
        return FALSE;
    }
    solve(ladder, own, part, 3 * own->wanted[part] + 1);
    return !has_failed(ladder);
}

const KestrelEigenpair *kestrel_ladder_nearest(KestrelLadder *ladder, int rung, int part,
                                               double complex value, double reach) {
    for (;;) {
        KestrelSpectrum *spectrum = kestrel_ladder_spectrum(ladder, rung, part);
        const KestrelEigenpair *nearest =
            spectrum ? kestrel_spectrum_nearest(spectrum, value) : NULL;
        if (!spectrum || (nearest && cabs(nearest->value - value) <= reach) ||
            kestrel_spectrum_floor(spectrum) <= creal(value) - reach ||
            !kestrel_ladder_deepen(ladder, rung, part)) {
            return nearest;
        }
    }
}
