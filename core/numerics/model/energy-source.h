/* The terms of kestrel_model_energy_source_tile, one by one. */
#ifndef KESTREL_MODEL_ENERGY_SOURCE_H
#define KESTREL_MODEL_ENERGY_SOURCE_H

#include "numerics/model/private.h"

enum {
    KESTREL_ENERGY_LOWER_ORDER = 1U << 0U, /* 2 S F */
    KESTREL_ENERGY_TIME = 1U << 1U,        /* ∂_t(√g S)/√g */
    KESTREL_ENERGY_SPACE = 1U << 2U,       /* ∂_k(√g S A^k)/√g */
};

void kestrel_energy_terms(const KestrelModel *model, const KestrelSpacetimeTile *spacetime,
                          unsigned terms, int count, const double *w, double *out);

#endif
