/* The fifth-order method of Dormand and Prince (1980), without its estimate of the error. */
#include <kestrel/stepper.h>

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){
        .stages = 6,
        .order = 5,
        .radius = 0.997, /* on the imaginary axis, where undamped waves lie */
        .a = {{0},
              {1.0 / 5},
              {3.0 / 40, 9.0 / 40},
              {44.0 / 45, -56.0 / 15, 32.0 / 9},
              {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
              {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656}},
        .b = {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
    };
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(KESTREL_STEPPER, methods, .name = "dormand-prince",
               .summary = "Fifth-order Runge-Kutta, with six stages, for a small error in time",
               .since = 2);
