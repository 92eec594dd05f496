#include "commands/analyze/symbol.h"

#include "numerics/model/scales.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>

/* In an orthonormal frame: the axes, and three directions that no symmetry singles out. */
static const double directions[][3] = {
    {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.36, 0.48, 0.8}, {-0.6, 0.64, -0.48}, {0.8, -0.168, 0.576}};

static int field_count(const KestrelModel *model) {
    return kestrel_layout_size(kestrel_model_fields(model));
}

static char *describe_place(const KestrelLocal *local) {
    char text[3][G_ASCII_DTOSTR_BUF_SIZE];
    for (int k = 0; k < 3; k++) {
        g_ascii_formatd(text[k], sizeof text[k], "%.4g", local->event[k + 1]);
    }
    return g_strdup_printf("at (%s, %s, %s)", text[0], text[1], text[2]);
}

static void reject_symmetrizer(KestrelVerdict *verdict, const KestrelLocal *local,
                               const char *fault) {
    if (verdict->symmetric) {
        g_autofree char *place = describe_place(local);
        verdict->symmetric = FALSE;
        verdict->not_symmetric =
            g_strdup_printf("the one supplied %s to working precision %s (near singular "
                            "parameters, rounding can be the cause)",
                            fault, place);
    }
}

/* A^k is linear in the direction, so the three axes settle all. Returns whether it passes here. */
static gboolean try_symmetrizer(KestrelVerdict *verdict, const KestrelModel *model,
                                const KestrelLocal *local) {
    const int n = field_count(model);
    g_autofree double *factor = g_new(double, 2 * n * n);
    double *work = factor + n * n;
    double values[KESTREL_MAX_COMPONENTS];
    kestrel_model_symmetrizer(model, local, KESTREL_WHOLE, factor);
    cblas_dcopy(n * n, factor, 1, work, 1);
    kestrel_symmetric_eigenvalues(n, work, FALSE, values);
    verdict->largest_eigenvalue = fmax(verdict->largest_eigenvalue, values[n - 1]);
    const gboolean positive = kestrel_energy_factor(n, factor);
    if (positive) {
        /* Beside the largest eigenvalue, the smallest may be lost in rounding. */
        cblas_dcopy(n * n, factor, 1, work, 1);
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', n, work, n);
        LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', n, work, n, values);
        values[0] = 1 / values[n - 1];
    }
    verdict->smallest_eigenvalue = fmin(verdict->smallest_eigenvalue, values[0]);
    if (!positive) {
        reject_symmetrizer(verdict, local, "is not symmetric and positive definite");
        return FALSE;
    }
    double residual = 0;
    for (int k = 0; k < 3; k++) {
        double normal[3];
        kestrel_frame_normal(local, directions[k], normal);
        kestrel_observed_principal(model, local, normal, work);
        kestrel_energy_map(n, factor, work);
        residual = fmax(residual, kestrel_symmetrize(n, work));
    }
    verdict->residual = fmax(verdict->residual, residual);
    if (residual > KESTREL_ASYMMETRY_LIMIT) {
        reject_symmetrizer(verdict, local, "does not make A^k symmetric");
    }
    return residual <= KESTREL_ASYMMETRY_LIMIT;
}

static gboolean try_directions(KestrelVerdict *verdict, const KestrelModel *model,
                               const KestrelLocal *local) {
    const int n = field_count(model);
    g_autofree double *matrix = g_new(double, n *n);
    g_autofree char *place = describe_place(local);
    for (size_t d = 0; d < G_N_ELEMENTS(directions); d++) {
        double normal[3];
        kestrel_frame_normal(local, directions[d], normal);
        kestrel_observed_principal(model, local, normal, matrix);
        kestrel_model_to_frame(model, local, matrix, NULL);
        if (!isfinite(cblas_dasum(n * n, matrix, 1))) {
            g_free(verdict->reason);
            verdict->reason = g_strdup_printf("A^k is not finite %s", place);
            return FALSE;
        }
        g_autoptr(KestrelCharacteristics) found = kestrel_characteristics_new(n, matrix);
        if (found->hyperbolicity < verdict->hyperbolicity) {
            verdict->hyperbolicity = found->hyperbolicity;
            g_free(verdict->reason);
            verdict->reason = g_strdup_printf("%s, %s along %s", found->reason, place,
                                              d < 3 ? (const char *[]){"x", "y", "z"}[d]
                                                    : "an oblique direction");
        }
    }
    return TRUE;
}

gboolean kestrel_verdict_reach(KestrelVerdict *verdict, const KestrelModel *model,
                               const KestrelExtent *extent) {
    const char *lack = kestrel_model_traits(model)->no_symmetrizer;
    const int across = extent->symmetric ? 1 : 2;
    const int count[3] = {5, across, across};
    *verdict = (KestrelVerdict){
        .places = count[0] * count[1] * count[2],
        .directions = G_N_ELEMENTS(directions),
        .hyperbolicity = KESTREL_STRONGLY_HYPERBOLIC,
        .reason = g_strdup("the speeds are real, with a complete set of eigenvectors"),
        .symmetric = !lack,
        .not_symmetric = g_strdup(lack),
        .residual = NAN,
        .smallest_eigenvalue = NAN,
        .largest_eigenvalue = NAN,
    };
    for (int i = 0; i < verdict->places; i++) {
        const int index[3] = {i / (across * across), i / across % across, i % across};
        double event[4];
        double normal[3];
        KestrelLocal local;
        kestrel_domain_point_event(extent, kestrel_extent_sample(extent, count, index), event,
                                   normal);
        kestrel_model_local(model, event, &local);
        /* A symmetrizer proves strong hyperbolicity, for every direction. */
        if ((lack || !try_symmetrizer(verdict, model, &local)) &&
            !try_directions(verdict, model, &local)) {
            return FALSE;
        }
    }
    return TRUE;
}

void kestrel_verdict_clear(KestrelVerdict *verdict) {
    g_clear_pointer(&verdict->reason, g_free);
    g_clear_pointer(&verdict->not_symmetric, g_free);
}

/* Gauss-Jordan elimination on `count` independent rows. With each field in units of its scale,
 * columns of rounding error are passed. */
static void reduce_rows(int count, int n, const double *scale, double *rows) {
    double leading[KESTREL_MAX_COMPONENTS] = {0};
    for (int i = 0; i < count * n; i++) {
        rows[i] *= scale[i % n];
    }
    for (int done = 0, column = 0; done < count && column < n; column++) {
        double *row = rows + done * n;
        for (double *other = row; other < rows + count * n; other += n) {
            cblas_dscal(n, 1 / cblas_dnrm2(n, other, 1), other, 1);
        }
        double *pivot = row + n * cblas_idamax(count - done, row + column, n);
        if (fabs(pivot[column]) < 1e-7) {
            continue;
        }
        if (pivot != row) {
            cblas_dswap(n, row, 1, pivot, 1);
        }
        cblas_dscal(n, 1 / row[column], row, 1);
        for (double *other = rows; other < rows + count * n; other += n) {
            if (other != row) {
                cblas_daxpy(n, -other[column], row, 1, other, 1);
            }
        }
        leading[done++] = scale[column];
    }
    for (int i = 0; i < count * n; i++) {
        rows[i] *= leading[i / n] / scale[i % n];
    }
}

KestrelCharacteristics *kestrel_observed_characteristics(const KestrelModel *model,
                                                         const KestrelLocal *local,
                                                         const double normal[3], gboolean symmetric,
                                                         KestrelObserver *observer) {
    const int n = field_count(model);
    g_autofree double *matrix = g_new(double, 2 * n * n);
    double *factor = matrix + n * n;
    *observer = kestrel_observed_principal(model, local, normal, matrix);
    /* The symmetric matrix is well conditioned even where A^k is not. */
    if (symmetric) {
        kestrel_model_symmetrizer(model, local, KESTREL_WHOLE, factor);
        symmetric = kestrel_energy_factor(n, factor);
    }
    if (symmetric) {
        kestrel_energy_map(n, factor, matrix);
        kestrel_symmetrize(n, matrix);
    } else {
        kestrel_model_to_frame(model, local, matrix, factor);
    }
    KestrelCharacteristics *found = kestrel_characteristics_new(n, matrix);
    if (found->left) {
        cblas_dcopy(n * n, found->left, 1, matrix, 1);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, symmetric ? CblasTrans : CblasNoTrans, n, n, n, 1,
                    matrix, n, factor, n, 0, found->left, n);
    }
    double scales[KESTREL_MAX_COMPONENTS];
    kestrel_model_symbol_scales(model, scales);
    for (int s = 0, row = 0; found->left && s < found->count; row += found->multiplicity[s++]) {
        reduce_rows(found->multiplicity[s], n, scales, found->left + row * n);
    }
    return found;
}
