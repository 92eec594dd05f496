/* A figure with all its choices made, and the gnuplot script for it. */
#ifndef KESTREL_PLOT_GNUPLOT_H
#define KESTREL_PLOT_GNUPLOT_H

#include "io/plot/curve-data.h"

typedef struct {
    const char *title;
    KestrelStyle style;
    const char *colour;
    size_t marker; /* counted from 0 */
    gboolean map;
    KestrelCurveData data;
    char *numbers;
} KestrelDrawnCurve;

typedef struct {
    char *label;
    double lower, upper;
    gboolean logarithmic;
    gboolean whole; /* whether it has a tick at each whole number, and no others */
    gboolean zero;  /* whether a line marks 0 */
} KestrelDrawnAxis;

typedef struct {
    double place; /* from 0 to 1, along the range of colours */
    const char *colour;
} KestrelColourStop;

typedef struct {
    const KestrelPlot *plot;
    char *caption;
    GArray *curves;               /* of KestrelDrawnCurve */
    KestrelDrawnAxis axes[3];     /* x, y and the colour */
    KestrelColourStop palette[5]; /* ends with {0} */
    gboolean map, cells, marked;
    gboolean clipped; /* whether the range of colours leaves outliers out */
} KestrelDrawing;

/* Writes NAME.gp and NAME.dat. */
gboolean kestrel_gnuplot_write(const char *folder, const KestrelDrawing *drawing, GError **error);

#endif
