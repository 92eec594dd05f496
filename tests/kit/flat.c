/* Flat space that starts at the time START, which shows in a run's result which build is loaded. */
#include <kestrel/background.h>

#ifndef START
#define START 0
#endif
#ifndef NAME
#define NAME "flat"
#endif
#ifndef SINCE
#define SINCE 0
#endif

static void evaluate(const void *self G_GNUC_UNUSED, const KestrelJet event[4] G_GNUC_UNUSED,
                     KestrelSpacetime *spacetime G_GNUC_UNUSED) {
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_PLANAR;
}

static const KestrelBackground methods = {
    .evaluate = evaluate, .symmetries = symmetries, .start_time = START};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = NAME, .since = SINCE);
