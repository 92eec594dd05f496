/* What the core alone does with a model. */
#ifndef KESTREL_MODEL_MODEL_H
#define KESTREL_MODEL_MODEL_H

#include "setup/config/config.h"
#include <kestrel/model.h>

/* From the formulation and background in run.plugins. The config must outlive it. */
KestrelModel *kestrel_model_new(const KestrelConfig *config, GError **error);
void kestrel_model_free(KestrelModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelModel, kestrel_model_free)

/* From now on its kernels take and give everything in units of the background's length. Only they,
 * and what is derived from them at a point, may then be used. */
void kestrel_model_make_dimensionless(KestrelModel *model);

const char *kestrel_model_formulation_name(const KestrelModel *model);
const char *kestrel_model_background_name(const KestrelModel *model);
/* The instruction set of its kernels: "avx512", "avx2", "baseline", or "complex" if it has none. */
const char *kestrel_model_variant(const KestrelModel *model);
/* Whether the formulation has a `boundary` kernel. */
gboolean kestrel_model_has_boundary(const KestrelModel *model);
/* run.start_time, or the background's default. */
double kestrel_model_start_time(const KestrelModel *model);
void kestrel_model_report(const KestrelModel *model, KestrelReport report, void *sink);
/* Whether it has that kernel. */
gboolean kestrel_model_enforces(const KestrelModel *model);
/* The derivative of `enforce`, which projects on the perturbations that keep the algebraic
 * constraints; without that kernel, the identity. */
void kestrel_model_projector(const KestrelModel *model, const KestrelLocal *local, double *matrix);
/* NULL, or where the background is singular within the region. */
const char *kestrel_model_singular(const KestrelModel *model, const KestrelRegion *region);

#endif
