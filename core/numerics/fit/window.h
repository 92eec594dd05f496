/* Finding the part of a history that is exponential. A slope of NaN means that there is none. */
#ifndef KESTREL_FIT_WINDOW_H
#define KESTREL_FIT_WINDOW_H

#include "numerics/fit/slope.h"

/* The best window that ends at the point `last`. */
KestrelSlope kestrel_window_ending(const KestrelTrace *trace, int last);
/* The last stage of growth before nonlinear terms bend the history. */
KestrelSlope kestrel_window_before_saturation(const KestrelTrace *trace);
/* The last stage of decay, if the history then stays level. */
KestrelSlope kestrel_window_before_floor(const KestrelTrace *trace);

/* The slope over these points, with any oscillation averaged out, be it exponential or not. */
KestrelSlope kestrel_window_given(const KestrelTrace *trace, int first, int last);

#endif
