/* The keys `direction` and `wavelength` of a plugin that holds a plane wave. */
#ifndef KESTREL_PLANE_WAVE_H
#define KESTREL_PLANE_WAVE_H

#include <kestrel/parameter.h>
#include <math.h>

// clang-format off
#define KESTREL_PLANE_WAVE_PARAMETERS                                                              \
    {"direction", KESTREL_REALS, .fallback = "1, 0, 0", .range = "[-1e6, 1e6]",                    \
     .help = "The direction of travel"},                                                           \
    {"wavelength", KESTREL_REAL, .range = "(0, inf)",                                              \
     .help = "By default 1/|direction|, so that a direction of whole numbers repeats in a unit box"}
// clang-format on

static inline gboolean kestrel_plane_wave_check(const KestrelSection *section, GError **error) {
    size_t count = 0;
    const double *n = kestrel_get_reals(section, "direction", &count);
    return (count == 3 && (n[0] != 0 || n[1] != 0 || n[2] != 0)) ||
           kestrel_refuse(section, "direction", error, "needs 3 numbers that are not all zero");
}

/* Gives the unit direction, and returns the wavenumber. */
static inline double kestrel_plane_wave_read(const KestrelSection *section, double direction[3]) {
    size_t count = 0;
    const double *n = kestrel_get_reals(section, "direction", &count);
    const double length = hypot(hypot(n[0], n[1]), n[2]);
    for (int k = 0; k < 3; k++) {
        direction[k] = n[k] / length;
    }
    return 2 * G_PI /
           (kestrel_has(section, "wavelength") ? kestrel_get_real(section, "wavelength")
                                               : 1 / length);
}

#endif
