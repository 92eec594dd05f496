#include "modes/survey.h"

#include "modes/eigenfunction.h"
#include "modes/spectrum.h"

/* These are in the natural unit. A rate below ROUNDING is zero. The tolerance is a share of the
 * eigenvalue only from SMALL to LARGE: below, a rate may be passing through zero, and above, the
 * share would reach the next overtone. */
static const double ROUNDING = 1e-9;
static const double SMALL = 0.2;
static const double LARGE = 5;
/* How many eigenvalues to examine beyond the count, because they grow or none has converged. */
enum { MOST_EXTRA = 200 };

/* One block at both resolutions. */
typedef struct {
    KestrelSpectrum *spectrum[2];
    int wanted[2];
    int next; /* the place of the first eigenvalue that has not been judged */
} Part;

typedef struct {
    const KestrelModesPlan *plan;
    KestrelRadial *radial[2];
    Part parts[KESTREL_MAX_COMPONENTS];
    gboolean functions;
    int failed; /* atomic */
    KestrelSurvey *survey;
} Work;

static gboolean is_whole(const KestrelSpectrum *spectrum) {
    return isinf(kestrel_spectrum_floor(spectrum));
}

static void solve(Work *work, int index, int resolution, int wanted) {
    Part *part = &work->parts[index];
    KestrelSpectrum *spectrum =
        kestrel_spectrum_new(work->radial[resolution]->parts[index].block, work->plan->unit,
                             work->plan->dense ? 0 : wanted);
    if (!spectrum) {
        g_atomic_int_set(&work->failed, TRUE);
        return;
    }
    kestrel_spectrum_free(part->spectrum[resolution]);
    part->spectrum[resolution] = spectrum;
    part->wanted[resolution] = wanted;
}

/* Looks further to the left, unless there is nothing more. */
static gboolean deepen(Work *work, int index, int resolution) {
    const Part *part = &work->parts[index];
    if (work->failed || is_whole(part->spectrum[resolution])) {
        return FALSE;
    }
    solve(work, index, resolution, 3 * part->wanted[resolution] + 1);
    return !work->failed;
}

static void solve_all(Work *work) {
    for (int resolution = 1; resolution >= 0; resolution--) {
        for (int index = 0; index < work->radial[0]->count; index++) {
#pragma omp task
            solve(work, index, resolution, work->plan->count);
        }
    }
#pragma omp taskwait
}

/* The block that holds the fastest eigenvalue not yet judged, or -1 if that is no faster than
 * `least`. A block whose known eigenvalues are used up may still hold one up to its floor, and is
 * then searched further. */
static int next_part(Work *work, double least) {
    for (;;) {
        int best = -1;
        KestrelMode lead = {0};
        gboolean known = FALSE;
        for (int index = 0; index < work->radial[0]->count; index++) {
            KestrelSpectrum *spectrum = work->parts[index].spectrum[0];
            const KestrelEigenpair *pair =
                kestrel_spectrum_leading(spectrum, work->parts[index].next);
            const KestrelMode mode = {.value =
                                          pair ? pair->value : kestrel_spectrum_floor(spectrum),
                                      .rounding = ROUNDING * work->plan->unit};
            if ((pair || !is_whole(spectrum)) &&
                (best < 0 || kestrel_mode_compare(&mode, &lead) < 0)) {
                best = index;
                lead = mode;
                known = pair != NULL;
            }
        }
        if (best < 0 || creal(lead.value) <= least || (!known && !deepen(work, best, 0))) {
            return -1;
        }
        if (known) {
            return best;
        }
    }
}

static double allowed_drift(const KestrelModesPlan *plan, double complex value) {
    return plan->tolerance * CLAMP(cabs(value), SMALL * plan->unit, LARGE * plan->unit);
}

/* The error at the first resolution over the drift between the two, for convergence at an order. */
static double error_factor(const KestrelModesPlan *plan, double order) {
    return 1 / (1 - pow((double)plan->points[0] / plan->points[1], order));
}

/* In a crowd of drifting eigenvalues, each finds some partner nearby. So where the runner-up, a
 * `gap` away, would do as well, the partner must be far nearer, and all the more so beside an
 * eigenvalue that has been set aside. */
static gboolean is_chance(const Work *work, const KestrelMode *mode, double gap) {
    const double allowed = allowed_drift(work->plan, mode->value);
    double share = gap <= allowed ? 0.1 : 1;
    for (guint i = 0; i < work->survey->modes->len; i++) {
        const KestrelMode *known = &g_array_index(work->survey->modes, KestrelMode, i);
        if (!known->converged && known->parity == mode->parity &&
            cabs(known->value - mode->value) <= fmax(allowed, cabs(known->other - known->value))) {
            share = 1e-3;
        }
    }
    return cabs(mode->other - mode->value) > share * gap + mode->rounding;
}

/* Compares an eigenvalue with the nearest at the other resolution, which it returns. */
static const KestrelEigenpair *judge(Work *work, int index, const KestrelEigenpair *pair,
                                     KestrelMode *mode) {
    const KestrelModesPlan *plan = work->plan;
    const int other = 1 - mode->resolution;
    const double allowed = allowed_drift(plan, pair->value);
    KestrelSpectrum **spectrum = &work->parts[index].spectrum[other];
    const KestrelEigenpair *nearest = kestrel_spectrum_nearest(*spectrum, pair->value);
    while (!(nearest && cabs(nearest->value - pair->value) <= allowed) &&
           kestrel_spectrum_floor(*spectrum) > creal(pair->value) - allowed &&
           deepen(work, index, other)) {
        nearest = kestrel_spectrum_nearest(*spectrum, pair->value);
    }
    mode->j = work->survey->j;
    mode->parity = work->radial[0]->parts[index].parity;
    mode->value = pair->value;
    mode->other = nearest ? nearest->value : CMPLX(NAN, NAN);
    mode->rounding = fmax(pair->spread, ROUNDING * plan->unit);
    mode->violation = NAN;
    const double drift = cabs(mode->other - mode->value);
    mode->converged = drift <= allowed &&
                      !is_chance(work, mode, kestrel_spectrum_gap(*spectrum, nearest, pair->value));

    /* Closures at the boundary can cost an upwind method some of its order. An eigenvalue that
     * still moves by much of itself may be on its way to zero like 1/N. */
    const gboolean slow = !mode->converged || drift > 0.01 * cabs(mode->value);
    const double order = slow ? 1 : plan->order ? (plan->order + 1) / 2.0 : 3;
    mode->error = 1.1 * error_factor(plan, order) * drift + mode->rounding;
    return nearest;
}

/* What truncation alone leaves of the constraints is small, and falls with the spacing. */
static void describe(const Work *work, int index, const KestrelEigenpair *pair,
                     const KestrelEigenpair *finer, KestrelMode *mode) {
    mode->violation = kestrel_eigenfunction_violation(work->radial[0], index, pair->vector);
    mode->violates = mode->violation > 1e-6;
    if (mode->violates && mode->violation < 0.3) {
        const double remaining =
            kestrel_eigenfunction_violation(work->radial[1], index, finer->vector);
        const double ratio = (double)work->plan->points[0] / work->plan->points[1];
        mode->violates = remaining > pow(ratio, 0.6) * mode->violation;
    }
    if (work->functions) {
        mode->function = kestrel_eigenfunction_new(work->radial[0], index, pair->vector);
    }
}

/* Blocks that a symmetry maps to each other, such as y and z on a line, share their spectrum. */
static gboolean is_repeat(const GArray *modes, const KestrelMode *mode) {
    for (guint i = 0; i < modes->len; i++) {
        const KestrelMode *known = &g_array_index(modes, KestrelMode, i);
        if (known->parity == mode->parity && known->converged == mode->converged &&
            known->violates == mode->violates &&
            cabs(known->value - mode->value) <= fmax(known->rounding, mode->rounding)) {
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean add_mode(Work *work, const KestrelMode *mode) {
    if (is_repeat(work->survey->modes, mode)) {
        g_free(mode->function);
        return FALSE;
    }
    g_array_append_val(work->survey->modes, *mode);
    return TRUE;
}

/* Returns the rate of the fastest mode that has converged, or −∞. */
static double judge_leading(Work *work) {
    double lead = -INFINITY;
    for (int judged = 0; judged < work->plan->count + MOST_EXTRA;) {
        const gboolean enough = judged >= work->plan->count && isfinite(lead);
        const int index = next_part(work, enough ? ROUNDING * work->plan->unit : -INFINITY);
        if (index < 0) {
            break;
        }
        Part *part = &work->parts[index];
        const KestrelEigenpair *pair = kestrel_spectrum_leading(part->spectrum[0], part->next++);
        KestrelMode mode = {0};
        const KestrelEigenpair *finer = judge(work, index, pair, &mode);
        if (mode.converged) {
            describe(work, index, pair, finer, &mode);
            lead = fmax(lead, creal(mode.value));
        }
        judged += add_mode(work, &mode);
    }
    return lead;
}

/* A mode too fine for the first resolution may lead at the second. */
static void judge_finer(Work *work, double lead) {
    for (int index = 0; isfinite(lead) && index < work->radial[0]->count; index++) {
        for (int place = 0; place < work->plan->count + MOST_EXTRA; place++) {
            const KestrelEigenpair *pair =
                kestrel_spectrum_leading(work->parts[index].spectrum[1], place);
            if (!pair ||
                creal(pair->value) <= lead + fmax(pair->spread, ROUNDING * work->plan->unit)) {
                break;
            }
            KestrelMode mode = {.resolution = 1};
            judge(work, index, pair, &mode);
            if (!mode.converged) {
                add_mode(work, &mode);
            }
        }
    }
}

static void collect(Work *work) {
    KestrelSurvey *survey = work->survey;
    for (int index = 0; index < work->radial[0]->count; index++) {
        for (int resolution = 0; resolution < 2; resolution++) {
            int count = 0;
            const double complex *values =
                kestrel_spectrum_values(work->parts[index].spectrum[resolution], &count);
            for (int i = 0; i < count; i++) {
                const KestrelEigenvalue found = {work->radial[0]->parts[index].parity, resolution,
                                                 values[i]};
                if (cimag(values[i]) >= 0) {
                    g_array_append_val(survey->eigenvalues, found);
                }
            }
        }
    }
    const KestrelSimulation *simulation = work->radial[0]->simulation;
    const KestrelLayout *layout = kestrel_model_fields(kestrel_simulation_model(simulation));
    survey->points = kestrel_simulation_problem(simulation)->shape[0];
    survey->members = kestrel_simulation_problem(simulation)->shape[1];
    survey->axis = g_new(double, survey->points);
    kestrel_simulation_axis(simulation, 0, survey->axis);
    survey->components = g_new0(char *, work->plan->components + 1);
    for (int c = 0; c < work->plan->components; c++) {
        survey->components[c] = g_strdup(kestrel_layout_component(layout, c)->name);
        survey->tensor_of[c] = kestrel_layout_component(layout, c)->tensor;
    }
    survey->tensors = g_new0(char *, kestrel_layout_tensors(layout) + 1);
    for (int tensor = 0; tensor < kestrel_layout_tensors(layout); tensor++) {
        survey->tensors[tensor] = g_strdup(kestrel_layout_tensor(layout, tensor)->name);
    }
}

static gboolean fail_solver(GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                        "LAPACK's QR algorithm did not converge on the operator");
}

static gboolean fill_survey(Work *work, GError **error) {
    for (int resolution = 0; resolution < 2; resolution++) {
        work->radial[resolution] = kestrel_radial_new(
            work->plan, work->survey->j, work->plan->points[resolution], work->radial[0], error);
        if (!work->radial[resolution]) {
            return FALSE;
        }
    }
    solve_all(work);
    if (!work->failed) {
        judge_finer(work, judge_leading(work));
        g_array_sort(work->survey->modes, (GCompareFunc)kestrel_mode_compare);
        collect(work);
    }
    return !work->failed || fail_solver(error);
}

static void clear_mode(void *mode) {
    g_free(((KestrelMode *)mode)->function);
}

KestrelSurvey *kestrel_survey_new(const KestrelModesPlan *plan, int j, gboolean functions,
                                  GError **error) {
    g_autoptr(KestrelSurvey) survey = g_new0(KestrelSurvey, 1);
    survey->j = j;
    survey->modes = g_array_new(FALSE, FALSE, sizeof(KestrelMode));
    survey->eigenvalues = g_array_new(FALSE, FALSE, sizeof(KestrelEigenvalue));
    g_array_set_clear_func(survey->modes, clear_mode);

    Work work = {.plan = plan, .functions = functions, .survey = survey};
    const gboolean ok = fill_survey(&work, error);
    for (int resolution = 0; resolution < 2; resolution++) {
        for (int index = 0; index < KESTREL_MAX_COMPONENTS; index++) {
            kestrel_spectrum_free(work.parts[index].spectrum[resolution]);
        }
        kestrel_radial_free(work.radial[resolution]);
    }
    return ok ? g_steal_pointer(&survey) : NULL;
}

void kestrel_survey_free(KestrelSurvey *survey) {
    if (!survey) {
        return;
    }
    g_array_unref(survey->modes);
    g_array_unref(survey->eigenvalues);
    g_free(survey->axis);
    g_strfreev(survey->components);
    g_strfreev(survey->tensors);
    g_free(survey);
}

gboolean kestrel_survey_rate(const KestrelModesPlan *plan, int j, int points, double *rate,
                             GError **error) {
    g_autoptr(KestrelRadial) radial = kestrel_radial_new(plan, j, points, NULL, error);
    *rate = -INFINITY;
    for (int index = 0; radial && index < radial->count; index++) {
        const KestrelRadialPart *part = &radial->parts[index];
        g_autoptr(KestrelSpectrum) spectrum =
            kestrel_spectrum_new(part->block, plan->unit, !plan->dense);
        if (!spectrum) {
            return fail_solver(error);
        }
        const KestrelEigenpair *pair = kestrel_spectrum_leading(spectrum, 0);
        *rate = fmax(*rate, pair ? creal(pair->value) : kestrel_spectrum_floor(spectrum));
    }
    return radial != NULL;
}

int kestrel_mode_compare(const KestrelMode *a, const KestrelMode *b) {
    double lead = creal(b->value) - creal(a->value);
    if (fabs(lead) <= fmin(a->rounding, b->rounding)) {
        lead = cimag(a->value) - cimag(b->value);
    }
    return (lead > 0) - (lead < 0);
}
