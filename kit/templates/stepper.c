/* An explicit Runge-Kutta method, as its Butcher tableau. This one is Kutta's 3/8 rule.
 *
 * Kestrel refuses a tableau that lacks the order, or the radius of stability, that it states. */
#include <kestrel/stepper.h>

static void tableau(const void *self G_GNUC_UNUSED, KestrelTableau *t) {
    *t = (KestrelTableau){
        .stages = 4,
        .order = 4,
        .radius = 2.6, /* of the largest left half disc within the region of stability */
        .a = {{0}, {1.0 / 3}, {-1.0 / 3, 1}, {1, -1, 1}},
        .b = {1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8},
    };
}

static const KestrelStepper methods = {.tableau = tableau};

KESTREL_PLUGIN(KESTREL_STEPPER, methods, .name = "plugin-name", .summary = "Kutta's 3/8 rule");
