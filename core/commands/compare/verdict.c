#include "commands/compare/verdict.h"

#include "setup/schema/value.h"
#include <float.h>
#include <math.h>

/* Factors of safety on an estimated error: with an observed order, and with an assumed one. */
static const double observed_safety = 1.5;
static const double assumed_safety = 3;
/* Rounding errors of the stored numbers, as they build up over derivatives and steps. */
static const double rounding_share = 1e4 * DBL_EPSILON;
/* Below this order, differences count as not shrinking. */
static const double least_order = 0.1;
/* The same for distances from another method's answer, which must plainly fall. */
static const double least_approach = 0.3;
/* The most by which the error of an answer may shift an order that is measured against it. */
static const double order_precision = 0.15;

double kestrel_observed_order(const double h[3], const double d[2]) {
    if (!(d[0] > 0 && d[1] > 0)) {
        return NAN;
    }
    /* d₀/d₁ = (h₀^q − h₁^q)/(h₁^q − h₂^q) rises with q. */
    const double coarse = log(h[0] / h[1]);
    const double fine = log(h[1] / h[2]);
    double low = -1000;
    double high = 999; /* so that no midpoint is 0 */
    for (int i = 0; i < 60; i++) {
        const double q = (low + high) / 2;
        *(expm1(q * coarse) / -expm1(-q * fine) < d[0] / d[1] ? &low : &high) = q;
    }
    return (low + high) / 2;
}

static double size_of(const KestrelComparedRun *run) {
    return kestrel_samples_distance(&run->fields, NULL);
}

static double distance(const KestrelComparedRun *a, const KestrelComparedRun *b) {
    return kestrel_samples_distance(&a->fields, &b->fields);
}

/* Of the three runs that end with this one. */
static double order_of_three(const KestrelComparedRun *run) {
    return kestrel_observed_order(
        (const double[]){run[-2].spacing, run[-1].spacing, run->spacing},
        (const double[]){distance(run - 2, run - 1), distance(run - 1, run)});
}

G_GNUC_PRINTF(2, 3) static void object(KestrelAgreement *verdict, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(verdict->objections, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

#define DIGITS(value) KESTREL_ROUNDED("%.3g", value)

/* ---- Each method by itself ---- */

/* Rounding is relative to what is stored: u, or δu in a linearized run. An instability amplifies
 * it as it does the perturbation. The least over the methods is taken, so that one that has gone
 * wild cannot raise it. */
static void find_rounding(KestrelAgreement *verdict) {
    verdict->rounding = INFINITY;
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        const KestrelComparedRun *run = kestrel_ladder_finest(m);
        if (run->failure) {
            continue;
        }
        verdict->unperturbed = run->initial_size <= DBL_EPSILON * run->state_size;
        const gboolean grown = !verdict->unperturbed && verdict->subtracted;
        const double growth = grown ? fmax(1, size_of(run) / run->initial_size) : 1;
        const double stored = fmax(run->state_size, run->initial_size);
        verdict->rounding = fmin(verdict->rounding, rounding_share * stored * growth);
    }
}

/* Richardson: the changes still to come form a geometric series. An order above that of the design
 * or of the time stepping is not trusted to last. */
static double extrapolate(const KestrelComparedRun *run, double order) {
    order = fmin(order, run->order > 0 ? MIN(run->order, run->time_order) : run->time_order);
    return distance(run - 1, run) / expm1(order * log(run[-1].spacing / run->spacing)) +
           run->time_error;
}

static void estimate_error(const KestrelAgreement *verdict, KestrelLadder *method) {
    const KestrelComparedRun *run = kestrel_ladder_finest(method);
    method->error = NAN;
    if (method->count < 2 || run->failure || run[-1].failure) {
        return;
    }
    const double change = distance(run - 1, run);
    method->at_floor =
        change <= verdict->rounding + observed_safety * (run[-1].time_error + run->time_error);
    if (method->at_floor) {
        method->error = change + run->time_error;
        return;
    }
    const double order = method->count > 2 ? order_of_three(run) : INFINITY;
    method->error = order >= least_order ? extrapolate(run, order) : NAN;
}

/* How far the finest run may be from the truth. A lone run claims no error at all. */
static double allowance(const KestrelLadder *method) {
    return method->count == 1
               ? 0
               : method->error * (method->count > 2 ? observed_safety : assumed_safety);
}

static gboolean is_better(const KestrelLadder *a, const KestrelLadder *b) {
    if (isnan(allowance(a)) != isnan(allowance(b))) {
        return isnan(allowance(b));
    }
    if (isnan(allowance(a))) {
        return size_of(kestrel_ladder_finest(a)) < size_of(kestrel_ladder_finest(b));
    }
    return allowance(a) < allowance(b);
}

static void choose_answer(KestrelAgreement *verdict) {
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        if (!kestrel_ladder_finest(m)->failure && (!verdict->best || is_better(m, verdict->best))) {
            verdict->best = m;
        }
    }
    if (!verdict->best) {
        return;
    }
    /* Without a perturbation, only a boundary can lead the solution away from the background. */
    const KestrelComparedRun *run = kestrel_ladder_finest(verdict->best);
    verdict->exact =
        verdict->unperturbed &&
        (run->periodic || size_of(run) <= allowance(verdict->best) + verdict->rounding);
    verdict->scale = verdict->unperturbed ? run->state_size : size_of(run);
    verdict->scale = verdict->scale > 0 ? verdict->scale : 1;
}

/* Where the background's truncation error swamps the perturbation, the runs converge by shedding
 * it, and the error that is left is measured against that of the coarsest. */
static double largest_error(const KestrelAgreement *verdict, const KestrelLadder *method) {
    const KestrelComparedRun *coarsest = &method->runs[0];
    const double shed = verdict->subtracted
                            ? 0
                            : fmin(size_of(coarsest), kestrel_ladder_finest(method)->state_size);
    return verdict->tolerance * fmax(verdict->scale, shed);
}

/* While a method smears a narrow pulse, each refinement may change it as much as the last, though
 * its error falls. Only a far better answer can show that, and it then gives the order. */
static void borrow_order(const KestrelAgreement *verdict, KestrelLadder *method) {
    if (method->count < 3 || method->error <= largest_error(verdict, method) ||
        !kestrel_agreement_knows_errors(verdict, method)) {
        return;
    }
    const double last = kestrel_agreement_order(verdict, method, method->count - 1);
    const double before = kestrel_agreement_order(verdict, method, method->count - 2);
    if (last >= least_approach && before > 0) {
        method->error = extrapolate(kestrel_ladder_finest(method), last);
    }
}

static void judge_method(KestrelAgreement *verdict, KestrelLadder *method) {
    const guint before = verdict->objections->len;
    const KestrelComparedRun *run = method->runs;
    for (; run < method->runs + method->count; run++) {
        if (run->failure) {
            object(verdict, "%s at %d points: %s", run->method, run->points, run->failure);
        }
    }
    run = kestrel_ladder_finest(method);
    if (verdict->objections->len > before || method->count == 1) {
        return;
    }
    if (isnan(method->error)) {
        object(verdict,
               "%s does not converge: it changes by %s between its last two runs, after %s between "
               "the two before",
               run->method, DIGITS(distance(run - 1, run) / verdict->scale),
               DIGITS(method->count > 2 ? distance(run - 2, run - 1) / verdict->scale : NAN));
    } else if (method->error > largest_error(verdict, method)) {
        object(verdict,
               "%s is not resolved: at %d points its estimated error is %s of the solution, which "
               "is above compare.tolerance",
               run->method, run->points, DIGITS(method->error / verdict->scale));
    } else {
        method->converges = TRUE;
    }
}

/* ---- The methods against each other ---- */

static double energy_difference(const KestrelComparedRun *run, const KestrelComparedRun *from) {
    if (run->energy.count == 0 || run->energy.count != from->energy.count) {
        return NAN;
    }
    double largest = 0;
    double difference = 0;
    for (size_t i = 0; i < run->energy.count; i++) {
        largest = fmax(largest, from->energy.values[i]);
        difference = fmax(difference, fabs(run->energy.values[i] - from->energy.values[i]));
    }
    return difference == 0 ? 0 : difference / largest;
}

/* The energy is quadratic in the fields. It adds the error of a quadrature, whose order is unknown
 * and taken as one. */
static double energy_allowance(const KestrelAgreement *verdict, const KestrelLadder *method) {
    const KestrelComparedRun *run = kestrel_ladder_finest(method);
    const double of_fields = (allowance(method) + verdict->rounding) / verdict->scale;
    const double of_quadrature =
        method->count > 1 ? energy_difference(run - 1, run) / (run[-1].spacing / run->spacing - 1)
                          : 0;
    return assumed_safety * (of_fields * (2 + of_fields) + of_quadrature);
}

static void judge_pair(KestrelAgreement *verdict, const KestrelLadder *a, const KestrelLadder *b) {
    const KestrelComparedRun *first = kestrel_ladder_finest(a);
    const KestrelComparedRun *second = kestrel_ladder_finest(b);
    const double apart = distance(first, second);
    const double allowed = allowance(a) + allowance(b) + verdict->rounding;
    if (!(apart <= allowed)) {
        object(verdict, "%s and %s differ by %s, but their estimated errors allow only %s%s",
               first->method, second->method, DIGITS(apart / verdict->scale),
               DIGITS(allowed / verdict->scale),
               MIN(a->count, b->count) == 1 ? "; a method with one run has no estimate" : "");
        return;
    }
    const double energies =
        fmin(energy_difference(first, second), energy_difference(second, first));
    const double allowed_energies = energy_allowance(verdict, a) + energy_allowance(verdict, b);
    if (!verdict->unperturbed && energies > allowed_energies) {
        object(
            verdict,
            "the fields of %s and %s agree, but their energies differ by %s, and their estimated "
            "errors allow only %s",
            first->method, second->method, DIGITS(energies), DIGITS(allowed_energies));
    }
}

static void judge_against_answer(KestrelAgreement *verdict, const KestrelLadder *method) {
    const KestrelComparedRun *run = kestrel_ladder_finest(method);
    const double error = kestrel_agreement_distance(verdict, run);
    const double doubt =
        verdict->rounding + run->time_error + (verdict->exact ? 0 : 2 * allowance(verdict->best));
    if (verdict->exact && error > allowance(method) + verdict->rounding) {
        object(verdict,
               "%s differs from the exact solution by %s, but its estimated error allows only %s",
               run->method, DIGITS(error / verdict->scale),
               DIGITS(allowance(method) / verdict->scale));
    } else if (!method->at_floor && error > kestrel_agreement_distance(verdict, run - 1) + doubt) {
        object(verdict, "%s moves away from the answer as it is refined", run->method);
    }
}

static gboolean takes_part(const KestrelLadder *method) {
    return method->converges || (method->count == 1 && !method->runs->failure);
}

/* One change shows no trend, unless it is nothing, or there is something else to approach. */
static gboolean has_evidence(const KestrelAgreement *verdict) {
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        if (m->count > 2 ||
            (m->count == 2 && (m->at_floor || verdict->exact || verdict->count > 1))) {
            return TRUE;
        }
    }
    return FALSE;
}

/* Why agreement would say nothing about the methods; or NULL. */
static const char *find_emptiness(const KestrelAgreement *verdict) {
    gboolean departs = FALSE;
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        const KestrelComparedRun *finest = kestrel_ladder_finest(m);
        if (verdict->has_data && !finest->failure &&
            finest->initial_size <= rounding_share * fmax(finest->state_size, verdict->amplitude)) {
            return "the initial data are zero on the grid, or lost in rounding; check their "
                   "amplitude, and that they lie within the domain and span several points";
        }
        for (const KestrelComparedRun *run = m->runs; run <= finest; run++) {
            departs = departs || run->failure || size_of(run) > verdict->rounding;
        }
    }
    const KestrelComparedRun *answer = verdict->best ? kestrel_ladder_finest(verdict->best) : NULL;
    if (answer && !verdict->unperturbed && size_of(answer) <= verdict->rounding) {
        return "only rounding errors are left of the perturbation at the sampled times; use an "
               "earlier run.end_time, or a larger amplitude";
    }
    /* To follow a changing background to within rounding is a result. */
    const gboolean evolves = !verdict->stationary && answer && answer->state_size > 0;
    return departs || evolves
               ? NULL
               : "no run departs from the background; add initial data to run.plugins";
}

void kestrel_agreement_judge(KestrelAgreement *verdict) {
    KestrelLadder *end = verdict->methods + verdict->count;
    verdict->objections = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    verdict->scale = 1;
    find_rounding(verdict);
    for (KestrelLadder *method = verdict->methods; method < end; method++) {
        estimate_error(verdict, method);
    }
    choose_answer(verdict);
    const char *emptiness = find_emptiness(verdict);
    if (emptiness) {
        verdict->empty = TRUE;
        object(verdict, "nothing was compared: %s", emptiness);
        return;
    }
    for (KestrelLadder *method = verdict->methods; method < end; method++) {
        borrow_order(verdict, method);
        judge_method(verdict, method);
    }
    if (!has_evidence(verdict)) {
        object(verdict, "too few runs to show convergence; give a method three resolutions");
        return;
    }
    for (const KestrelLadder *method = verdict->methods; method < end; method++) {
        const guint before = verdict->objections->len;
        for (const KestrelLadder *other = method + 1; other < end; other++) {
            if (takes_part(method) && takes_part(other)) {
                judge_pair(verdict, method, other);
            }
        }
        if (method->converges && (verdict->exact || verdict->objections->len == before)) {
            judge_against_answer(verdict, method);
        }
    }
}

/* ---- What is reported ---- */

double kestrel_agreement_distance(const KestrelAgreement *verdict, const KestrelComparedRun *run) {
    return verdict->exact  ? size_of(run)
           : verdict->best ? distance(run, kestrel_ladder_finest(verdict->best))
                           : NAN;
}

double kestrel_agreement_energy_difference(const KestrelAgreement *verdict,
                                           const KestrelComparedRun *run) {
    return verdict->best && !verdict->exact && !run->failure
               ? energy_difference(run, kestrel_ladder_finest(verdict->best))
               : NAN;
}

gboolean kestrel_agreement_knows_errors(const KestrelAgreement *verdict,
                                        const KestrelLadder *method) {
    if (verdict->exact || !verdict->best || verdict->best == method) {
        return verdict->exact;
    }
    if (method->count < 3) {
        return TRUE;
    }
    const KestrelComparedRun *run = kestrel_ladder_finest(method);
    const double doubt = verdict->best->count == 1 ? 0 : verdict->best->error;
    return log1p(doubt / kestrel_agreement_distance(verdict, run)) <
           order_precision * log(run[-1].spacing / run->spacing);
}

double kestrel_agreement_order(const KestrelAgreement *verdict, const KestrelLadder *method,
                               size_t run) {
    const KestrelComparedRun *fine = &method->runs[run];
    if (!kestrel_agreement_knows_errors(verdict, method)) {
        return run >= 2 && distance(fine - 1, fine) > verdict->rounding ? order_of_three(fine)
                                                                        : NAN;
    }
    const double error = kestrel_agreement_distance(verdict, fine);
    return run >= 1 && error > verdict->rounding
               ? log(kestrel_agreement_distance(verdict, fine - 1) / error) /
                     log(fine[-1].spacing / fine->spacing)
               : NAN;
}
