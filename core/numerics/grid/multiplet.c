#include "numerics/grid/multiplet.h"

#include <cblas.h>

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
    const int size = m->size;
    for (int column = 0; column < size; column++) {
        if (is_odd(layout, column) != odd || columns[column * size + column] == 0) {
            continue;
        }
        cblas_dcopy(size, columns + column * size, 1, m->basis + count * size, 1);
        count = kestrel_basis_extend(layout, size, m->basis, m->dual, count);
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

    g_autoptr(GArray) about_z = generator(layout, j, m->members, 2, 1);
    g_autoptr(GArray) projector = kestrel_spin_projector(
        simd, about_z, m->size, 0, m->members / 2 + kestrel_spatial_rank(layout));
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
