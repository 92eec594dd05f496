/* The third-order method of Shu and Osher (1988). Each stage is a convex combination of Euler
 * steps, so it keeps any bound that an Euler step of the same length keeps. */
#include <kestrel/stepper.h>

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){
        .stages = 3,
        .order = 3,
        .radius = 1.732, /* √3, on the imaginary axis */
        .a = {{0}, {1}, {1.0 / 4, 1.0 / 4}},
        .b = {1.0 / 6, 1.0 / 6, 2.0 / 3},
    };
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(KESTREL_STEPPER, methods, .name = "ssp-rk3",
               .summary = "Strong-stability-preserving Runge-Kutta of third order", .since = 2);
