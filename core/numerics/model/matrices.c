/* The matrices of the linearized system at one point. The lanes of a tile hold their columns. */
#include "numerics/model/energy-source.h"
#include "support/base/memory.h"
#include <cblas.h>

static int tiles_for(int n) {
    return (n + KESTREL_LANES - 1) / KESTREL_LANES;
}

static double *unit_columns(int n) {
    double *w = kestrel_doubles_new((size_t)tiles_for(n) * n * KESTREL_LANES);
    for (int c = 0; c < n; c++) {
        w[(c / KESTREL_LANES * n + c) * KESTREL_LANES + c % KESTREL_LANES] = 1;
    }
    return w;
}

static void take_columns(int n, const double *tiles, double *matrix) {
    for (int row = 0; row < n; row++) {
        for (int c = 0; c < n; c++) {
            matrix[row * n + c] =
                tiles[(c / KESTREL_LANES * n + row) * KESTREL_LANES + c % KESTREL_LANES];
        }
    }
}

/* n_k A^k, or without a normal S. */
static void probe(const KestrelModel *model, const KestrelLocal *local, const double *normal,
                  int part, double *matrix) {
    const int n = model->size;
    KESTREL_TILE(u);
    KESTREL_TILE(gauge);
    _Alignas(64) double normals[3 * KESTREL_LANES];
    kestrel_lanes_fill(u, n, local->u);
    kestrel_lanes_fill(gauge, model->gauge_size, local->gauge);
    kestrel_auto_doubles double *w = unit_columns(n);
    kestrel_auto_doubles double *out =
        kestrel_doubles_new((size_t)tiles_for(n) * n * KESTREL_LANES);
    for (int at = 0; at < tiles_for(n) * n * KESTREL_LANES; at += n * KESTREL_LANES) {
        KestrelArguments arguments = {.u = u, .gauge = gauge, .w = w + at, .part = part};
        if (normal) {
            kestrel_lanes_fill(normals, 3, normal);
            arguments.normal = normals;
            kestrel_model_principal_tile(model, &arguments, out + at);
        } else {
            kestrel_model_evaluate_tile(model, KESTREL_KERNEL_SYMMETRIZER, &arguments, out + at);
        }
    }
    take_columns(n, out, matrix);
}

void kestrel_model_principal(const KestrelModel *model, const KestrelLocal *local,
                             const double normal[3], double *matrix) {
    if (model->twice) {
        kestrel_model_reduce(model, local, normal, matrix);
    } else {
        probe(model, local, normal, KESTREL_WHOLE, matrix);
    }
}

void kestrel_model_symmetrizer(const KestrelModel *model, const KestrelLocal *local, int part,
                               double *matrix) {
    probe(model, local, NULL, part, matrix);
}

void kestrel_model_source(const KestrelModel *model, const KestrelLocal *local, double *matrix) {
    const int n = model->size;
    const KestrelArguments arguments = kestrel_local_arguments(local);
    double unit[KESTREL_MAX_COMPONENTS] = {0};
    double column[KESTREL_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) {
        unit[c] = 1;
        kestrel_model_derive(model, KESTREL_KERNEL_RHS, &arguments, &(KestrelArguments){.u = unit},
                             column);
        unit[c] = 0;
        for (int row = 0; row < n; row++) {
            matrix[row * n + c] = column[row];
        }
    }
}

static void energy_terms(const KestrelModel *model, const KestrelLocal *local, unsigned terms,
                         double *matrix) {
    const int n = model->size;
    KestrelSpacetimeTile spacetime;
    kestrel_lanes_fill(spacetime.values, KESTREL_SPACETIME_SIZE, (const double *)&local->spacetime);
    kestrel_lanes_fill(spacetime.position, 3, local->event + 1);
    kestrel_auto_doubles double *w = unit_columns(n);
    kestrel_auto_doubles double *out =
        kestrel_doubles_new((size_t)tiles_for(n) * n * KESTREL_LANES);
    kestrel_energy_terms(model, &spacetime, terms, tiles_for(n), w, out);
    take_columns(n, out, matrix);
}

void kestrel_model_symmetrizer_rate(const KestrelModel *model, const KestrelLocal *local,
                                    double *matrix) {
    energy_terms(model, local, KESTREL_ENERGY_TIME, matrix);
}

void kestrel_model_energy_source(const KestrelModel *model, const KestrelLocal *local,
                                 double *matrix) {
    const int n = model->size;
    g_autofree double *S = g_new(double, (size_t)n *n);
    g_autofree double *F = g_new(double, (size_t)n *n);
    energy_terms(model, local, KESTREL_ENERGY_TIME | KESTREL_ENERGY_SPACE, matrix);
    kestrel_model_symmetrizer(model, local, KESTREL_WHOLE, S);
    kestrel_model_source(model, local, F);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 2, S, n, F, n, 1, matrix, n);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++) {
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
        }
    }
}
