/* The points at which plugins are tried, and the checks that are made there. */
#ifndef KESTREL_VERIFY_TRIAL_H
#define KESTREL_VERIFY_TRIAL_H

#include "commands/verify/finding.h"
#include "numerics/grid/domain.h"
#include "runtime/job/job.h"

/* Every input of every kernel. It holds doubles alone, so it is a vector as well. */
typedef struct {
    KestrelLocal local;
    double w[KESTREL_MAX_COMPONENTS];
    double normal[3];
} KestrelInputs;

typedef struct {
    const KestrelModel *model;
    GRand *random;
    double length; /* the extent of the domain */
    KestrelInputs inputs;
} KestrelTrial;

/* A list of checks ends with {0}. */
typedef struct {
    const char *name;
    double tolerance;
    void (*run)(const KestrelTrial *trial, KestrelFinding *finding);
} KestrelCheck;

/* These two take the background at an event of the domain. */
extern const KestrelCheck kestrel_background_checks[];
extern const KestrelCheck kestrel_solution_checks[];
/* These hold for any inputs, and need them to be of order one. */
extern const KestrelCheck kestrel_formulation_checks[];
extern const KestrelCheck kestrel_principal_checks[];

/* Adds the checks of the listed discretization, if there is one. */
gboolean kestrel_verify_discretization(const KestrelConfig *config, const KestrelDomain *domain,
                                       JsonArray *checks, GError **error);

/* Adds the checks of the listed boundaries. */
void kestrel_verify_boundaries(const KestrelConfig *config, const KestrelDomain *domain,
                               JsonArray *checks);

/* Adds the check of the quasinormal frequency, which is skipped unless the others are `sound`. */
void kestrel_verify_ringing(const KestrelJob *job, const KestrelModel *model, gboolean sound,
                            JsonArray *checks);

/* ---- Making inputs ---- */

/* Uniform in (−1, 1). */
double kestrel_trial_random(const KestrelTrial *trial);
void kestrel_trial_fill(const KestrelTrial *trial, double *values, size_t count);
void kestrel_trial_rotation(const KestrelTrial *trial, double rotation[3][3]);
/* Adds random jets of this size, keeping the metric and the second derivatives symmetric. */
void kestrel_trial_disturb(const KestrelTrial *trial, double size, KestrelSpacetime *spacetime);

/* Moves the trial to a random place in the domain. */
void kestrel_trial_place(KestrelTrial *trial, const KestrelDomain *domain, double time);
/* "at t = ..., (x, y, z) = ..." */
void kestrel_trial_describe(const KestrelTrial *trial, char *place, size_t size);
/* Stretches each coordinate so that lapse and metric are of order one, and no derivative larger.
 * The trial goes over to `dimensionless`, its model after kestrel_model_make_dimensionless. */
void kestrel_trial_normalize(KestrelTrial *trial, const KestrelModel *dimensionless);
/* Replaces the inputs with random ones that obey no equation and no symmetry. */
void kestrel_trial_scramble(KestrelTrial *trial);

/* ---- Using them ---- */

enum { KESTREL_SPACETIME_JETS = sizeof(KestrelSpacetime) / sizeof(KestrelJet) };

/* The lapse, the shift and the metric in one row. */
static inline KestrelJet *kestrel_spacetime_jets(const KestrelSpacetime *spacetime) {
    return (KestrelJet *)spacetime;
}

/* The same spacetime in the coordinates x′ = rotation x. */
void kestrel_spacetime_rotate(const double rotation[3][3], const KestrelSpacetime *in,
                              KestrelSpacetime *out);

/* How many components the fields have, and how many of those have second derivatives. */
int kestrel_trial_fields(const KestrelTrial *trial);
int kestrel_trial_twice(const KestrelTrial *trial);
/* The largest difference, relative to the largest of `a` or to 1, and where it is. */
double kestrel_relative_distance(int count, const double *a, const double *b, int *worst);

KestrelArguments kestrel_inputs_arguments(const KestrelInputs *inputs);
void kestrel_inputs_evaluate(const KestrelModel *model, KestrelKernelId id,
                             const KestrelInputs *inputs, double *out);
/* out = inputs + step × direction */
void kestrel_inputs_move(const KestrelInputs *inputs, double step, const KestrelInputs *direction,
                         KestrelInputs *out);

#endif
