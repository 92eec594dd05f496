/* Kernels that take and give everything in the model's units, by wrapping the formulation's own. */
#include "numerics/model/private.h"

#include <string.h>

typedef struct {
    const KestrelKernelTable *complex_kernels, *tile_kernels;
    KestrelInstance formulation;
    double input[KESTREL_CALL_INPUTS][KESTREL_SPACETIME_SIZE];
    double output[KESTREL_KERNEL_SYMMETRIZER + 1][KESTREL_MAX_COMPONENTS];
} Wrapper;

/* `width` is the number of doubles in one component. */
static void call_in_units(const Wrapper *wrapper, const KestrelKernelTable *table, int width,
                          KestrelKernelId id, const KestrelCall *call) {
    _Alignas(64) double inputs[KESTREL_CALL_INPUTS][KESTREL_SPACETIME_SIZE * KESTREL_LANES];
    KestrelCall inner = *call;
    for (int i = 0; i < KESTREL_CALL_INPUTS; i++) {
        for (int n = 0; call->input[i] && n < call->input_size[i] * width; n++) {
            inputs[i][n] = ((const double *)call->input[i])[n] * wrapper->input[i][n / width];
        }
        inner.input[i] = call->input[i] ? inputs[i] : NULL;
    }
    table->call(id, wrapper->formulation.self, &inner);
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
        const double inputs[] = {unit,
                                 unit / length,
                                 unit / length,
                                 unit / length,
                                 1,
                                 unit,
                                 1,
                                 pow(length, -kestrel_jet_order(c))};
        for (int i = 0; i < KESTREL_CALL_INPUTS; i++) {
            w->input[i][c] = inputs[i];
        }
        if (c < KESTREL_MAX_COMPONENTS) {
            const double outputs[] = {unit / length,
                                      unit,
                                      1,
                                      model->constraint_scales.unit[c],
                                      1,
                                      1 / (unit * length * length)};
            for (size_t id = 0; id < G_N_ELEMENTS(outputs); id++) {
                w->output[id][c] = outputs[id];
            }
        }
    }
    model->formulation = (KestrelInstance){&plugin, .self = w};
    model->complex_kernels = &tables[0];
    model->tile_kernels = model->tile_kernels ? &tables[1] : NULL;
    model->length = 1;
    kestrel_model_find_dimensions(model);
}
