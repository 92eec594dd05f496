/* From a small change of the spacetime to δu, for any formulation that evolves the metric. */
#ifndef KESTREL_INITIAL_DATA_SPACETIME_CHANGE_H
#define KESTREL_INITIAL_DATA_SPACETIME_CHANGE_H

#include <kestrel/initial-data.h>

/* A formulation of matter on a fixed spacetime has no field that could carry the change. */
static inline gboolean check_metric(const KestrelModel *model, const KestrelSection *section,
                                    GError **error) {
    const KestrelLayout *fields = kestrel_model_fields(model);
    for (int i = 0; i < kestrel_layout_tensors(fields); i++) {
        if (kestrel_layout_tensor(fields, i)->flags & KESTREL_TENSOR_METRIC) {
            return TRUE;
        }
    }
    return kestrel_refuse(section, NULL, error,
                          "needs a formulation that evolves the metric, and marks it with "
                          "KESTREL_TENSOR_METRIC");
}

/* The change needs only its values and first derivatives. */
static inline void change_of_fields(const KestrelModel *model, const KestrelSpacetime *spacetime,
                                    const KestrelSpacetime *change, double *delta_u) {
    kestrel_model_derive(model, KESTREL_KERNEL_FIELDS,
                         &(KestrelArguments){.spacetime = (const double *)spacetime},
                         &(KestrelArguments){.spacetime = (const double *)change}, delta_u);
}

/* t, x, y or z at an event. */
static inline KestrelJet coordinate(const double event[4], int axis) {
    KestrelJet jet = jet_constant(event[axis]);
    jet.d[axis] = 1;
    return jet;
}

#endif
