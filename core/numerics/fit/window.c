#include "numerics/fit/slope.h"

#include <math.h>

static const KestrelSlope none = {.slope = NAN, .error = INFINITY};

/* The lengths that are tried, as shares of the history up to the end of the window. */
static const double shares[] = {0.9,  0.8, 0.7,  0.6,  0.5, 0.42, 0.35, 0.29,
                                0.24, 0.2, 0.16, 0.13, 0.1, 0.08, 0.06, 0.045};

static double e_folds(const KestrelSlope *slope) {
    return fabs(slope->slope) * (slope->to - slope->from);
}

/* Any smooth curve looks straight over a short enough piece. So the less the amplitude changes, the
 * straighter it must be, and a small share of the history counts only if it changes much. */
static gboolean is_exponential(const KestrelSlope *slope, double share) {
    const double evidence = fmin(e_folds(slope) / 2, 1);
    return slope->error <= 0.2 * evidence * evidence * fabs(slope->slope) &&
           (share > 0.3 + 1e-9 || e_folds(slope) >= 3);
}

/* One window's error can be small by chance, and the search would find that one. */
static KestrelSlope with_neighbours(const KestrelSlope *slopes, int count, int k) {
    KestrelSlope slope = slopes[k];
    if (k + 1 < count) {
        slope.error = fmax(slope.error, slopes[k + 1].error);
    }
    if (k > 0) {
        slope.error = fmax(slope.error, slopes[k - 1].error / (k + 1 < count ? 3 : 1));
    }
    /* The later part of the window knows better. Short pieces count while they lead steadily away,
     * as they do when another mode takes over. */
    for (int j = k + 1; j < count; j++) {
        const double shift = slopes[j].slope - slope.slope;
        const gboolean steady = (slopes[j].slope - slopes[j - 1].slope) * shift > 0;
        if (!steady && 4 * (slope.to - slopes[j].from) < slope.to - slope.from) {
            break;
        }
        slope.error = fmax(slope.error, 1.5 * fabs(shift));
    }
    return slope;
}

static KestrelSlope best_start(const KestrelTrace *trace, int last) {
    KestrelSlope slopes[G_N_ELEMENTS(shares)];
    const double end = trace->t[last] + trace->period / 2;
    const double duration = end - trace->origin;
    int count = 0;
    int previous = -1;
    for (size_t k = 0; k < G_N_ELEMENTS(shares); k++) {
        const double from = end - shares[k] * duration + trace->period / 2;
        const int first = kestrel_trace_find(trace, from);
        /* The mean of any curve over a time much longer than the window is smooth. */
        if (first > previous && last - first + 1 >= KESTREL_WINDOW_POINTS &&
            trace->t[last] - trace->t[first] >= trace->period) {
            slopes[count++] = kestrel_trace_slope(trace, first, last);
            previous = first;
        }
    }
    KestrelSlope best = none;
    for (int k = 0; k < count; k++) {
        const KestrelSlope slope = with_neighbours(slopes, count, k);
        /* Of two windows that are about as good, the longer is kept. */
        if (slope.error < 0.9 * best.error &&
            is_exponential(&slope, (end - slope.from) / duration)) {
            best = slope;
        }
    }
    return best;
}

/* NULL if the points first ... last do not oscillate. */
static KestrelTrace *averaged(const KestrelTrace *trace, int first, int last) {
    const double period = kestrel_trace_period(trace, first, last);
    if (period == 0) {
        return NULL;
    }
    KestrelTrace *mean = g_new(KestrelTrace, 1);
    kestrel_trace_average(trace, last, period, mean);
    return mean;
}

KestrelSlope kestrel_window_ending(const KestrelTrace *trace, int last) {
    KestrelSlope best = best_start(trace, last);
    /* A slow oscillation needs a long piece to show, and a late one a short piece. */
    static const double pieces[] = {0.8, 0.5, 0.25};
    for (size_t k = 0; k < G_N_ELEMENTS(pieces); k++) {
        const double from = trace->t[last] - pieces[k] * (trace->t[last] - trace->origin);
        g_autofree KestrelTrace *mean = averaged(trace, kestrel_trace_find(trace, from), last);
        const KestrelSlope slope = mean && mean->count ? best_start(mean, mean->count - 1) : none;
        if (slope.error < best.error) {
            best = slope;
        }
    }
    return best;
}

KestrelSlope kestrel_window_given(const KestrelTrace *trace, int first, int last) {
    const KestrelSlope plain = kestrel_trace_slope(trace, first, last);
    g_autofree KestrelTrace *mean = averaged(trace, first, last);
    const int start = mean ? kestrel_trace_find(mean, trace->t[first] + mean->period / 2) : 0;
    if (!mean || mean->count - start < KESTREL_WINDOW_POINTS) {
        return plain;
    }
    const KestrelSlope slope = kestrel_trace_slope(mean, start, mean->count - 1);
    return slope.error < plain.error ? slope : plain;
}

/* Moves the end back to the last stage that grows (sign 1) or decays (−1) by enough e-folds, and on
 * through that stage for its best window. */
static KestrelSlope last_stage(const KestrelTrace *trace, double sign, double least_e_folds) {
    KestrelSlope latest = none;
    KestrelSlope best = none;
    for (int last = trace->count - 1; last >= KESTREL_WINDOW_POINTS; last -= 1 + last / 40) {
        const KestrelSlope slope = kestrel_window_ending(trace, last);
        if (!(sign * slope.slope > 0 && e_folds(&slope) >= least_e_folds)) {
            continue;
        }
        if (isnan(latest.slope)) {
            latest = slope;
        }
        if (slope.to < latest.from) {
            break;
        }
        if (slope.error < best.error && fabs(slope.slope - latest.slope) <= 2 * latest.error) {
            best = slope;
        }
    }
    return best;
}

static double highest(const KestrelTrace *trace, int first, int last) {
    double y = -INFINITY;
    for (int i = first; i <= last; i++) {
        y = fmax(y, trace->y[i]);
    }
    return y;
}

KestrelSlope kestrel_window_before_saturation(const KestrelTrace *trace) {
    const KestrelSlope slope = last_stage(trace, 1, 2);
    if (isnan(slope.slope)) {
        return none;
    }
    /* Far above the line, something faster took over while the perturbation was still small. The
     * last points are left out, because a blow-up makes them as large as it likes. */
    const int last = trace->count - 3;
    const double line = slope.y + slope.slope * (trace->t[last] - slope.t);
    return highest(trace, kestrel_trace_find(trace, slope.to), last) > line + 5 ? none : slope;
}

KestrelSlope kestrel_window_before_floor(const KestrelTrace *trace) {
    const int last = trace->count - 1;
    if (highest(trace, 0, last) - trace->y[last] < 3) {
        return none;
    }
    const KestrelSlope slope = last_stage(trace, -1, 3);
    if (isnan(slope.slope)) {
        return none;
    }
    const double arrival = slope.t + (trace->y[last] - slope.y) / slope.slope;
    const int first = kestrel_trace_find(trace, (fmax(arrival, slope.to) + trace->t[last]) / 2);
    if (last - first + 1 < KESTREL_WINDOW_POINTS) {
        return none;
    }
    /* What follows must be level. If it rises at all, a growing mode is on its way. */
    const KestrelSlope tail = kestrel_window_given(trace, first, last);
    const gboolean rises =
        tail.late > 0 && tail.slope > fabs(tail.late - tail.early) && e_folds(&tail) > 1e-6;
    return !rises && fabs(tail.slope) < 0.05 * fabs(slope.slope) ? slope : none;
}
