#include "numerics/grid/domain.h"

#include "numerics/model/private.h"
#include <kestrel/boundary.h>
#include <string.h>

const KestrelGeometryType *kestrel_geometry(KestrelGeometry id) {
    return (const KestrelGeometryType *[]){&kestrel_line, &kestrel_shell, &kestrel_multipole,
                                           &kestrel_box}[id];
}

static const KestrelParameter parameters[] = {
    {"geometry", KESTREL_CHOICE, .required = TRUE, .range = "line|shell|multipole|box",
     .help = "The shape of the domain"},
    {"range", KESTREL_REALS, .required = TRUE,
     .help = "The ends along x or r. A box takes one pair for all axes, or one for each"},
    {"j", KESTREL_INTEGER, .fallback = "1", .range = "[0, 200]",
     .help = "The total angular momentum of a multipole"},
    {"subdomains", KESTREL_INTEGER, .range = "[1, 4096]",
     .help = "Split x or r into this many parts, each with the discretization's points; by "
             "default one, or as `edges` says"},
    {"spacing", KESTREL_CHOICE, .fallback = "even", .range = "even|logarithmic",
     .help = "How the subdomains are spread"},
    {"edges", KESTREL_REALS,
     .help = "Where subdomains meet, in place of `spacing`. The ends of `range` may be included"},
    {0},
};

static const KestrelGeometryType *read_geometry(const KestrelSection *section) {
    KestrelGeometry id = 0;
    while (id < KESTREL_BOX &&
           g_strcmp0(kestrel_geometry(id)->name, kestrel_get_text(section, "geometry")) != 0) {
        id++;
    }
    return kestrel_geometry(id);
}

const KestrelGeometryType *kestrel_domain_geometry(const KestrelConfig *config) {
    return read_geometry(kestrel_config_section(config, "domain"));
}

static gboolean read_range(KestrelDomain *domain, const KestrelSection *section, GError **error) {
    const size_t axes = (size_t)domain->geometry->axes;
    size_t count = 0;
    const double *range = kestrel_get_reals(section, "range", &count);
    if (count != 2 && count != 2 * axes) {
        return kestrel_refuse(section, "range", error, "needs %s numbers, but has %zu",
                              axes > 1 ? "2 or 6" : "2", count);
    }
    for (size_t k = 0; k < axes; k++) {
        domain->lower[k] = range[2 * k % count];
        domain->upper[k] = range[2 * k % count + 1];
        const double length = domain->upper[k] - domain->lower[k];
        if (length <= 0) {
            return kestrel_refuse(section, "range", error,
                                  "%g, %g is reversed or empty; the lower end comes first",
                                  domain->lower[k], domain->upper[k]);
        }
        if (length > 1e30 || length < 1e-30 || length < 1e-9 * fabs(domain->lower[k])) {
            return kestrel_refuse(section, "range", error,
                                  "a length of %g is beyond what floating point resolves here",
                                  length);
        }
    }
    if (domain->geometry->radial && domain->lower[0] <= 0) {
        return kestrel_refuse(section, "range", error,
                              "the inner radius must be positive: spherical coordinates are "
                              "singular at r = 0");
    }
    return TRUE;
}

static gboolean read_given_edges(KestrelDomain *domain, const KestrelSection *section,
                                 GError **error) {
    size_t count = 0;
    const double *edges = kestrel_get_reals(section, "edges", &count);
    if (count > 0 && edges[0] == domain->lower[0]) {
        edges++;
        count--;
    }
    if (count > 0 && edges[count - 1] == domain->upper[0]) {
        count--;
    }
    if (count >= KESTREL_MAX_SUBDOMAINS) {
        return kestrel_refuse(section, "edges", error, "makes more than the limit of %d subdomains",
                              KESTREL_MAX_SUBDOMAINS);
    }
    if (kestrel_has(section, "subdomains") && (size_t)domain->subdomains != count + 1) {
        return kestrel_refuse(section, "edges", error, "makes %zu subdomains, but subdomains = %d",
                              count + 1, domain->subdomains);
    }
    domain->subdomains = (int)count + 1;
    for (size_t i = 0; i < count; i++) {
        if (edges[i] <= domain->edges[i] || edges[i] >= domain->upper[0]) {
            return kestrel_refuse(section, "edges", error,
                                  "%g is out of place: edges rise, and lie within the range",
                                  edges[i]);
        }
        domain->edges[i + 1] = edges[i];
    }
    return TRUE;
}

static gboolean read_edges(KestrelDomain *domain, const KestrelSection *section, GError **error) {
    const double lower = domain->lower[0];
    const double upper = domain->upper[0];
    const gboolean logarithmic =
        g_strcmp0(kestrel_get_text(section, "spacing"), "logarithmic") == 0;
    domain->subdomains = (int)MAX(1, kestrel_get_integer(section, "subdomains"));
    domain->edges[0] = lower;
    if (kestrel_has(section, "edges")) {
        if (!read_given_edges(domain, section, error)) {
            return FALSE;
        }
    } else if (logarithmic && lower <= 0) {
        return kestrel_refuse(section, "spacing", error, "logarithmic needs a positive range");
    } else {
        for (int i = 1; i < domain->subdomains; i++) {
            const double share = (double)i / domain->subdomains;
            domain->edges[i] =
                logarithmic ? lower * pow(upper / lower, share) : lower + share * (upper - lower);
        }
    }
    domain->edges[domain->subdomains] = upper;
    if (domain->geometry->axes > 1 && domain->subdomains > 1) {
        return kestrel_refuse(section, kestrel_has(section, "edges") ? "edges" : "subdomains",
                              error,
                              "a box has no subdomains; under mpirun an upwind box is cut into "
                              "blocks by itself");
    }
    return TRUE;
}

static gboolean read_section(KestrelDomain *domain, const KestrelSection *section, GError **error) {
    memset(domain, 0, sizeof *domain);
    domain->geometry = read_geometry(section);
    domain->j = (int)kestrel_get_integer(section, "j");
    return read_range(domain, section, error) && read_edges(domain, section, error);
}

static gboolean check(const KestrelSection *section, const KestrelConfig *config G_GNUC_UNUSED,
                      GError **error) {
    KestrelDomain domain;
    return !kestrel_has(section, "geometry") || !kestrel_has(section, "range") ||
           read_section(&domain, section, error);
}

const KestrelSchema kestrel_domain_schema = {
    .name = "domain", .parameters = parameters, .check = check};

static KestrelRegion region_of(const KestrelDomain *domain, double start, double end) {
    KestrelRegion region = {.lower = {fmin(start, end)}, .upper = {fmax(start, end)}};
    const gboolean cartesian = !domain->geometry->radial;
    for (int k = 0; k < 3; k++) {
        const double lower = cartesian ? domain->lower[k] : -domain->upper[0];
        const double upper = cartesian ? domain->upper[k] : domain->upper[0];
        region.lower[k + 1] = lower;
        region.upper[k + 1] = upper;
        region.inner_radius = hypot(region.inner_radius, CLAMP(0, lower, upper));
        region.outer_radius = hypot(region.outer_radius, fmax(-lower, upper));
    }
    if (!cartesian) {
        region.inner_radius = domain->lower[0];
        region.outer_radius = domain->upper[0];
    }
    return region;
}

/* Compares the background at both ends of an axis, at a few places and times. */
static gboolean repeats(const KestrelDomain *domain, const KestrelModel *model, int axis) {
    for (int trial = 0; trial < 3; trial++) {
        double event[4] = {kestrel_model_start_time(model) + 0.0137 * trial * model->scale_length};
        for (int k = 0; k < 3; k++) {
            const double share = fmod(0.3 + 0.381966 * (3 * trial + k), 1);
            event[k + 1] = domain->lower[k] + share * (domain->upper[k] - domain->lower[k]);
        }
        union {
            KestrelSpacetime spacetime;
            double values[KESTREL_SPACETIME_SIZE];
        } ends[2];
        for (int end = 0; end < 2; end++) {
            event[axis + 1] = end ? domain->upper[axis] : domain->lower[axis];
            kestrel_model_spacetime(model, event, &ends[end].spacetime);
        }
        double scale = 0;
        double gap = 0;
        for (int i = 0; i < KESTREL_SPACETIME_SIZE; i++) {
            const double unit = pow(model->scale_length, kestrel_jet_order(i));
            scale = fmax(scale, unit * fabs(ends[0].values[i]));
            gap = fmax(gap, unit * fabs(ends[0].values[i] - ends[1].values[i]));
        }
        if (gap > 1e-9 * scale) {
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean read_periodic(KestrelDomain *domain, const KestrelConfig *config,
                              const KestrelModel *model, GError **error) {
    const KestrelSection *run = kestrel_config_section(config, "run");
    for (const char *const *name = kestrel_get_words(run, "plugins"); *name; name++) {
        const KestrelPlugin *plugin =
            &kestrel_catalog_find(kestrel_config_catalog(config), *name)->plugin;
        const KestrelBoundary *boundary = plugin->methods;
        if (plugin->kind != KESTREL_BOUNDARY || !boundary->join) {
            continue;
        }
        if (domain->geometry->radial) {
            return kestrel_refuse(run, "plugins", error, "\"%s\" needs a line or a box, not a %s",
                                  *name, domain->geometry->name);
        }
        boundary->join(kestrel_config_section(config, *name), domain->periodic);
    }
    for (int k = 0; k < 3; k++) {
        domain->periodic[k] = domain->periodic[k] && k < domain->geometry->axes;
        if (domain->periodic[k] && !repeats(domain, model, k)) {
            return kestrel_refuse(kestrel_config_section(config, "domain"), "range", error,
                                  "the domain is periodic along %c, but \"%s\" does not repeat "
                                  "from %g to %g",
                                  'x' + k, kestrel_model_background_name(model), domain->lower[k],
                                  domain->upper[k]);
        }
    }
    return TRUE;
}

gboolean kestrel_domain_read(KestrelDomain *domain, const KestrelConfig *config,
                             KestrelModel *model, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "domain");
    if (!read_section(domain, section, error)) {
        return FALSE;
    }
    const char *background = kestrel_model_background_name(model);
    if (domain->geometry->symmetry & kestrel_model_traits(model)->asymmetries) {
        return kestrel_refuse(
            section, "geometry", error,
            "the parameters of \"%s\" vary in space, and lack the symmetry that a %s needs",
            kestrel_model_formulation_name(model), domain->geometry->name);
    }
    if (domain->geometry->symmetry & ~kestrel_model_symmetries(model)) {
        return kestrel_refuse(section, "geometry", error, "\"%s\" %s", background,
                              domain->geometry->asymmetry);
    }
    const KestrelSection *run = kestrel_config_section(config, "run");
    const double start = kestrel_model_start_time(model);
    const double end = kestrel_has(run, "end_time") ? kestrel_get_real(run, "end_time") : start;
    const KestrelRegion region = region_of(domain, start, end);
    const char *where = kestrel_model_singular(model, &region);
    if (where) {
        return kestrel_refuse(section, "range", error,
                              "the domain, from t = %g to %g, contains a singularity: \"%s\" is "
                              "singular %s",
                              start, end, background, where);
    }
    double event[4];
    double normal[3];
    kestrel_domain_event(domain, model, (domain->lower[0] + domain->upper[0]) / 2, event, normal);
    kestrel_model_fit_scales(model, event, domain->geometry->radial ? 2 : 0,
                             domain->upper[0] - domain->lower[0]);
    return read_periodic(domain, config, model, error);
}

void kestrel_domain_event(const KestrelDomain *domain, const KestrelModel *model, double position,
                          double event[4], double normal[3]) {
    const int axis = domain->geometry->radial ? 2 : 0;
    event[0] = kestrel_model_start_time(model);
    for (int k = 0; k < 3; k++) {
        const double centre = axis == 0 ? (domain->lower[k] + domain->upper[k]) / 2 : 0;
        event[k + 1] = k == axis ? position : centre;
        normal[k] = k == axis;
    }
}
