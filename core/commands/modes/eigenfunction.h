/* An eigenvector as fields on the grid. */
#ifndef KESTREL_MODES_EIGENFUNCTION_H
#define KESTREL_MODES_EIGENFUNCTION_H

#include "commands/modes/resolution.h"

/* The real part and then the imaginary part, each [component][point][sample of the sector].
 * The largest value is 1, in the units of kestrel_model_units. Free with g_free. */
double *kestrel_eigenfunction_new(const KestrelResolution *own, int part,
                                  const double complex *vector);

/* The same function, given on `from` points in all, at the `to` points of `axis`. */
double *kestrel_eigenfunction_resample(const KestrelModesPlan *plan, const double *function,
                                       int members, int from, int to, const double *axis);

/* The norm of the linearized constraints, over that of the fields' gradient, to which the fields
 * over the length of the domain are added. NaN if the formulation has no constraints. */
double kestrel_eigenfunction_violation(const KestrelResolution *own, int part,
                                       const double complex *vector);

/* The j that holds the most of it. */
int kestrel_eigenfunction_dominant_j(const KestrelResolution *own, int part,
                                     const double complex *vector);

#endif
