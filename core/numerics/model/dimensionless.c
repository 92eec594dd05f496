/* Kernels that take and give everything in the model's units, by wrapping the formulation's own. */
#include "numerics/model/private.h"

#include <string.h>

typedef struct {
    const KestrelKernelTable *complex_kernels, *tile_kernels;
    KestrelInstance formulation;
    double input[KESTREL_INPUT_COUNT][KESTREL_SPACETIME_SIZE];
    double output[KESTREL_KERNEL_COUNT][KESTREL_MAX_COMPONENTS];
} Wrapper;

/* `width` is the number of doubles in one component. */
static void call_in_units(const Wrapper *wrapper, const KestrelKernelTable *table, int width,
                          KestrelKernelId id, const KestrelCall *call) {
    _Alignas(64) double scaled[KESTREL_INPUT_ROOM * KESTREL_LANES];
    double *next = scaled;
    KestrelCall inner = *call;
    for (int i = 0; i < KESTREL_INPUT_COUNT; i++) {
        const double *values = call->inputs[i].values;
        inner.inputs[i].values = values ? next : NULL;
        for (int n = 0; values && n < call->inputs[i].size * width; n++) {
            *next++ = values[n] * wrapper->input[i][n / width];
        }
    }
    kestrel_kernels_invoke(table, id, wrapper->formulation.self, &inner);
    for (int n = 0; n < call->output_size * width; n++) {
        ((double *)call->output)[n] /= wrapper->output[id][n / width];
    }
}

static void call_complex(KestrelKernelId id, const void *self, const KestrelCall *call) {
    call_in_units(self, ((const Wrapper *)self)->complex_kernels, 2, id, call);
}

static void call_tile(KestrelKernelId id, const void *self, const KestrelCall *call) {
    call_in_units(self, ((const Wrapper *)self)->tile_kernels, KESTREL_LANES, id, call);
}

static void destroy(void *self) {
    kestrel_instance_clear(&((Wrapper *)self)->formulation);
    g_free(self);
}

void kestrel_model_make_dimensionless(KestrelModel *model) {
    static const KestrelKernelTable tables[2] = {{.call = call_complex}, {.call = call_tile}};
    static const KestrelPlugin plugin = {.name = "", .destroy = destroy};
    const double length = model->length;
    Wrapper *w = g_new(Wrapper, 1);
    *w = (Wrapper){model->complex_kernels, model->tile_kernels, model->formulation};
    for (int c = 0; c < KESTREL_SPACETIME_SIZE; c++) {
        const double unit = c < model->size ? model->field_scales.unit[c] : 1;
        for (KestrelInputId i = 0; i < KESTREL_INPUT_COUNT; i++) {
            const int order = kestrel_input_order(i);
            const int field = kestrel_input_field(model, i, c);
            w->input[i][c] = order < 0 || field >= model->size
                                 ? 1
                                 : model->field_scales.unit[field] / pow(length, order);
        }
        w->input[KESTREL_INPUT_SPACETIME][c] = pow(length, -kestrel_jet_order(c));
        w->input[KESTREL_INPUT_POSITION][c] = length;
        if (c < KESTREL_MAX_COMPONENTS) {
            const double outputs[] = {unit / length,
                                      unit,
                                      1,
                                      model->constraint_scales.unit[c],
                                      1,
                                      1 / (unit * length * length),
                                      unit / length,
                                      unit};
            for (size_t id = 0; id < G_N_ELEMENTS(outputs); id++) {
                w->output[id][c] = outputs[id];
            }
        }
    }
    model->formulation = (KestrelInstance){&plugin, .self = w};
    model->complex_kernels = &tables[0];
    model->tile_kernels = model->tile_kernels ? &tables[1] : NULL;
    model->traits.variation_length /= length;
    model->traits.variation_radius /= length;
    model->length = 1;
    kestrel_model_find_dimensions(model);
}
