/* The discrete operator of a linearized line or multipole, with its boundaries, as a matrix. */
#ifndef KESTREL_SIMULATION_OPERATOR_H
#define KESTREL_SIMULATION_OPERATOR_H

#include "numerics/simulation/simulation.h"

typedef enum { KESTREL_EVEN, KESTREL_ODD, KESTREL_BOTH_PARITIES } KestrelParity;

/* The unknowns are [point along x or r][reduced field]. On a line the reduced fields are the
 * components, and the parity must be KESTREL_BOTH_PARITIES. On a multipole they are an orthonormal
 * basis of the multiplets of that parity; with both, the even ones come first.
 * Each counts in units of the model's scales. */
int kestrel_operator_fields(const KestrelSimulation *simulation, KestrelParity parity);

/* Fills the column-major matrix L of d(unknowns)/dt = L unknowns. Returns the largest entry that
 * leads out of the parity, which is rounding error unless the formulation tells left from right. */
double kestrel_operator_assemble(KestrelSimulation *simulation, KestrelParity parity,
                                 double *matrix);

/* Sets the state from a vector of unknowns, to be measured or exported. */
void kestrel_operator_set_state(KestrelSimulation *simulation, KestrelParity parity,
                                const double *unknowns);

/* Sums of squares of components, in units of the model's scales, integrated over the coordinates.
 * The gradient and fields/length² have the dimension of the constraints. */
typedef struct {
    double constraints, fields, gradient;
} KestrelStateNorms;

/* Adds those of the state. The formulation must have constraints; they are linearized. */
void kestrel_operator_add_norms(KestrelSimulation *simulation, KestrelStateNorms *norms);

#endif
