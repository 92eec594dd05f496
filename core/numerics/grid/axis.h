/* A discretization's points along one axis, and the matrices that act along it, laid out for tiles.
 */
#ifndef KESTREL_GRID_AXIS_H
#define KESTREL_GRID_AXIS_H

#include "setup/schedule/schedule.h"
#include "support/simd/simd.h"
#include <kestrel/discretization.h>

/* The plugins that act along axes. */
typedef struct {
    const KestrelInstance *discretization;
    const KestrelInstance *dampers[8]; /* the filters that have rows */
    int damper_count;
    gboolean second_order; /* whether the system is */
} KestrelMethod;

/* The derivative D with the jump J; the sum of the filters; and the second derivative. */
typedef enum {
    KESTREL_DERIVATIVE,
    KESTREL_DAMPING,
    KESTREL_SECOND,
    KESTREL_AXIS_MATRICES
} KestrelAxisMatrix;

/* One row of a matrix, as the plugins give it. */
typedef struct {
    int count;
    int *column;
    double *value, *jump;
} KestrelRow;

typedef struct {
    const KestrelMethod *method;
    KestrelAxis axis;
    KestrelAxisTraits traits;
    double *x, *weight;
    /* For a system of second order, at the upper end; see inflow.c. Their mirror images serve the
     * lower end. `surplus` is NULL unless the method has a lift of its own. */
    double *lift, *spike, *surplus;
    KestrelRow row;

    /* Set by kestrel_axis_connect. */
    gboolean along;      /* whether it runs along the lanes */
    ptrdiff_t *position; /* of each point, in doubles from the start of its pencil */
    KestrelStencil *stencils[KESTREL_AXIS_MATRICES]; /* for each tile along the axis, or NULL */
    void *plan;                                      /* of a transform that stands in for D */
    GPtrArray *arrays;
} KestrelGridAxis;

static inline const KestrelDiscretization *kestrel_method_table(const KestrelMethod *method) {
    return method->discretization->plugin->methods;
}

/* The rate at which the jump in q and the surplus decay, at unit speed. */
static inline double kestrel_axis_relaxation(const KestrelGridAxis *line) {
    return line->traits.penalty / 4;
}

/* A single point stands for an axis along which nothing varies. */
void kestrel_axis_init(KestrelGridAxis *line, const KestrelMethod *method, KestrelAxis axis);
void kestrel_axis_clear(KestrelGridAxis *line);
/* Refuses a filter that does not suit the points. */
gboolean kestrel_axis_check(const KestrelGridAxis *line, GError **error);

/* Valid until the next call. */
const KestrelRow *kestrel_axis_row(KestrelGridAxis *line, KestrelAxisMatrix matrix, int row);
/* The weight of each point in the value at x. `weight` must hold zeros. */
void kestrel_axis_interpolate(const KestrelGridAxis *line, double x, double *weight);

/* Builds the stencils of the points from `first` up to `end`, or the plan. The axis takes
 * `position`. */
void kestrel_axis_connect(KestrelGridAxis *line, gboolean along, ptrdiff_t *position, int first,
                          int end);

/* With a plan: differentiates the `rows` components of one pencil. */
void kestrel_axis_transform(const KestrelGridAxis *line, int rows, const double *in, double *out,
                            double *scratch);
size_t kestrel_axis_scratch(const KestrelGridAxis *line);

#endif
