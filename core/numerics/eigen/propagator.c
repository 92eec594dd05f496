#include "numerics/eigen/propagator.h"

#include "support/base/memory.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Dense factors are padded with the identity to a multiple of this. */
enum { PANEL = 8 };
/* Starting on a banded column takes about as long as this many entries. */
enum { COLUMN_OVERHEAD = 100 };

struct KestrelPropagator {
    int size, padded;
    int band; /* 0 if the factors are dense */
    double sigma;
    int power;
    double entries;  /* that one solve goes through */
    double *factors; /* LU of σ − L */
    lapack_int *pivots;
    int (*reach)[2]; /* of each banded column's entries, above and below the diagonal */
    double *scratch;
};

void kestrel_start_vector(int size, double *vector) {
    lapack_int seed[4] = {1, 2, 3, 5};
    LAPACKE_dlarnv_work(2, seed, size, vector);
}

/* Roughly, by the power method. */
static double spectral_radius(const KestrelModeBlock *block, double *vector) {
    enum { SETTLE = 4, MEASURE = 4 };
    g_autofree double *next = g_new(double, block->size);
    double growth = 1;
    kestrel_start_vector(block->size, vector);
    for (int step = 0; step < SETTLE + MEASURE; step++) {
        kestrel_mode_block_apply(block, vector, next);
        const double norm = cblas_dnrm2(block->size, next, 1);
        if (norm == 0) {
            return 0;
        }
        growth *= step < SETTLE ? 1 : pow(norm, 1.0 / MEASURE);
        for (int i = 0; i < block->size; i++) {
            vector[i] = next[i] / norm;
        }
    }
    return growth;
}

static gboolean factorize(KestrelPropagator *propagator, const KestrelModeBlock *block) {
    const int band = propagator->band;
    const int n = band ? block->size : propagator->padded;
    const int rows = band ? 3 * band + 1 : n;
    propagator->factors = kestrel_doubles_new((size_t)rows * n);
    propagator->pivots = g_new(lapack_int, n);
    for (int column = 0; column < n; column++) {
        double *diagonal = propagator->factors + (size_t)column * rows + (band ? 2 * band : column);
        *diagonal = propagator->sigma;
        for (size_t i = block->start[MIN(column, block->size)];
             column < block->size && i < block->start[column + 1]; i++) {
            diagonal[block->row[i] - column] -= block->entry[i];
        }
    }
    if (!band) {
        return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, propagator->factors, n,
                                   propagator->pivots) == 0;
    }
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, band, band, propagator->factors, rows,
                               propagator->pivots) == 0;
}

/* Subdomains and row exchanges fill only a part of the band. */
static void measure_columns(KestrelPropagator *propagator) {
    const int band = propagator->band;
    propagator->reach = g_malloc0_n(propagator->size, sizeof *propagator->reach);
    propagator->entries = 0;
    for (int column = 0; column < propagator->size; column++) {
        const double *diagonal = propagator->factors + (size_t)column * (3 * band + 1) + 2 * band;
        int above = MIN(2 * band, column);
        int below = MIN(band, propagator->size - 1 - column);
        while (above > 0 && diagonal[-above] == 0) {
            above--;
        }
        while (below > 0 && diagonal[below] == 0) {
            below--;
        }
        propagator->reach[column][0] = above;
        propagator->reach[column][1] = below;
        propagator->entries += above + below + COLUMN_OVERHEAD;
    }
}

KestrelPropagator *kestrel_propagator_new(const KestrelModeBlock *block, double unit) {
    g_autoptr(KestrelPropagator) propagator = g_new0(KestrelPropagator, 1);
    propagator->size = block->size;
    propagator->band = 3 * block->bandwidth < block->size ? MAX(1, block->bandwidth) : 0;
    propagator->padded = (block->size + PANEL - 1) / PANEL * PANEL;
    propagator->scratch = kestrel_doubles_new(propagator->padded);
    /* C spreads frequencies up to σ faithfully, and crowds higher ones toward the unit circle. The
     * geometric mean of the slowest and the fastest scale balances the two. */
    propagator->sigma =
        fmax(4 * unit, 1.3 * sqrt(unit * spectral_radius(block, propagator->scratch)));
    propagator->power = (int)fmin(ceil(0.4 * propagator->sigma / unit), 1e4);
    if (!factorize(propagator, block)) {
        return NULL;
    }
    propagator->entries = (double)block->size * block->size;
    if (propagator->band) {
        measure_columns(propagator);
    }
    return g_steal_pointer(&propagator);
}

void kestrel_propagator_free(KestrelPropagator *propagator) {
    if (!propagator) {
        return;
    }
    kestrel_doubles_free(propagator->factors);
    g_free(propagator->pivots);
    g_free(propagator->reach);
    kestrel_doubles_free(propagator->scratch);
    g_free(propagator);
}

#ifdef __x86_64__
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

/* Takes the share of a panel's solved unknowns out of the rows from `first` to before `end`. */
static inline void eliminate(size_t n, const double *restrict panel, const double *solved,
                             size_t first, size_t end, double *restrict x) {
    double known[PANEL];
    memcpy(known, solved, sizeof known);
    for (size_t row = first; row < end; row++) {
        double sum = x[row];
        for (size_t k = 0; k < PANEL; k++) {
            sum -= panel[k * n + row] * known[k];
        }
        x[row] = sum;
    }
}

/* What dgetrs does after its row exchanges. Most of the time of `modes` is spent here, and for one
 * right side OpenBLAS takes twice as long. */
FOR_EACH_PROCESSOR static void substitute(size_t n, const double *factors, double *x) {
    for (size_t first = 0; first < n; first += PANEL) {
        const double *panel = factors + first * n;
        for (size_t row = 1; row < PANEL; row++) {
            for (size_t k = 0; k < row; k++) {
                x[first + row] -= panel[k * n + first + row] * x[first + k];
            }
        }
        eliminate(n, panel, x + first, first + PANEL, n, x);
    }
    for (size_t end = n; end > 0; end -= PANEL) {
        const size_t first = end - PANEL;
        const double *panel = factors + first * n;
        for (size_t row = PANEL; row-- > 0;) {
            for (size_t k = PANEL - 1; k > row; k--) {
                x[first + row] -= panel[k * n + first + row] * x[first + k];
            }
            x[first + row] *= 1 / panel[row * n + first + row];
        }
        eliminate(n, panel, x + first, 0, first, x);
    }
}

/* Likewise for dgbtrs, which exchanges rows as it goes. */
FOR_EACH_PROCESSOR static void substitute_banded(const KestrelPropagator *propagator,
                                                 double *restrict x) {
    const size_t rows = 3 * propagator->band + 1;
    const double *restrict diagonals = propagator->factors + 2 * propagator->band;
    for (int column = 0; column < propagator->size; column++) {
        const double *diagonal = diagonals + column * rows;
        const double known = x[propagator->pivots[column] - 1];
        x[propagator->pivots[column] - 1] = x[column];
        x[column] = known;
        for (int k = 1, last = propagator->reach[column][1]; k <= last; k++) {
            x[column + k] -= diagonal[k] * known;
        }
    }
    for (int column = propagator->size - 1; column >= 0; column--) {
        const double *diagonal = diagonals + column * rows;
        const double known = x[column] /= *diagonal;
        for (int k = -propagator->reach[column][0]; k < 0; k++) {
            x[column + k] -= diagonal[k] * known;
        }
    }
}

/* C = 2σ (σ − L)⁻¹ − 1 */
void kestrel_propagator_apply(KestrelPropagator *propagator, double *vector) {
    const int n = propagator->size;
    double *solved = propagator->scratch;
    for (int step = 0; step < propagator->power; step++) {
        memcpy(solved, vector, sizeof(double) * n);
        if (propagator->band) {
            substitute_banded(propagator, solved);
        } else {
            LAPACKE_dlaswp_work(LAPACK_COL_MAJOR, 1, solved, n, 1, n, propagator->pivots, 1);
            substitute(propagator->padded, propagator->factors, solved);
        }
        cblas_daxpby(n, 2 * propagator->sigma, solved, 1, -1, vector, 1);
    }
}

double kestrel_propagator_cost(const KestrelPropagator *propagator) {
    return propagator->entries * propagator->power;
}

/* |σ + λ| <= c |σ − λ| is a disc in the left half plane. This is its right end. */
double kestrel_propagator_rate(const KestrelPropagator *propagator, double modulus) {
    const double c = pow(modulus, 1.0 / propagator->power);
    return propagator->sigma * (c - 1) / (c + 1);
}
