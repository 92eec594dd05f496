#include "numerics/radial/coefficients.h"

#include "numerics/model/characteristics.h"
#include "numerics/model/private.h"
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

struct KestrelCoefficients {
    KestrelModel *model;
    KestrelDomain domain;
    GMutex lock;
    GHashTable *known; /* from the bytes of a position to its KestrelPointwise */
};

KestrelCoefficients *kestrel_coefficients_new(const KestrelConfig *config, GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(config, error);
    KestrelDomain domain;
    if (!model || !kestrel_domain_read(&domain, config, model, error)) {
        return NULL;
    }
    KestrelCoefficients *coefficients = g_new0(KestrelCoefficients, 1);
    coefficients->model = g_steal_pointer(&model);
    coefficients->domain = domain;
    coefficients->known =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, g_free);
    g_mutex_init(&coefficients->lock);
    return coefficients;
}

void kestrel_coefficients_free(KestrelCoefficients *coefficients) {
    g_hash_table_unref(coefficients->known);
    g_mutex_clear(&coefficients->lock);
    kestrel_model_free(coefficients->model);
    g_free(coefficients);
}

const KestrelModel *kestrel_coefficients_model(const KestrelCoefficients *coefficients) {
    return coefficients->model;
}

const KestrelDomain *kestrel_coefficients_domain(const KestrelCoefficients *coefficients) {
    return &coefficients->domain;
}

/* The response of the right side to one slot. */
static void fill_slot(const KestrelModel *model, const KestrelLocal *local, int slot,
                      double *matrix) {
    const int n = model->size;
    const int order = kestrel_slot_order(slot);
    if (order == 1 && !model->twice) {
        kestrel_model_principal(model, local,
                                (const double[]){-(slot == 1), -(slot == 2), -(slot == 3)}, matrix);
        return;
    }
    const KestrelArguments base = kestrel_local_arguments(local);
    for (int c = 0; c < n; c++) {
        double unit[KESTREL_MAX_COMPONENTS] = {0};
        double column[KESTREL_MAX_COMPONENTS] = {0};
        KestrelArguments along = {0};
        *(order == 0 ? &along.u : order == 1 ? &along.du[slot - 1] : &along.ddu) = unit;
        if (order < 2 || c < model->twice) {
            unit[c + (order == 2) * (slot - KESTREL_FIRST_SLOTS) * model->twice] = 1;
            kestrel_model_derive(model, KESTREL_KERNEL_RHS, &base, &along, column);
        }
        cblas_dcopy(n, column, 1, matrix + c, n);
    }
}

static KestrelPointwise *evaluate(const KestrelModel *model, const double event[4]) {
    const int n = model->size;
    const int slots = kestrel_slots(model->fields);
    KestrelPointwise *point =
        g_malloc(sizeof *point + sizeof(double) * (slots + (model->twice > 0)) * n * n);
    g_autofree double *matrix = g_new(double, (size_t)n *n);
    kestrel_model_local(model, event, &point->local);
    for (int slot = 0; slot < slots; slot++) {
        fill_slot(model, &point->local, slot, matrix);
        LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', n, n, matrix, n, point->matrix + slot * n,
                            slots * n);
    }
    if (model->twice) {
        kestrel_model_projector(model, &point->local, point->matrix + slots * n * n);
    }
    return point;
}

const KestrelPointwise *kestrel_coefficients_at(KestrelCoefficients *coefficients, double distance,
                                                const double direction[3]) {
    const double event[4] = {coefficients->model->start_time, distance * direction[0],
                             distance * direction[1], distance * direction[2]};
    g_autoptr(GBytes) key = g_bytes_new(event, sizeof event);
    g_autofree KestrelPointwise *fresh = NULL;
    for (;; fresh = evaluate(coefficients->model, event)) {
        G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&coefficients->lock);
        KestrelPointwise *point = g_hash_table_lookup(coefficients->known, key);
        if (!point && fresh) {
            point = g_steal_pointer(&fresh);
            g_hash_table_insert(coefficients->known, g_steal_pointer(&key), point);
        }
        if (point) {
            return point;
        }
    }
}

/* Fills n_k A^k and its distinct eigenvalues, and returns how many there are. */
static int find_speeds(const KestrelModel *model, const KestrelPointwise *point,
                       const double normal[3], double *matrix, double *speeds) {
    kestrel_model_principal(model, &point->local, normal, matrix);
    if (model->traits.speeds == 0) {
        return kestrel_distinct_speeds(model->size, matrix, speeds);
    }
    kestrel_model_evaluate(
        model, KESTREL_KERNEL_SPEEDS,
        &(KestrelArguments){.u = point->local.u, .gauge = point->local.gauge, .normal = normal},
        speeds);
    return model->traits.speeds;
}

void kestrel_pointwise_function(const KestrelModel *model, const KestrelPointwise *point,
                                const double normal[3], KestrelMatrixFunction function,
                                double *matrix) {
    const int n = model->size;
    g_autofree double *principal = g_new(double, (size_t)2 * n * n);
    double *before = principal + n * n;
    double speeds[KESTREL_MAX_COMPONENTS];
    KestrelPolynomial polynomial = {.count = find_speeds(model, point, normal, principal, speeds)};
    polynomial.count = MIN(polynomial.count, KESTREL_MAX_SPEEDS);
    kestrel_lanes_fill(polynomial.speed[0], polynomial.count, speeds);
    model->simd->interpolate(function, &polynomial);
    memset(matrix, 0, sizeof(double) * n * n);
    for (int i = polynomial.count - 1; i >= 0; i--) {
        memcpy(before, matrix, sizeof(double) * n * n);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, principal, n, before, n,
                    -polynomial.speed[i][0], matrix, n);
        for (int c = 0; c < n; c++) {
            matrix[c * n + c] += polynomial.coefficient[i][0];
        }
    }
}

double kestrel_pointwise_speed(const KestrelModel *model, const KestrelPointwise *point,
                               const double normal[3]) {
    g_autofree double *matrix = g_new(double, (size_t)model->size * model->size);
    double speeds[KESTREL_MAX_COMPONENTS];
    const int count = find_speeds(model, point, normal, matrix, speeds);
    return fabs(speeds[cblas_idamax(count, speeds, 1)]);
}

double kestrel_pointwise_slowest(const KestrelModel *model, const KestrelPointwise *point,
                                 const double normal[3]) {
    g_autofree double *matrix = g_new(double, (size_t)model->size * model->size);
    double speeds[KESTREL_MAX_COMPONENTS];
    const int count = find_speeds(model, point, normal, matrix, speeds);
    const double fastest = fabs(speeds[cblas_idamax(count, speeds, 1)]);
    double slowest = fastest;
    for (int i = 0; i < count; i++) {
        slowest = fabs(speeds[i]) > 1e-9 * fastest ? fmin(slowest, fabs(speeds[i])) : slowest;
    }
    return slowest;
}

double kestrel_pointwise_rate(const KestrelModel *model, const KestrelPointwise *point) {
    const int n = model->size;
    g_autofree double *matrix = g_new(double, (size_t)n *n);
    double values[2][KESTREL_MAX_COMPONENTS] = {0};
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', n, n, point->matrix,
                        kestrel_slots(model->fields) * n, matrix, n);
    LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, values[0], values[1], NULL, 1, NULL, 1);
    double largest = 0;
    for (int c = 0; c < n; c++) {
        largest = fmax(largest, hypot(values[0][c], values[1][c]));
    }
    return largest;
}

/* The right side of the same irregular values and gradients, at a point and turned about z with it.
 */
static void answer_turned(KestrelCoefficients *coefficients, double r, double theta, double phi,
                          double *answer) {
    const KestrelModel *model = coefficients->model;
    const int n = model->size;
    const double there[3][3] = {{cos(phi), -sin(phi), 0}, {sin(phi), cos(phi), 0}, {0, 0, 1}};
    const double back[3][3] = {{cos(phi), sin(phi), 0}, {-sin(phi), cos(phi), 0}, {0, 0, 1}};
    double data[4 * KESTREL_MAX_COMPONENTS];
    for (int input = 0; input < 4; input++) {
        for (int c = 0; c < n; c++) {
            data[input * n + c] =
                sin(pow(input * n + c, 2)) * kestrel_model_scales(model)[c] / (input ? r : 1);
        }
        kestrel_layout_transform(model->fields, there, data + input * n, data + input * n);
    }
    cblas_drot(n, data + n, 1, data + 2 * n, 1, cos(phi), -sin(phi));
    const KestrelPointwise *point = kestrel_coefficients_at(
        coefficients, r,
        (const double[]){sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)});
    cblas_dgemv(CblasRowMajor, CblasNoTrans, n, 4 * n, 1, point->matrix,
                kestrel_slots(model->fields) * n, data, 1, 0, answer, 1);
    kestrel_layout_transform(model->fields, back, answer, answer);
    for (int c = 0; c < n; c++) {
        answer[c] /= kestrel_model_scales(model)[c];
    }
}

gboolean kestrel_coefficients_are_axisymmetric(KestrelCoefficients *coefficients, double lower,
                                               double upper) {
    enum { PLACES = 12 };
    const int n = coefficients->model->size;
    gboolean symmetric = TRUE;
    for (int i = 0; symmetric && i < PLACES; i++) {
        const double r = lower * pow(upper / lower, i / (PLACES - 1.0));
        double answers[2][KESTREL_MAX_COMPONENTS];
        for (int turned = 0; turned < 2; turned++) {
            answer_turned(coefficients, r, fmod(0.7 + 1.3 * i, G_PI), turned * (1 + 2.4 * i),
                          answers[turned]);
        }
        cblas_daxpy(n, -1, answers[0], 1, answers[1], 1);
        symmetric = cblas_dnrm2(n, answers[1], 1) <= 1e-9 * cblas_dnrm2(n, answers[0], 1);
    }
    return symmetric;
}
