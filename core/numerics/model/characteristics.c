#include "numerics/model/characteristics.h"

#include "numerics/model/scales.h"
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* Relative to the largest speed. Rounding splits a defective eigenvalue by 1e-8 or, in a longer
 * Jordan chain, by 1e-5. A sound one splits by far less. */
static const double SAME_SPEED = 1e-7, SURELY_COMPLEX = 1e-4;
/* The smallest singular value of a usable basis of unit eigenvectors, after balancing. */
static const double INDEPENDENT = 1e-6;

typedef struct {
    double re, im;
} Eigenvalue;

static int compare_eigenvalues(const void *a, const void *b) {
    const double difference = ((const Eigenvalue *)a)->re - ((const Eigenvalue *)b)->re;
    return (difference > 0) - (difference < 0);
}

/* Returns the largest magnitude, or NaN. */
static double find_eigenvalues(int n, const double *matrix, Eigenvalue *values) {
    g_autofree double *work = g_memdup2(matrix, (size_t)n * n * sizeof(double));
    double re[KESTREL_MAX_COMPONENTS];
    double im[KESTREL_MAX_COMPONENTS];
    if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', n, work, n, re, im, NULL, 1, NULL, 1) != 0) {
        return NAN;
    }
    double largest = 0;
    for (int i = 0; i < n; i++) {
        values[i] = (Eigenvalue){re[i], im[i]};
        largest = fmax(largest, hypot(re[i], im[i]));
    }
    qsort(values, (size_t)n, sizeof *values, compare_eigenvalues);
    return largest;
}

static void cluster(KestrelCharacteristics *c, int n, const Eigenvalue *values, double tolerance) {
    c->count = 0;
    for (int i = 0; i < n; i++) {
        int k = 0;
        while (k < c->count &&
               hypot(values[i].re - c->speed[k], values[i].im - c->imaginary[k]) > tolerance) {
            k++;
        }
        if (k == c->count) {
            c->speed[k] = c->imaginary[k] = 0;
            c->multiplicity[c->count++] = 0;
        }
        c->multiplicity[k]++;
        c->speed[k] += (values[i].re - c->speed[k]) / c->multiplicity[k];
        c->imaginary[k] += (values[i].im - c->imaginary[k]) / c->multiplicity[k];
    }
}

/* Fills `basis` with each speed's eigenvectors. Returns the first speed that has too few, or -1. */
static int find_eigenvectors(const KestrelCharacteristics *c, int n, const double *matrix,
                             double tolerance, double *basis, int *found) {
    g_autofree double *work = g_new(double, (size_t)n *n);
    g_autofree double *vectors = g_new(double, (size_t)n *n);
    double singular[KESTREL_MAX_COMPONENTS];
    double unused[KESTREL_MAX_COMPONENTS];
    for (int k = 0; k < c->count; k++) {
        for (int i = 0; i < n * n; i++) {
            work[i] = matrix[i] - (i % (n + 1) == 0 ? c->speed[k] : 0);
        }
        LAPACKE_dgesvd(LAPACK_ROW_MAJOR, 'N', 'A', n, n, work, n, singular, NULL, n, vectors, n,
                       unused);
        *found = 0;
        while (*found < n && singular[n - 1 - *found] <= tolerance) {
            ++*found;
        }
        const int wanted = c->multiplicity[k];
        if (*found < wanted) {
            return k;
        }
        memcpy(basis, vectors + (n - wanted) * n, (size_t)wanted * n * sizeof(double));
        basis += wanted * n;
    }
    return -1;
}

static double smallest_singular_value(int n, const double *matrix) {
    g_autofree double *work = g_memdup2(matrix, (size_t)n * n * sizeof(double));
    double singular[KESTREL_MAX_COMPONENTS];
    double unused[KESTREL_MAX_COMPONENTS];
    LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', n, n, work, n, singular, NULL, 1, NULL, 1, unused);
    return singular[n - 1];
}

/* Undoes the balancing of `right`, makes it orthonormal within each speed, and inverts it. */
static void finish_basis(KestrelCharacteristics *c, int n, const double *scale) {
    for (int i = 0; i < n * n; i++) {
        c->right[i] *= scale[i % n];
    }
    double *rows = c->right;
    for (int k = 0; k < c->count; rows += c->multiplicity[k++] * n) {
        double reflectors[KESTREL_MAX_COMPONENTS];
        const int m = c->multiplicity[k];
        LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, m, rows, n, reflectors);
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, n, m, m, rows, n, reflectors);
    }
    c->left = g_new(double, (size_t)n *n);
    for (int i = 0; i < n * n; i++) {
        c->left[i] = c->right[i % n * n + i / n];
    }
    lapack_int pivots[KESTREL_MAX_COMPONENTS];
    LAPACKE_dgetrf(LAPACK_COL_MAJOR, n, n, c->left, n, pivots);
    LAPACKE_dgetri(LAPACK_COL_MAJOR, n, c->left, n, pivots);
}

/* Returns why the matrix has no basis of eigenvectors, or NULL. */
static char *find_basis(KestrelCharacteristics *c, int n, const double *matrix, double largest) {
    g_autofree double *balanced = g_memdup2(matrix, (size_t)n * n * sizeof(double));
    double scale[KESTREL_MAX_COMPONENTS];
    lapack_int low = 0;
    lapack_int high = 0;
    /* Rounding errors in place of zeros would lead the balancing astray. */
    for (int i = 0; i < n * n; i++) {
        balanced[i] = fabs(balanced[i]) < 1e-13 * largest ? 0 : balanced[i];
    }
    LAPACKE_dgebal(LAPACK_ROW_MAJOR, 'S', n, balanced, n, &low, &high, scale);

    g_autofree double *basis = g_new0(double, (size_t)n *n);
    int found = 0;
    const int short_of =
        find_eigenvectors(c, n, balanced, 10 * SAME_SPEED * largest, basis, &found);
    if (short_of >= 0) {
        const double speed = c->speed[short_of];
        return g_strdup_printf("the speed %.6g has multiplicity %d, but only %d eigenvectors",
                               fabs(speed) < SAME_SPEED * largest ? 0 : speed,
                               c->multiplicity[short_of], found);
    }
    if (smallest_singular_value(n, basis) < INDEPENDENT) {
        return g_strdup("the speeds are real, but their eigenvectors are not independent");
    }
    c->right = g_steal_pointer(&basis);
    finish_basis(c, n, scale);
    return NULL;
}

KestrelCharacteristics *kestrel_characteristics_new(int n, const double *matrix) {
    KestrelCharacteristics *c = g_new0(KestrelCharacteristics, 1);
    c->speed = g_new0(double, n);
    c->imaginary = g_new0(double, n);
    c->multiplicity = g_new0(int, n);

    Eigenvalue values[KESTREL_MAX_COMPONENTS] = {0};
    const double largest = find_eigenvalues(n, matrix, values);
    if (!isfinite(largest)) {
        c->reason = g_strdup("the principal part is not finite");
        return c;
    }
    cluster(c, n, values, SAME_SPEED * largest);
    int worst = 0;
    for (int k = 0; k < c->count; k++) {
        worst = fabs(c->imaginary[k]) > fabs(c->imaginary[worst]) ? k : worst;
    }
    const double imaginary = fabs(c->imaginary[worst]);
    if (imaginary > SURELY_COMPLEX * largest) {
        const double speed = c->speed[worst];
        c->reason = g_strdup_printf("it has the complex speeds %.6g ± %.6gi",
                                    fabs(speed) < SAME_SPEED * largest ? 0 : speed, imaginary);
        return c;
    }
    c->reason = find_basis(c, n, matrix, largest);
    c->hyperbolicity = c->reason ? KESTREL_WEAKLY_HYPERBOLIC : KESTREL_STRONGLY_HYPERBOLIC;
    if (c->reason) {
        /* Gather what rounding has split, and count again. */
        cluster(c, n, values, 2 * SURELY_COMPLEX * largest);
        char *better = find_basis(c, n, matrix, largest);
        if (better) {
            g_free(c->reason);
            c->reason = better;
        }
        g_clear_pointer(&c->right, g_free);
        g_clear_pointer(&c->left, g_free);
    } else {
        c->reason = g_strdup("the speeds are real, and have a complete set of eigenvectors");
    }
    memset(c->imaginary, 0, (size_t)n * sizeof(double));
    return c;
}

KestrelCharacteristics *kestrel_model_characteristics(const KestrelModel *model,
                                                      const KestrelLocal *local,
                                                      const double normal[3]) {
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    g_autofree double *matrix = g_new(double, (size_t)n *n);
    kestrel_model_principal(model, local, normal, matrix);
    kestrel_model_to_frame(model, local, matrix, NULL);
    return kestrel_characteristics_new(n, matrix);
}

void kestrel_characteristics_free(KestrelCharacteristics *characteristics) {
    if (characteristics) {
        g_free(characteristics->reason);
        g_free(characteristics->speed);
        g_free(characteristics->imaginary);
        g_free(characteristics->multiplicity);
        g_free(characteristics->right);
        g_free(characteristics->left);
        g_free(characteristics);
    }
}

int kestrel_distinct_speeds(int n, const double *matrix, double *speeds) {
    double imaginary[KESTREL_MAX_COMPONENTS];
    int multiplicity[KESTREL_MAX_COMPONENTS];
    KestrelCharacteristics c = {
        .speed = speeds, .imaginary = imaginary, .multiplicity = multiplicity};
    Eigenvalue values[KESTREL_MAX_COMPONENTS] = {0};
    const double largest = find_eigenvalues(n, matrix, values);
    if (!isfinite(largest)) {
        speeds[0] = NAN;
        return 1;
    }
    cluster(&c, n, values, SAME_SPEED * largest);
    return c.count;
}
