#include "numerics/eigen/spectrum.h"

#include "numerics/eigen/subspace.h"
#include <cblas.h>
#include <float.h>
#include <kestrel/error.h>
#include <lapacke.h>
#include <math.h>

/* In the natural unit: eigenvalues this near are always one, and this far apart never. */
static const double ALWAYS_ONE = 1e-9;
static const double NEVER_ONE = 1e-2;

struct KestrelSpectrum {
    const KestrelModeBlock *block;
    double unit;
    double noise; /* the backward error of the eigenvalues */
    double floor;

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
};

static void free_pair(void *pair) {
    g_free(((KestrelEigenpair *)pair)->vector);
    g_free(pair);
}

/* Rates that differ by rounding alone, as those of waves in flat space do, go by frequency. */
static int compare_places(const void *a, const void *b, void *data) {
    const KestrelSpectrum *spectrum = data;
    const double complex first = spectrum->values[*(const int *)a];
    const double complex second = spectrum->values[*(const int *)b];
    const double step = ALWAYS_ONE * spectrum->unit;
    double lead = round(creal(second) / step) - round(creal(first) / step);
    if (lead == 0) {
        lead = fabs(cimag(first)) - fabs(cimag(second));
    }
    return (lead > 0) - (lead < 0);
}

static gboolean find_values(KestrelSpectrum *spectrum) {
    const int n = spectrum->size;
    spectrum->tau = g_new0(double, n);
    spectrum->real = g_new(double, n);
    spectrum->imaginary = g_new(double, n);
    if (LAPACKE_dgehrd(LAPACK_COL_MAJOR, n, 1, n, spectrum->hessenberg, n, spectrum->tau) != 0) {
        return FALSE;
    }
    g_autofree double *copy = g_memdup2(spectrum->hessenberg, sizeof(double) * n * n);
    if (LAPACKE_dhseqr(LAPACK_COL_MAJOR, 'E', 'N', n, 1, n, copy, n, spectrum->real,
                       spectrum->imaginary, NULL, n) != 0) {
        return FALSE;
    }
    spectrum->values = g_new(double complex, n);
    spectrum->order = g_new(int, n);
    spectrum->owner = g_new0(KestrelEigenpair *, n);
    for (int i = 0; i < n; i++) {
        spectrum->values[i] = CMPLX(spectrum->real[i], spectrum->imaginary[i]);
        spectrum->order[i] = i;
    }
    g_qsort_with_data(spectrum->order, n, sizeof(int), compare_places, spectrum);
    return TRUE;
}

KestrelSpectrum *kestrel_spectrum_new(const KestrelModeBlock *block, double unit, int wanted) {
    g_autoptr(KestrelSpectrum) spectrum = g_new0(KestrelSpectrum, 1);
    spectrum->block = block;
    spectrum->unit = unit;
    spectrum->noise = 30 * DBL_EPSILON * block->norm;
    spectrum->pairs = g_ptr_array_new_with_free_func(free_pair);
    spectrum->leading = g_ptr_array_new();
    KestrelSubspace subspace;
    if (wanted > 0 && kestrel_subspace_find(&subspace, block, unit, wanted)) {
        spectrum->size = subspace.size;
        spectrum->basis = subspace.basis;
        spectrum->hessenberg = subspace.matrix;
        spectrum->floor = subspace.floor;
        spectrum->noise += 10 * subspace.residual;
    } else {
        spectrum->size = block->size;
        spectrum->hessenberg = kestrel_mode_block_dense(block);
        spectrum->floor = -INFINITY;
    }
    return spectrum->size == 0 || find_values(spectrum) ? g_steal_pointer(&spectrum) : NULL;
}

gboolean kestrel_spectrum_fail(GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_SYSTEM,
                        "LAPACK's QR algorithm did not converge on the operator");
}

void kestrel_spectrum_free(KestrelSpectrum *spectrum) {
    if (!spectrum) {
        return;
    }
    g_free(spectrum->basis);
    g_free(spectrum->hessenberg);
    g_free(spectrum->tau);
    g_free(spectrum->real);
    g_free(spectrum->imaginary);
    g_free(spectrum->values);
    g_free(spectrum->order);
    g_free(spectrum->owner);
    g_ptr_array_unref(spectrum->pairs);
    g_ptr_array_unref(spectrum->leading);
    g_free(spectrum);
}

double kestrel_spectrum_floor(const KestrelSpectrum *spectrum) {
    return spectrum->floor;
}

const double complex *kestrel_spectrum_values(const KestrelSpectrum *spectrum, int *count) {
    *count = spectrum->size;
    return spectrum->values;
}

/* Inverse iteration on the Hessenberg matrix. Fills `right` with the real and the imaginary part of
 * an eigenvector, and returns how far the noise can move the eigenvalue. */
static double examine(const KestrelSpectrum *spectrum, int index, double *right) {
    const int n = spectrum->size;
    g_autofree lapack_logical *select = g_new0(lapack_logical, n);
    g_autofree double *real = g_memdup2(spectrum->real, sizeof(double) * n);
    g_autofree double *left = g_new0(double, 2 * (size_t)n);
    g_autofree double *work = g_new(double, (size_t)(n + 2) * n);
    lapack_int found = 0;
    lapack_int failed[4];
    select[index] = 1;
    LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, 2, 0, 0, right, n);
    LAPACKE_dhsein_work(LAPACK_COL_MAJOR, 'B', 'N', 'N', select, n, spectrum->hessenberg, n, real,
                        spectrum->imaginary, left, n, right, n, 2, &found, work, failed,
                        failed + 2);
    double complex overlap = 0;
    for (int i = 0; i < n; i++) {
        overlap += CMPLX(left[i], -left[n + i]) * CMPLX(right[i], right[n + i]);
    }
    const double condition =
        cblas_dnrm2(2 * n, left, 1) * cblas_dnrm2(2 * n, right, 1) / cabs(overlap);
    return fmax(ALWAYS_ONE * spectrum->unit,
                fmin(spectrum->noise * condition, NEVER_ONE * spectrum->unit));
}

static double complex *to_block(const KestrelSpectrum *spectrum, double *parts) {
    const int n = spectrum->size;
    const int size = spectrum->block->size;
    double work[2];
    LAPACKE_dormhr_work(LAPACK_COL_MAJOR, 'L', 'N', n, 2, 1, n, spectrum->hessenberg, n,
                        spectrum->tau, parts, n, work, 2);
    double complex *vector = g_new0(double complex, size);
    for (int k = 0; k < n; k++) {
        const double complex value = CMPLX(parts[k], parts[n + k]);
        if (!spectrum->basis) {
            vector[k] = value;
        }
        for (int i = 0; spectrum->basis && i < size; i++) {
            vector[i] += value * spectrum->basis[(size_t)k * size + i];
        }
    }
    return vector;
}

static gboolean is_open(const KestrelSpectrum *spectrum, int index) {
    return !spectrum->owner[index] && spectrum->imaginary[index] >= 0;
}

/* Shrinks the reach of the seed until the furthest value within it can reach the seed as well. */
static double mutual_reach(const KestrelSpectrum *spectrum, int seed, double reach) {
    g_autofree double *scratch = g_new(double, 2 * (size_t)spectrum->size);
    for (;;) {
        int furthest = seed;
        double distance = 0;
        for (int i = 0; i < spectrum->size; i++) {
            const double gap = cabs(spectrum->values[i] - spectrum->values[seed]);
            if (is_open(spectrum, i) && gap <= reach && gap > distance) {
                furthest = i;
                distance = gap;
            }
        }
        if (distance <= ALWAYS_ONE * spectrum->unit ||
            distance <= examine(spectrum, furthest, scratch)) {
            return distance;
        }
        reach = nextafter(distance, 0);
    }
}

static KestrelEigenpair *pair_of(KestrelSpectrum *spectrum, int seed) {
    if (spectrum->owner[seed]) {
        return spectrum->owner[seed];
    }
    KestrelEigenpair *pair = g_new0(KestrelEigenpair, 1);
    g_ptr_array_add(spectrum->pairs, pair);
    g_autofree double *parts = g_new(double, 2 * (size_t)spectrum->size);
    const double own_reach = examine(spectrum, seed, parts);
    const double reach = mutual_reach(spectrum, seed, own_reach);
    pair->vector = to_block(spectrum, parts);

    /* Pieces around a point of the real axis include each other's conjugates. */
    const gboolean on_axis = 2 * spectrum->imaginary[seed] <= own_reach;
    double pieces = 0;
    for (int i = 0; i < spectrum->size; i++) {
        if (is_open(spectrum, i) && cabs(spectrum->values[i] - spectrum->values[seed]) <= reach) {
            const double weight = on_axis && spectrum->imaginary[i] > 0 ? 2 : 1;
            spectrum->owner[i] = pair;
            pair->value += weight * (on_axis ? spectrum->real[i] : spectrum->values[i]);
            pieces += weight;
        }
    }
    pair->value /= pieces;
    for (int i = 0; i < spectrum->size; i++) {
        if (spectrum->owner[i] == pair) {
            pair->spread = fmax(pair->spread, cabs(spectrum->values[i] - pair->value));
        }
    }
    return pair;
}

const KestrelEigenpair *kestrel_spectrum_leading(KestrelSpectrum *spectrum, int place) {
    while ((int)spectrum->leading->len <= place && spectrum->visited < spectrum->size) {
        const int index = spectrum->order[spectrum->visited++];
        if (spectrum->imaginary[index] >= 0 && spectrum->real[index] > spectrum->floor) {
            KestrelEigenpair *pair = pair_of(spectrum, index);
            if (!g_ptr_array_find(spectrum->leading, pair, NULL)) {
                g_ptr_array_add(spectrum->leading, pair);
            }
        }
    }
    return place < (int)spectrum->leading->len ? spectrum->leading->pdata[place] : NULL;
}

const KestrelEigenpair *kestrel_spectrum_nearest(KestrelSpectrum *spectrum, double complex value) {
    int nearest = -1;
    for (int i = 0; i < spectrum->size; i++) {
        if (spectrum->imaginary[i] >= 0 &&
            (nearest < 0 ||
             cabs(spectrum->values[i] - value) < cabs(spectrum->values[nearest] - value))) {
            nearest = i;
        }
    }
    return nearest < 0 ? NULL : pair_of(spectrum, nearest);
}

double kestrel_spectrum_gap(const KestrelSpectrum *spectrum, const KestrelEigenpair *pair,
                            double complex value) {
    double gap = INFINITY;
    for (int i = 0; i < spectrum->size; i++) {
        if (spectrum->imaginary[i] >= 0 && spectrum->owner[i] != pair) {
            gap = fmin(gap, cabs(spectrum->values[i] - value));
        }
    }
    return gap;
}
