/* The basis of fields in which the symmetrizer S = L Lᵀ is the identity: w = Lᵀ u. There n_k A^k
 * is a symmetric matrix, and the energy's eigenvalue problems are ordinary ones, however unequal
 * the scales of the fields. Matrices are n × n in row-major order. */
#ifndef KESTREL_MODEL_ENERGY_BASIS_H
#define KESTREL_MODEL_ENERGY_BASIS_H

#include <kestrel/model.h>

/* The largest asymmetry that counts as rounding error. That error grows with the condition number
 * of S, which is large near singular parameters. */
#define KESTREL_ASYMMETRY_LIMIT 1e-6

/* Replaces S by L. FALSE unless S is symmetric and positive definite. */
gboolean kestrel_energy_factor(int n, double *symmetrizer);
/* M → Lᵀ M L⁻ᵀ, for a map of fields such as A^k or F. */
void kestrel_energy_map(int n, const double *factor, double *matrix);
/* M → L⁻¹ M L⁻ᵀ, for a quadratic form such as C. */
void kestrel_energy_form(int n, const double *factor, double *matrix);

/* M → (M + Mᵀ)/2. Returns the largest entry of M − Mᵀ over that of M, or over 1 if that is more. */
double kestrel_symmetrize(int n, double *matrix);
/* The rising eigenvalues of a symmetric matrix, which is overwritten: with an eigenvector in each
 * row if `vectors`. They are NaN if it is not finite. */
void kestrel_symmetric_eigenvalues(int n, double *matrix, gboolean vectors, double *values);

/* A coordinate speed along n is scale × (the speed that normal observers see) − shift. */
typedef struct {
    double scale; /* N |n| */
    double shift; /* n_k β^k */
} KestrelObserver;

/* Gives (n_k A^k + n_k β^k)/(N |n|), whose eigenvalues are the speeds that normal observers see. */
KestrelObserver kestrel_observed_principal(const KestrelModel *model, const KestrelLocal *local,
                                           const double normal[3], double *matrix);

#endif
