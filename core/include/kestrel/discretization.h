/* Discretization plugins: a numerical method along one axis.
 *
 * The core builds every geometry from such axes: three for a box, and one for a line or for the
 * radius of a shell or multipole. The plugin declares the integer list `points`. */
#ifndef KESTREL_DISCRETIZATION_H
#define KESTREL_DISCRETIZATION_H

#include <kestrel/plugin.h>

typedef struct {
    int points;
    double lower, upper;
    gboolean periodic; /* then `upper` is not a point; otherwise both ends are */
} KestrelAxis;

typedef struct {
    int minimum_points;
    int order; /* of convergence; 0 for a spectral method */
    /* Whether rows have a `jump`, and reach only nearby points, so a box can be cut in blocks. */
    gboolean upwind;
    /* The spectral radius that advection at unit speed is known to have, at least. */
    double radius;
    /* At the edge of a subdomain, a field that enters at speed v relaxes to its neighbour's value
     * at the rate v × penalty. */
    double penalty;
    /* Whether to differentiate with `transform` instead of the rows. */
    gboolean use_transform;
    /* With `centered`, J is not multiplied by |A|, but by the speed `dissipation`, plus that of the
     * shift along the axis if `lopsided`. */
    gboolean centered, lopsided;
    double dissipation;
} KestrelAxisTraits;

typedef struct {
    void (*traits)(const void *self, const KestrelAxis *axis, KestrelAxisTraits *traits);

    /* The points in rising order, and their positive quadrature weights. */
    void (*nodes)(const void *self, const KestrelAxis *axis, double *x, double *weight);

    /* One row of the derivative matrix D and of the jump matrix J, which enter the equations as
     * ∂_t u = −A D u + |A| J u. With one-sided derivatives D₊ and D₋, D = (D₊ + D₋)/2 and
     * J = (D₊ − D₋)/2. Returns the number of entries; a column may repeat. The arrays have room for
     * points + 16 entries. Only an upwind method fills `jump`. */
    int (*row)(const void *self, const KestrelAxis *axis, int row, int *column, double *derivative,
               double *jump);

    /* The weight of each point in the value at x. `weight` arrives as zeros. */
    void (*interpolate)(const void *self, const KestrelAxis *axis, double x, double *weight);

    /* Optional, for use_transform. `transform` differentiates KESTREL_LANES functions in place, in
     * data[lane][points]. `data` is aligned, and has room for 8 × KESTREL_LANES × (points + 8). */
    void *(*plan)(const void *self, const KestrelAxis *axis);
    void (*transform)(const void *plan, double *data);
    void (*free_plan)(void *plan);

    /* Optional, and needed by systems of second order: a row of the second derivative, like `row`.
     * With it, an upwind method must be `centered`. */
    int (*second_row)(const void *self, const KestrelAxis *axis, int row, int *column,
                      double *value);
    /* Optional. At the points, the function that is 1 at the upper end, and whose derivative stands
     * for a spike there. It carries the coupling of subdomains to the fields that are
     * differentiated twice. Its mirror image serves the lower end. By default it is 0 at all other
     * points. */
    void (*lift)(const void *self, const KestrelAxis *axis, double *value);
} KestrelDiscretization;

#endif
