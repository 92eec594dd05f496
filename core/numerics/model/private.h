/* The inside of a model, for this folder and the simulation's inner loops. */
#ifndef KESTREL_MODEL_PRIVATE_H
#define KESTREL_MODEL_PRIVATE_H

#include "numerics/model/model.h"
#include "numerics/model/scales.h"
#include "setup/schedule/schedule.h"
#include "support/simd/simd.h"

struct KestrelModel {
    KestrelInstance formulation, background;
    const KestrelSimd *simd;
    const KestrelKernelTable *complex_kernels;
    const KestrelKernelTable *tile_kernels; /* NULL if the plugin has only the complex ones */
    const char *variant;

    KestrelLayout *fields, *constraints;
    int size, gauge_size;
    KestrelTraits traits;
    unsigned symmetries;
    double start_time;
    int input_size[KESTREL_INPUT_COUNT];
    gboolean has_boundary, enforces; /* whether it has those kernels */
    int twice;                       /* how many components have second derivatives */
    int shift;                       /* the first component of the evolved shift, or −1 */

    double length;       /* the background's own, or 1 */
    double scale_length; /* the background's own, or the extent of the domain */
    KestrelScales field_scales, constraint_scales;
};

/* How often an input has differentiated the fields, or −1 if it is not made of them. */
static inline int kestrel_input_order(KestrelInputId input) {
    switch (input) {
    case KESTREL_INPUT_U:
    case KESTREL_INPUT_W:
        return 0;
    case KESTREL_INPUT_DX:
    case KESTREL_INPUT_DY:
    case KESTREL_INPUT_DZ:
    case KESTREL_INPUT_DT_U:
        return 1;
    case KESTREL_INPUT_DDU:
        return 2;
    default:
        return -1;
    }
}

/* For plugins of release 1. */
static inline void kestrel_call_repeat_inputs(KestrelCall *call) {
    for (int i = 0; i < KESTREL_CALL_INPUTS; i++) {
        call->input[i] = call->inputs[i].values;
        call->input_size[i] = call->inputs[i].size;
    }
}

/* Calls a kernel with call->inputs. */
static inline void kestrel_kernels_invoke(const KestrelKernelTable *table, KestrelKernelId id,
                                          const void *self, KestrelCall *call) {
    call->input_count = KESTREL_INPUT_COUNT;
    kestrel_call_repeat_inputs(call);
    table->call(id, self, call);
}

/* The right side on consecutive tiles. */
void kestrel_model_rates(const KestrelModel *model, const KestrelArguments *arguments, int tiles,
                         double *out);

/* The component of the fields that one of such an input belongs to. */
static inline int kestrel_input_field(const KestrelModel *model, KestrelInputId input, int c) {
    return input == KESTREL_INPUT_DDU && model->twice ? c % model->twice : c;
}

/* The place of ∂_k ∂_l among the second derivatives. */
static inline int kestrel_second_index(int k, int l) {
    return k + l + (k > 0 && l > 0);
}

/* What the lapse, a component of the shift, or one of the metric must change by to matter. */
static inline double kestrel_jet_size(const KestrelSpacetime *s, int jet) {
    const int i = MAX(jet - 4, 0) / 3;
    const int j = MAX(jet - 4, 0) % 3;
    return jet == 0  ? fabs(s->lapse.value)
           : jet < 4 ? 1
                     : sqrt(s->metric[i][i].value * s->metric[j][j].value);
}

/* How often a component of a spacetime has been differentiated. */
static inline int kestrel_jet_order(int component) {
    const size_t place = component * sizeof(double) % sizeof(KestrelJet);
    return (place > 0) + (place >= offsetof(KestrelJet, dd));
}

/* The spacetime at the points of a tile. */
typedef struct {
    _Alignas(64) double values[KESTREL_SPACETIME_SIZE * KESTREL_LANES];
    _Alignas(64) double position[3 * KESTREL_LANES];
} KestrelSpacetimeTile;

void kestrel_model_spacetime_tile(const KestrelModel *model, double time, const double *coordinates,
                                  KestrelSpacetimeTile *tile);

/* The derivative of a spacetime along t, x, y or z, less the third derivatives, which it lacks.
 * Each of its components is `lanes` doubles. Returns FALSE if all of it is zero. */
gboolean kestrel_spacetime_derivative(const double *spacetime, int lanes, int axis, double *out);

/* Inverts the spatial metric of a spacetime whose components are `lanes` apart. Returns √g. */
double kestrel_spacetime_invert(const double *spacetime, int lanes, double inverse[3][3]);

static inline void kestrel_lane_get(const double *tile, int lane, int count, double *point) {
    for (int c = 0; c < count; c++) {
        point[c] = tile[c * KESTREL_LANES + lane];
    }
}

static inline void kestrel_lane_set(double *tile, int lane, int count, const double *point) {
    for (int c = 0; c < count; c++) {
        tile[c * KESTREL_LANES + lane] = point[c];
    }
}

/* The same point in every lane. */
static inline void kestrel_lanes_fill(double *tile, int count, const double *point) {
    for (int i = 0; i < count * KESTREL_LANES; i++) {
        tile[i] = point[i / KESTREL_LANES];
    }
}

/* KestrelArguments.ddu of the fields of a spacetime, good to about 1e-12. */
void kestrel_model_second_derivatives(const KestrelModel *model, const KestrelSpacetime *spacetime,
                                      double *ddu);
/* kestrel_model_principal for a system of second order. */
void kestrel_model_reduce(const KestrelModel *model, const KestrelLocal *local,
                          const double normal[3], double *matrix);

/* kestrel_model_derive in each lane of a tile. */
void kestrel_model_derive_tile(const KestrelModel *model, KestrelKernelId id,
                               const KestrelArguments *arguments, const KestrelArguments *direction,
                               double *out);

#endif
