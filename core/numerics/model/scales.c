#include "numerics/model/private.h"

#include <cblas.h>
#include <lapacke.h>
#include <limits.h>
#include <string.h>

enum { UNKNOWN = INT_MIN, MOST_DIMENSION = 8 };
/* Beside derivatives on so short a length, the parameters that have a dimension count for nothing.
 */
static const double SHORT = 0x1p-80;

static int tensor_of(const KestrelLayout *layout, int component) {
    return kestrel_layout_component(layout, component)->tensor;
}

/* 1 if n_k A^k acts on the derivative of the tensor, and 0 if on the tensor itself. */
static int reduced(const KestrelModel *model, int tensor) {
    return (kestrel_layout_tensor(model->fields, tensor)->flags & KESTREL_TENSOR_SECOND_ORDER) != 0;
}

/* Irregular numbers between 0.05 and 0.15. */
static double irregular(int *count) {
    return 0.1 + 0.05 * sin(pow(++*count, 2));
}

/* Flat space, plus `share` of a disturbance without any symmetry that varies over `length`. */
static KestrelSpacetime disturbed(double share, double length) {
    KestrelSpacetime spacetime = {0};
    KestrelJet *jets = (KestrelJet *)&spacetime;
    int count = 0;
    for (size_t j = 0; j < sizeof spacetime / sizeof *jets; j++) {
        jets[j].value = (j % 4 == 0) + share * irregular(&count);
        for (int m = 0; m < 4; m++) {
            jets[j].d[m] = share * irregular(&count) / length;
            for (int n = 0; n <= m; n++) {
                jets[j].dd[m][n] = jets[j].dd[n][m] = share * irregular(&count) / length / length;
            }
        }
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < i; j++) {
            spacetime.metric[i][j] = spacetime.metric[j][i];
        }
    }
    return spacetime;
}

/* Adds the size of each tensor that the kernel `fields` or `constraints` gives at this length. */
static void add_sizes(const KestrelModel *model, KestrelKernelId id, double length, double *sizes) {
    const KestrelSpacetime spacetime = disturbed(1, length);
    KestrelLocal local = {0};
    const KestrelArguments background = {.spacetime = (const double *)&spacetime,
                                         .position = local.event + 1};
    kestrel_model_evaluate(model, KESTREL_KERNEL_FIELDS, &background, local.u);
    const KestrelLayout *layout = model->fields;
    double values[KESTREL_MAX_COMPONENTS];
    memcpy(values, local.u, (size_t)model->size * sizeof *values);
    if (id == KESTREL_KERNEL_CONSTRAINTS) {
        kestrel_model_evaluate(model, KESTREL_KERNEL_GAUGE, &background, local.gauge);
        for (int c = 0, count = 0; c < model->size; c++) {
            const double unit = pow(length, -model->field_scales.dimension[tensor_of(layout, c)]);
            local.u[c] += 0.1 * unit * irregular(&count);
            for (int k = 0; k < 3; k++) {
                local.du[k][c] = unit / length * irregular(&count);
            }
            for (int pair = 0; c < model->twice && pair < 6; pair++) {
                local.ddu[pair * model->twice + c] = unit / length / length * irregular(&count);
            }
        }
        const KestrelArguments arguments = kestrel_local_arguments(&local);
        kestrel_model_evaluate(model, id, &arguments, values);
        layout = model->constraints;
    }
    for (int c = 0; c < kestrel_layout_size(layout); c++) {
        sizes[tensor_of(layout, c)] += fabs(values[c]);
    }
}

/* A tensor that comes out as zero gets `fallback`. */
static void measure_dimensions(const KestrelModel *model, KestrelKernelId id,
                               const KestrelLayout *layout, int fallback, int *dimension) {
    double sizes[2][KESTREL_MAX_COMPONENTS] = {0};
    add_sizes(model, id, SHORT * model->length, sizes[0]);
    add_sizes(model, id, SHORT * model->length / 2, sizes[1]);
    for (int t = 0; t < kestrel_layout_tensors(layout); t++) {
        const double power = round(log2(sizes[1][t] / sizes[0][t]));
        dimension[t] = fabs(power) <= MOST_DIMENSION ? (int)power : fallback;
    }
}

/* Whether each tensor drives each other one, as [driven][driving]. */
static gboolean *links_of(const KestrelLayout *layout, const double *matrix) {
    const int n = kestrel_layout_size(layout);
    const int tensors = kestrel_layout_tensors(layout);
    gboolean *links = g_new0(gboolean, (size_t)tensors * tensors);
    for (int i = 0; i < n * n; i++) {
        const int a = tensor_of(layout, i / n);
        const int b = tensor_of(layout, i % n);
        links[a * tensors + b] |= a != b && matrix[i] != 0;
    }
    return links;
}

/* Whether one of two tensors had no dimension, and now has that for which b's is a's plus `step`.
 */
static gboolean relate(int *dimension, int a, int b, int step) {
    if ((dimension[a] == UNKNOWN) == (dimension[b] == UNKNOWN)) {
        return FALSE;
    }
    if (dimension[a] == UNKNOWN) {
        dimension[a] = dimension[b] - step;
    } else {
        dimension[b] = dimension[a] + step;
    }
    return TRUE;
}

/* For fields that vanish on every background, such as matter. In flat space, two that make a wave
 * together have one dimension. What drives a field that is in no wave is its time derivative. */
static void infer_dimensions(const KestrelModel *model, int *dimension) {
    const int tensors = kestrel_layout_tensors(model->fields);
    const KestrelSpacetime flat = disturbed(0, 1);
    KestrelLocal local = {0};
    g_autofree double *matrix = g_new(double, (size_t)model->size * model->size);
    kestrel_model_local_from(model, &flat, &local);
    kestrel_model_principal(model, &local, (const double[]){0.8, 0.48, 0.36}, matrix);
    g_autofree gboolean *waves = links_of(model->fields, matrix);
    kestrel_model_source(model, &local, matrix);
    g_autofree gboolean *sources = links_of(model->fields, matrix);
    for (int first = 0; first < tensors;) {
        gboolean changed = FALSE;
        for (int a = 0; a < tensors; a++) {
            gboolean in_wave = FALSE;
            for (int b = 0; b < tensors; b++) {
                in_wave |= waves[a * tensors + b];
                changed |= waves[a * tensors + b] && waves[b * tensors + a] &&
                           relate(dimension, a, b, reduced(model, a) - reduced(model, b));
            }
            for (int b = 0; !in_wave && b < tensors; b++) {
                changed |= sources[a * tensors + b] && relate(dimension, a, b, 1);
            }
        }
        if (!changed) {
            dimension[first] = dimension[first] == UNKNOWN ? 0 : dimension[first];
            first++;
        }
    }
}

/* Of each component: length^−p, times the factor of each of its indices. */
static void fill_sizes(const KestrelLayout *layout, const int *dimension, double length,
                       const double factor[4], double *sizes) {
    for (int c = 0; layout && c < kestrel_layout_size(layout); c++) {
        const KestrelComponent *component = kestrel_layout_component(layout, c);
        sizes[c] = pow(length, -dimension[component->tensor]);
        for (int slot = 0; slot < component->rank; slot++) {
            sizes[c] *= factor[component->index[slot]];
        }
    }
}

static void fill_scales(KestrelModel *model, double length, const double factor[4]) {
    fill_sizes(model->fields, model->field_scales.dimension, length, factor,
               model->field_scales.scale);
    fill_sizes(model->constraints, model->constraint_scales.dimension, length, factor,
               model->constraint_scales.scale);
}

void kestrel_model_find_dimensions(KestrelModel *model) {
    KestrelScales *const both[] = {&model->field_scales, &model->constraint_scales};
    int *dimension = model->field_scales.dimension;
    measure_dimensions(model, KESTREL_KERNEL_FIELDS, model->fields, UNKNOWN, dimension);
    for (int t = 0; t < kestrel_layout_tensors(model->fields); t++) {
        if (dimension[t] == UNKNOWN) {
            infer_dimensions(model, dimension);
        }
    }
    if (model->constraints) {
        measure_dimensions(model, KESTREL_KERNEL_CONSTRAINTS, model->constraints, 0,
                           model->constraint_scales.dimension);
    }
    model->scale_length = model->length;
    fill_scales(model, model->length, (const double[]){1, 1, 1, 1});
    for (int i = 0; i < 2; i++) {
        memcpy(both[i]->unit, both[i]->scale, sizeof both[i]->unit);
    }
}

void kestrel_model_fit_scales(KestrelModel *model, const double event[4], int axis, double extent) {
    KestrelSpacetime spacetime;
    kestrel_model_spacetime(model, event, &spacetime);
    double factor[4];
    for (int m = 0; m < 4; m++) {
        /* Only the order of magnitude matters, and a power of 4 changes no digit. */
        const double size = m ? sqrt(spacetime.metric[m - 1][m - 1].value) : spacetime.lapse.value;
        factor[m] = isnormal(size) ? exp2(2 * round(log2(fabs(size)) / 2)) : 1;
    }
    const KestrelBackground *methods = model->background.plugin->methods;
    model->scale_length = methods->length ? model->length : extent;
    fill_scales(model, model->scale_length * factor[axis + 1], factor);
}

double kestrel_model_length(const KestrelModel *model) {
    return model->length;
}

const double *kestrel_model_scales(const KestrelModel *model) {
    return model->field_scales.scale;
}

void kestrel_model_symbol_scales(const KestrelModel *model, double *scales) {
    for (int c = 0; c < model->size; c++) {
        scales[c] = model->field_scales.scale[c] / (c < model->twice ? model->scale_length : 1);
    }
}

const double *kestrel_model_units(const KestrelModel *model, const KestrelLayout *layout) {
    return (layout == model->constraints ? &model->constraint_scales : &model->field_scales)->unit;
}

/* The lower triangular L with g = L Lᵀ, whose columns are the frame's one-forms, and its inverse.
 * Where the metric is not positive, both are the identity. */
static void find_triad(const KestrelLocal *local, double triad[2][3][3]) {
    for (int i = 0; i < 9; i++) {
        triad[0][i / 3][i % 3] = i % 3 > i / 3 ? 0 : local->spacetime.metric[i / 3][i % 3].value;
    }
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', 3, triad[0][0], 3) != 0) {
        LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', 3, 3, 0, 1, triad[0][0], 3);
    }
    memcpy(triad[1], triad[0], sizeof triad[0]);
    LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'U', 'N', 3, triad[1][0], 3);
}

void kestrel_frame_normal(const KestrelLocal *local, const double components[3], double normal[3]) {
    double triad[2][3][3];
    find_triad(local, triad);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, 3, 3, 1, triad[0][0], 3, components, 1, 0, normal, 1);
}

/* The matrix that applies `triad` to every spatial index. */
static void fill_transform(const KestrelModel *model, double triad[3][3], double *matrix) {
    const int n = model->size;
    for (int c = 0; c < n; c++) {
        double column[KESTREL_MAX_COMPONENTS] = {0};
        column[c] = 1;
        kestrel_layout_transform(model->fields, (const double(*)[3])triad, column, column);
        cblas_dcopy(n, column, 1, matrix + c, n);
    }
}

/* At most `length`, and so short that no parameter with a dimension makes a large entry. */
static double shorten(const KestrelModel *model, const int *dimension, const double *matrix,
                      double length) {
    const int n = model->size;
    double largest[2 * MOST_DIMENSION + 1] = {0};
    for (int i = 0; i < n * n; i++) {
        const int rise =
            dimension[tensor_of(model->fields, i / n)] - dimension[tensor_of(model->fields, i % n)];
        if (rise >= 0 && rise < (int)G_N_ELEMENTS(largest)) {
            largest[rise] = fmax(largest[rise], fabs(matrix[i]));
        }
    }
    for (size_t rise = 1; largest[0] > 0 && rise < G_N_ELEMENTS(largest); rise++) {
        length = fmin(length, pow(largest[0] / largest[rise], 1 / (double)rise));
    }
    return length;
}

static void rescale(int n, const double *sizes, double *matrix, double *transform) {
    for (int i = 0; i < n * n; i++) {
        matrix[i] *= sizes[i % n] / sizes[i / n];
        transform[i] /= sizes[i / n];
    }
}

void kestrel_model_to_frame(const KestrelModel *model, const KestrelLocal *local, double *matrix,
                            double *transform) {
    const int n = model->size;
    g_autofree double *memory = g_new0(double, (size_t)3 * n * n);
    double *forward = transform ? transform : memory;
    double *back = memory + n * n;
    double *product = back + n * n;
    double triad[2][3][3];
    find_triad(local, triad);
    fill_transform(model, triad[0], back);
    fill_transform(model, triad[1], forward);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, matrix, n, back, n, 0,
                product, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, forward, n, product, n, 0,
                matrix, n);

    int dimension[KESTREL_MAX_COMPONENTS] = {0};
    for (int t = 0; t < kestrel_layout_tensors(model->fields); t++) {
        dimension[t] = model->field_scales.dimension[t] + reduced(model, t);
    }
    const double lapse = local->spacetime.lapse.value;
    double sizes[KESTREL_MAX_COMPONENTS] = {0};
    fill_sizes(model->fields, dimension, 1, (const double[]){lapse > 0 ? lapse : 1, 1, 1, 1},
               sizes);
    rescale(n, sizes, matrix, forward);
    const double shortest = fmin(triad[0][0][0], fmin(triad[0][1][1], triad[0][2][2]));
    fill_sizes(model->fields, dimension,
               shorten(model, dimension, matrix, shortest * model->scale_length),
               (const double[]){1, 1, 1, 1}, sizes);
    rescale(n, sizes, matrix, forward);
}
