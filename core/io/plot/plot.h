/* Figures of CSV files. gnuplot draws them as SVG, PNG and PDF, with the script left beside them.
 * Text from users stays text. */
#ifndef KESTREL_PLOT_PLOT_H
#define KESTREL_PLOT_PLOT_H

#include <json-glib/json-glib.h>
#include <kestrel/error.h>

typedef enum {
    KESTREL_LINES,
    KESTREL_DASHES,
    KESTREL_POINTS, /* open markers, which show what lies under them */
    KESTREL_LINES_POINTS,
    KESTREL_DOTTED,
    KESTREL_PLUSES,
    KESTREL_CROSSES,
    KESTREL_ZERO_LINE, /* of a map: where z turns positive */
} KestrelStyle;

enum { KESTREL_BLACK = 7 };

typedef struct {
    const char *file;  /* a CSV file with a header row, relative to the folder; or NULL */
    const char *x, *y; /* names of its columns */
    const char *z;     /* optional: the colour, for a map over x and y */
    const char *title; /* NULL keeps it out of the legend */
    KestrelStyle style;
    /* Optional: only the rows in which this column has this text. */
    const char *where, *equals;
    const char *error;  /* optional: the column of the error of y, or of z */
    const char *status; /* optional: a row in which this column is not "ok" is a gap */
    size_t look;        /* the colour and marker, counted from 1; 0 takes the next */
    double ends[2][2];  /* without a file: x and y at the two ends of a straight line */
} KestrelCurve;

typedef enum { KESTREL_UNIT_NONE, KESTREL_UNIT_LENGTH, KESTREL_UNIT_RATE } KestrelUnit;

typedef struct {
    const char *name; /* NAME.gp, its numbers in NAME.dat, NAME.svg, NAME.png and NAME.pdf */
    const char *title;
    const char *x_label, *y_label, *z_label;
    gboolean log_x, log_y;
    const KestrelCurve *curves;
    size_t count;
    KestrelUnit x_unit, y_unit, z_unit;
    const char *const *x_names; /* optional: what x = 0, 1, ... stand for; ends with NULL */
} KestrelPlot;

typedef enum {
    KESTREL_PLOT_MAIN,     /* the scripts of the figures that a command draws as it ends */
    KESTREL_PLOT_ALL,      /* also those that are drawn only on request */
    KESTREL_PLOT_DESCRIBE, /* all, but added to the summary's list "figures"; nothing is written */
} KestrelPlotPurpose;

/* A summary that was read only to be drawn carries the purpose. */
void kestrel_plot_set_purpose(JsonObject *summary, KestrelPlotPurpose purpose);
KestrelPlotPurpose kestrel_plot_purpose(JsonObject *summary);

/* Writes the script and its numbers. The caption and the units are those of the summary's
 * "problem". Curves with nothing to show, as for a missing column, are left out, and without any
 * curve nothing is written. An empty cell breaks a line. A map is drawn as cells if its points form
 * a grid, and otherwise as coloured points. */
gboolean kestrel_plot_draw(const char *folder, JsonObject *summary, const KestrelPlot *plot,
                           GError **error);
/* Runs every script that Kestrel has written in the folder, in one gnuplot. */
gboolean kestrel_plot_render(const char *folder, GError **error);

#endif
