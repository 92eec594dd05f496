/* Filter plugins: they remove what the grid cannot resolve.
 *
 * A filter changes ∂_t u, and never u. So it does not depend on the time step, and `modes` sees the
 * same operator as `run`. It needs at least one of the methods. */
#ifndef KESTREL_FILTER_H
#define KESTREL_FILTER_H

#include <kestrel/discretization.h>

typedef struct {
    /* One row of a matrix along an axis with the points `x`. Its product with every field is added
     * to ∂_t u, before the boundary condition. Returns the number of entries; a column may repeat.
     * The arrays have room for points + 16 entries. */
    int (*row)(const void *self, const KestrelAxis *axis, const double *x, int row, int *column,
               double *rate);
    /* Optional. NULL if `row` suits these points; otherwise a constant text that says why not. */
    const char *(*unsuited)(const void *self, const KestrelAxis *axis, const double *x);

    /* On a shell, the initial perturbation, and ∂_t u after the boundary condition, are projected
     * on the total angular momenta up to the result. The grid holds the gradient of every j up to
     * `resolved`. A filter with this method provides "angular_filter". */
    int (*max_j)(const void *self, int resolved);
} KestrelFilter;

#endif
