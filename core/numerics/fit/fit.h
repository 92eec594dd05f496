/* The growth rate of a history: half the slope of the logarithm of a quadratic norm. */
#ifndef KESTREL_FIT_FIT_H
#define KESTREL_FIT_FIT_H

#include <glib.h>

typedef struct {
    const double *window;  /* the user's two times, or NULL to choose them */
    gboolean may_saturate; /* whether the perturbation has become large enough to be nonlinear */
} KestrelFitOptions;

typedef struct {
    double rate, error; /* NaN if the history is not exponential */
    double window[2];   /* NaN if there is none */
    double norm[2];     /* the fitted exponential at the ends of the window */
    char remark[320];   /* why there is no rate, or what a reader of the rate must know */
} KestrelFit;

/* The times rise, and the first is the start of the run. */
KestrelFit kestrel_fit_norm(const double *time, const double *norm, size_t count,
                            const KestrelFitOptions *options);

/* The mean of an instantaneous rate, with the window and the weights of another fit. */
KestrelFit kestrel_fit_mean_rate(const double *time, const double *rate, size_t count,
                                 const KestrelFit *like);

typedef struct {
    size_t first, end;
} KestrelRows;

KestrelRows kestrel_rows_within(const double *time, size_t count, const double window[2]);

/* No rate, for this reason. */
KestrelFit kestrel_fit_none(const char *format, ...) G_GNUC_PRINTF(1, 2);

#endif
