#include "numerics/eigen/propagator.h"

#include "support/base/memory.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { PANEL = 8 };

/* Columns of the banded factors of σ − L. The row exchanges among them have been made. */
typedef struct {
    int top, end; /* the rows that hold any of their entries */
    double *entries;
} Panel;

struct KestrelPropagator {
    int size, padded;
    double sigma;
    int power;
    double cost;
    double *matrix; /* if L has no band, a power of C, which `repeats` makes E */
    int repeats;
    Panel *panels;
    lapack_int *pivots;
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
        kestrel_mode_block_apply(block, 1, vector, next);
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

/* σ − L, continued by σ up to n rows. The entry (row, column) goes to first[row + column × stride].
 */
static void fill_shifted(const KestrelPropagator *propagator, const KestrelModeBlock *block, int n,
                         double *first, size_t stride) {
    for (int column = 0; column < n; column++) {
        first[column * stride + column] = propagator->sigma;
    }
    kestrel_mode_block_add(block, -1, first, stride);
}

/* Squaring runs at the processor's peak, while a solve waits for memory. */
static gboolean square(KestrelPropagator *propagator, const KestrelModeBlock *block) {
    const int n = block->size;
    const size_t count = (size_t)n * n;
    g_autofree double *other = g_new0(double, count);
    propagator->matrix = g_new0(double, count);
    fill_shifted(propagator, block, n, propagator->matrix, n);
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, propagator->matrix, n, propagator->pivots) !=
        0) {
        return FALSE;
    }
    LAPACKE_dgetri_work(LAPACK_COL_MAJOR, n, propagator->matrix, n, propagator->pivots, other,
                        MIN(n, 64) * n);
    for (size_t i = 0; i < count; i++) {
        propagator->matrix[i] *= 2 * propagator->sigma;
    }
    cblas_daxpy(n, -1, &(double){1}, 0, propagator->matrix, n + 1);
    /* A squaring costs as much as n/300 products with a vector, in each of Arnoldi's steps. */
    const int squarings = (int)fmax(0, round(log2(propagator->power / fmax(1, n / 300.0))));
    for (int i = 0; i < squarings; i++) {
        double *factor = propagator->matrix;
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, factor, n, factor, n, 0,
                    other, n);
        propagator->matrix = other;
        other = factor;
    }
    propagator->repeats = (int)round(ldexp(propagator->power, -squarings));
    propagator->power = (int)ldexp(propagator->repeats, squarings);
    propagator->cost = (double)count * propagator->repeats;
    return TRUE;
}

/* Subdomains and row exchanges fill only a part of the band. */
static Panel cut_panel(const KestrelPropagator *propagator, const double *origin, int band,
                       int first) {
    const size_t stride = 3 * (size_t)band;
    Panel panel = {first, first + PANEL};
    for (int column = first; column < first + PANEL; column++) {
        panel.end = MAX(panel.end, propagator->pivots[column]);
        for (int row = MAX(0, column - 2 * band); row < MIN(propagator->padded, column + band + 1);
             row++) {
            panel.top = origin[column * stride + row] != 0 ? MIN(panel.top, row) : panel.top;
            panel.end = origin[column * stride + row] != 0 ? MAX(panel.end, row + 1) : panel.end;
        }
    }
    panel.top -= panel.top % PANEL;
    panel.end += (PANEL - panel.end % PANEL) % PANEL;
    const int height = panel.end - panel.top;
    panel.entries = kestrel_doubles_new((size_t)PANEL * height);
    for (int k = 0, column = first; k < PANEL; k++, column++) {
        const int top = MAX(panel.top, column - 2 * band);
        cblas_dcopy(MIN(panel.end, column + band + 1) - top, origin + column * stride + top, 1,
                    panel.entries + k * height + top - panel.top, 1);
        cblas_dswap(k, panel.entries + column - panel.top, height,
                    panel.entries + propagator->pivots[column] - 1 - panel.top, height);
    }
    return panel;
}

static gboolean factorize(KestrelPropagator *propagator, const KestrelModeBlock *block) {
    const int band = MAX(1, block->bandwidth);
    const int n = propagator->padded;
    g_autofree double *factors = g_new0(double, (size_t)(3 * band + 1) * n);
    fill_shifted(propagator, block, n, factors + 2 * band, 3 * (size_t)band);
    if (LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, band, band, factors, 3 * band + 1,
                            propagator->pivots) != 0) {
        return FALSE;
    }
    propagator->panels = g_new(Panel, n / PANEL);
    for (int i = 0; i < n / PANEL; i++) {
        const Panel panel = propagator->panels[i] =
            cut_panel(propagator, factors + 2 * band, band, i * PANEL);
        propagator->cost += (double)propagator->power * PANEL * (panel.end - panel.top + 4 * PANEL);
    }
    return TRUE;
}

KestrelPropagator *kestrel_propagator_new(const KestrelModeBlock *block, double unit) {
    g_autoptr(KestrelPropagator) propagator = g_new0(KestrelPropagator, 1);
    propagator->size = block->size;
    propagator->padded = (block->size + PANEL - 1) / PANEL * PANEL;
    propagator->scratch = kestrel_doubles_new(propagator->padded);
    propagator->pivots = g_new(lapack_int, propagator->padded);
    /* C spreads frequencies up to σ faithfully, and crowds higher ones toward the unit circle. The
     * geometric mean of the slowest and the fastest scale balances the two. */
    propagator->sigma =
        fmax(4 * unit, 1.3 * sqrt(unit * spectral_radius(block, propagator->scratch)));
    const gboolean banded = 3 * block->bandwidth < block->size;
    /* Where solves are dear, more steps of Arnoldi's method in place of them cost less. */
    const double solves = 0.4 * propagator->sigma / unit;
    propagator->power = (int)fmin(ceil(banded ? fmin(solves, 10 + solves / 2) : solves), 1e4);
    return (banded ? factorize : square)(propagator, block) ? g_steal_pointer(&propagator) : NULL;
}

void kestrel_propagator_free(KestrelPropagator *propagator) {
    if (!propagator) {
        return;
    }
    for (int i = 0; propagator->panels && i < propagator->padded / PANEL; i++) {
        kestrel_doubles_free(propagator->panels[i].entries);
    }
    g_free(propagator->panels);
    g_free(propagator->matrix);
    g_free(propagator->pivots);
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

/* What dgbtrs does. With many subdomains, most of the time of `modes` is spent here, and OpenBLAS
 * takes several times as long. */
FOR_EACH_PROCESSOR static void substitute(const KestrelPropagator *propagator, double *x) {
    for (int first = 0; first < propagator->padded; first += PANEL) {
        const Panel *panel = &propagator->panels[first / PANEL];
        const size_t n = panel->end - panel->top;
        const size_t own = first - panel->top;
        double *y = x + panel->top;
        for (int row = first; row < first + PANEL; row++) {
            const double value = x[propagator->pivots[row] - 1];
            x[propagator->pivots[row] - 1] = x[row];
            x[row] = value;
        }
        for (size_t row = 1; row < PANEL; row++) {
            for (size_t k = 0; k < row; k++) {
                y[own + row] -= panel->entries[k * n + own + row] * y[own + k];
            }
        }
        eliminate(n, panel->entries, y + own, own + PANEL, n, y);
    }
    for (int first = propagator->padded - PANEL; first >= 0; first -= PANEL) {
        const Panel *panel = &propagator->panels[first / PANEL];
        const size_t n = panel->end - panel->top;
        const size_t own = first - panel->top;
        double *y = x + panel->top;
        for (size_t row = PANEL; row-- > 0;) {
            for (size_t k = PANEL - 1; k > row; k--) {
                y[own + row] -= panel->entries[k * n + own + row] * y[own + k];
            }
            y[own + row] *= 1 / panel->entries[row * n + own + row];
        }
        eliminate(n, panel->entries, y + own, 0, own, y);
    }
}

/* C = 2σ (σ − L)⁻¹ − 1 */
void kestrel_propagator_apply(KestrelPropagator *propagator, double *vector) {
    const int n = propagator->size;
    double *copy = propagator->scratch;
    for (int step = 0; step < (propagator->matrix ? propagator->repeats : propagator->power);
         step++) {
        memcpy(copy, vector, sizeof(double) * n);
        if (propagator->matrix) {
            cblas_dgemv(CblasColMajor, CblasNoTrans, n, n, 1, propagator->matrix, n, copy, 1, 0,
                        vector, 1);
        } else {
            substitute(propagator, copy);
            cblas_daxpby(n, 2 * propagator->sigma, copy, 1, -1, vector, 1);
        }
    }
}

gboolean kestrel_propagator_smooth(KestrelPropagator *propagator, int count, double *vectors) {
    if (!propagator->panels) {
        return FALSE;
    }
    const int n = propagator->size;
    for (double *vector = vectors; vector < vectors + (size_t)count * n; vector += n) {
        substitute(propagator, memcpy(propagator->scratch, vector, sizeof(double) * n));
        cblas_daxpby(n, propagator->sigma, propagator->scratch, 1, 0, vector, 1);
    }
    return TRUE;
}

double kestrel_propagator_cost(const KestrelPropagator *propagator) {
    return propagator->cost;
}

/* |σ + λ| <= c |σ − λ| is a disc in the left half plane. This is its right end. */
double kestrel_propagator_rate(const KestrelPropagator *propagator, double modulus) {
    const double c = pow(modulus, 1.0 / propagator->power);
    return propagator->sigma * (c - 1) / (c + 1);
}
