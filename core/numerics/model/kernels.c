/* Calling a formulation's kernels, and differentiating them. */
#include "numerics/model/private.h"

#include <complex.h>
#include <string.h>

static int output_size(const KestrelModel *model, KestrelKernelId id) {
    switch (id) {
    case KESTREL_KERNEL_GAUGE:
        return model->gauge_size;
    case KESTREL_KERNEL_CONSTRAINTS:
        return model->constraints ? kestrel_layout_size(model->constraints) : 0;
    case KESTREL_KERNEL_SPEEDS:
        return model->traits.speeds;
    default:
        return model->size;
    }
}

static KestrelCall call_of(const KestrelModel *model, KestrelKernelId id, const KestrelArguments *a,
                           void *out) {
    /* A caller that knows of no second derivatives gets NaN. A direction has no `out`. */
    __extension__ static const _Alignas(64) double unknown[] = {
        [0 ... 6 * KESTREL_MAX_TWICE * KESTREL_LANES - 1] = NAN};
    const double *ddu = a->ddu || !out || !a->du[0] ? a->ddu : unknown;
    const double *const values[KESTREL_INPUT_COUNT] = {a->u,
                                                       a->du[0],
                                                       a->du[1],
                                                       a->du[2],
                                                       a->gauge,
                                                       a->w,
                                                       a->normal,
                                                       a->spacetime,
                                                       a->dt_u,
                                                       a->position,
                                                       model->twice ? ddu : NULL};
    KestrelCall call; /* clearing it would cost a twentieth of a right side */
    call.output = out;
    call.output_size = output_size(model, id);
    call.part = a->part;
    call.input_count = KESTREL_INPUT_COUNT;
    for (int i = 0; i < KESTREL_INPUT_COUNT; i++) {
        call.inputs[i] = (KestrelInput){values[i], model->input_size[i]};
    }
    kestrel_call_repeat_inputs(&call);
    return call;
}

/* The complex step: f(x + ihv) = f(x) + ih f′(x) v, and nothing is subtracted. Gives f(x) without a
 * direction, and f′(x) v with one, for the point `lane` of arrays with `lanes` points. */
static void call_complex(const KestrelModel *model, KestrelKernelId id, const KestrelCall *base,
                         const KestrelCall *direction, int lanes, int lane) {
    double size = 0;
    for (int i = 0; direction && i < KESTREL_INPUT_COUNT; i++) {
        const double *v = direction->inputs[i].values;
        for (int c = 0; v && c < base->inputs[i].size; c++) {
            size = MAX(size, fabs(v[c * lanes + lane]));
        }
    }
    const double step = size > 1e-250 ? ldexp(1, -100 - ilogb(size)) : 1;

    double complex packed[KESTREL_INPUT_ROOM];
    double complex result[KESTREL_MAX_COMPONENTS];
    KestrelCall call = *base;
    call.output = result;
    double complex *next = packed;
    for (int i = 0; i < KESTREL_INPUT_COUNT; i++) {
        const double *x = base->inputs[i].values;
        const double *v = direction ? direction->inputs[i].values : NULL;
        call.inputs[i].values = x ? next : NULL;
        for (int c = 0; x && c < base->inputs[i].size; c++, next++) {
            __real__ *next = x[c * lanes + lane];
            __imag__ *next = v ? step * v[c * lanes + lane] : 0;
        }
    }
    kestrel_kernels_invoke(model->complex_kernels, id, model->formulation.self, &call);
    double *out = base->output;
    for (int c = 0; c < call.output_size; c++) {
        out[c * lanes + lane] = direction ? cimag(result[c]) / step : creal(result[c]);
    }
}

static void call_tile(const KestrelModel *model, KestrelKernelId id, KestrelCall *call) {
    if (call->output_size == 0) {
        return;
    }
    if (model->tile_kernels) {
        kestrel_kernels_invoke(model->tile_kernels, id, model->formulation.self, call);
        return;
    }
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        call_complex(model, id, call, NULL, KESTREL_LANES, lane);
    }
}

void kestrel_model_evaluate(const KestrelModel *model, KestrelKernelId id,
                            const KestrelArguments *arguments, double *out) {
    const KestrelCall call = call_of(model, id, arguments, out);
    if (call.output_size > 0) {
        call_complex(model, id, &call, NULL, 1, 0);
    }
}

void kestrel_model_evaluate_tile(const KestrelModel *model, KestrelKernelId id,
                                 const KestrelArguments *arguments, double *out) {
    KestrelCall call = call_of(model, id, arguments, out);
    call_tile(model, id, &call);
}

void kestrel_model_rates(const KestrelModel *model, const KestrelArguments *arguments, int tiles,
                         double *out) {
    KestrelCall call = call_of(model, KESTREL_KERNEL_RHS, arguments, out);
    for (int t = 0; t < tiles; t++) {
        /* The kernel reads in no order that the processor could foresee. */
        const double *gauge = call.inputs[KESTREL_INPUT_GAUGE].values;
        for (int c = 0; c < model->gauge_size; c++) {
            __builtin_prefetch(gauge + (model->gauge_size + c) * KESTREL_LANES, 0, 2);
        }
        call_tile(model, KESTREL_KERNEL_RHS, &call);
        call.output = (double *)call.output + call.output_size * KESTREL_LANES;
        for (KestrelInput *in = call.inputs; in < call.inputs + KESTREL_INPUT_COUNT; in++) {
            in->values = in->values ? (const double *)in->values + in->size * KESTREL_LANES : NULL;
        }
    }
}

static void derive(const KestrelModel *model, KestrelKernelId id, const KestrelArguments *arguments,
                   const KestrelArguments *direction, int lanes, double *out) {
    const KestrelCall call = call_of(model, id, arguments, out);
    const KestrelCall along = call_of(model, id, direction, NULL);
    for (int lane = 0; call.output_size > 0 && lane < lanes; lane++) {
        call_complex(model, id, &call, &along, lanes, lane);
    }
}

void kestrel_model_derive(const KestrelModel *model, KestrelKernelId id,
                          const KestrelArguments *arguments, const KestrelArguments *direction,
                          double *out) {
    derive(model, id, arguments, direction, 1, out);
}

void kestrel_model_derive_tile(const KestrelModel *model, KestrelKernelId id,
                               const KestrelArguments *arguments, const KestrelArguments *direction,
                               double *out) {
    derive(model, id, arguments, direction, KESTREL_LANES, out);
}

static void fill_scales(const KestrelModel *model, KestrelInputId input, double *scale) {
    const int order = kestrel_input_order(input);
    const double factor =
        1 / (order > 0 ? model->scale_length : 1) / (order > 1 ? model->scale_length : 1);
    for (int c = 0; c < model->input_size[input]; c++) {
        scale[c] = order < 0
                       ? 1
                       : factor * model->field_scales.scale[kestrel_input_field(model, input, c)];
    }
}

void kestrel_model_difference_tile(const KestrelModel *model, KestrelKernelId id,
                                   const KestrelArguments *arguments,
                                   const KestrelArguments *direction, double *out) {
    const KestrelCall base = call_of(model, id, arguments, out);
    const KestrelCall along = call_of(model, id, direction, NULL);

    /* Each lane moves by 1e-5 of its own values, or of their scales, which balances truncation
     * against rounding. */
    _Alignas(64) double step[KESTREL_LANES] = {0};
    for (int i = 0; i < KESTREL_INPUT_COUNT; i++) {
        if (along.inputs[i].values) {
            double scale[KESTREL_INPUT_ROOM];
            fill_scales(model, i, scale);
            model->simd->raise_to_share(base.inputs[i].size, scale, base.inputs[i].values,
                                        along.inputs[i].values, step);
        }
    }
    _Alignas(64) double factor[KESTREL_LANES];
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        step[lane] = step[lane] > 1e-250 ? 1e-5 / step[lane] : 1;
        factor[lane] = 0.5 / step[lane];
    }

    _Alignas(64) double moved[KESTREL_INPUT_ROOM * KESTREL_LANES];
    KESTREL_TILE(behind);
    for (int sign = -1; sign <= 1; sign += 2) {
        KestrelCall call = base;
        call.output = sign < 0 ? behind : out;
        double *next = moved;
        for (int i = 0; i < KESTREL_INPUT_COUNT; i++) {
            if (along.inputs[i].values) {
                model->simd->scale_add(base.inputs[i].size, sign, step, along.inputs[i].values,
                                       base.inputs[i].values, next);
                call.inputs[i].values = next;
                next += base.inputs[i].size * KESTREL_LANES;
            }
        }
        call_tile(model, id, &call);
    }
    model->simd->combine(base.output_size, 1, out, -1, behind, out);
    model->simd->scale_add(base.output_size, 1, factor, out, NULL, out);
}

void kestrel_model_principal_tile(const KestrelModel *model, const KestrelArguments *arguments,
                                  double *out) {
    /* The right side is −A^k ∂_k u + F. Beside a gradient this large, F is lost in rounding, and
     * scaling by a power of two loses nothing else. */
    static const double large = 0x1p400;
    static const KESTREL_TILE(zeros);
    _Alignas(64) double gradient[3][KESTREL_MAX_COMPONENTS * KESTREL_LANES + KESTREL_LANES];
    KestrelArguments call = {.u = arguments->u, .gauge = arguments->gauge};
    for (int k = 0; k < 3; k++) {
        const double *n = arguments->normal + k * KESTREL_LANES;
        const gboolean used = memcmp(n, zeros, sizeof(double[KESTREL_LANES])) != 0; // NOLINT
        call.du[k] = used ? gradient[k] : zeros;
        if (used) {
            model->simd->scale_add(model->size, large, n, arguments->w, NULL, gradient[k]);
        }
    }
    kestrel_model_evaluate_tile(model, KESTREL_KERNEL_RHS, &call, out);
    model->simd->scale_flush(model->size, -1 / large, out);
}
