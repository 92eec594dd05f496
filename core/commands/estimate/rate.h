/* The algebraic growth rates of Lindblom and Scheel at one event. With ∂_n δu ≈ k_n δu,
 *
 *     C̄ = 2 S F + ∂_t(√g S)/√g − 2 k_n S A^n,
 *
 * and the estimate is half the largest λ̄ of C̄ = λ̄ S within a subspace of the fields. The bound is
 * half the largest λ of C = λ S, for the exact source C of the energy. */
#ifndef KESTREL_ESTIMATE_RATE_H
#define KESTREL_ESTIMATE_RATE_H

#include <kestrel/model.h>

/* Speeds are those that normal observers see, along the normal. */
typedef enum {
    KESTREL_ALL_FIELDS,
    KESTREL_NON_PROPAGATING,
    KESTREL_OUTGOING,
    KESTREL_OUTGOING_AND_METRIC,
} KestrelFieldSubset;

typedef struct {
    const KestrelModel *model;
    KestrelFieldSubset subspace;
    double wavenumber; /* k_n is this times the normal */
} KestrelEstimateSetup;

typedef enum { KESTREL_ESTIMATE, KESTREL_BOUND, KESTREL_RATE_KINDS } KestrelRateKind;

typedef struct {
    double value[KESTREL_RATE_KINDS]; /* NaN if not wanted, and for an empty subspace */
    int dimension;                    /* of the subspace */
    const char *fault;                /* NULL, or why the rates have no meaning here */
} KestrelRates;

/* `wanted` has bit 1 << kind for each rate to compute. */
KestrelRates kestrel_rates_at(const KestrelEstimateSetup *setup, const double event[4],
                              const double normal[3], unsigned wanted);

gboolean kestrel_is_metric_component(const KestrelLayout *layout, int component);

#endif
