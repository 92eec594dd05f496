/* Cartesian second derivatives on a radial geometry. For the gradient G, the radial unit vector n
 * and the derivative T along the sphere, the symmetry of second derivatives gives
 *
 *     ∂_k ∂_l q = T_k G_l + n_k n^m T_l G_m + n_k n_l ∂_r ∂_r q. */
#include "numerics/grid/subdomains.h"

/* The inputs are the θ and the φ derivative of G_x, G_y and G_z over r, and ∂_r ∂_r q. */
enum { INPUTS = 7 };

static void fill_matrix(double frame[3][3], double entries[INPUTS][6]) {
    const double *n = frame[2];
    for (int k = 0, pair = 0; k < 3; k++) {
        for (int l = k; l < 3; l++, pair++) {
            for (int input = 0; input < 6; input++) {
                const double *e = frame[input / 3];
                const int m = input % 3;
                entries[input][pair] =
                    (e[k] * ((l == m) + n[l] * n[m]) + e[l] * ((k == m) + n[k] * n[m])) / 2;
            }
            entries[6][pair] = n[k] * n[l];
        }
    }
}

void kestrel_radial_second(const KestrelGrid *grid, const double *u, size_t batch,
                           double *const angular[2], const KestrelGridWork *work) {
    const KestrelSpan span = kestrel_partition_batch(&grid->partition, batch);
    const int length = grid->twice * KESTREL_LANES;
    _Alignas(64) double inverse_radius[KESTREL_LANES];
    _Alignas(64) double inputs[INPUTS * KESTREL_MAX_TWICE * KESTREL_LANES];
    kestrel_subdomains_inverse_radius(grid, span.first, inverse_radius);
    for (size_t t = 0; t < (size_t)span.tiles; t++) {
        for (int a = 0; a < 2; a++) {
            grid->simd->scale_add(3 * grid->twice, 1, inverse_radius, angular[a] + 3 * t * length,
                                  NULL, inputs + 3 * a * length);
        }
        const KestrelAxisTile tile = kestrel_subdomains_tile(grid, span.first, t);
        kestrel_grid_apply(grid, &tile, KESTREL_SECOND, u + tile.pencil * grid->length,
                           inputs + 6 * length);
        double frame[3][3];
        double entries[INPUTS][6];
        grid->domain.geometry->frame(grid, tile.tile % grid->partition.across, frame);
        fill_matrix(frame, entries);
        grid->simd->mix(&(KestrelMatrix){6, INPUTS, entries[0]},
                        &(KestrelMix){KESTREL_MIX_PLAIN, inputs, work->second + 6 * t * length,
                                      length, length, .length = length});
    }
}
