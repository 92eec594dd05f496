#include "numerics/eigen/resolvent.h"

#include <cblas.h>
#include <lapacke.h>

/* A range of points that couples to the ranges beside it alone. */
typedef struct {
    KestrelRange points;
    int size;
    double complex *factors; /* LU of its Schur complement S */
    lapack_int *pivots;
    /* Its dependence on the last unknowns before it, and S⁻¹ times that on the first after it. */
    KestrelLowRank lower, upper;
} Segment;

struct KestrelResolvent {
    int count;
    Segment *segments;
    double complex *scratch;
};

static const double complex ZERO = 0, ONE = 1, MINUS_ONE = -1;

static const KestrelBlockRow *row_at(const KestrelBlockMatrix *matrix, guint i) {
    return matrix->rows->pdata[i];
}

/* The shortest range from `first` within which every row that starts before it ends. */
static KestrelRange next_segment(const KestrelBlockMatrix *matrix, int first) {
    KestrelRange range = {first, row_at(matrix, first)->reads.end};
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelRange reads = row_at(matrix, i)->reads;
        range.end = reads.first < first ? MAX(range.end, reads.end) : range.end;
    }
    /* Nor does it end just short of a link, or among the points that one changes. */
    for (guint i = matrix->points; i < matrix->rows->len; i++) {
        const KestrelBlockRow *link = row_at(matrix, i);
        if (link->link == 1 && link->reads.first < range.end && link->changes.end > range.end) {
            range.end = link->changes.end;
        }
    }
    return range;
}

static KestrelRange find_reach(const KestrelBlockMatrix *matrix, KestrelRange points) {
    KestrelRange reach = points;
    for (guint i = 0; i < matrix->rows->len; i++) {
        const KestrelBlockRow *row = row_at(matrix, i);
        if (row->changes.first < points.end && row->changes.end > points.first) {
            reach =
                (KestrelRange){MIN(reach.first, row->reads.first), MAX(reach.end, row->reads.end)};
        }
    }
    return reach;
}

static void multiply(int rows, int columns, int inner, const double complex *factor,
                     const double complex *a, const double complex *b, int stride,
                     double complex *sum) {
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, factor, a, rows, b,
                stride, &ONE, sum, rows);
}

/* S −= lower × the upper of the segment before. */
static void eliminate(const Segment *before, Segment *s) {
    const KestrelLowRank *lower = &s->lower;
    const KestrelLowRank *upper = &before->upper;
    const size_t inner = (size_t)lower->rank * upper->rank;
    g_autofree double complex *core = kestrel_complex_new(inner + (size_t)s->size * upper->rank);
    multiply(lower->rank, upper->rank, lower->width, &ONE, lower->right,
             upper->left + before->size - lower->width, before->size, core);
    multiply(s->size, upper->rank, lower->rank, &ONE, lower->left, core, lower->rank, core + inner);
    multiply(s->size, upper->width, upper->rank, &MINUS_ONE, core + inner, upper->right,
             upper->rank, s->factors);
}

static gboolean factorize(const KestrelBlockMatrix *matrix, KestrelRange fields,
                          double complex sigma, const Segment *before, Segment *s) {
    const KestrelRange own = s->points;
    const KestrelRange reach = find_reach(matrix, own);
    const int n = s->size = (fields.end - fields.first) * (own.end - own.first);
    s->factors = kestrel_block_matrix_extract(matrix, (KestrelWindow){own, own, fields}, FALSE);
    s->lower =
        kestrel_block_matrix_factor(matrix, (KestrelWindow){own, {reach.first, own.first}, fields});
    s->upper =
        kestrel_block_matrix_factor(matrix, (KestrelWindow){own, {own.end, reach.end}, fields});
    s->pivots = g_new(lapack_int, n);
    for (size_t i = 0; i < (size_t)n; i++) {
        s->factors[i * (n + 1)] -= sigma;
    }
    if (s->lower.rank > 0 && before->upper.rank > 0) {
        eliminate(before, s);
    }
    return LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, s->factors, n, s->pivots) == 0 &&
           LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, s->upper.rank, s->factors, n, s->pivots,
                               s->upper.left, n) == 0;
}

KestrelResolvent *kestrel_resolvent_new(const KestrelBlockMatrix *matrix, KestrelRange fields,
                                        double complex sigma) {
    g_autoptr(KestrelResolvent) resolvent = g_new(KestrelResolvent, 1);
    *resolvent = (KestrelResolvent){
        0, g_new0(Segment, matrix->points),
        kestrel_complex_new((size_t)matrix->rows->len * (fields.end - fields.first))};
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
        const Segment *s = &resolvent->segments[i];
        void *const arrays[] = {s->factors,     s->pivots,     s->lower.left,
                                s->lower.right, s->upper.left, s->upper.right};
        for (size_t k = 0; k < G_N_ELEMENTS(arrays); k++) {
            g_free(arrays[k]);
        }
    }
    g_free(resolvent->segments);
    g_free(resolvent->scratch);
    g_free(resolvent);
}

static void subtract(const KestrelLowRank *product, const double complex *in,
                     double complex *scratch, double complex *out) {
    if (product->rank > 0) {
        cblas_zgemv(CblasColMajor, CblasNoTrans, product->rank, product->width, &ONE,
                    product->right, product->rank, in, 1, &ZERO, scratch, 1);
        cblas_zgemv(CblasColMajor, CblasNoTrans, product->height, product->rank, &MINUS_ONE,
                    product->left, product->height, scratch, 1, &ONE, out, 1);
    }
}

void kestrel_resolvent_apply(const KestrelResolvent *resolvent, double complex *vector) {
    for (int i = 0; i < resolvent->count; vector += resolvent->segments[i++].size) {
        const Segment *s = &resolvent->segments[i];
        subtract(&s->lower, vector - s->lower.width, resolvent->scratch, vector);
        LAPACKE_zlaswp_work(LAPACK_COL_MAJOR, 1, vector, s->size, 1, s->size, s->pivots, 1);
        cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, s->size, s->factors,
                    s->size, vector, 1);
        cblas_ztrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, s->size, s->factors,
                    s->size, vector, 1);
    }
    for (int i = resolvent->count; i-- > 0;) {
        const Segment *s = &resolvent->segments[i];
        vector -= s->size;
        subtract(&s->upper, vector + s->size, resolvent->scratch, vector);
    }
}
