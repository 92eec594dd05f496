/* A parameter of a formulation that varies in space, as a constant plus Gaussians:
 *
 *     NAME + Σ_i NAME_amplitudes[i] exp(−|x − NAME_centers[i]|² / NAME_widths[i]²)
 *
 * The `gauge` kernel gives its value from point->position, and the other kernels read it there.
 * Include this after kernel.h. */
#ifndef KESTREL_PROFILE_H
#define KESTREL_PROFILE_H

#include <kestrel/background.h>
#include <kestrel/formulation.h>

enum { KESTREL_MAX_GAUSSIANS = 8 };

typedef struct {
    double constant;
    size_t count;
    struct {
        double amplitude, width, center[3];
    } gaussians[KESTREL_MAX_GAUSSIANS];
} KestrelProfile;

/* The keys that go with the real parameter `name`. */
// clang-format off
#define KESTREL_PROFILE_PARAMETERS(name)                                                           \
    {name "_amplitudes", KESTREL_REALS,                                                            \
     .help = "Each adds amplitude exp(-distance²/width²) to " name},                               \
    {name "_widths", KESTREL_REALS, .range = "[1e-30, 1e30]", .help = "One for each amplitude"},   \
    {name "_centers", KESTREL_REALS,                                                               \
     .help = "x, y, z for each amplitude. By default the origin"}
// clang-format on

/* For `check` and `create`. */
static inline gboolean kestrel_profile_read(KestrelProfile *profile, const KestrelSection *section,
                                            const char *name, GError **error) {
    enum { AMPLITUDES, WIDTHS, CENTERS, LISTS };
    const char *const suffixes[LISTS] = {"amplitudes", "widths", "centers"};
    char keys[LISTS][80];
    const double *values[LISTS];
    size_t counts[LISTS];
    for (int list = 0; list < LISTS; list++) {
        g_snprintf(keys[list], sizeof keys[list], "%s_%s", name, suffixes[list]);
        values[list] = kestrel_get_reals(section, keys[list], &counts[list]);
    }
    const size_t count = counts[AMPLITUDES];
    if (count > KESTREL_MAX_GAUSSIANS) {
        return kestrel_refuse(section, keys[AMPLITUDES], error,
                              "has %zu numbers, but at most %d Gaussians are allowed", count,
                              KESTREL_MAX_GAUSSIANS);
    }
    for (int list = WIDTHS; list < LISTS; list++) {
        const size_t each = list == WIDTHS ? 1 : 3;
        if (counts[list] != each * count && (list == WIDTHS || counts[list] > 0)) {
            return kestrel_refuse(
                section, keys[list], error, "needs %s for each of the %zu in %s, but has %zu",
                each == 1 ? "one number" : "three numbers", count, keys[AMPLITUDES], counts[list]);
        }
    }
    *profile = (KestrelProfile){.constant = kestrel_get_real(section, name), .count = count};
    for (size_t i = 0; i < count; i++) {
        profile->gaussians[i].amplitude = values[AMPLITUDES][i];
        profile->gaussians[i].width = values[WIDTHS][i];
        for (size_t k = 0; counts[CENTERS] > 0 && k < 3; k++) {
            profile->gaussians[i].center[k] = values[CENTERS][3 * i + k];
        }
    }
    return TRUE;
}

/* For `traits`: tells the core how the parameter varies. */
static inline void kestrel_profile_declare(const KestrelProfile *profile, KestrelTraits *traits) {
    for (size_t i = 0; i < profile->count; i++) {
        const double *center = profile->gaussians[i].center;
        const double width = profile->gaussians[i].width;
        const double offset = hypot(hypot(center[0], center[1]), center[2]);
        traits->asymmetries |= KESTREL_PLANAR | (offset > 0 ? KESTREL_SPHERICAL : 0U);
        traits->variation_radius = fmax(traits->variation_radius, offset + 6 * width);
        traits->variation_length =
            traits->variation_length > 0 ? fmin(traits->variation_length, width) : width;
    }
}

/* For the `gauge` kernel. Gives the gradient too, unless that is NULL. */
static inline real kestrel_profile_value(const KestrelProfile *profile, const real *position,
                                         real *gradient) {
    real value = REAL(profile->constant);
    for (int k = 0; gradient && k < 3; k++) {
        gradient[k] = REAL(0);
    }
    for (size_t i = 0; i < profile->count; i++) {
        const double width = profile->gaussians[i].width;
        real x[3];
        for (int k = 0; k < 3; k++) {
            x[k] = (position[k] - profile->gaussians[i].center[k]) / width;
        }
        const real term =
            profile->gaussians[i].amplitude * real_exp(-(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]));
        value += term;
        for (int k = 0; gradient && k < 3; k++) {
            gradient[k] -= 2 / width * x[k] * term;
        }
    }
    return value;
}

#endif
