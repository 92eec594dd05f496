#include "numerics/fit/fit.h"

#include "numerics/fit/slope.h"
#include "setup/schema/value.h"
#include <math.h>

KestrelFit kestrel_fit_none(const char *format, ...) {
    KestrelFit fit = {NAN, NAN, {NAN, NAN}, {NAN, NAN}};
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const char *end = NULL;
    g_strlcpy(fit.remark, text, sizeof fit.remark);
    /* A plugin's long note may have been cut within a character. */
    g_utf8_validate(fit.remark, -1, &end);
    fit.remark[end - fit.remark] = '\0';
    return fit;
}

static KestrelFit found(const KestrelSlope *slope) {
    KestrelFit fit = {slope->slope, slope->error, {slope->from, slope->to}};
    for (int i = 0; i < 2; i++) {
        fit.norm[i] = exp(2 * (slope->y + slope->slope * (fit.window[i] - slope->t)));
    }
    return fit;
}

static double variation(const KestrelTrace *trace, int first, int last) {
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int i = first; i <= last; i++) {
        lowest = fmin(lowest, trace->y[i]);
        highest = fmax(highest, trace->y[i]);
    }
    return highest - lowest;
}

/* Whether the amplitude is constant. A rate near zero has no relative error to be judged by. */
static gboolean is_level(const KestrelTrace *trace, const KestrelSlope *slope, int first) {
    const double change = variation(trace, first, trace->count - 1);
    const double trend = fabs(slope->slope) * (slope->to - slope->from);
    /* In a run that ends before anything has happened, the change is small too, but steady. */
    const gboolean settled = trend < change / 2 || variation(trace, 0, first) > 4 * change;
    const gboolean takes_off = slope->late > 2 * fabs(slope->early) && trend > change / 2;
    return change < 1e-5 || (change < 1e-3 && settled && !takes_off);
}

static KestrelFit level(const KestrelTrace *trace, const KestrelSlope *slope, int first) {
    KestrelFit fit = found(slope);
    const double change = variation(trace, first, trace->count - 1);
    fit.error = fmax(fit.error, fmax(fabs(fit.rate), change / (slope->to - slope->from)));
    g_strlcpy(fit.remark,
              "the norm is constant at the end, so the rate is zero within its error; a mode that "
              "is barely excited would show only in a longer run",
              sizeof fit.remark);
    return fit;
}

/* The slope of the logarithm against ln t, if that is constant while the rate is not; or NaN. */
static double power_law(const KestrelTrace *trace, int first) {
    g_autofree KestrelTrace *logarithmic = g_new0(KestrelTrace, 1);
    for (int i = MAX(first, 1); i < trace->count; i++) {
        logarithmic->t[logarithmic->count] = log(trace->t[i] - trace->origin);
        logarithmic->y[logarithmic->count++] = trace->y[i];
    }
    if (logarithmic->count < KESTREL_WINDOW_POINTS) {
        return NAN;
    }
    const KestrelSlope power = kestrel_trace_slope(logarithmic, 0, logarithmic->count - 1);
    const double span = power.to - power.from;
    return fabs(power.late - power.early) < 0.15 * span * fabs(power.slope) &&
                   fabs(power.slope) > 0.1
               ? power.slope
               : NAN;
}

static KestrelFit explain(const KestrelTrace *trace, const KestrelSlope *slope, int first) {
    const double power = power_law(trace, first);
    if (!isnan(power)) {
        return kestrel_fit_none("the history is not exponential: from t = %s to %s the norm goes "
                                "as a power of time, about t^%s",
                                KESTREL_ROUNDED("%.6g", slope->from),
                                KESTREL_ROUNDED("%.6g", slope->to),
                                KESTREL_ROUNDED("%.2g", 2 * power));
    }
    const gboolean small = variation(trace, first, trace->count - 1) < 1;
    return kestrel_fit_none(
        "the history is not exponential%s: from t = %s to %s the rate moves from %s to %s%s; a "
        "longer run, or `kestrel modes`, may settle it",
        small ? ", or too short to tell" : "", KESTREL_ROUNDED("%.6g", slope->from),
        KESTREL_ROUNDED("%.6g", slope->to), KESTREL_ROUNDED("%.3g", slope->early),
        KESTREL_ROUNDED("%.3g", slope->late),
        small ? ", and the amplitude changes by less than a factor e" : "");
}

static KestrelFit fit_automatic(const KestrelTrace *trace, gboolean may_saturate) {
    const int last = trace->count - 1;
    KestrelSlope slope = {.slope = NAN};
    if (may_saturate) {
        slope = kestrel_window_before_saturation(trace);
    }
    if (isnan(slope.slope)) {
        slope = kestrel_window_ending(trace, last);
    }
    if (!isnan(slope.slope)) {
        return found(&slope);
    }
    slope = kestrel_window_before_floor(trace);
    if (!isnan(slope.slope)) {
        KestrelFit fit = found(&slope);
        g_snprintf(fit.remark, sizeof fit.remark,
                   "the decay levels off after t = %s, at a floor of rounding error, truncation "
                   "error or a stationary remainder; a slower mode may lie below it",
                   KESTREL_ROUNDED("%.6g", slope.to));
        return fit;
    }
    const int middle = kestrel_trace_find(trace, (trace->origin + trace->t[last]) / 2);
    const int first = MIN(middle, trace->count - KESTREL_WINDOW_POINTS);
    slope = kestrel_window_given(trace, first, last);
    if (!is_level(trace, &slope, first)) {
        return explain(trace, &slope, first);
    }
    if (variation(trace, 0, last) > 6) {
        return kestrel_fit_none("the norm levels off, at a floor or by saturation, and the rows "
                                "before show no exponential; a shorter run.output_interval may");
    }
    return level(trace, &slope, first);
}

/* The user has judged the transients, so only a rate that has no meaning is refused. */
static KestrelFit fit_given(const KestrelTrace *trace) {
    const KestrelSlope slope = kestrel_window_given(trace, 0, trace->count - 1);
    if (slope.error <= 0.6 * fabs(slope.slope)) {
        return found(&slope);
    }
    return variation(trace, 0, trace->count - 1) < 1e-3 ? level(trace, &slope, 0)
                                                        : explain(trace, &slope, 0);
}

KestrelRows kestrel_rows_within(const double *time, size_t count, const double window[2]) {
    const double slack = 1e-9 * (window[1] - window[0]);
    KestrelRows rows = {0, count};
    while (rows.first < count && time[rows.first] < window[0] - slack) {
        rows.first++;
    }
    while (rows.end > rows.first && time[rows.end - 1] > window[1] + slack) {
        rows.end--;
    }
    return rows;
}

/* Outside this range, the squares that make up a norm lose digits or overflow. */
static gboolean usable(double norm) {
    return norm > 1e-290 && norm < 1e300;
}

/* The longest run of rows that have a logarithm. */
static KestrelRows usable_rows(const double *norm, KestrelRows all) {
    KestrelRows best = {all.first, all.first};
    size_t first = all.first;
    for (size_t i = all.first; i < all.end; i++) {
        if (!usable(norm[i])) {
            first = i + 1;
        } else if (i + 1 - first >= best.end - best.first) {
            best = (KestrelRows){first, i + 1};
        }
    }
    return best;
}

static KestrelFit too_few(const double *norm, KestrelRows all, KestrelRows rows, gboolean given) {
    if (all.end > all.first && rows.end == rows.first) {
        return kestrel_fit_none(fabs(norm[all.end - 1]) < 1
                                    ? "the norm is zero: nothing perturbs it"
                                    : "the norm is not finite");
    }
    return kestrel_fit_none("%s has %zu usable rows, and a fit needs %d; use a shorter "
                            "run.output_interval",
                            given ? "run.fit_window" : "the history is too short: it",
                            rows.end - rows.first, KESTREL_WINDOW_POINTS);
}

static KestrelFit fit_rows(const double *time, const double *norm, KestrelRows all,
                           const KestrelFitOptions *options) {
    const KestrelRows rows = usable_rows(norm, all);
    const size_t count = rows.end - rows.first;
    if (count < KESTREL_WINDOW_POINTS) {
        return too_few(norm, all, rows, options->window != NULL);
    }
    g_autofree double *y = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        y[i] = log(norm[rows.first + i]) / 2;
    }
    g_autofree KestrelTrace *trace = g_new(KestrelTrace, 1);
    kestrel_trace_fill(trace, time[0], time + rows.first, y, count);
    return options->window ? fit_given(trace) : fit_automatic(trace, options->may_saturate);
}

KestrelFit kestrel_fit_norm(const double *time, const double *norm, size_t count,
                            const KestrelFitOptions *options) {
    const KestrelRows all = options->window ? kestrel_rows_within(time, count, options->window)
                                            : (KestrelRows){0, count};
    KestrelFit fit = fit_rows(time, norm, all, options);
    if (options->window && all.end > all.first) {
        const KestrelRows rows = isnan(fit.rate) ? all : usable_rows(norm, all);
        fit.window[0] = time[rows.first];
        fit.window[1] = time[rows.end - 1];
    }
    return fit;
}

KestrelFit kestrel_fit_mean_rate(const double *time, const double *rate, size_t count,
                                 const KestrelFit *like) {
    KestrelRows rows = kestrel_rows_within(time, count, like->window);
    const size_t inside = rows.end - rows.first;
    /* The error also depends on how the rate came into the window. */
    while (rows.first > 0 && rows.end - rows.first < 4 * inside && isfinite(rate[rows.first - 1])) {
        rows.first--;
    }
    const size_t length = rows.end - rows.first;
    const double *t = time + rows.first;
    /* Its integral is the logarithm of an amplitude, whose slope is the weighted mean. */
    g_autofree double *y = g_new0(double, length + 1);
    for (size_t i = 1; i < length; i++) {
        y[i] = y[i - 1] + (t[i] - t[i - 1]) * (rate[rows.first + i] + rate[rows.first + i - 1]) / 2;
    }
    if (inside < KESTREL_WINDOW_POINTS || !isfinite(y[length - 1])) {
        return kestrel_fit_none("the integral is not finite throughout the window");
    }
    g_autofree KestrelTrace *trace = g_new(KestrelTrace, 1);
    kestrel_trace_fill(trace, time[0], t, y, length);
    trace->cut_short = rows.end < count;
    const KestrelSlope slope = kestrel_window_given(
        trace, kestrel_trace_find(trace, t[length - inside]), trace->count - 1);
    return found(&slope);
}
