/* The eigenspaces of n_k A^k. */
#ifndef KESTREL_MODEL_CHARACTERISTICS_H
#define KESTREL_MODEL_CHARACTERISTICS_H

#include <kestrel/model.h>

typedef enum {
    KESTREL_NOT_HYPERBOLIC, /* complex speeds */
    KESTREL_WEAKLY_HYPERBOLIC,
    KESTREL_STRONGLY_HYPERBOLIC,
} KestrelHyperbolicity;

typedef struct {
    KestrelHyperbolicity hyperbolicity;
    char *reason;
    int count;         /* of distinct eigenvalues */
    double *speed;     /* their real parts, rising: coordinate speeds along n */
    double *imaginary; /* their imaginary parts */
    int *multiplicity;
    /* Only if strongly hyperbolic, and otherwise NULL. Row a of `right` is an eigenvector; the rows
     * come in the order of the speeds, and are orthonormal within one speed. Row a of `left` gives
     * the characteristic field of that eigenvector. */
    double *right, *left;
} KestrelCharacteristics;

KestrelCharacteristics *kestrel_characteristics_new(int n, const double *matrix);
/* Those of n_k A^k. The vectors are in the frame of kestrel_model_to_frame. */
KestrelCharacteristics *kestrel_model_characteristics(const KestrelModel *model,
                                                      const KestrelLocal *local,
                                                      const double normal[3]);
void kestrel_characteristics_free(KestrelCharacteristics *characteristics);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCharacteristics, kestrel_characteristics_free)

/* The speeds alone, of a matrix known to be hyperbolic. `speeds` has room for n. Returns how many.
 */
int kestrel_distinct_speeds(int n, const double *matrix, double *speeds);

#endif
