/* Stepper plugins: an explicit Runge-Kutta method. */
#ifndef KESTREL_STEPPER_H
#define KESTREL_STEPPER_H

#include <kestrel/plugin.h>

enum { KESTREL_MAX_STAGES = 20 };

/* k_i = f(t + c_i Δt, u + Δt Σ_j a_ij k_j) with c_i = Σ_j a_ij, and the step adds Δt Σ_i b_i k_i.
 * Each stage must use the one just before it, and the last b must not be zero. */
typedef struct {
    int stages;
    int order;
    /* It is stable for every λ Δt with a real part <= 0 and a modulus up to this. */
    double radius;
    double a[KESTREL_MAX_STAGES][KESTREL_MAX_STAGES];
    double b[KESTREL_MAX_STAGES];
    /* Whether it is stable much further along the negative real axis. The core then also finds how
     * far from that axis the eigenvalues lie, and takes the longest step that they allow. */
    gboolean elongated;
} KestrelTableau;

typedef struct {
    /* `tableau` arrives as zeros. The core works out which stages it must keep in memory, so a
     * low-storage method has low storage without saying so. */
    void (*tableau)(const void *self, KestrelTableau *tableau);
} KestrelStepper;

#endif
