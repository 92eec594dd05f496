/* The classical Runge-Kutta method of fourth order. */
#include <kestrel/stepper.h>

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){
        .stages = 4,
        .order = 4,
        .radius = 2.6155,
        .a = {{0}, {1.0 / 2}, {0, 1.0 / 2}, {0, 0, 1}},
        .b = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6},
    };
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(KESTREL_STEPPER, methods, .name = "rk4",
               .summary = "Classical fourth-order Runge-Kutta; used if no stepper is listed",
               .since = 2, .by_default = TRUE);
