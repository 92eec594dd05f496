#include "numerics/grid/rotation.h"

#include <cblas.h>
#include <complex.h>
#include <math.h>
#include <string.h>

/* The coefficient of the complex Y_lm in a real harmonic. */
static double complex share(int member, int m) {
    const int own = kestrel_member_m(member);
    if (abs(m) != own) {
        return 0;
    }
    if (own == 0) {
        return 1;
    }
    const double sign = m > 0 && own % 2 ? -1 : 1;
    return M_SQRT1_2 * sign * (!kestrel_member_is_sine(member) ? 1 : m > 0 ? -I : I);
}

/* ⟨l to| L_axis |l from⟩ */
static double complex angular_momentum(int l, int axis, int to, int from) {
    if (axis == 2) {
        return to == from ? from : 0;
    }
    if (abs(to - from) != 1) {
        return 0;
    }
    const double ladder = sqrt(l * (l + 1) - to * from) / 2;
    return axis == 0 ? ladder : to > from ? -I * ladder : I * ladder;
}

GArray *kestrel_orbital_generator(int l, int max_m, int axis) {
    GArray *entries = kestrel_entries_new();
    const int members = 2 * MIN(l, max_m) + 1;
    for (int row = 0; row < members; row++) {
        for (int column = MAX(0, row - 3); column < MIN(members, row + 4); column++) {
            const int to = kestrel_member_m(row);
            const int from = kestrel_member_m(column);
            double complex sum = 0;
            for (int a = -to; a <= to; a += MAX(1, 2 * to)) {
                for (int b = -from; b <= from; b += MAX(1, 2 * from)) {
                    sum += conj(share(row, a)) * angular_momentum(l, axis, a, b) * share(column, b);
                }
            }
            kestrel_entries_add(entries, row, column, creal(I * sum));
        }
    }
    return entries;
}

GArray *kestrel_spin_generator(const KestrelLayout *layout, int axis) {
    GArray *entries = kestrel_entries_new();
    const int next = 1 + (axis + 1) % 3;
    const int last = 1 + (axis + 2) % 3;
    for (int row = 0; row < kestrel_layout_size(layout); row++) {
        const KestrelComponent *component = kestrel_layout_component(layout, row);
        for (int slot = 0; slot < component->rank; slot++) {
            const int own = component->index[slot];
            if (own != next && own != last) {
                continue;
            }
            int index[KESTREL_MAX_RANK];
            int sign = 0;
            memcpy(index, component->index, sizeof index);
            index[slot] = own == next ? last : next;
            const int column = kestrel_layout_find(layout, component->tensor, index, &sign);
            kestrel_entries_add(entries, row, column, own == next ? sign : -sign);
        }
    }
    return entries;
}

int kestrel_spatial_rank(const KestrelLayout *layout) {
    int rank = 0;
    for (int c = 0; c < kestrel_layout_size(layout); c++) {
        rank = MAX(rank, kestrel_layout_component(layout, c)->rank);
    }
    return rank;
}

static KestrelMatrixEntry entry_at(const GArray *entries, int i) {
    return entries ? g_array_index(entries, KestrelMatrixEntry, i) : (KestrelMatrixEntry){i, i, 1};
}

void kestrel_add_product(GArray *sum, double factor, const GArray *a, int members, const GArray *b,
                         int n) {
    for (int i = 0; i < (a ? (int)a->len : members); i++) {
        for (int j = 0; j < (b ? (int)b->len : n); j++) {
            const KestrelMatrixEntry x = entry_at(a, i);
            const KestrelMatrixEntry y = entry_at(b, j);
            kestrel_entries_add(sum, x.row * n + y.row, x.column * n + y.column,
                                factor * x.value * y.value);
        }
    }
}

void kestrel_add_square(GArray *sum, double factor, const GArray *a) {
    for (int i = 0; i < (int)a->len; i++) {
        for (int j = 0; j < (int)a->len; j++) {
            const KestrelMatrixEntry x = entry_at(a, i);
            const KestrelMatrixEntry y = entry_at(a, j);
            if (x.column == y.row) {
                kestrel_entries_add(sum, x.row, y.column, factor * x.value * y.value);
            }
        }
    }
}

gboolean kestrel_mirror_is_odd(const KestrelLayout *layout, int component) {
    const KestrelComponent *own = kestrel_layout_component(layout, component);
    gboolean odd = (kestrel_layout_tensor(layout, own->tensor)->flags & KESTREL_TENSOR_PSEUDO) != 0;
    for (int slot = 0; slot < own->rank; slot++) {
        odd ^= own->index[slot] == 2;
    }
    return odd;
}

static void apply(const GArray *matrix, int n, const double *in, double *out) {
    memset(out, 0, sizeof *out * n);
    for (int i = 0; i < (int)matrix->len; i++) {
        const KestrelMatrixEntry entry = entry_at(matrix, i);
        out[entry.row] += entry.value * in[entry.column];
    }
}

int kestrel_basis_extend(const KestrelLayout *layout, int size, double *basis, double *duals,
                         int count) {
    const int n = kestrel_layout_size(layout);
    double *vector = basis + count * size;
    double *dual = duals + count * size;
    for (int pass = 0; pass < 2 * count; pass++) {
        const int k = pass % count;
        const double overlap = cblas_ddot(size, duals + k * size, 1, vector, 1);
        cblas_daxpy(size, -overlap, basis + k * size, 1, vector, 1);
    }
    for (int i = 0; i < size; i++) {
        vector[i] = fabs(vector[i]) < 1e-12 ? 0 : vector[i];
        dual[i] = kestrel_layout_component(layout, i % n)->multiplicity * vector[i];
    }
    const double norm = sqrt(cblas_ddot(size, dual, 1, vector, 1));
    if (norm > 1e-6) {
        cblas_dscal(size, 1 / norm, vector, 1);
        cblas_dscal(size, 1 / norm, dual, 1);
        count++;
    }
    return count;
}

GArray *kestrel_spin_projector(const KestrelSimd *simd, const GArray *generator, int size, int m,
                               int max_m) {
    g_autoptr(GArray) entries = kestrel_entries_new();
    kestrel_add_square(entries, -1, generator);
    g_autoptr(KestrelSparse) square = kestrel_sparse_new(size, entries);
    double eigenvalues[2 * KESTREL_MAX_RANK + 2];
    for (int k = 0; k <= max_m; k++) {
        eigenvalues[k] = pow((m + k) % (max_m + 1), 2);
    }
    return kestrel_sparse_projector(simd, square, eigenvalues, max_m + 1, 1);
}

double *kestrel_spin_basis(const KestrelSimd *simd, const KestrelLayout *layout) {
    const int n = kestrel_layout_size(layout);
    const int rank = kestrel_spatial_rank(layout);
    g_autoptr(GArray) spin = kestrel_spin_generator(layout, 0);
    double *basis = g_new0(double, (size_t)(n + 1) * n);
    g_autofree double *duals = g_new0(double, (size_t)(n + 1) * n);
    for (int m = 0, count = 0; m <= rank; m++) {
        g_autoptr(GArray) projector = kestrel_spin_projector(simd, spin, n, m, rank);
        const int first = count;
        for (int i = 0; i < (m == 0 ? 2 : 1) * n; i++) {
            double vector[KESTREL_MAX_COMPONENTS] = {0};
            vector[i % n] = kestrel_mirror_is_odd(layout, i % n) == (i >= n);
            apply(projector, n, vector, basis + count * n);
            count = kestrel_basis_extend(layout, n, basis, duals, count);
        }
        for (int a = first, end = m > 0 ? count : first; a < end; a++) {
            apply(spin, n, basis + a * n, basis + count * n);
            count = kestrel_basis_extend(layout, n, basis, duals, count);
        }
    }
    return basis;
}
