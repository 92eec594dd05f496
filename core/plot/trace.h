/* The numbers of one curve, as gnuplot gets them. It never reads the CSV files itself, so their
 * names and text cannot be taken for commands. */
#ifndef KESTREL_PLOT_TRACE_H
#define KESTREL_PLOT_TRACE_H

#include "plot/plot.h"
#include "plot/sheet.h"

typedef struct {
    size_t points;     /* how many can be shown */
    gboolean isolated; /* whether a line would miss one, which has no neighbour */
    gboolean cells;    /* whether it is a map on a grid: x, y, z, left, right, bottom, top */
    double lower[3], upper[3]; /* the range of x, y and z */
    double bulk[2];            /* the range of z without its outliers */
} KestrelTrace;

/* Appends a line for each point, and an empty line for each gap. */
KestrelTrace kestrel_trace_write(const KestrelSheet *sheet, const KestrelPlot *plot,
                                 const KestrelCurve *curve, GString *data);

#endif
