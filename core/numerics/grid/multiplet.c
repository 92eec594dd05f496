#include "numerics/grid/multiplet.h"

#include <cblas.h>
#include <math.h>

int kestrel_multiplet_members(const KestrelLayout *layout, int j) {
    return 2 * MIN(j, kestrel_spatial_rank(layout) + 1) + 1;
}

static GArray *generator(const KestrelLayout *layout, int j, int members, int axis, double sign) {
    const int n = kestrel_layout_size(layout);
    g_autoptr(GArray) orbital = kestrel_orbital_generator(j, members / 2, axis);
    g_autoptr(GArray) spin = kestrel_spin_generator(layout, axis);
    GArray *sum = kestrel_entries_new();
    /* The members transform as basis functions do, not as coefficients: R^j is transposed. */
    kestrel_add_product(sum, -sign, orbital, members, NULL, n);
    kestrel_add_product(sum, -sign, NULL, members, spin, n);
    return sum;
}

/* Under the reflection y → −y, which leaves the z axis alone. */
static gboolean is_odd(const KestrelLayout *layout, int place) {
    const int n = kestrel_layout_size(layout);
    return kestrel_member_is_sine(place / n) != kestrel_mirror_is_odd(layout, place % n);
}

/* Gram-Schmidt on the projector's columns of one parity. Returns the new size of the basis. */
static int extend_basis(KestrelMultiplet *m, const KestrelLayout *layout, const double *columns,
                        gboolean odd, int count) {
    const int n = kestrel_layout_size(layout);
    const int size = m->size;
    for (int column = 0; column < size; column++) {
        if (is_odd(layout, column) != odd || columns[column * size + column] == 0) {
            continue;
        }
        double *vector = m->basis + count * size;
        double *dual = m->dual + count * size;
        cblas_dcopy(size, columns + column * size, 1, vector, 1);
        for (int pass = 0; pass < 2 * count; pass++) {
            const int k = pass % count;
            const double overlap = cblas_ddot(size, m->dual + k * size, 1, vector, 1);
            cblas_daxpy(size, -overlap, m->basis + k * size, 1, vector, 1);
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
    }
    return count;
}

KestrelMultiplet *kestrel_multiplet_new(const KestrelSimd *simd, const KestrelLayout *layout,
                                        int j) {
    const int n = kestrel_layout_size(layout);
    KestrelMultiplet *m = g_new0(KestrelMultiplet, 1);
    m->members = kestrel_multiplet_members(layout, j);
    m->size = m->members * n;
    g_autoptr(GArray) along_x = generator(layout, j, m->members, 1, 1);
    g_autoptr(GArray) along_y = generator(layout, j, m->members, 0, -1);
    m->transverse[0] = kestrel_sparse_new(m->size, along_x);
    m->transverse[1] = kestrel_sparse_new(m->size, along_y);

    /* −H_z² has the eigenvalues 0, 1, 4, ... */
    g_autoptr(GArray) about_z = generator(layout, j, m->members, 2, 1);
    g_autoptr(GArray) entries = kestrel_entries_new();
    kestrel_add_square(entries, -1, about_z);
    g_autoptr(KestrelSparse) square = kestrel_sparse_new(m->size, entries);
    double eigenvalues[2 * KESTREL_MAX_RANK + 2];
    const int count = m->members / 2 + kestrel_spatial_rank(layout) + 1;
    for (int k = 0; k < count; k++) {
        eigenvalues[k] = k * k;
    }
    g_autoptr(GArray) projector = kestrel_sparse_projector(simd, square, eigenvalues, count, 1);
    m->projector = kestrel_sparse_new(m->size, projector);

    g_autofree double *columns = g_new0(double, (size_t)m->size * m->size);
    for (guint e = 0; e < projector->len; e++) {
        const KestrelMatrixEntry entry = g_array_index(projector, KestrelMatrixEntry, e);
        columns[entry.column * m->size + entry.row] = entry.value;
    }
    m->basis = g_new0(double, (size_t)(n + 1) * m->size);
    m->dual = g_new0(double, (size_t)(n + 1) * m->size);
    m->even = extend_basis(m, layout, columns, FALSE, 0);
    m->odd = extend_basis(m, layout, columns, TRUE, m->even) - m->even;
    return m;
}

void kestrel_multiplet_free(KestrelMultiplet *multiplet) {
    if (multiplet) {
        kestrel_sparse_free(multiplet->transverse[0]);
        kestrel_sparse_free(multiplet->transverse[1]);
        kestrel_sparse_free(multiplet->projector);
        g_free(multiplet->basis);
        g_free(multiplet->dual);
        g_free(multiplet);
    }
}
