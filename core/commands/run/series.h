/* The diagnostics of a run at each output time. */
#ifndef KESTREL_RUN_SERIES_H
#define KESTREL_RUN_SERIES_H

#include "numerics/simulation/simulation.h"

typedef struct {
    size_t columns; /* column 0 is "time" */
    size_t rows;
    char **names; /* ends with NULL */
    char **notes; /* each may be NULL */
    KestrelRole *roles;
    double *units;
    /* If there are probes, the last column is their speed: the norm of their change over the step
     * before the row, in their units, divided by that step. */
    gboolean probed;
    double *values; /* [row][column] */
    size_t capacity;
} KestrelSeries;

/* No rows yet, and room for `capacity` of them. It does not refer to the simulation. */
KestrelSeries *kestrel_series_new(const KestrelSimulation *simulation, size_t capacity);
void kestrel_series_free(KestrelSeries *series);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSeries, kestrel_series_free)

/* Makes room for this many more rows. */
void kestrel_series_reserve(KestrelSeries *series, size_t rows);
/* A new last row, to be filled. */
double *kestrel_series_append(KestrelSeries *series);

/* The first column with this role, or -1. */
int kestrel_series_find(const KestrelSeries *series, KestrelRole role);

static inline double kestrel_series_at(const KestrelSeries *series, size_t row, int column) {
    return series->values[row * series->columns + (size_t)column];
}

/* One value for each row. Free with g_free. */
double *kestrel_series_column(const KestrelSeries *series, int column);

#endif
