#include "commands/modes/convergence.h"

#include "commands/modes/eigenfunction.h"

/* In the natural unit. The tolerance is a share of the eigenvalue only from SMALL to LARGE: below,
 * a rate may be passing through zero, and above, the share would reach the next overtone. */
static const double SMALL = 0.2;
static const double LARGE = 5;
/* Two values that are both wrong agree to this share of their size too rarely to matter. */
static const double BEYOND_DOUBT = 1e-4;
/* A violation is zero below the first, may be on its way there below the second, and is too large
 * for truncation error above the third. */
static const double NO_VIOLATION = 1e-6, SMALL_VIOLATION = 1e-3, LARGE_VIOLATION = 0.3;

static double size_of(const KestrelModesPlan *plan, double complex value) {
    return CLAMP(cabs(value), plan->open ? plan->floor : SMALL * plan->unit, LARGE * plan->unit);
}

static int points_of(KestrelResolutions *ladder, int rung) {
    return kestrel_resolutions_at(ladder, rung)->points;
}

/* Where many eigenvalues drift, each has some other one nearby. So if the second nearest, a `gap`
 * away, is within the tolerance too, the nearest must be far nearer, and all the more so beside an
 * eigenvalue that has been set aside. */
static gboolean is_chance(const KestrelMode *mode, double allowed, double gap,
                          const GArray *earlier) {
    double share = gap <= allowed ? 0.1 : 1;
    for (guint i = 0; i < earlier->len; i++) {
        const KestrelMode *known = &g_array_index(earlier, KestrelMode, i);
        if (!known->converged && known->parity == mode->parity &&
            cabs(known->value - mode->value) <= fmax(allowed, cabs(known->other - known->value))) {
            share = 1e-3;
        }
    }
    return cabs(mode->other - mode->value) > share * gap + mode->rounding;
}

/* Closures at the boundary can cost an upwind method some of its order. An eigenvalue that still
 * moves by much of itself may be on its way to zero like 1/N. */
static void set_error(const KestrelModesPlan *plan, KestrelMode *mode) {
    const double complex drift = mode->other - mode->value;
    const gboolean slow = !mode->converged || cabs(drift) > 0.01 * cabs(mode->value);
    const double order = slow ? 1 : plan->order ? (plan->order + 1) / 2.0 : 3;
    const double ratio = (double)mode->points / mode->other_points;
    const double factor = 1.1 / (1 - pow(fmin(ratio, 1 / ratio), order));
    mode->error = factor * cabs(drift) + mode->rounding;
    /* At a frequency that the grid does not resolve, the nearest eigenvalue is another mode. */
    const double rise = cimag(mode->value) > LARGE * plan->unit ? 0 : fabs(creal(drift));
    mode->reach = mode->converged ? mode->error : factor * rise + mode->rounding;
}

/* The error must cover the way to the third value, and as far again as that has just moved. */
static void confirm(const KestrelModesPlan *plan, KestrelResolutions *ladder, int part,
                    double allowed, KestrelMode *mode) {
    const int rung = kestrel_resolutions_at(ladder, 2) ? 2 : -1;
    const double complex next = rung == 2 ? mode->other : mode->value;
    const KestrelEigenpair *third = kestrel_resolutions_nearest(ladder, rung, part, next, allowed);
    if (!third) {
        return;
    }
    const double step = cabs(third->value - next);
    const double bound = cabs(third->value - mode->value) + (rung == 2 ? step : 0);
    mode->converged = step <= allowed;
    mode->third_points = points_of(ladder, rung);
    if (mode->converged) {
        mode->reach = mode->error =
            bound <= mode->error ? mode->error : 1.1 * (bound + (rung == 2 ? step : 0));
    } else {
        mode->other = third->value;
        mode->other_points = mode->third_points;
        set_error(plan, mode);
    }
}

/* One eigenvalue of a complex operator is quick to follow to finer grids and other rays. The mode
 * keeps the eigenfunction of its first. */
static void follow(const KestrelModesPlan *plan, KestrelResolutions *ladder, int part,
                   double allowed, KestrelMode *mode) {
    for (int rung = 2; cabs(mode->other - mode->value) > fmin(plan->accuracy, 0.01 * allowed) &&
                       kestrel_resolutions_at(ladder, rung);
         rung++) {
        const double drift = cabs(mode->other - mode->value);
        const KestrelEigenpair *next =
            kestrel_resolutions_nearest(ladder, rung, part, mode->other, fmin(drift, allowed));
        if (!next) {
            return;
        }
        mode->value = mode->other;
        mode->points = mode->other_points;
        mode->other = next->value;
        mode->other_points = points_of(ladder, rung);
        const double step = cabs(mode->other - mode->value);
        mode->converged = step <= allowed && (mode->converged || step < 0.3 * drift);
        set_error(plan, mode);
        if (step > drift) {
            return;
        }
    }
}

/* Follows the violation from the first two resolutions of a mode, `first`, to finer ones. `order`
 * is that at which it fell in the last step, and `before` in the one before. */
static KestrelObedience classify(const KestrelModesPlan *plan, KestrelResolutions *ladder, int part,
                                 const KestrelMode *first, double *violation) {
    /* With a split by m it also waits for higher j, of which the odd and the even add unequally. */
    const double least =
        fmin(plan->order ? 0.3 * (plan->order + 1) : 4, plan->by_m ? 2.5 : INFINITY);
    const double steadiness = plan->by_m ? 0.5 : 0.8;
    const int rungs = plan->open || plan->by_m ? 6 : 3;
    double order = 0;
    for (int rung = 1; *violation > NO_VIOLATION; rung++) {
        const KestrelEigenpair *pair =
            rung < rungs
                ? kestrel_resolutions_nearest(ladder, rung, part, first->other, 2 * first->error)
                : NULL;
        if (!pair) {
            return KESTREL_UNDECIDED;
        }
        const double coarser = *violation;
        const double before = order;
        *violation = kestrel_eigenfunction_violation(kestrel_resolutions_at(ladder, rung), part,
                                                     pair->vector);
        order = log(coarser / *violation) /
                log((double)points_of(ladder, rung) / points_of(ladder, rung - 1));
        const gboolean level =
            fabs(order) < (rung == 1 ? 0.1 : 0.3) && *violation > 10 * NO_VIOLATION;
        if (level || fmin(coarser, *violation) > LARGE_VIOLATION) {
            return KESTREL_VIOLATING;
        }
        if (*violation < SMALL_VIOLATION && before > least &&
            order > fmax(least, steadiness * before)) {
            return KESTREL_SATISFYING;
        }
    }
    return isnan(*violation) ? KESTREL_NO_CONSTRAINTS : KESTREL_SATISFYING;
}

KestrelMode kestrel_mode_judge(const KestrelModesPlan *plan, KestrelResolutions *ladder, int rung,
                               int part, const KestrelEigenpair *pair, const GArray *earlier) {
    const KestrelResolution *own = kestrel_resolutions_at(ladder, rung);
    const double allowed = plan->tolerance * size_of(plan, pair->value);
    const KestrelEigenpair *nearest =
        kestrel_resolutions_nearest(ladder, 1 - rung, part, pair->value, allowed);
    KestrelMode mode = {.j = own->j,
                        .parity = own->parts[part].block->parity,
                        .value = pair->value,
                        .other = nearest ? nearest->value : CMPLX(NAN, NAN),
                        .points = own->points,
                        .other_points = points_of(ladder, 1 - rung),
                        .rounding = fmax(pair->spread, KESTREL_ROUNDING * plan->unit),
                        .violation = NAN};
    const double drift = cabs(mode.other - mode.value);
    const KestrelSpectrum *other = kestrel_resolutions_spectrum(ladder, 1 - rung, part);
    const double gap = other->methods->gap(other, nearest, pair->value);
    mode.converged = drift <= allowed && !is_chance(&mode, allowed, gap, earlier);
    set_error(plan, &mode);
    const KestrelMode first = mode;
    if (rung == 0 && (plan->open || plan->by_m) &&
        (mode.converged || creal(mode.value) > 0 || kestrel_modes_plan_is_near(plan, mode.value))) {
        follow(plan, ladder, part, allowed, &mode);
    } else if (rung == 0 && mode.converged &&
               drift > BEYOND_DOUBT * size_of(plan, pair->value) + mode.rounding) {
        confirm(plan, ladder, part, allowed, &mode);
    }
    if (rung == 0 && mode.converged) {
        mode.violation = kestrel_eigenfunction_violation(own, part, pair->vector);
        double finest = mode.violation;
        mode.constraints = classify(plan, ladder, part, &first, &finest);
        mode.violation = mode.points == first.points ? mode.violation : finest;
        mode.dominant_j = kestrel_eigenfunction_dominant_j(own, part, pair->vector);
    }
    /* A complex operator gives a real eigenvalue a small imaginary part. */
    if (mode.converged && (plan->open || plan->by_m) && (!plan->by_m || mode.j == 0) &&
        fabs(cimag(mode.value)) <= mode.error) {
        mode.value = creal(mode.value);
    }
    return mode;
}

int kestrel_mode_compare(const KestrelMode *a, const KestrelMode *b) {
    double lead = creal(b->value) - creal(a->value);
    if (fabs(lead) <= fmin(a->rounding, b->rounding)) {
        lead = cimag(a->value) - cimag(b->value);
    }
    return (lead > 0) - (lead < 0);
}
