/* The linearized equations at points of a stationary background. Every j and m asks for the same
 * points, so each is worked out once. All of it is thread-safe. */
#ifndef KESTREL_RADIAL_COEFFICIENTS_H
#define KESTREL_RADIAL_COEFFICIENTS_H

#include "numerics/grid/domain.h"

typedef struct KestrelCoefficients KestrelCoefficients;

typedef struct {
    KestrelLocal local;
    /* ∂_t δu from δu, ∂_x δu, ∂_y δu and ∂_z δu, as [component][input][component]. */
    double matrix[];
} KestrelPointwise;

KestrelCoefficients *kestrel_coefficients_new(const KestrelConfig *config, GError **error);
void kestrel_coefficients_free(KestrelCoefficients *coefficients);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCoefficients, kestrel_coefficients_free)

const KestrelModel *kestrel_coefficients_model(const KestrelCoefficients *coefficients);
const KestrelDomain *kestrel_coefficients_domain(const KestrelCoefficients *coefficients);
/* At `distance` along a unit vector. It lives as long as the coefficients. */
const KestrelPointwise *kestrel_coefficients_at(KestrelCoefficients *coefficients, double distance,
                                                const double direction[3]);

/* |n_k A^k| */
void kestrel_pointwise_absolute(const KestrelModel *model, const KestrelPointwise *point,
                                const double normal[3], double *matrix);
/* The largest |eigenvalue| of n_k A^k. */
double kestrel_pointwise_speed(const KestrelModel *model, const KestrelPointwise *point,
                               const double normal[3]);
/* The same of F. */
double kestrel_pointwise_rate(const KestrelModel *model, const KestrelPointwise *point);

/* Whether the equations are the same after turns about the z axis, at radii within the range. */
gboolean kestrel_coefficients_are_axisymmetric(KestrelCoefficients *coefficients, double lower,
                                               double upper);

#endif
