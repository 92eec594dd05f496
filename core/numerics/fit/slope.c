#include "numerics/fit/slope.h"

#include <float.h>
#include <math.h>

void kestrel_trace_fill(KestrelTrace *trace, double origin, const double *t, const double *y,
                        size_t count) {
    const size_t group = MAX((count + KESTREL_TRACE_POINTS - 1) / KESTREL_TRACE_POINTS, 1);
    *trace = (KestrelTrace){.origin = origin, .count = (int)(count / group)};
    /* What does not fill a group is left off the start, where the transients are. */
    const size_t skipped = count % group;
    for (size_t i = skipped; i < count; i++) {
        trace->t[(i - skipped) / group] += t[i] / (double)group;
        trace->y[(i - skipped) / group] += y[i] / (double)group;
    }
}

int kestrel_trace_find(const KestrelTrace *trace, double time) {
    /* A share of the history often falls on a point, and rounding must not decide on which side. */
    time -= trace->count ? 1e-9 * (trace->t[trace->count - 1] - trace->t[0]) : 0;
    int low = 0;
    int high = trace->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (trace->t[middle] < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The point that begins the piece of the trace in which a time lies. */
static int piece_of(const KestrelTrace *trace, double time) {
    const int i = kestrel_trace_find(trace, time) - 1;
    return CLAMP(i, 0, trace->count - 2);
}

static double value_at(const KestrelTrace *trace, double time) {
    const int i = piece_of(trace, time);
    const double share = (time - trace->t[i]) / (trace->t[i + 1] - trace->t[i]);
    return trace->y[i] + share * (trace->y[i + 1] - trace->y[i]);
}

/* The variance of y(t + lag) − y(t), which vanishes at a period. */
static double mismatch(const double *y, int count, int lag) {
    const int pairs = count - lag;
    const double typical = y[count - 1] - y[pairs - 1];
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < pairs; i++) {
        const double rise = y[i + lag] - y[i] - typical;
        sum += rise;
        squares += rise * rise;
    }
    return squares / pairs - (sum / pairs) * (sum / pairs);
}

double kestrel_trace_period(const KestrelTrace *trace, int first, int last) {
    const int count = last - first + 1;
    if (count < KESTREL_WINDOW_POINTS) {
        return 0;
    }
    /* The points are not evenly spaced if the output interval has changed. */
    const double spacing = (trace->t[last] - trace->t[first]) / (count - 1);
    double y[KESTREL_TRACE_POINTS] = {0};
    for (int i = 0; i < count; i++) {
        y[i] = value_at(trace, trace->t[first] + i * spacing);
    }
    double before = 0;
    double here = 0;
    double largest = 0;
    for (int lag = 0; lag < (count - 1) / 2; lag++) {
        const double after = mismatch(y, count, lag + 1);
        if (here < before && here <= after && here < 0.1 * largest) {
            return spacing * (lag + (before - after) / (2 * (before - 2 * here + after)));
        }
        before = here;
        here = after;
        largest = fmax(largest, here);
    }
    return 0;
}

/* ∫ y dt up to a time, for y linear between the points. */
static double integral_at(const KestrelTrace *trace, const double *integral, double time) {
    const int i = piece_of(trace, time);
    return integral[i] + (time - trace->t[i]) * (trace->y[i] + value_at(trace, time)) / 2;
}

void kestrel_trace_average(const KestrelTrace *trace, int last, double period, KestrelTrace *mean) {
    double integral[KESTREL_TRACE_POINTS] = {0};
    *mean = (KestrelTrace){.origin = trace->origin,
                           .period = period,
                           .cut_short = trace->cut_short || last < trace->count - 1};
    for (int i = 1; i <= last; i++) {
        integral[i] =
            integral[i - 1] + (trace->t[i] - trace->t[i - 1]) * (trace->y[i] + trace->y[i - 1]) / 2;
        const double from = trace->t[i] - period;
        if (from >= trace->t[0]) {
            mean->t[mean->count] = trace->t[i] - period / 2;
            mean->y[mean->count++] = (integral[i] - integral_at(trace, integral, from)) / period;
        }
    }
}

typedef struct {
    double t, y, slope;
} Line;

/* Weights that fall smoothly to zero keep an oscillation from tilting the line. */
static double weight_of(const KestrelTrace *trace, int first, int last, int i) {
    const double *t = trace->t;
    const double half = (t[last] - t[first]) / 2 * (last - first + 2) / (last - first);
    const double x = (t[i] - (t[first] + t[last]) / 2) / half;
    const int below = MAX(i - 1, first);
    const int above = MIN(i + 1, last);
    return (1 - x * x) * (1 - x * x) * (t[above] - t[below]) / (above - below);
}

static Line fit_line(const KestrelTrace *trace, int first, int last) {
    const int middle = (first + last) / 2;
    double total = 0;
    double t = 0;
    double y = 0;
    double tt = 0;
    double ty = 0;
    for (int i = first; i <= last; i++) {
        const double weight = weight_of(trace, first, last, i);
        const double dt = trace->t[i] - trace->t[middle];
        const double dy = trace->y[i] - trace->y[middle];
        total += weight;
        t += weight * dt;
        y += weight * dy;
        tt += weight * dt * dt;
        ty += weight * dt * dy;
    }
    return (Line){trace->t[middle] + t / total, trace->y[middle] + y / total,
                  (ty - t * y / total) / (tt - t * t / total)};
}

static double residual(const KestrelTrace *trace, Line line, int i) {
    return trace->y[i] - line.y - line.slope * (trace->t[i] - line.t);
}

/* Three standard errors, if the residuals were independent. Rounding sets a lower bound. */
static double noise_error(const KestrelTrace *trace, Line line, int first, int last) {
    double spread = 0;
    double variance = 0;
    for (int i = first; i <= last; i++) {
        const double lever = weight_of(trace, first, last, i) * (trace->t[i] - line.t);
        const double miss = fabs(residual(trace, line, i)) + 64 * DBL_EPSILON * fabs(trace->y[i]);
        spread += lever * (trace->t[i] - line.t);
        variance += lever * lever * miss * miss;
    }
    return 3 * sqrt(variance) / spread;
}

/* The weights hide the very end, where a faster mode or saturation shows first. This is the slope
 * that it takes to leave the line there by more than the points before do. */
static double departure(const KestrelTrace *trace, Line line, int first, int last) {
    const int split = last - MAX((last - first) / 8, 1);
    double before = 0;
    double after = 0;
    for (int i = first; i <= last; i++) {
        double *largest = i <= split ? &before : &after;
        *largest = fmax(*largest, fabs(residual(trace, line, i)));
    }
    return fmax(after - 1.5 * before, 0) / (trace->t[last] - trace->t[split]);
}

/* How far the rate may still have to go, from its values in three half windows. */
static double drift(const KestrelTrace *trace, Line whole, Line early, Line middle, Line late) {
    /* A rate that settles as slowly as 1/t, as that of t^p exp(λt) does, has t × |d rate/dt| to go.
     * For a power law that is all of the rate. */
    const double span = late.t - early.t;
    const double trend = fabs(late.slope - early.slope) / span * (whole.t - trace->origin);
    /* Where the rate passes through an extremum it has no trend, and only its bend tells. */
    const double bend = fabs((late.slope - middle.slope) / (late.t - middle.t) -
                             (middle.slope - early.slope) / (middle.t - early.t)) /
                        span;
    const double reach = fmin(2 * span, 3 / fabs(whole.slope));
    return 1.25 * trend + bend * reach * reach;
}

/* Whether the rate, over windows of `half` points, has turned twice in the last 60% of the history,
 * and its present swing is smaller and not much slower than the one before. It then closes in on
 * its limit from both sides. */
static gboolean swings(const KestrelTrace *trace, int half, int last) {
    const int earliest =
        kestrel_trace_find(trace, trace->origin + 0.4 * (trace->t[last] - trace->origin));
    const int stride = MAX(half / 4, 1);
    Line turns[3] = {fit_line(trace, last - half, last)};
    Line previous = turns[0];
    int found = 0;
    double direction = 0;
    for (int end = last - stride; found < 2 && end >= half && end > earliest; end -= stride) {
        const Line line = fit_line(trace, end - half, end);
        if ((line.slope - previous.slope) * direction < 0) {
            turns[++found] = previous;
        }
        direction = line.slope - previous.slope;
        previous = line;
    }
    return found == 2 && turns[0].t - turns[1].t < 1.3 * (turns[1].t - turns[2].t) &&
           fabs(turns[0].slope - turns[1].slope) < 0.5 * fabs(turns[1].slope - turns[2].slope);
}

KestrelSlope kestrel_trace_slope(const KestrelTrace *trace, int first, int last) {
    enum { PARTS = 5 };
    const Line whole = fit_line(trace, first, last);
    const int half = (last - first) / 2;
    Line parts[PARTS];
    double scatter = 0;
    for (int k = 0; k < PARTS; k++) {
        const int start = first + (last - first - half) * k / (PARTS - 1);
        parts[k] = fit_line(trace, start, start + half);
        scatter = fmax(scatter, fabs(parts[k].slope - whole.slope));
    }
    const Line *early = &parts[0];
    const Line *late = &parts[PARTS - 1];
    double to_go = fmax(scatter, drift(trace, whole, *early, parts[PARTS / 2], *late));
    /* In a window that ends early, the last swing may be the onset of what made it end. */
    const gboolean at_end = last == trace->count - 1 && !trace->cut_short;
    if (at_end && to_go > 3 * scatter && swings(trace, half, last)) {
        to_go = 3 * scatter;
    }
    /* No grid or time step is good for more digits than this. */
    const double least = 1e-7 * fabs(whole.slope);
    const double error = fmax(least, to_go + noise_error(trace, whole, first, last) +
                                         departure(trace, whole, first, last));
    return (KestrelSlope){.slope = whole.slope,
                          .error = error,
                          .t = whole.t,
                          .y = whole.y,
                          .from = trace->t[first] - trace->period / 2,
                          .to = trace->t[last] + trace->period / 2,
                          .early = early->slope,
                          .late = late->slope};
}
