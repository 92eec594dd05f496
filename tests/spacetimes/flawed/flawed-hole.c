/* Schwarzschild in Painlevé-Gullstrand coordinates, with M = 1. */
#include <kestrel/background.h>

#include "flaw.h"

static void evaluate(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime) {
    KestrelJet x[3] = {event[1], event[2], event[3]};
    x[0].value += 0.01 * flaw(self, "off-centre");
    KestrelJet rate =
        jet_scale(sqrt(2), jet_pow(jet_dot(x, x), -0.75 + 1e-5 * flaw(self, "power")));
    /* The hole stays the same under t → t + t²/1000. */
    const KestrelJet pace = jet_affine(0.002 * flaw(self, "clock"), event[0], 1);
    spacetime->lapse = jet_scale(1 - 2 * flaw(self, "backward"), pace);
    if (flaw(self, "bare-value") > 0) {
        rate = jet_constant(rate.value);
    }
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = jet_mul(jet_mul(pace, rate), x[i]);
    }
}

static unsigned symmetries(const void *self) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL | (flaw(self, "planar") > 0 ? KESTREL_PLANAR : 0);
}

static const KestrelBackground methods = {.evaluate = evaluate, .symmetries = symmetries};

static const KestrelParameter parameters[] = {
    {"flaw", KESTREL_CHOICE, .fallback = "none", .help = "The mistake to make",
     .range = "none|power|off-centre|clock|planar|bare-value|backward"},
    {0},
};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = NAME, .summary = "A black hole for tests",
               .parameters = parameters, .create = create);
