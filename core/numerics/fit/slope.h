/* The slope of a curve over a window, with an error that holds for correlated residuals. */
#ifndef KESTREL_FIT_SLOPE_H
#define KESTREL_FIT_SLOPE_H

#include <glib.h>

enum { KESTREL_TRACE_POINTS = 1024, KESTREL_WINDOW_POINTS = 8 };

/* The logarithm of an amplitude against time. */
typedef struct {
    double origin;      /* the start of the run */
    double period;      /* over which each point is a mean, or 0 */
    gboolean cut_short; /* the history goes on after its last point */
    int count;
    double t[KESTREL_TRACE_POINTS], y[KESTREL_TRACE_POINTS];
} KestrelTrace;

/* More points than a trace holds are averaged in equal groups, which keeps a line straight. */
void kestrel_trace_fill(KestrelTrace *trace, double origin, const double *t, const double *y,
                        size_t count);
/* The first point at or after a time, to within rounding; or `count`. */
int kestrel_trace_find(const KestrelTrace *trace, double time);

/* The period with which the points first ... last oscillate about a line, or 0. */
double kestrel_trace_period(const KestrelTrace *trace, int first, int last);
/* The running mean over one period of the points up to `last`. It turns the logarithm of a complex
 * mode's norm, which is a line plus a periodic function, into that line. */
void kestrel_trace_average(const KestrelTrace *trace, int last, double period, KestrelTrace *mean);

typedef struct {
    double slope, error;
    double t, y;        /* a point of the line */
    double from, to;    /* the times of the rows that entered */
    double early, late; /* the slopes of the two halves */
} KestrelSlope;

/* Over at least KESTREL_WINDOW_POINTS points, first ... last. */
KestrelSlope kestrel_trace_slope(const KestrelTrace *trace, int first, int last);

/* ---- The part of a history that is exponential. A slope of NaN means that there is none. ---- */

/* The best window that ends at the point `last`. */
KestrelSlope kestrel_window_ending(const KestrelTrace *trace, int last);
/* The last stage of growth before nonlinear terms bend the history. */
KestrelSlope kestrel_window_before_saturation(const KestrelTrace *trace);
/* The last stage of decay, if the history then stays level. */
KestrelSlope kestrel_window_before_floor(const KestrelTrace *trace);

/* The slope over these points, with any oscillation averaged out, be it exponential or not. */
KestrelSlope kestrel_window_given(const KestrelTrace *trace, int first, int last);

#endif
