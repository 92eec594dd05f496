#include "numerics/eigen/resolvent.h"

#include <cblas.h>
#include <lapacke.h>

/* A range of points that couples to the ranges beside it alone. */
typedef struct {
    KestrelRange points;
    int size;
    double complex *factors; /* LU of its Schur complement S */
    lapack_int *pivots;
    /* Its first `top` unknowns depend on the last `back` before it, through `lower`. */
    int top, back;
    double complex *lower;
    /* S⁻¹ times its dependence on the first `ahead` unknowns after it. */
    int ahead;
    double complex *upper;
} Segment;

struct KestrelResolvent {
    int count;
    Segment *segments;
};

static const double complex ONE = 1, MINUS_ONE = -1;

typedef struct {
    KestrelRange columns; /* the points that a range depends on, and itself */
    int backward;         /* the end of its points that depend on an earlier one */
} Reach;

static Reach find_reach(const KestrelBlockMatrix *matrix, KestrelRange points) {
    Reach reach = {points, points.first};
    for (int point = points.first; point < points.end; point++) {
        const GArray *couplings = matrix->rows[point].couplings;
        for (guint i = 0; i < couplings->len; i++) {
            const int column = g_array_index(couplings, KestrelCoupling, i).column;
            reach.columns = (KestrelRange){MIN(reach.columns.first, column),
                                           MAX(reach.columns.end, column + 1)};
            reach.backward = column < points.first ? point + 1 : reach.backward;
        }
    }
    return reach;
}

/* The shortest range from `first` that holds all that this and earlier points depend on, and after
 * which no point depends on one before it. */
static KestrelRange next_segment(const KestrelBlockMatrix *matrix, int first) {
    return (KestrelRange){first,
                          MAX(find_reach(matrix, (KestrelRange){0, first + 1}).columns.end,
                              find_reach(matrix, (KestrelRange){first, matrix->points}).backward)};
}

static gboolean factorize(const KestrelBlockMatrix *matrix, KestrelRange fields,
                          double complex sigma, const Segment *before, Segment *s) {
    const int each = fields.end - fields.first;
    const KestrelRange own = s->points;
    const Reach reach = find_reach(matrix, own);
    const int n = s->size = each * (own.end - own.first);
    s->top = each * (reach.backward - own.first);
    s->back = each * (own.first - reach.columns.first);
    s->ahead = each * (reach.columns.end - own.end);
    s->factors = kestrel_block_matrix_extract(matrix, own, own, fields, FALSE);
    s->lower =
        kestrel_block_matrix_extract(matrix, (KestrelRange){own.first, reach.backward},
                                     (KestrelRange){reach.columns.first, own.first}, fields, FALSE);
    s->upper = kestrel_block_matrix_extract(matrix, own, (KestrelRange){own.end, reach.columns.end},
                                            fields, FALSE);
    s->pivots = g_new(lapack_int, n);
    for (size_t i = 0; i < (size_t)n; i++) {
        s->factors[i * (n + 1)] -= sigma;
    }
    if (s->top > 0 && before->ahead > 0) {
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, s->top, before->ahead, s->back,
                    &MINUS_ONE, s->lower, s->top, before->upper + before->size - s->back,
                    before->size, &ONE, s->factors, n);
    }
    return LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, s->factors, n, s->pivots) == 0 &&
           LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, s->ahead, s->factors, n, s->pivots,
                               s->upper, n) == 0;
}

KestrelResolvent *kestrel_resolvent_new(const KestrelBlockMatrix *matrix, KestrelRange fields,
                                        double complex sigma) {
    g_autoptr(KestrelResolvent) resolvent = g_new(KestrelResolvent, 1);
    *resolvent = (KestrelResolvent){0, g_new0(Segment, matrix->points)};
    for (Segment before = {0}; before.points.end < matrix->points;) {
        Segment *segment = &resolvent->segments[resolvent->count++];
        segment->points = next_segment(matrix, before.points.end);
        if (!factorize(matrix, fields, sigma, &before, segment)) {
            return NULL;
        }
        before = *segment;
    }
    return g_steal_pointer(&resolvent);
}

void kestrel_resolvent_free(KestrelResolvent *resolvent) {
    for (int i = 0; i < resolvent->count; i++) {
        g_free(resolvent->segments[i].factors);
        g_free(resolvent->segments[i].pivots);
        g_free(resolvent->segments[i].lower);
        g_free(resolvent->segments[i].upper);
    }
    g_free(resolvent->segments);
    g_free(resolvent);
}

void kestrel_resolvent_apply(const KestrelResolvent *resolvent, double complex *vector) {
    for (int i = 0; i < resolvent->count; vector += resolvent->segments[i++].size) {
        const Segment *s = &resolvent->segments[i];
        if (s->top > 0) {
            cblas_zgemv(CblasColMajor, CblasNoTrans, s->top, s->back, &MINUS_ONE, s->lower, s->top,
                        vector - s->back, 1, &ONE, vector, 1);
        }
        LAPACKE_zlaswp_work(LAPACK_COL_MAJOR, 1, vector, s->size, 1, s->size, s->pivots, 1);
        cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, s->size, s->factors,
                    s->size, vector, 1);
        cblas_ztrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, s->size, s->factors,
                    s->size, vector, 1);
    }
    for (int i = resolvent->count; i-- > 0;) {
        const Segment *s = &resolvent->segments[i];
        vector -= s->size;
        cblas_zgemv(CblasColMajor, CblasNoTrans, s->size, s->ahead, &MINUS_ONE, s->upper, s->size,
                    vector + s->size, 1, &ONE, vector, 1);
    }
}
