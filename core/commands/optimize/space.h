/* The [optimize] section: the parameters to vary, their bounds, and the cases to be stable in. */
#ifndef KESTREL_OPTIMIZE_SPACE_H
#define KESTREL_OPTIMIZE_SPACE_H

#include "commands/modes/plan.h"
#include "setup/config/key-path.h"

enum { KESTREL_MAX_VARIED = 32, KESTREL_MAX_CASES = 64 };

extern const KestrelSchema kestrel_optimize_schema;

typedef struct {
    double lower, upper;
} KestrelBound;

/* A point of the space has a coordinate from 0 to 1 for each bound. */
typedef struct {
    const KestrelConfig *config;
    const char *measure;
    int rank;
    KestrelKeyPath axes[2 * KESTREL_MAX_VARIED]; /* and after them the keys of the cases */
    KestrelBound bounds[KESTREL_MAX_VARIED];
    int cases, case_keys; /* without such keys, the config itself is the one case */
    GPtrArray *case_values[KESTREL_MAX_VARIED]; /* of each key: one for each case, or one for all */
    gint64 seed;
    int starts, rounds;
    int evaluations; /* the most in one descent */
    double target;
    int check_j;
} KestrelSpace;

/* The config must outlive it. */
KestrelSpace *kestrel_space_read(const KestrelConfig *config, GError **error);
void kestrel_space_free(KestrelSpace *space);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSpace, kestrel_space_free)

double kestrel_space_value(const KestrelSpace *space, const double *point, int axis);
/* A copy with the values of a point, and of a case unless `index` is −1. It has no [optimize], and
 * is not yet validated. Thread-safe. */
KestrelConfig *kestrel_space_config(const KestrelSpace *space, const double *point, int index);
/* "section.key = value; ..." for a case. */
char *kestrel_space_case(const KestrelSpace *space, int index);

/* The points [start][axis] that one round starts from: a Latin hypercube, drawn from the seed. */
double *kestrel_space_starts(const KestrelSpace *space, int round);

/* The text of a config that evolves the point, with the plugins that a run would lack. */
char *kestrel_space_runnable(const KestrelSpace *space, const double *point, GError **error);

#endif
