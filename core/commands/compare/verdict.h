/* Whether the methods converge to one answer, within their own estimated errors. Sizes, distances
 * and errors are mean magnitudes of the sampled fields. */
#ifndef KESTREL_COMPARE_VERDICT_H
#define KESTREL_COMPARE_VERDICT_H

#include "commands/compare/compared-run.h"

/* The runs of one method. */
typedef struct {
    KestrelComparedRun *runs; /* from coarse to fine */
    size_t count;

    /* The rest is found by kestrel_agreement_judge. */
    double error;      /* of the finest run; NaN if the runs give no estimate */
    gboolean at_floor; /* its last change is no more than rounding and the time step explain */
    gboolean converges;
} KestrelLadder;

typedef struct {
    KestrelLadder *methods;
    size_t count;
    double tolerance;
    gboolean subtracted; /* the background's truncation error is no part of δu */
    gboolean stationary; /* the background is */
    gboolean has_data;   /* the config lists initial data */
    double amplitude;    /* that they state, or 0 */

    /* The rest is found by kestrel_agreement_judge. */
    const KestrelLadder *best; /* NULL if the finest run of every method failed */
    gboolean exact;            /* the answer is the background, and so δu is the error itself */
    gboolean unperturbed;
    gboolean empty;        /* there was nothing to compare */
    double scale;          /* what differences are relative to */
    double rounding;       /* the distance that rounding alone may cause */
    GPtrArray *objections; /* as text; the methods agree if there is none */
} KestrelAgreement;

void kestrel_agreement_judge(KestrelAgreement *verdict);

static inline const KestrelComparedRun *kestrel_ladder_finest(const KestrelLadder *method) {
    return &method->runs[method->count - 1];
}

/* From the answer: the background if that is exact, or else the best method's finest run. */
double kestrel_agreement_distance(const KestrelAgreement *verdict, const KestrelComparedRun *run);
/* The largest difference of the energy from the answer's, over the largest of the answer's. */
double kestrel_agreement_energy_difference(const KestrelAgreement *verdict,
                                           const KestrelComparedRun *run);

/* Whether the answer is so much better than the method's runs that their distances from it are
 * their errors. Then an order takes two runs, and otherwise three. */
gboolean kestrel_agreement_knows_errors(const KestrelAgreement *verdict,
                                        const KestrelLadder *method);
/* The order that is observed on arriving at a run; NaN if it cannot be had. */
double kestrel_agreement_order(const KestrelAgreement *verdict, const KestrelLadder *method,
                               size_t run);

/* The q for which errors C h^q make successive differences d[0] and d[1], for any falling h. */
double kestrel_observed_order(const double h[3], const double d[2]);

#endif
