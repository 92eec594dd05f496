/* The [compare] section: which runs to make, and the config of each. */
#ifndef KESTREL_COMPARE_PLAN_H
#define KESTREL_COMPARE_PLAN_H

#include "runtime/job/job.h"

extern const KestrelSchema kestrel_compare_schema;

typedef struct {
    const char *method; /* the name of a discretization */
    int points;         /* along x or r */
    KestrelConfig *config;
} KestrelResolution;

/* KestrelResolution, with those of a method together and rising. The array owns their configs,
 * which are validated. */
GArray *kestrel_compare_plan(const KestrelConfig *config, GError **error);

#endif
