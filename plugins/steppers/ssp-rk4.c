/* The ten-stage, fourth-order method of Ketcheson (2008). It is stable on the negative real axis as
 * far as 13.9, and so suits equations whose fastest eigenvalues are damped. */
#include <kestrel/stepper.h>

enum { STAGES = 10, HALF = STAGES / 2 };

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){.stages = STAGES, .order = 4, .radius = 4.92, .elongated = TRUE};
    for (int i = 0; i < STAGES; i++) {
        t->b[i] = 1.0 / STAGES;
        for (int j = 0; j < i; j++) {
            t->a[i][j] = i >= HALF && j < HALF ? 1.0 / 15 : 1.0 / 6;
        }
    }
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(KESTREL_STEPPER, methods, .name = "ssp-rk4",
               .summary = "Fourth-order Runge-Kutta with ten stages; the fastest where terms of "
                          "lower order set the step",
               .since = 2);
