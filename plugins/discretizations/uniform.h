/* What finite differences on uniform points share. */
#ifndef DISCRETIZATIONS_UNIFORM_H
#define DISCRETIZATIONS_UNIFORM_H

#include <kestrel/discretization.h>

#include <math.h>

static inline double spacing(const KestrelAxis *axis) {
    return (axis->upper - axis->lower) / (axis->periodic ? axis->points : axis->points - 1);
}

/* The Lagrange polynomial of point j among 0 to count − 1, or its derivative, at s. */
static inline double lagrange(int count, int j, double s, gboolean differentiate) {
    double value = 1;
    double slope = 0;
    for (int k = 0; k < count; k++) {
        if (k != j) {
            slope = (slope * (s - k) + value) / (j - k);
            value *= (s - k) / (j - k);
        }
    }
    return differentiate ? slope : value;
}

static inline int wrap(const KestrelAxis *axis, int i) {
    return (i % axis->points + axis->points) % axis->points;
}

/* From the `wanted` points nearest to x. */
static inline void interpolate_uniform(const KestrelAxis *axis, int wanted, double x,
                                       double *weight) {
    const int count = axis->periodic ? wanted : MIN(wanted, axis->points);
    const double s = (x - axis->lower) / spacing(axis);
    const int centred = (int)floor(s) - count / 2 + 1;
    const int first = axis->periodic ? centred : CLAMP(centred, 0, axis->points - count);
    for (int j = 0; j < count; j++) {
        weight[wrap(axis, first + j)] += lagrange(count, j, s - first, FALSE);
    }
}

#endif
