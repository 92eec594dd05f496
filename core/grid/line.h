/* A discretization's points and derivative along one axis, laid out for tiles. */
#ifndef KESTREL_GRID_LINE_H
#define KESTREL_GRID_LINE_H

#include "simd/simd.h"
#include <kestrel/discretization.h>

typedef struct {
    const KestrelDiscretization *methods;
    void *self;
} KestrelMethod;

/* One row of D and J, as the plugin gives it. */
typedef struct {
    int count;
    int *column;
    double *derivative, *jump;
} KestrelRow;

typedef struct {
    KestrelMethod method;
    KestrelAxis axis;
    KestrelAxisTraits traits;
    double *x, *weight;
    KestrelRow row;

    /* Set by kestrel_line_connect. */
    ptrdiff_t *position;      /* of each point, in doubles from the start of its pencil */
    KestrelStencil *stencils; /* for each tile along the axis; NULL if there is a plan */
    void *plan;
    GPtrArray *arrays;
} KestrelLine;

/* A single point stands for an axis along which nothing varies. */
void kestrel_line_init(KestrelLine *line, KestrelMethod method, KestrelAxis axis);
void kestrel_line_clear(KestrelLine *line);

/* Valid until the next call. */
const KestrelRow *kestrel_line_row(KestrelLine *line, int row);

/* Builds the stencils of the points from `first` up to `end`, or the plan. `along` says whether
 * the axis runs along the lanes. The line takes `position`. */
void kestrel_line_connect(KestrelLine *line, gboolean along, ptrdiff_t *position, int first,
                          int end);

/* With a plan: differentiates the `rows` components of one pencil. */
void kestrel_line_transform(const KestrelLine *line, gboolean along, int rows, const double *in,
                            double *out, double *scratch);
size_t kestrel_line_scratch(const KestrelLine *line);

#endif
