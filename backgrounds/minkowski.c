/* Flat space in inertial coordinates: ds² = −dt² + dx² + dy² + dz². */
#include <kestrel/background.h>

/* The spacetime arrives as Minkowski space. */
static void evaluate(const void *self G_GNUC_UNUSED, const KestrelJet event[4] G_GNUC_UNUSED,
                     KestrelSpacetime *spacetime G_GNUC_UNUSED) {
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL | KESTREL_PLANAR;
}

static const KestrelBackground methods = {.evaluate = evaluate, .symmetries = symmetries};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "minkowski",
               .summary = "Flat space in inertial coordinates");
