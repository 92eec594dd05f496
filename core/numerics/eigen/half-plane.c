#include "numerics/eigen/half-plane.h"

#include "numerics/eigen/subspace.h"
#include "support/base/memory.h"
#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>

/* In the natural unit: eigenvalues this near are always one, and this far apart never. */
static const double ALWAYS_ONE = 1e-9;
static const double NEVER_ONE = 1e-2;

typedef struct {
    KestrelSpectrum known;
    KestrelModeBlock *block;
    double unit;
    int wanted; /* in the next search */
    KestrelArnoldi *arnoldi;
    double noise; /* the backward error of the eigenvalues */

    int size;
    double *basis;      /* of the subspace; NULL for the whole block */
    double *hessenberg; /* with its reflectors below, as dgehrd leaves it */
    double *tau;
    double *real, *imaginary;
    double complex *values;

    int *order;               /* of the values, the leading one first */
    int visited;              /* how far along `order` the pairs in `leading` reach */
    KestrelEigenpair **owner; /* of each value, once known */
    GPtrArray *pairs, *leading;
} HalfPlane;

/* Rates that differ by rounding alone, as those of waves in flat space do, go by frequency. */
static int compare_places(const void *a, const void *b, void *data) {
    const HalfPlane *plane = data;
    const double complex first = plane->values[*(const int *)a];
    const double complex second = plane->values[*(const int *)b];
    const double step = ALWAYS_ONE * plane->unit;
    double lead = round(creal(second) / step) - round(creal(first) / step);
    if (lead == 0) {
        lead = fabs(cimag(first)) - fabs(cimag(second));
    }
    return (lead > 0) - (lead < 0);
}

static gboolean find_values(HalfPlane *plane) {
    const int n = plane->size;
    plane->tau = g_new0(double, n);
    plane->real = g_new(double, n);
    plane->imaginary = g_new(double, n);
    if (LAPACKE_dgehrd(LAPACK_COL_MAJOR, n, 1, n, plane->hessenberg, n, plane->tau) != 0) {
        return FALSE;
    }
    g_autofree double *copy = g_memdup2(plane->hessenberg, sizeof(double) * n * n);
    if (LAPACKE_dhseqr(LAPACK_COL_MAJOR, 'E', 'N', n, 1, n, copy, n, plane->real, plane->imaginary,
                       NULL, n) != 0) {
        return FALSE;
    }
    plane->values = g_new(double complex, n);
    plane->order = g_new(int, n);
    plane->owner = g_new0(KestrelEigenpair *, n);
    for (int i = 0; i < n; i++) {
        plane->values[i] = CMPLX(plane->real[i], plane->imaginary[i]);
        plane->order[i] = i;
    }
    g_qsort_with_data(plane->order, n, sizeof(int), compare_places, plane);
    return TRUE;
}

static void forget(HalfPlane *plane) {
    void *const arrays[] = {plane->basis,     plane->hessenberg, plane->tau,   plane->real,
                            plane->imaginary, plane->values,     plane->order, plane->owner};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++) {
        g_free(arrays[i]);
    }
    *plane = (HalfPlane){plane->known,
                         plane->block,
                         plane->unit,
                         plane->wanted,
                         plane->arnoldi,
                         .pairs = plane->pairs,
                         .leading = plane->leading};
    g_ptr_array_set_size(plane->pairs, 0);
    g_ptr_array_set_size(plane->leading, 0);
}

static gboolean deepen(KestrelSpectrum *spectrum) {
    HalfPlane *plane = (HalfPlane *)spectrum;
    if (spectrum->failed || spectrum->floor == -INFINITY) {
        return FALSE;
    }
    forget(plane);
    KestrelSubspace subspace = {0};
    const gboolean few = kestrel_subspace_is_small(plane->block, plane->wanted);
    if (few && !plane->arnoldi) {
        plane->arnoldi = kestrel_arnoldi_new(plane->block, plane->unit);
    }
    if (!few || !plane->arnoldi ||
        !kestrel_subspace_find(&subspace, plane->arnoldi, plane->wanted)) {
        g_clear_pointer(&plane->arnoldi, kestrel_arnoldi_free);
        if (!kestrel_memory_check(3 * sizeof(double) * pow(plane->block->size, 2), 1, "", NULL)) {
            return spectrum->failed = TRUE;
        }
        const size_t n = plane->block->size;
        subspace = (KestrelSubspace){(int)n, NULL, g_new0(double, n *n), 0, -INFINITY};
        kestrel_mode_block_add(plane->block, 1, subspace.matrix, n);
    }
    plane->size = subspace.size;
    plane->basis = subspace.basis;
    plane->hessenberg = subspace.matrix;
    plane->noise = 30 * DBL_EPSILON * plane->block->norm + 10 * subspace.residual;
    spectrum->floor = subspace.floor;
    spectrum->failed = plane->size > 0 && !find_values(plane);
    plane->size = spectrum->failed ? 0 : plane->size;
    int found = 0;
    for (int i = 0; i < plane->size; i++) {
        found += plane->real[i] > spectrum->floor && plane->imaginary[i] >= 0;
    }
    plane->wanted = MAX(plane->wanted, found + found / 8) + 1;
    return TRUE;
}

/* Inverse iteration on the Hessenberg matrix. Fills `right` with the real and the imaginary part of
 * an eigenvector, and returns how far the noise can move the eigenvalue. */
static double examine(const HalfPlane *plane, int index, double *right) {
    const int n = plane->size;
    g_autofree lapack_logical *select = g_new0(lapack_logical, n);
    g_autofree double *real = g_memdup2(plane->real, sizeof(double) * n);
    g_autofree double *left = g_new0(double, 2 * (size_t)n);
    g_autofree double *work = g_new(double, (size_t)(n + 2) * n);
    lapack_int found = 0;
    lapack_int failed[4];
    select[index] = 1;
    LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, 2, 0, 0, right, n);
    LAPACKE_dhsein_work(LAPACK_COL_MAJOR, 'B', 'N', 'N', select, n, plane->hessenberg, n, real,
                        plane->imaginary, left, n, right, n, 2, &found, work, failed, failed + 2);
    double complex overlap = 0;
    for (int i = 0; i < n; i++) {
        overlap += CMPLX(left[i], -left[n + i]) * CMPLX(right[i], right[n + i]);
    }
    const double condition =
        cblas_dnrm2(2 * n, left, 1) * cblas_dnrm2(2 * n, right, 1) / cabs(overlap);
    return fmax(ALWAYS_ONE * plane->unit, fmin(plane->noise * condition, NEVER_ONE * plane->unit));
}

static double complex *to_unknowns(const HalfPlane *plane, double *parts) {
    const int n = plane->size;
    const int size = plane->block->size;
    double work[2];
    LAPACKE_dormhr_work(LAPACK_COL_MAJOR, 'L', 'N', n, 2, 1, n, plane->hessenberg, n, plane->tau,
                        parts, n, work, 2);
    g_autofree double complex *vector = g_new0(double complex, size);
    for (int k = 0; k < n; k++) {
        const double complex value = CMPLX(parts[k], parts[n + k]);
        if (!plane->basis) {
            vector[k] = value;
        }
        for (int i = 0; plane->basis && i < size; i++) {
            vector[i] += value * plane->basis[(size_t)k * size + i];
        }
    }
    return kestrel_mode_block_lift(plane->block, vector);
}

static gboolean is_open(const HalfPlane *plane, int index) {
    return !plane->owner[index] && plane->imaginary[index] >= 0;
}

/* Shrinks the reach of the seed until the furthest value within it can reach the seed as well. */
static double mutual_reach(const HalfPlane *plane, int seed, double reach) {
    g_autofree double *scratch = g_new(double, 2 * (size_t)plane->size);
    for (;;) {
        int furthest = seed;
        double distance = 0;
        for (int i = 0; i < plane->size; i++) {
            const double gap = cabs(plane->values[i] - plane->values[seed]);
            if (is_open(plane, i) && gap <= reach && gap > distance) {
                furthest = i;
                distance = gap;
            }
        }
        if (distance <= ALWAYS_ONE * plane->unit || distance <= examine(plane, furthest, scratch)) {
            return distance;
        }
        reach = nextafter(distance, 0);
    }
}

static KestrelEigenpair *pair_of(HalfPlane *plane, int seed) {
    if (plane->owner[seed]) {
        return plane->owner[seed];
    }
    KestrelEigenpair *pair = g_new0(KestrelEigenpair, 1);
    g_ptr_array_add(plane->pairs, pair);
    g_autofree double *parts = g_new(double, 2 * (size_t)plane->size);
    const double own_reach = examine(plane, seed, parts);
    const double reach = mutual_reach(plane, seed, own_reach);
    pair->vector = to_unknowns(plane, parts);

    /* Pieces around a point of the real axis include each other's conjugates. */
    const gboolean on_axis = 2 * plane->imaginary[seed] <= own_reach;
    double pieces = 0;
    for (int i = 0; i < plane->size; i++) {
        if (is_open(plane, i) && cabs(plane->values[i] - plane->values[seed]) <= reach) {
            const double weight = on_axis && plane->imaginary[i] > 0 ? 2 : 1;
            plane->owner[i] = pair;
            pair->value += weight * (on_axis ? plane->real[i] : plane->values[i]);
            pieces += weight;
        }
    }
    pair->value /= pieces;
    for (int i = 0; i < plane->size; i++) {
        if (plane->owner[i] == pair) {
            pair->spread = fmax(pair->spread, cabs(plane->values[i] - pair->value));
        }
    }
    return pair;
}

static const KestrelEigenpair *leading(KestrelSpectrum *spectrum, int place, double least) {
    HalfPlane *plane = (HalfPlane *)spectrum;
    while ((int)plane->leading->len <= place && plane->visited < plane->size) {
        const int index = plane->order[plane->visited++];
        if (plane->imaginary[index] >= 0 && plane->real[index] > spectrum->floor) {
            KestrelEigenpair *pair = pair_of(plane, index);
            if (!g_ptr_array_find(plane->leading, pair, NULL)) {
                g_ptr_array_add(plane->leading, pair);
            }
        }
    }
    const KestrelEigenpair *pair =
        place < (int)plane->leading->len ? plane->leading->pdata[place] : NULL;
    return pair && creal(pair->value) > least ? pair : NULL;
}

/* The index of the nearest value that is further than `beyond` and no piece of `other`; or -1. */
static int nearest_beyond(const HalfPlane *plane, double complex value, double beyond,
                          const KestrelEigenpair *other) {
    int nearest = -1;
    for (int i = 0; i < plane->size; i++) {
        const double distance = cabs(plane->values[i] - value);
        if (plane->imaginary[i] >= 0 && distance > beyond && (!other || plane->owner[i] != other) &&
            (nearest < 0 || distance < cabs(plane->values[nearest] - value))) {
            nearest = i;
        }
    }
    return nearest;
}

static const KestrelEigenpair *nearest(KestrelSpectrum *spectrum, double complex value,
                                       double reach, int place) {
    HalfPlane *plane = (HalfPlane *)spectrum;
    for (;;) {
        const KestrelEigenpair *pair = NULL;
        double distance = -1;
        for (int i = 0; i <= place && isfinite(distance); i++) {
            const int index = nearest_beyond(plane, value, distance, pair);
            pair = index < 0 ? NULL : pair_of(plane, index);
            distance = pair ? cabs(plane->values[index] - value) : INFINITY;
        }
        if ((isfinite(reach) && distance <= reach) ||
            spectrum->floor <= creal(value) - fmin(reach, distance) || !deepen(spectrum)) {
            return pair;
        }
    }
}

static double gap_of(const KestrelSpectrum *spectrum, const KestrelEigenpair *pair,
                     double complex value) {
    const HalfPlane *plane = (const HalfPlane *)spectrum;
    const int index = nearest_beyond(plane, value, -1, pair);
    return index < 0 ? INFINITY : cabs(plane->values[index] - value);
}

static void list(const KestrelSpectrum *spectrum, GArray *values) {
    const HalfPlane *plane = (const HalfPlane *)spectrum;
    for (int i = 0; i < plane->size; i++) {
        g_array_append_vals(values, plane->values + i, plane->imaginary[i] >= 0);
    }
}

static void free_plane(KestrelSpectrum *spectrum) {
    HalfPlane *plane = (HalfPlane *)spectrum;
    forget(plane);
    g_ptr_array_unref(plane->pairs);
    g_ptr_array_unref(plane->leading);
    kestrel_arnoldi_free(plane->arnoldi);
    kestrel_mode_block_free(plane->block);
    g_free(plane);
}

KestrelSpectrum *kestrel_half_plane_new(KestrelModeBlock *block, double unit, int wanted) {
    static const KestrelSpectrumMethods methods = {leading, nearest, gap_of,
                                                   deepen,  list,    free_plane};
    HalfPlane *plane = g_new(HalfPlane, 1);
    *plane = (HalfPlane){{&methods, INFINITY},
                         block,
                         unit,
                         wanted,
                         .pairs = g_ptr_array_new_with_free_func(kestrel_eigenpair_free),
                         .leading = g_ptr_array_new()};
    return &plane->known;
}
