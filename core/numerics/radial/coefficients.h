/* The linearized equations at points of a stationary background. Every j and m asks for the same
 * points, so each is worked out once. All of it is thread-safe. */
#ifndef KESTREL_RADIAL_COEFFICIENTS_H
#define KESTREL_RADIAL_COEFFICIENTS_H

#include "numerics/grid/domain.h"
#include "support/simd/simd.h"

typedef struct KestrelCoefficients KestrelCoefficients;

typedef struct {
    KestrelLocal local;
    /* ∂_t δu from δu and its derivatives, as [component][slot][component]. In a system of second
     * order, kestrel_model_projector follows. */
    double matrix[];
} KestrelPointwise;

/* The slots are a value, its three derivatives, and for a system of second order its six second
 * ones. */
enum { KESTREL_FIRST_SLOTS = 4, KESTREL_MAX_SLOTS = 10 };

static inline int kestrel_slots(const KestrelLayout *layout) {
    return kestrel_layout_twice(layout) ? KESTREL_MAX_SLOTS : KESTREL_FIRST_SLOTS;
}

/* How often a slot has been differentiated. */
static inline int kestrel_slot_order(int slot) {
    return (slot > 0) + (slot >= KESTREL_FIRST_SLOTS);
}

KestrelCoefficients *kestrel_coefficients_new(const KestrelConfig *config, GError **error);
void kestrel_coefficients_free(KestrelCoefficients *coefficients);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCoefficients, kestrel_coefficients_free)

const KestrelModel *kestrel_coefficients_model(const KestrelCoefficients *coefficients);
const KestrelDomain *kestrel_coefficients_domain(const KestrelCoefficients *coefficients);
/* At `distance` along a unit vector. It lives as long as the coefficients. */
const KestrelPointwise *kestrel_coefficients_at(KestrelCoefficients *coefficients, double distance,
                                                const double direction[3]);

/* A function of n_k A^k. */
void kestrel_pointwise_function(const KestrelModel *model, const KestrelPointwise *point,
                                const double normal[3], KestrelMatrixFunction function,
                                double *matrix);
/* The largest |eigenvalue| of n_k A^k. */
double kestrel_pointwise_speed(const KestrelModel *model, const KestrelPointwise *point,
                               const double normal[3]);
/* The smallest that is not zero. */
double kestrel_pointwise_slowest(const KestrelModel *model, const KestrelPointwise *point,
                                 const double normal[3]);
/* The largest |eigenvalue| of F. */
double kestrel_pointwise_rate(const KestrelModel *model, const KestrelPointwise *point);

/* Whether the equations are the same after turns about the z axis, at radii within the range. */
gboolean kestrel_coefficients_are_axisymmetric(KestrelCoefficients *coefficients, double lower,
                                               double upper);

#endif
