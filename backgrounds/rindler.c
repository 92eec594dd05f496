/* Flat space as uniformly accelerated observers see it: ds² = −x² dt² + dx² + dy² + dz². */
#include <kestrel/background.h>

static void evaluate(const void *self G_GNUC_UNUSED, const KestrelJet event[4],
                     KestrelSpacetime *spacetime) {
    spacetime->lapse = event[1];
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_PLANAR;
}

static const char *singular(const void *self G_GNUC_UNUSED, const KestrelRegion *region) {
    return region->lower[1] > 0 ? NULL : "for x <= 0, where the lapse is not positive";
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .singular = singular};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "rindler",
               .summary = "Flat space in Rindler coordinates, with lapse x");
