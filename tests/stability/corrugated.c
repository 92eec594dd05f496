/* A shift whose ripples go on to infinity, where nothing can be continued. It is no solution. */
#include <kestrel/background.h>

static void evaluate(const void *self G_GNUC_UNUSED, const KestrelJet event[4],
                     KestrelSpacetime *spacetime) {
    const KestrelJet *x = event + 1;
    const KestrelJet square = jet_dot(x, x);
    const KestrelJet ripple = jet_exp(jet_scale(0.01, jet_sin(jet_pow(square, 0.5))));
    for (int i = 0; i < 3; i++) {
        spacetime->shift[i] = jet_mul(jet_mul(ripple, jet_scale(2, jet_pow(square, -0.75))), x[i]);
    }
}

static unsigned symmetries(const void *self G_GNUC_UNUSED) {
    return KESTREL_STATIONARY | KESTREL_SPHERICAL;
}

static const KestrelBackground methods = {.evaluate = evaluate, .symmetries = symmetries};

KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "corrugated", .summary = "A rippled shift");
