/* The numbers of one curve, as gnuplot gets them. It never reads the CSV files itself, so their
 * names and text cannot be taken for commands. */
#ifndef KESTREL_PLOT_CURVE_DATA_H
#define KESTREL_PLOT_CURVE_DATA_H

#include "io/plot/csv-reader.h"
#include "io/plot/plot.h"

typedef struct {
    size_t points;          /* how many can be shown */
    gboolean isolated;      /* whether a line would miss one, which has no neighbour */
    gboolean cells;         /* whether it is a map on a grid: x, y, z, left, right, bottom, top */
    gboolean errors;        /* whether x and y are followed by the error of y */
    gboolean fractional[3]; /* whether some x, y or z is not whole */
    double lower[3], upper[3]; /* the range of x, y and z */
    double bulk[2];            /* the range of z without its outliers */
} KestrelCurveData;

/* Appends a line for each point, and an empty line for each gap. */
KestrelCurveData kestrel_curve_data_write(const KestrelCsvTable *table, const KestrelPlot *plot,
                                          const KestrelCurve *curve, GString *data);

#endif
