/* One run of a comparison, reduced to what is compared. */
#ifndef KESTREL_COMPARE_COMPARED_RUN_H
#define KESTREL_COMPARE_COMPARED_RUN_H

#include "runtime/job/job.h"

typedef struct {
    size_t count;
    double *values;
} KestrelSamples;

typedef struct {
    const char *method;
    int points;
    JsonObject *result; /* borrowed */

    const char *failure; /* why the run did not end, or NULL; then it has no fields */
    int order;           /* of design; 0 for a spectral method */
    int time_order;
    gboolean periodic; /* along every axis that has more than one point */
    double spacing;    /* relative to the method's other runs */
    double time_step;
    /* δu at points and times that all runs share. */
    KestrelSamples fields;
    /* Mean magnitudes over components and points: of δu at the start, and of u at the end. The
     * latter is 0 in a linearized run, which holds no background. */
    double initial_size, state_size;
    KestrelSamples time, energy; /* the latter is empty without such a diagnostic */

    double time_error; /* of the fields from the time step alone, where that was measured; or 0 */
} KestrelComparedRun;

/* Evolves a validated config. A blow-up is part of the result; other failures give NULL. */
JsonObject *kestrel_compared_run_evolve(const KestrelJob *job, const KestrelConfig *config,
                                        GError **error);

/* Fills in everything that follows `points`. */
void kestrel_compared_run_read(KestrelComparedRun *trial, JsonObject *result);
void kestrel_compared_run_clear(KestrelComparedRun *trial);

/* The mean of |a − b|, or with NULL of |a|. NaN if they are empty or differ in length. A mean
 * square would hang on the peak of the narrowest pulse, which is the last to converge. */
double kestrel_samples_distance(const KestrelSamples *a, const KestrelSamples *b);

#endif
