/* Checks of a background alone. */
#include "commands/verify/trial.h"

/* A jet is a row of doubles: the value, 4 first derivatives and 16 second ones. */
enum { JET_SIZE = sizeof(KestrelJet) / sizeof(double) };

static int order_of(int entry) {
    return (entry % JET_SIZE > 0) + (entry % JET_SIZE > 4);
}

/* 0 for the lapse, 1 for the shift and 2 for the metric. */
static int group_of(int entry) {
    return (entry / JET_SIZE > 0) + (entry / JET_SIZE > 3);
}

/* The largest difference between two spacetimes, relative to the size of such entries. */
static double distance(const KestrelTrial *trial, const KestrelSpacetime *first,
                       const KestrelSpacetime *second, int *worst) {
    const double *a = (const double *)first;
    const double *b = (const double *)second;
    double scale[3][3] = {{0}, {first->lapse.value}, {0}};
    for (int order = 0; order < 3; order++) {
        for (int i = 0; i < KESTREL_SPACETIME_SIZE; i++) {
            double *size = scale[group_of(i)];
            if (order_of(i) == order) {
                size[order] = fmax(fmax(size[order], fabs(a[i])),
                                   order ? size[order - 1] / trial->length : 0);
            }
        }
    }
    double largest = 0;
    *worst = 0;
    for (int i = 0; i < KESTREL_SPACETIME_SIZE && !isnan(largest); i++) {
        const double gap = fabs(a[i] - b[i]) / scale[group_of(i)][order_of(i)];
        if (!(gap <= largest)) {
            largest = gap;
            *worst = i;
        }
    }
    return largest;
}

static void add(KestrelFinding *finding, double residual, int entry) {
    static const char *const orders[] = {"value", "first derivative", "second derivative"};
    static const char *const groups[] = {"lapse", "shift", "metric"};
    kestrel_finding_add(finding, residual, "a %s of the %s", orders[order_of(entry)],
                        groups[group_of(entry)]);
}

static void compare(const KestrelTrial *trial, const KestrelSpacetime *expected,
                    const KestrelSpacetime *actual, KestrelFinding *finding) {
    int entry = 0;
    const double residual = distance(trial, expected, actual, &entry);
    add(finding, residual, entry);
}

/* The residual is 1 where slices are not spacelike, by Sylvester's criterion. */
static void check_signature(const KestrelTrial *trial, KestrelFinding *finding) {
    const KestrelLocal *local = &trial->inputs.local;
    const gboolean spacelike = local->spacetime.metric[0][0].value > 0 && local->sqrt_g > 0 &&
                               local->inverse_metric[2][2] > 0;
    kestrel_finding_add(finding, !(local->spacetime.lapse.value > 0), "the lapse is not positive");
    kestrel_finding_add(finding, !spacelike, "the metric is not positive definite");
}

/* Replaces the derivatives along one axis with fourth-order differences. */
static void difference(const KestrelTrial *trial, int axis, double step, KestrelSpacetime *out) {
    static const double weights[] = {1.0 / 12, -2.0 / 3, 0, 2.0 / 3, -1.0 / 12};
    const double *centre = trial->inputs.local.event;
    *out = trial->inputs.local.spacetime;
    KestrelJet sums[KESTREL_SPACETIME_JETS] = {0};
    for (int node = 0; node < 5; node++) {
        double event[4] = {centre[0], centre[1], centre[2], centre[3]};
        event[axis] += (node - 2) * step;
        KestrelSpacetime there;
        kestrel_model_spacetime(trial->model, event, &there);
        for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
            sums[j] =
                jet_combine(1, sums[j], weights[node] / step, kestrel_spacetime_jets(&there)[j]);
        }
    }
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        KestrelJet *jet = kestrel_spacetime_jets(out) + j;
        jet->d[axis] = sums[j].value;
        for (int n = 0; n < 4; n++) {
            jet->dd[axis][n] = sums[j].d[n];
        }
    }
}

/* The scale on which the background varies is not known, so the best of many steps counts. */
static void check_derivatives(const KestrelTrial *trial, KestrelFinding *finding) {
    for (int axis = 0; axis < 4; axis++) {
        double best = NAN;
        int best_entry = 0;
        for (int power = 6; power < 36; power += 2) {
            KestrelSpacetime estimate;
            int entry = 0;
            difference(trial, axis, ldexp(1, ilogb(trial->length) - power), &estimate);
            const double residual =
                distance(trial, &trial->inputs.local.spacetime, &estimate, &entry);
            if (isnan(best) || residual < best) {
                best = residual;
                best_entry = entry;
            }
        }
        add(finding, best, best_entry);
    }
}

static gboolean declares(const KestrelTrial *trial, KestrelSymmetry symmetry,
                         KestrelFinding *finding) {
    if (!(kestrel_model_symmetries(trial->model) & symmetry)) {
        finding->skipped = "the background does not claim this symmetry";
    }
    return !finding->skipped;
}

static void check_translation(const KestrelTrial *trial, int axis, KestrelFinding *finding) {
    const KestrelSpacetime *spacetime = &trial->inputs.local.spacetime;
    KestrelSpacetime uniform = *spacetime;
    for (int j = 0; j < KESTREL_SPACETIME_JETS; j++) {
        KestrelJet *jet = kestrel_spacetime_jets(&uniform) + j;
        jet->d[axis] = 0;
        for (int n = 0; n < 4; n++) {
            jet->dd[axis][n] = 0;
        }
    }
    compare(trial, spacetime, &uniform, finding);
}

static void check_stationary(const KestrelTrial *trial, KestrelFinding *finding) {
    if (declares(trial, KESTREL_STATIONARY, finding)) {
        check_translation(trial, 0, finding);
    }
}

static void check_planar(const KestrelTrial *trial, KestrelFinding *finding) {
    if (declares(trial, KESTREL_PLANAR, finding)) {
        check_translation(trial, 2, finding);
        check_translation(trial, 3, finding);
    }
}

static void check_spherical(const KestrelTrial *trial, KestrelFinding *finding) {
    if (!declares(trial, KESTREL_SPHERICAL, finding)) {
        return;
    }
    const KestrelLocal *local = &trial->inputs.local;
    double rotation[3][3];
    kestrel_trial_rotation(trial, rotation);
    double event[4] = {local->event[0]};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            event[i + 1] += rotation[i][j] * local->event[j + 1];
        }
    }
    KestrelSpacetime expected;
    KestrelSpacetime actual;
    kestrel_spacetime_rotate(rotation, &local->spacetime, &expected);
    kestrel_model_spacetime(trial->model, event, &actual);
    compare(trial, &expected, &actual, finding);
}

const KestrelCheck kestrel_background_checks[] = {
    {"signature", 0, check_signature},       {"derivatives", 1e-7, check_derivatives},
    {"stationary", 1e-10, check_stationary}, {"planar", 1e-10, check_planar},
    {"spherical", 1e-10, check_spherical},   {0},
};
