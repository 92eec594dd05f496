/* The sizes of a formulation's fields. They differ in their dimension, and in the factors of the
 * metric that their indices carry, so tolerances and norms must take each in its own unit. */
#ifndef KESTREL_MODEL_SCALES_H
#define KESTREL_MODEL_SCALES_H

#include <kestrel/model.h>

typedef struct {
    int dimension[KESTREL_MAX_COMPONENTS]; /* p of each tensor, which goes as length^−p */
    double unit[KESTREL_MAX_COMPONENTS];   /* of each component; see kestrel_model_units */
    /* Its size in a perturbation of order one, which varies over the model's `scale_length`. */
    double scale[KESTREL_MAX_COMPONENTS];
} KestrelScales;

/* Finds the dimensions from how the kernels respond to a change of the unit of length. */
void kestrel_model_find_dimensions(KestrelModel *model);
/* Sets the scales for a domain of this extent along an axis, from the metric at a typical event. */
void kestrel_model_fit_scales(KestrelModel *model, const double event[4], int axis, double extent);

/* Those of the fields. */
const double *kestrel_model_scales(const KestrelModel *model);
/* Those of what n_k A^k acts on, which in a system of second order begins with derivatives. */
void kestrel_model_symbol_scales(const KestrelModel *model, double *scales);

/* Replaces M = n_k A^k by T M T⁻¹, where T takes the fields to an orthonormal frame and to a common
 * dimension. Gives T too, unless `transform` is NULL. */
void kestrel_model_to_frame(const KestrelModel *model, const KestrelLocal *local, double *matrix,
                            double *transform);
/* The one-form with these components in that frame. */
void kestrel_frame_normal(const KestrelLocal *local, const double components[3], double normal[3]);

#endif
