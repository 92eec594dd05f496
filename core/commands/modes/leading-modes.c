#include "commands/modes/leading-modes.h"

#include "commands/modes/eigenfunction.h"

/* How many eigenvalues to examine beyond the count, because they grow or none has converged. */
enum { MOST_EXTRA = 200 };

typedef struct {
    const KestrelModesPlan *plan;
    KestrelResolutions *ladder;
    gboolean functions;
    int parts;
    int next[KESTREL_MAX_COMPONENTS]; /* of each block, the place of the first unjudged eigenvalue
                                       */
    GArray *modes;
} Search;

/* The block that holds the fastest eigenvalue not yet judged, or -1 if that is no faster than
 * `least`. A block whose known eigenvalues are used up may still hold one up to its floor, and is
 * then searched further. */
static int next_part(Search *search, double least) {
    for (;;) {
        int best = -1;
        KestrelMode lead = {0};
        gboolean known = FALSE;
        for (int part = 0; part < search->parts; part++) {
            KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(search->ladder, 0, part);
            const KestrelEigenpair *pair = kestrel_spectrum_leading(spectrum, search->next[part]);
            const KestrelMode mode = {.value =
                                          pair ? pair->value : kestrel_spectrum_floor(spectrum),
                                      .rounding = KESTREL_ROUNDING * search->plan->unit};
            if (isfinite(creal(mode.value)) &&
                (best < 0 || kestrel_mode_compare(&mode, &lead) < 0)) {
                best = part;
                lead = mode;
                known = pair != NULL;
            }
        }
        if (best < 0 || creal(lead.value) <= least ||
            (!known && !kestrel_resolutions_deepen(search->ladder, 0, best))) {
            return -1;
        }
        if (known) {
            return best;
        }
    }
}

/* Blocks that a symmetry maps to each other, such as y and z on a line, share their spectrum. */
static gboolean is_repeat(const GArray *modes, const KestrelMode *mode) {
    for (guint i = 0; i < modes->len; i++) {
        const KestrelMode *known = &g_array_index(modes, KestrelMode, i);
        if (known->parity == mode->parity && known->converged == mode->converged &&
            known->constraints == mode->constraints &&
            cabs(known->value - mode->value) <= fmax(known->rounding, mode->rounding)) {
            return TRUE;
        }
    }
    return FALSE;
}

/* Returns the rate of the fastest mode that has converged, or −∞. */
static double judge_leading(Search *search) {
    const KestrelModesPlan *plan = search->plan;
    double lead = -INFINITY;
    while ((int)search->modes->len < plan->count + MOST_EXTRA) {
        const gboolean enough = (int)search->modes->len >= plan->count && isfinite(lead);
        const int part = next_part(search, enough ? KESTREL_ROUNDING * plan->unit : -INFINITY);
        if (part < 0) {
            break;
        }
        const KestrelEigenpair *pair = kestrel_spectrum_leading(
            kestrel_resolutions_spectrum(search->ladder, 0, part), search->next[part]++);
        KestrelMode mode = kestrel_mode_judge(plan, search->ladder, 0, part, pair, search->modes);
        lead = mode.converged ? fmax(lead, creal(mode.value)) : lead;
        if (is_repeat(search->modes, &mode)) {
            continue;
        }
        if (mode.converged && search->functions) {
            mode.function = kestrel_eigenfunction_new(kestrel_resolutions_radial(search->ladder, 0),
                                                      part, pair->vector);
        }
        g_array_append_val(search->modes, mode);
    }
    return lead;
}

/* A mode too fine for the first resolution may lead at the second. */
static void judge_finer(Search *search, double lead) {
    const KestrelModesPlan *plan = search->plan;
    for (int part = 0; isfinite(lead) && part < search->parts; part++) {
        for (int place = 0; place < plan->count + MOST_EXTRA; place++) {
            const KestrelEigenpair *pair = kestrel_spectrum_leading(
                kestrel_resolutions_spectrum(search->ladder, 1, part), place);
            if (!pair ||
                creal(pair->value) <= lead + fmax(pair->spread, KESTREL_ROUNDING * plan->unit)) {
                break;
            }
            const KestrelMode mode =
                kestrel_mode_judge(plan, search->ladder, 1, part, pair, search->modes);
            if (!mode.converged && !is_repeat(search->modes, &mode)) {
                g_array_append_val(search->modes, mode);
            }
        }
    }
}

static void collect(KestrelResolutions *ladder, KestrelLeadingModes *survey) {
    const KestrelRadial *radial = kestrel_resolutions_radial(ladder, 0);
    for (int part = 0; part < radial->count; part++) {
        for (int rung = 0; rung < 2; rung++) {
            int count = 0;
            const double complex *values =
                kestrel_spectrum_values(kestrel_resolutions_spectrum(ladder, rung, part), &count);
            for (int i = 0; i < count; i++) {
                const KestrelEigenvalue found = {radial->parts[part].parity, rung, values[i]};
                if (cimag(values[i]) >= 0) {
                    g_array_append_val(survey->eigenvalues, found);
                }
            }
        }
    }
    survey->points = kestrel_simulation_problem(radial->simulation)->shape[0];
    survey->members = kestrel_simulation_problem(radial->simulation)->shape[1];
    survey->axis = g_new(double, survey->points);
    kestrel_simulation_axis(radial->simulation, 0, survey->axis);
}

const KestrelMode *kestrel_leading_leader(const KestrelLeadingModes *survey,
                                          const KestrelMode *rival) {
    for (guint i = 0; i < survey->modes->len; i++) {
        const KestrelMode *mode = &g_array_index(survey->modes, KestrelMode, i);
        rival = mode->converged && (!rival || kestrel_mode_compare(mode, rival) < 0) ? mode : rival;
    }
    return rival;
}

static gboolean is_zero(const KestrelMode *mode) {
    return fabs(creal(mode->value)) <= mode->error && mode->error <= 100 * mode->rounding;
}

/* Whether the mode could overtake the leader or change the verdict, or had only seemed converged.
 */
static gboolean is_in_doubt(const KestrelMode *mode, const KestrelMode *leader) {
    const double rate = creal(mode->value);
    const gboolean decides = creal(leader->value) <= leader->error && rate + mode->error >= 0;
    if (mode->converged) {
        return decides && !is_zero(mode);
    }
    if (is_zero(leader)) {
        return rate > mode->rounding;
    }
    return decides || mode->third_points ||
           rate + mode->reach > creal(leader->value) + leader->error;
}

/* A result that is no longer that of the user's own grid may as well be a good one. */
static gboolean is_rough(const KestrelModesPlan *plan, const KestrelMode *mode,
                         const KestrelMode *leader) {
    const double rate = creal(mode->value);
    return mode == leader ? mode->error > 0.1 * plan->tolerance * fabs(rate) && !is_zero(mode)
                          : !mode->converged && rate > mode->rounding;
}

gboolean kestrel_leading_is_unsettled(const KestrelModesPlan *plan,
                                      const KestrelLeadingModes *survey, const KestrelMode *rival) {
    const KestrelMode *leader = kestrel_leading_leader(survey, rival);
    gboolean unsettled = FALSE;
    for (guint i = 0; i < survey->modes->len; i++) {
        const KestrelMode *mode = &g_array_index(survey->modes, KestrelMode, i);
        unsettled |= !leader || is_in_doubt(mode, leader) ||
                     (survey->level > 0 && is_rough(plan, mode, leader));
    }
    return unsettled && survey->level + 2 < plan->levels;
}

static void clear_mode(void *mode) {
    g_free(((KestrelMode *)mode)->function);
}

KestrelLeadingModes *kestrel_leading_new(const KestrelJob *job, const KestrelModesPlan *plan, int j,
                                         int level, gboolean refine, const KestrelMode *rival,
                                         GError **error) {
    g_autoptr(KestrelLeadingModes) survey = g_new0(KestrelLeadingModes, 1);
    *survey = (KestrelLeadingModes){j, level, g_array_new(FALSE, FALSE, sizeof(KestrelMode)),
                                    g_array_new(FALSE, FALSE, sizeof(KestrelEigenvalue))};
    g_array_set_clear_func(survey->modes, clear_mode);
    g_autoptr(KestrelResolutions) ladder = NULL;
    do {
        if (kestrel_job_should_stop(job)) {
            kestrel_fail(error, KESTREL_ERROR_STOPPED, "stopped before all modes were found");
            return NULL;
        }
        if (ladder) {
            kestrel_resolutions_climb(ladder);
            survey->level++;
        } else {
            ladder = kestrel_resolutions_new(plan, j, level);
        }
        if (!kestrel_resolutions_check(ladder, error)) {
            return NULL;
        }
        Search search = {plan, ladder, job->output != NULL,
                         kestrel_resolutions_radial(ladder, 0)->count,
                         .modes = g_array_set_size(survey->modes, 0)};
        judge_finer(&search, judge_leading(&search));
        g_array_sort(survey->modes, (GCompareFunc)kestrel_mode_compare);
    } while (refine && kestrel_leading_is_unsettled(plan, survey, rival));
    collect(ladder, survey);
    return kestrel_resolutions_check(ladder, error) ? g_steal_pointer(&survey) : NULL;
}

void kestrel_leading_free(KestrelLeadingModes *survey) {
    if (survey) {
        g_array_unref(survey->modes);
        g_array_unref(survey->eigenvalues);
        g_free(survey->axis);
        g_free(survey);
    }
}

gboolean kestrel_leading_rate(const KestrelModesPlan *plan, int j, int points, double *rate,
                              GError **error) {
    g_autoptr(KestrelRadial) radial = kestrel_radial_new(plan, j, points, NULL, error);
    *rate = -INFINITY;
    for (int index = 0; radial && index < radial->count; index++) {
        const KestrelRadialPart *part = &radial->parts[index];
        g_autoptr(KestrelSpectrum) spectrum =
            kestrel_spectrum_new(part->block, plan->unit, !plan->dense);
        if (!spectrum) {
            return kestrel_spectrum_fail(error);
        }
        const KestrelEigenpair *pair = kestrel_spectrum_leading(spectrum, 0);
        *rate = fmax(*rate, pair ? creal(pair->value) : kestrel_spectrum_floor(spectrum));
    }
    return radial != NULL;
}
