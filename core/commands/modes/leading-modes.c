#include "commands/modes/leading-modes.h"

#include "commands/modes/eigenfunction.h"

/* How many eigenvalues to examine beyond the count, because they grow or none has converged. */
enum { MOST_EXTRA = 200 };
/* The same around modes.near. */
enum { MOST_EXTRA_NEAR = 6 };

typedef struct {
    const KestrelModesPlan *plan;
    KestrelResolutions *ladder;
    int parts;
    int next[KESTREL_MAX_COMPONENTS]; /* of each block, the place of the first unjudged eigenvalue
                                       */
    gboolean spent[KESTREL_MAX_COMPONENTS]; /* whether it can be searched no further */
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
            const KestrelEigenpair *pair = spectrum->methods->leading(spectrum, search->next[part],
                                                                      fmax(least, spectrum->floor));
            const KestrelMode mode = {.value = pair ? pair->value : spectrum->floor,
                                      .rounding = KESTREL_ROUNDING * search->plan->unit};
            if ((pair || !search->spent[part]) && isfinite(creal(mode.value)) &&
                (best < 0 || kestrel_mode_compare(&mode, &lead) < 0)) {
                best = part;
                lead = mode;
                known = pair != NULL;
            }
        }
        if (best < 0 || creal(lead.value) <= least) {
            return -1;
        }
        if (known) {
            return best;
        }
        KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(search->ladder, 0, best);
        search->spent[best] = !spectrum->methods->deepen(spectrum);
    }
}

/* Several blocks may have the same eigenvalue. */
static KestrelMode *find_repeat(const GArray *modes, const KestrelMode *mode) {
    for (guint i = 0; i < modes->len; i++) {
        KestrelMode *known = &g_array_index(modes, KestrelMode, i);
        if (known->parity == mode->parity && known->converged == mode->converged &&
            (known->constraints == mode->constraints || known->constraints == KESTREL_UNDECIDED ||
             mode->constraints == KESTREL_UNDECIDED) &&
            cabs(known->value - mode->value) <= fmax(known->rounding, mode->rounding)) {
            return known;
        }
    }
    return NULL;
}

/* Judges an eigenvalue of rung 0, and returns it as it is listed. On a ray, one that has not
 * converged is left out as a piece of the continuum, if it decays or lies below the floor. */
static KestrelMode *judge(Search *search, int part, const KestrelEigenpair *pair,
                          gboolean only_converged) {
    if (cabs(pair->value / kestrel_modes_plan_held_rate(search->plan) - 1) < 1e-6) {
        return NULL;
    }
    KestrelMode mode =
        kestrel_mode_judge(search->plan, search->ladder, 0, part, pair, search->modes);
    KestrelMode *known = find_repeat(search->modes, &mode);
    const gboolean decides =
        known && known->constraints == KESTREL_UNDECIDED && mode.constraints != KESTREL_UNDECIDED;
    if ((known && !decides) ||
        (!mode.converged &&
         (only_converged || (search->plan->open &&
                             (creal(mode.value) < 0 || cabs(mode.value) < search->plan->floor))))) {
        return known;
    }
    if (decides) {
        known->constraints = mode.constraints;
        known->violation = mode.violation;
        g_free(known->function);
    } else {
        known = &g_array_index(g_array_append_val(search->modes, mode), KestrelMode,
                               search->modes->len - 1);
    }
    if (mode.converged) {
        known->function = kestrel_eigenfunction_new(kestrel_resolutions_at(search->ladder, 0), part,
                                                    pair->vector);
    }
    return known;
}

/* Returns the rate of the fastest mode that has converged, or −∞. */
static double judge_leading(Search *search) {
    const KestrelModesPlan *plan = search->plan;
    double lead = -INFINITY;
    for (int judged = 0; judged < plan->count * search->parts + MOST_EXTRA; judged++) {
        const gboolean enough = ((int)search->modes->len >= plan->count && isfinite(lead)) ||
                                (plan->open && !plan->decaying);
        const int part = next_part(search, enough ? KESTREL_ROUNDING * plan->unit : -INFINITY);
        if (part < 0) {
            break;
        }
        KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(search->ladder, 0, part);
        const KestrelMode *mode = judge(
            search, part,
            spectrum->methods->leading(spectrum, search->next[part]++, spectrum->floor), FALSE);
        lead = mode && mode->converged ? fmax(lead, creal(mode->value)) : lead;
    }
    return lead;
}

/* Returns KestrelLeadingModes.missed. */
static unsigned judge_near(Search *search) {
    const KestrelModesPlan *plan = search->plan;
    unsigned missed = 0;
    for (int part = 0; part < search->parts; part++) {
        KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(search->ladder, 0, part);
        for (int place = 0, found = 0; found < plan->count && place < plan->count + MOST_EXTRA_NEAR;
             place++) {
            const KestrelEigenpair *pair =
                spectrum->methods->nearest(spectrum, plan->near, INFINITY, place);
            if (!pair || !kestrel_modes_plan_shows(plan, pair->value)) {
                continue;
            }
            const gboolean near = kestrel_modes_plan_is_near(plan, pair->value);
            KestrelMode *mode = judge(search, part, pair, TRUE);
            if (mode && mode->converged) {
                mode->asked = TRUE;
                found++;
            }
            missed |=
                near && found == 0
                    ? 1U << kestrel_resolutions_at(search->ladder, 0)->parts[part].block->parity
                    : 0;
        }
    }
    return missed;
}

/* A mode too fine for the first resolution may lead at the second. */
static void judge_finer(Search *search, double lead) {
    const KestrelModesPlan *plan = search->plan;
    for (int part = 0; isfinite(lead) && part < search->parts; part++) {
        KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(search->ladder, 1, part);
        for (int place = 0; spectrum->floor < INFINITY && place < plan->count + MOST_EXTRA;
             place++) {
            const KestrelEigenpair *pair = spectrum->methods->leading(spectrum, place, lead);
            if (!pair ||
                creal(pair->value) <= lead + fmax(pair->spread, KESTREL_ROUNDING * plan->unit)) {
                break;
            }
            const KestrelMode mode =
                kestrel_mode_judge(plan, search->ladder, 1, part, pair, search->modes);
            if (!mode.converged && !find_repeat(search->modes, &mode)) {
                g_array_append_val(search->modes, mode);
            }
        }
    }
}

static void collect(KestrelResolutions *ladder, KestrelLeadingModes *survey) {
    const KestrelResolution *own = kestrel_resolutions_at(ladder, 0);
    for (int i = 0; i < 2 * own->count; i++) {
        const KestrelSpectrum *spectrum = kestrel_resolutions_spectrum(ladder, i % 2, i / 2);
        g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double complex));
        spectrum->methods->list(spectrum, values);
        for (guint k = 0; k < values->len; k++) {
            const KestrelEigenvalue found = {own->parts[i / 2].block->parity, i % 2,
                                             g_array_index(values, double complex, k)};
            g_array_append_val(survey->eigenvalues, found);
        }
    }
    survey->points = own->radial->points;
    survey->members = own->count ? own->parts[0].block->sector->samples : 1;
    survey->axis = g_new(double, survey->points);
    kestrel_simulation_axis(own->radial->simulation, 0, survey->axis);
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

/* With a split by m the response is that of the lowest j alone, which converges more slowly. */
gboolean kestrel_leading_is_coarse(const KestrelModesPlan *plan,
                                   const KestrelLeadingModes *survey) {
    return survey->mismatch > plan->tolerance * (plan->by_m ? 5 : 1);
}

gboolean kestrel_leading_is_unsettled(const KestrelModesPlan *plan,
                                      const KestrelLeadingModes *survey, const KestrelMode *rival) {
    const KestrelMode *leader = kestrel_leading_leader(survey, rival);
    const KestrelMode *nearest = NULL;
    gboolean unsettled = survey->missed != 0 || kestrel_leading_is_coarse(plan, survey);
    for (guint i = 0; i < survey->modes->len; i++) {
        const KestrelMode *mode = &g_array_index(survey->modes, KestrelMode, i);
        unsettled |= !leader || is_in_doubt(mode, leader) ||
                     (survey->level > 0 && is_rough(plan, mode, leader));
        if (mode->asked &&
            (!nearest || cabs(mode->value - plan->near) < cabs(nearest->value - plan->near))) {
            nearest = mode;
        }
    }
    unsettled |= nearest && is_rough(plan, nearest, nearest);
    return unsettled && survey->level + 2 < plan->levels;
}

static void clear_mode(void *mode) {
    g_free(((KestrelMode *)mode)->function);
}

KestrelLeadingModes *kestrel_leading_new(const KestrelJob *job, const KestrelModesPlan *plan,
                                         KestrelCoefficients *coefficients, int j, int level,
                                         gboolean refine, const KestrelMode *rival,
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
            ladder = kestrel_resolutions_new(plan, coefficients, j, level);
        }
        if (!kestrel_resolutions_check(ladder, error)) {
            return NULL;
        }
        Search search = {plan, ladder, kestrel_resolutions_at(ladder, 0)->count,
                         .modes = g_array_set_size(survey->modes, 0)};
        if (!plan->near_only) {
            judge_finer(&search, judge_leading(&search));
            survey->mismatch =
                plan->open ? kestrel_resolution_mismatch(plan, kestrel_resolutions_at(ladder, 0),
                                                         kestrel_resolutions_at(ladder, 1))
                           : 0;
        }
        survey->missed = isfinite(creal(plan->near)) ? judge_near(&search) : 0;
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
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(plan->config, error);
    g_autoptr(KestrelResolution) own =
        coefficients ? kestrel_resolution_new(plan, coefficients, j, 0, points, NULL, error) : NULL;
    *rate = plan->open ? 0 : -INFINITY;
    for (int part = 0; own && part < own->count; part++) {
        KestrelSpectrum *spectrum = own->parts[part].spectrum;
        const KestrelEigenpair *pair = NULL;
        while (!pair && spectrum->floor > *rate && spectrum->methods->deepen(spectrum)) {
            pair = spectrum->methods->leading(spectrum, 0, spectrum->floor);
        }
        *rate = fmax(*rate, pair ? creal(pair->value) : spectrum->floor);
    }
    return own && kestrel_resolution_check(own, error);
}
