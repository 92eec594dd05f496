/* What a system of second order needs at a point: the second derivatives of its background, and its
 * reduction to first order along a normal. q are the fields that it differentiates twice, and v the
 * others. */
#include "numerics/model/private.h"

#include <cblas.h>
#include <complex.h>
#include <string.h>

enum { JET_SIZE = sizeof(KestrelJet) / sizeof(double), JETS = KESTREL_SPACETIME_SIZE / JET_SIZE };

/* v^k v^l ∂_k ∂_l q. For ω² = i, the imaginary part of q(hω) + q(−hω) is h² q″ + O(h⁶), and
 * rounding errors grow only as 1/h. */
static void differentiate_twice(const KestrelModel *model, const KestrelSpacetime *spacetime,
                                const double v[3], double *out) {
    const KestrelJet *jets = (const KestrelJet *)spacetime;
    double slope[JETS] = {0};
    double bend[JETS] = {0};
    double steepest = 0;
    for (int j = 0; j < JETS; j++) {
        for (int k = 0; k < 3; k++) {
            slope[j] += v[k] * jets[j].d[k + 1];
            bend[j] += v[k] * cblas_ddot(3, v, 1, jets[j].dd[k + 1] + 1, 1);
        }
        const double size = kestrel_jet_size(spacetime, j);
        steepest = fmax(steepest, fmax(fabs(slope[j]) / size, sqrt(fabs(bend[j]) / size)));
    }
    memset(out, 0, (size_t)model->twice * sizeof *out);
    const double step = 0x1p-11 / steepest;
    for (int sign = -1; sign <= 1 && steepest > 1e-100; sign += 2) {
        double complex moved[KESTREL_SPACETIME_SIZE];
        double complex fields[KESTREL_MAX_COMPONENTS];
        for (int c = 0; c < KESTREL_SPACETIME_SIZE; c++) {
            moved[c] = ((const double *)spacetime)[c];
        }
        for (int j = 0; j < JETS; j++) {
            moved[j * JET_SIZE] +=
                sign * step * M_SQRT1_2 * (1 + I) * slope[j] + I * step * step / 2 * bend[j];
        }
        KestrelCall call = {.output = fields, .output_size = model->size};
        call.inputs[KESTREL_INPUT_SPACETIME] = (KestrelInput){moved, KESTREL_SPACETIME_SIZE};
        kestrel_kernels_invoke(model->complex_kernels, KESTREL_KERNEL_FIELDS,
                               model->formulation.self, &call);
        for (int c = 0; c < model->twice; c++) {
            out[c] += cimag(fields[c]) / step / step;
        }
    }
}

static double *pair_of(const KestrelModel *model, double *ddu, int k, int l) {
    return ddu + kestrel_second_index(k, l) * model->twice;
}

void kestrel_model_second_derivatives(const KestrelModel *model, const KestrelSpacetime *spacetime,
                                      double *ddu) {
    for (int k = 0; model->twice && k < 3; k++) {
        for (int l = k; l >= 0; l--) {
            const double v[3] = {k == 0 || l == 0, k == 1 || l == 1, k == 2};
            double *out = pair_of(model, ddu, k, l);
            differentiate_twice(model, spacetime, v, out);
            for (int c = 0; l < k && c < model->twice; c++) {
                out[c] = (out[c] - pair_of(model, ddu, k, k)[c] - pair_of(model, ddu, l, l)[c]) / 2;
            }
        }
    }
}

void kestrel_model_projector(const KestrelModel *model, const KestrelLocal *local, double *matrix) {
    const int n = model->size;
    const KestrelArguments base = {.u = local->u, .gauge = local->gauge};
    for (int c = 0; c < n; c++) {
        double unit[KESTREL_MAX_COMPONENTS] = {0};
        double column[KESTREL_MAX_COMPONENTS];
        unit[c] = 1;
        if (model->enforces) {
            kestrel_model_derive(model, KESTREL_KERNEL_ENFORCE, &base,
                                 &(KestrelArguments){.u = unit}, column);
        }
        cblas_dcopy(n, model->enforces ? column : unit, 1, matrix + c, n);
    }
}

/* A → P A P − n_k β^k (1 − P). What P mixes between q and v is of lower order. */
static void restrict_symbol(const KestrelModel *model, const KestrelLocal *local, double shift,
                            double *matrix) {
    const int n = model->size;
    g_autofree double *P = g_new0(double, (size_t)2 * n * n);
    double *product = P + n * n;
    kestrel_model_projector(model, local, P);
    for (int i = 0; i < n * n; i++) {
        P[i] *= (i / n < model->twice) == (i % n < model->twice);
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, matrix, n, P, n, 0, product,
                n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, P, n, product, n, 0, matrix,
                n);
    for (int i = 0; i < n * n; i++) {
        matrix[i] -= shift * ((i / n == i % n) - P[i]);
    }
}

void kestrel_model_reduce(const KestrelModel *model, const KestrelLocal *local,
                          const double normal[3], double *matrix) {
    static const double zeros[KESTREL_MAX_COMPONENTS];
    const int n = model->size;
    const int twice = model->twice;
    const KestrelArguments base = {
        .u = local->u, .du = {zeros, zeros, zeros}, .gauge = local->gauge, .ddu = zeros};
    for (int c = 0; c < n; c++) {
        /* The field c, and its first and second derivatives, when it varies along the normal. */
        double value[KESTREL_MAX_COMPONENTS] = {0};
        double first[3][KESTREL_MAX_COMPONENTS] = {0};
        double second[KESTREL_MAX_COMPONENTS] = {0};
        value[c] = 1;
        for (int k = 0; k < 3; k++) {
            first[k][c] = normal[k];
            for (int l = k; c < twice && l < 3; l++) {
                pair_of(model, second, k, l)[c] = normal[k] * normal[l];
            }
        }
        const KestrelArguments orders[3] = {
            {.u = value}, {.du = {first[0], first[1], first[2]}}, {.ddu = second}};
        for (int is_v = 0; is_v < 2; is_v++) {
            double column[KESTREL_MAX_COMPONENTS];
            kestrel_model_derive(model, KESTREL_KERNEL_RHS, &base, &orders[(c < twice) + is_v],
                                 column);
            for (int row = is_v ? twice : 0; row < (is_v ? n : twice); row++) {
                matrix[row * n + c] = -column[row];
            }
        }
    }
    if (model->enforces) {
        double shift = 0;
        for (int k = 0; k < 3; k++) {
            shift += normal[k] * (model->shift < 0 ? local->spacetime.shift[k].value
                                                   : local->u[model->shift + k]);
        }
        restrict_symbol(model, local, shift, matrix);
    }
}
