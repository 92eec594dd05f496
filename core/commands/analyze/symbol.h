/* The principal symbol n_k A^k of a model: its class of hyperbolicity, and its eigenspaces. */
#ifndef KESTREL_ANALYZE_SYMBOL_H
#define KESTREL_ANALYZE_SYMBOL_H

#include "numerics/grid/domain-point.h"
#include "numerics/model/characteristics.h"
#include "numerics/model/energy-basis.h"

typedef struct {
    int places, directions; /* how many were tried; the directions at each place */
    /* The least class found, apart from symmetry, and why. */
    KestrelHyperbolicity hyperbolicity;
    char *reason;

    gboolean symmetric;  /* whether the symmetrizer passed at every place */
    char *not_symmetric; /* otherwise, why not */
    /* The worst of all places; NaN if there is no symmetrizer to try. The residual is the asymmetry
     * of the observed n_k A^k in the frame of S, and needs a positive S. */
    double residual, smallest_eigenvalue, largest_eigenvalue;
} KestrelVerdict;

/* FALSE, with the place in `reason`, if A^k is not finite somewhere. */
gboolean kestrel_verdict_reach(KestrelVerdict *verdict, const KestrelModel *model,
                               const KestrelExtent *extent);
void kestrel_verdict_clear(KestrelVerdict *verdict);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelVerdict, kestrel_verdict_clear)

/* The speeds are those that normal observers see. If there are `left` vectors, those of each speed
 * are in reduced row echelon form, which is sparse and unique; `right` is then not their dual. */
KestrelCharacteristics *kestrel_observed_characteristics(const KestrelModel *model,
                                                         const KestrelLocal *local,
                                                         const double normal[3], gboolean symmetric,
                                                         KestrelObserver *observer);

#endif
