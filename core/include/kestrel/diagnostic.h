/* Diagnostic plugins: columns of the series, measured at each output time. */
#ifndef KESTREL_DIAGNOSTIC_H
#define KESTREL_DIAGNOSTIC_H

#include <kestrel/registry.h>

/* Which growth rate of the summary a column gives. */
typedef enum {
    KESTREL_COLUMN_PLAIN,
    KESTREL_COLUMN_ENERGY,      /* quadratic in δu */
    KESTREL_COLUMN_CONSTRAINTS, /* quadratic in δu */
    KESTREL_COLUMN_RATE,        /* the growth rate at that instant */
    KESTREL_COLUMN_PROBE,       /* linear in δu; together they give a rate and a frequency */
} KestrelRole;

typedef struct {
    const char *name;
    KestrelRole role;
    const char *note;   /* what a reader must know, or why the values are NaN; may be NULL */
    const double *unit; /* in which a probe is weighed against the others; NULL for 1 */
    void *reserved[1];
} KestrelColumn;

enum { KESTREL_MAX_TOTALS = 32 };

/* Both start at zero. The core combines them in an order that no thread or rank changes. */
typedef struct {
    double sum[KESTREL_MAX_TOTALS];
    double maximum[KESTREL_MAX_TOTALS];
} KestrelTotals;

/* Every member is optional. */
typedef struct {
    /* Ends with {0}. The plugin owns the list. */
    const KestrelColumn *(*columns)(const void *self);

    /* Add a batch of the volume, or of the outer surface, to the totals. Different batches run at
     * the same time. */
    void (*volume)(void *self, const KestrelBatch *batch, KestrelTotals *totals);
    void (*surface)(void *self, const KestrelBatch *batch, KestrelTotals *totals);

    /* Turns the totals into the columns. By default the columns are the first sums. */
    void (*finish)(const void *self, const KestrelTotals *totals, double *values);

    /* Asks for snapshots: returns the names of the registry fields to store, ending with NULL, and
     * sets the time between them, or 0 for every output time. The fields must have been looked up
     * with kestrel_simulation_snapshot_field. */
    const char *const *(*snapshots)(const void *self, double *interval);
} KestrelDiagnostic;

/* For `create`: any volume field of the core or of another plugin, by a name that the user gave.
 * Diagnostics that ask for snapshots are created last. */
KESTREL_EXPORT const KestrelField *
kestrel_simulation_snapshot_field(KestrelSimulation *simulation, const char *name, GError **error);

/* For `finish`, which every rank runs: the components of a volume field at the point x, with the
 * same bits on any threads and ranks. A line reads x[0] alone. A multipole reads |x|, and gives one
 * member of its multiplet on the z axis; elsewhere `member` is 0. Returns FALSE outside the domain.
 * With a NULL field it only answers that, also in `create`. */
KESTREL_EXPORT gboolean kestrel_simulation_interpolate(const KestrelSimulation *simulation,
                                                       const KestrelField *field, const double x[3],
                                                       int member, double *values);

/* Σ weight × a · b over the lanes of a tile with `components` components. */
static inline double kestrel_tile_product(const double *weight, int components, const double *a,
                                          const double *b) {
    double lanes[KESTREL_LANES] = {0};
    for (int i = 0; i < components * KESTREL_LANES; i += KESTREL_LANES) {
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            lanes[lane] += a[i + lane] * b[i + lane];
        }
    }
    double sum = 0;
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        sum += weight[lane] * lanes[lane];
    }
    return sum;
}

#endif
