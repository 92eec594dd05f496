#include "parameters.h"

#include <math.h>

static gboolean is(const KestrelSection *section, const char *key, const char *choice) {
    return g_str_equal(kestrel_get_text(section, key), choice);
}

void *conformal_create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                       GError **error G_GNUC_UNUSED) {
    const Conformal conformal = {
        .slicing = is(section, "lapse", "fixed")      ? FIXED
                   : is(section, "lapse", "harmonic") ? HARMONIC
                                                      : ONE_PLUS_LOG,
        .fixed_shift = is(section, "shift", "fixed"),
        .sources = kestrel_get_boolean(section, "gauge_source"),
        .advect_lapse = kestrel_get_boolean(section, "advect_lapse"),
        .advect_shift = kestrel_get_boolean(section, "advect_shift"),
        .eta = kestrel_get_real(section, "eta"),
        .mu = kestrel_get_real(section, "mu"),
        .xi = kestrel_get_real(section, "xi"),
        .kappa1 = kestrel_get_real(section, "kappa1"),
        .kappa2 = kestrel_get_real(section, "kappa2"),
        .kappa3 = kestrel_get_real(section, "kappa3"),
        .divide_by_lapse = kestrel_get_boolean(section, "divide_by_lapse"),
        .eta_given = kestrel_given(section, "eta"),
        .kappa1_given = kestrel_given(section, "kappa1"),
    };
    return g_memdup2(&conformal, sizeof conformal);
}

void conformal_set_length(void *self, double length) {
    Conformal *c = self;
    c->eta /= c->eta_given ? 1 : length;
    c->kappa1 /= c->kappa1_given ? 1 : length;
}

void conformal_traits(const void *self G_GNUC_UNUSED, KestrelTraits *traits) {
    traits->speeds = 10;
}

void conformal_report(const void *self, KestrelReport report, void *sink) {
    const Conformal *c = self;
    report(sink, "parameters", "eta", c->eta);
    if (!isnan(c->kappa1)) {
        report(sink, "parameters", "kappa1", c->kappa1);
    }
}
