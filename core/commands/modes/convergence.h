/* Whether an eigenvalue has converged, its error, and whether it satisfies the constraints. */
#ifndef KESTREL_MODES_CONVERGENCE_H
#define KESTREL_MODES_CONVERGENCE_H

#include "commands/modes/resolutions.h"

/* In the natural unit, a rate below this is zero. */
#define KESTREL_ROUNDING 1e-9

typedef enum {
    KESTREL_NO_CONSTRAINTS,
    KESTREL_VIOLATING,
    KESTREL_SATISFYING,
    KESTREL_UNDECIDED
} KestrelObedience;

typedef struct {
    int j; /* or m */
    KestrelParity parity;
    double complex value; /* growth rate + i × frequency */
    double complex other; /* the nearest eigenvalue at the resolution that it was compared with */
    int points, other_points;
    int third_points; /* of the resolution that confirmed or refuted it, or 0 */
    double rounding;  /* below this, a rate cannot be told from zero */
    double error;     /* of the value; only a guess if it has not converged */
    double reach;     /* the same for the rate alone */
    gboolean converged;

    /* Only if it has converged. */
    double violation; /* see kestrel_eigenfunction_violation */
    KestrelObedience constraints;
    int dominant_j;
    gboolean asked;   /* whether it is one of the nearest to modes.near */
    double *function; /* see kestrel_eigenfunction_new; NULL unless asked for */
} KestrelMode;

/* Judges an eigenvalue of the ladder's rung 0 or 1. `earlier` holds the modes judged before it. */
KestrelMode kestrel_mode_judge(const KestrelModesPlan *plan, KestrelResolutions *ladder, int rung,
                               int part, const KestrelEigenpair *pair, const GArray *earlier);

/* Puts the faster mode first. Rates that differ by rounding alone go by frequency. */
int kestrel_mode_compare(const KestrelMode *a, const KestrelMode *b);

#endif
