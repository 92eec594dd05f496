/* No outer boundary. Along a complex ray, outgoing waves decay before they reach its end. */
#include <kestrel/boundary.h>

static const KestrelParameter parameters[] = {
    {"angle", KESTREL_REAL, .fallback = "39", .range = "[15, 44]",
     .help = "Of the ray, in degrees; it is lowered where fields move with a shift that falls "
             "quickly. A "
             "decaying mode is seen up to 0.82 of this angle from the axis of frequencies"},
    {"length", KESTREL_REAL, .range = "(0, inf)",
     .help = "Of the ray. Eigenvalues below 6/length may not be seen. By default 10000 M"},
    {0},
};

static void exterior(const KestrelSection *section, KestrelExterior *ray) {
    ray->angle = kestrel_get_real(section, "angle") * G_PI / 180;
    ray->length = kestrel_has(section, "length") ? kestrel_get_real(section, "length") : 0;
}

static const KestrelBoundary methods = {.exterior = exterior};

KESTREL_PLUGIN(
    KESTREL_BOUNDARY, methods, .name = "open",
    .summary = "No outer boundary, by exterior complex scaling; for modes, sweep and optimize",
    .parameters = parameters, .provides = "exterior", .since = 2, .by_default = TRUE);
