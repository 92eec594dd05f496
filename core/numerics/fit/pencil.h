/* The rate and frequency of the mode that dominates a signal, by the matrix pencil method. */
#ifndef KESTREL_FIT_PENCIL_H
#define KESTREL_FIT_PENCIL_H

#include "numerics/fit/fit.h"

/* Several functions of time that are sums of the same exponentials, and of a constant. */
typedef struct {
    size_t rows, channels;
    const double *time;
    const double *values; /* [row][channel] */
    /* For each row, the norm of the true time derivative of the values, or NaN. Rows alone cannot
     * tell a frequency from its aliases. */
    const double *speed;
} KestrelSignal;

typedef struct {
    KestrelFit fit;   /* its error is that of rate + i frequency, and it has no norm */
    double frequency; /* at least 0; NaN if there is no rate */
    double rival;     /* the size of the next largest mode, as a share of this one's */
} KestrelRinging;

/* The mode that is largest at the end of the window. With `given` the whole window is used, and
 * otherwise its best part up to the end. */
KestrelRinging kestrel_fit_ringing(const KestrelSignal *signal, const double window[2],
                                   gboolean given);

/* The frequency of the mode whose quadratic norm has this fit, from the norm's modulation. `rate`
 * is the growth rate at each instant. */
KestrelRinging kestrel_fit_modulation(const double *time, const double *norm, const double *rate,
                                      size_t count, const KestrelFit *fit);

#endif
