#include "numerics/grid/domain-point.h"

#include "numerics/model/model.h"
#include <math.h>

gboolean kestrel_extent_read(KestrelExtent *extent, const KestrelConfig *config,
                             KestrelModel *model, GError **error) {
    g_autofree KestrelDomain *domain = g_new0(KestrelDomain, 1);
    if (!kestrel_domain_read(domain, config, model, error)) {
        return FALSE;
    }
    const gboolean radial = domain->geometry->radial;
    *extent = (KestrelExtent){
        .time = kestrel_model_start_time(model),
        .radial = radial,
        .symmetric =
            (kestrel_model_symmetries(model) & (radial ? KESTREL_SPHERICAL : KESTREL_PLANAR)) != 0,
    };
    for (int k = 0; k < domain->geometry->axes; k++) {
        extent->lower.q[k] = domain->lower[k];
        extent->upper.q[k] = domain->upper[k];
    }
    for (int k = 1; radial && !extent->symmetric && k < 3; k++) {
        extent->upper.q[k] = k * G_PI;
    }
    return TRUE;
}

gboolean kestrel_extent_check(const KestrelSection *section, GError **error) {
    size_t count = 0;
    kestrel_get_reals(section, "at", &count);
    return count < 2 || count == 3 ||
           kestrel_refuse(section, "at", error,
                          "needs one number (x or r) or three (x, y, z), but has %zu%s", count,
                          count == 2 ? "; decimals take a point, not a comma" : "");
}

gboolean kestrel_extent_narrow(KestrelExtent *extent, const KestrelSection *section,
                               GError **error) {
    size_t count = 0;
    const double *at = kestrel_get_reals(section, "at", &count);
    for (size_t k = 0; k < count; k++) {
        double q = at[k];
        if (extent->radial && count == 3) {
            const double axial = hypot(at[0], at[1]);
            q = (double[]){hypot(axial, at[2]), atan2(axial, at[2]), atan2(at[1], at[0])}[k];
        }
        const double lower = extent->lower.q[k];
        const double upper = extent->upper.q[k];
        const double slack = 1e-12 * (upper - lower);
        const gboolean bounded = k == 0 || (!extent->radial && upper > lower);
        if (bounded && (q < lower - slack || q > upper + slack)) {
            return kestrel_refuse(section, "at", error,
                                  "%c = %g lies outside the domain, which runs from %g to %g",
                                  extent->radial ? 'r' : "xyz"[k], q, lower, upper);
        }
        extent->lower.q[k] = extent->upper.q[k] = q;
    }
    return TRUE;
}

KestrelDomainPoint kestrel_extent_sample(const KestrelExtent *extent, const int count[3],
                                         const int index[3]) {
    KestrelDomainPoint place;
    for (int k = 0; k < 3; k++) {
        const double lower = extent->lower.q[k];
        const double upper = extent->upper.q[k];
        const gboolean centred = count[k] == 1 || (extent->radial && k > 0);
        const double share = centred ? (index[k] + 0.5) / count[k] : index[k] / (count[k] - 1.0);
        place.q[k] = share == 1                 ? upper
                     : extent->radial && k == 0 ? lower * pow(upper / lower, share)
                                                : lower + share * (upper - lower);
    }
    return place;
}

void kestrel_domain_point_event(const KestrelExtent *extent, KestrelDomainPoint place,
                                double event[4], double normal[3]) {
    const double *q = place.q;
    const double radial[3] = {sin(q[1]) * cos(q[2]), sin(q[1]) * sin(q[2]), cos(q[1])};
    event[0] = extent->time;
    for (int k = 0; k < 3; k++) {
        normal[k] = extent->radial ? radial[k] : k == 0;
        event[k + 1] = extent->radial ? q[0] * radial[k] : q[k];
    }
}
