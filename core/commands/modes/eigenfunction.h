/* An eigenvector as fields on the grid. */
#ifndef KESTREL_MODES_EIGENFUNCTION_H
#define KESTREL_MODES_EIGENFUNCTION_H

#include "commands/modes/radial.h"

/* The real part and then the imaginary part, each [component][point][member of the multiplet].
 * The largest value is 1, in the units of kestrel_model_units. Free with g_free. */
double *kestrel_eigenfunction_new(const KestrelRadial *radial, int part,
                                  const double complex *vector);

/* The same function, given on `from` points in all, at the `to` points of `axis`. */
double *kestrel_eigenfunction_resample(const KestrelModesPlan *plan, const double *function,
                                       int members, int from, int to, const double *axis);

/* The norm of the linearized constraints, over that of the fields' gradient, to which the fields
 * over the length of the domain are added. NaN if the formulation has no constraints. */
double kestrel_eigenfunction_violation(const KestrelRadial *radial, int part,
                                       const double complex *vector);

#endif
