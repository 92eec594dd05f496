/* Plots of CSV files, drawn by gnuplot as SVG and PNG, with the script left beside them. Text from
 * users stays text. */
#ifndef KESTREL_PLOT_PLOT_H
#define KESTREL_PLOT_PLOT_H

#include <kestrel/error.h>

typedef enum { KESTREL_LINES, KESTREL_DASHES, KESTREL_POINTS, KESTREL_LINES_POINTS } KestrelStyle;

typedef struct {
    const char *file;  /* a CSV file with a header row, relative to the folder */
    const char *x, *y; /* names of its columns */
    const char *z;     /* optional: the colour, for a map over x and y */
    const char *title; /* NULL keeps it out of the legend */
    KestrelStyle style;
    /* Optional: only the rows in which this column has this text. */
    const char *where, *equals;
} KestrelCurve;

typedef struct {
    const char *name; /* NAME.gp, its numbers in NAME.dat, NAME.svg and NAME.png */
    const char *title;
    const char *x_label, *y_label, *z_label;
    gboolean log_x, log_y;
    const KestrelCurve *curves;
    size_t count;
} KestrelPlot;

/* Writes the script and its numbers. Curves with nothing to show, as for a missing
 * column, are left out, and without any curve nothing is written. An empty cell breaks a line. A
 * map is drawn as cells if its points form a grid, and otherwise as coloured points. */
gboolean kestrel_plot_draw(const char *folder, const KestrelPlot *plot, GError **error);
/* Runs every script that Kestrel has written in the folder, in one gnuplot. */
gboolean kestrel_plot_render(const char *folder, GError **error);

#endif
