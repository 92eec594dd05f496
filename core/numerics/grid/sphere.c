#include "numerics/grid/sphere.h"

#include <math.h>
#include <string.h>

static KestrelMatrix matrix_new(int rows, int columns) {
    return (KestrelMatrix){rows, columns, g_new0(double, (size_t)rows *columns + 1)};
}

static double *entry(const KestrelMatrix *matrix, int row, int column) {
    return &matrix->entries[column * matrix->rows + row];
}

/* P_lm(cos θ) and its θ derivative for l from m to max_l, with ∫ P² d cos θ = 1. */
static void legendre(int m, int max_l, double theta, double *P, double *dP) {
    const double x = cos(theta);
    double before = 0;
    double now = M_SQRT1_2;
    for (int k = 1; k <= m; k++) {
        now *= sqrt((2.0 * k + 1) / (2.0 * k)) * sin(theta);
    }
    for (int l = m; l <= max_l; l++) {
        const double own = sqrt((double)(l * l - m * m) / fabs(4.0 * l * l - 1));
        const double next =
            sqrt((double)((l + 1) * (l + 1) - m * m) / (4.0 * (l + 1) * (l + 1) - 1));
        P[l - m] = now;
        dP[l - m] = (l * x * now - (2 * l + 1) * own * before) / sin(theta);
        const double after = (x * now - own * before) / next;
        before = now;
        now = after;
    }
}

static void place_points(KestrelSphere *s) {
    const int n = s->rings;
    g_autofree double *P = g_new0(double, n + 1);
    g_autofree double *dP = g_new0(double, n + 1);
    s->theta = g_new(double, n);
    s->weight = g_new(double, n);
    s->frames = g_malloc_n((size_t)n * s->meridians, sizeof *s->frames);
    for (int ring = 0; ring < n; ring++) {
        double theta = G_PI * (ring + 0.75) / (n + 0.5);
        for (int newton = 0; newton < 8; newton++) {
            legendre(0, n, theta, P, dP);
            theta -= P[n] / dP[n];
        }
        s->theta[ring] = theta;
        s->weight[ring] = (2 * n + 1) / (dP[n] * dP[n]) * 2 * G_PI / s->meridians;
        for (int p = 0; p < s->meridians; p++) {
            const double phi = 2 * G_PI * p / s->meridians;
            const double frame[3][3] = {{cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta)},
                                        {-sin(phi) / sin(theta), cos(phi) / sin(theta), 0},
                                        {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)}};
            memcpy(s->frames[ring * s->meridians + p], frame, sizeof frame);
        }
    }
}

/* The waves are 1, √2 cos mφ and √2 sin mφ, whose mean squares are one. */
static void build_fourier(KestrelSphere *s) {
    const int N = s->meridians;
    const int L = s->max_l;
    const int evens = N / 2 + 1;  /* the points from φ = 0 to π */
    const int odds = (N - 1) / 2; /* those strictly between */
    s->analysis = (KestrelRingMatrix){matrix_new(L + 1, evens), matrix_new(L, odds)};
    s->synthesis = (KestrelRingMatrix){matrix_new(evens, L + 1), matrix_new(odds, L)};
    s->d_phi = (KestrelRingMatrix){matrix_new(evens, L), matrix_new(odds, L)};
    for (int m = 0; m <= L; m++) {
        for (int p = 0; p < evens; p++) {
            const double angle = 2 * G_PI * (m * p % N) / N;
            const double cosine = m ? M_SQRT2 * cos(angle) : 1;
            const double sine = M_SQRT2 * sin(angle);
            const gboolean between = p > 0 && p <= odds;
            /* A point at φ = 0 or π is its own partner, and so is counted twice. */
            *entry(&s->analysis.even, m, p) = cosine / (between ? N : 2 * N);
            *entry(&s->synthesis.even, p, m) = cosine;
            if (m > 0) {
                *entry(&s->d_phi.even, p, m - 1) = m * cosine;
            }
            if (m > 0 && between) {
                *entry(&s->analysis.odd, m - 1, p - 1) = sine / N;
                *entry(&s->synthesis.odd, p - 1, m - 1) = sine;
                *entry(&s->d_phi.odd, p - 1, m - 1) = -m * sine;
            }
        }
    }
}

static void build_legendre(KestrelSphere *s) {
    const int n = s->rings;
    g_autofree double *P = g_new0(double, n);
    g_autofree double *dP = g_new0(double, (size_t)n *n);
    s->d_theta = g_new(KestrelMatrix, n);
    s->to_harmonics = g_new(KestrelMatrix, n);
    s->from_harmonics = g_new(KestrelMatrix, n);
    for (int m = 0; m < n; m++) {
        const KestrelMatrix to = s->to_harmonics[m] = matrix_new(n - m, n);
        const KestrelMatrix from = s->from_harmonics[m] = matrix_new(n, n - m);
        const KestrelMatrix derivative = s->d_theta[m] = matrix_new(n, n);
        for (int ring = 0; ring < n; ring++) {
            legendre(m, s->max_l, s->theta[ring], P, dP + ring * n);
            for (int k = 0; k < n - m; k++) {
                *entry(&from, ring, k) = P[k];
                *entry(&to, k, ring) = P[k] * s->weight[ring] * s->meridians / (2 * G_PI);
            }
        }
        for (int i = 0; i < n * n; i++) {
            for (int k = 0; k < n - m; k++) {
                *entry(&derivative, i / n, i % n) += dP[i / n * n + k] * *entry(&to, k, i % n);
            }
        }
    }
}

static int wave_m(const KestrelSphere *s, int wave) {
    return wave <= s->max_l ? wave : wave - s->max_l;
}

/* Harmonics are stored wave by wave, with l rising. */
static int wave_place(const KestrelSphere *s, int wave) {
    int place = 0;
    for (int earlier = 0; earlier < wave; earlier++) {
        place += s->rings - wave_m(s, earlier);
    }
    return place;
}

static int harmonic_place(const KestrelSphere *s, int l, int member) {
    const int m = kestrel_member_m(member);
    return wave_place(s, kestrel_member_is_sine(member) ? s->max_l + m : m) + l - m;
}

/* The projector on j ≤ max_j for one l, where J² = l(l + 1) − Σ² − 2 R·Σ. */
static GArray *projector_block(const KestrelSphere *s, const KestrelLayout *layout, int l) {
    const int n = kestrel_layout_size(layout);
    const int members = 2 * l + 1;
    const int rank = kestrel_spatial_rank(layout);
    g_autoptr(GArray) entries = kestrel_entries_new();
    kestrel_add_product(entries, l * (l + 1), NULL, members, NULL, n);
    for (int axis = 0; axis < 3; axis++) {
        g_autoptr(GArray) orbital = kestrel_orbital_generator(l, l, axis);
        g_autoptr(GArray) spin = kestrel_spin_generator(layout, axis);
        g_autoptr(GArray) spin_squared = kestrel_entries_new();
        kestrel_add_square(spin_squared, 1, spin);
        kestrel_add_product(entries, -1, NULL, members, spin_squared, n);
        kestrel_add_product(entries, -2, orbital, members, spin, n);
    }
    g_autoptr(KestrelSparse) square = kestrel_sparse_new(members * n, entries);
    const int lowest = MAX(0, l - rank);
    double eigenvalues[2 * KESTREL_MAX_RANK + 1];
    for (int j = lowest; j <= l + rank; j++) {
        eigenvalues[j - lowest] = j * (j + 1);
    }
    return kestrel_sparse_projector(s->simd, square, eigenvalues, l + rank + 1 - lowest,
                                    s->max_j + 1 - lowest);
}

static void build_projector(KestrelSphere *s, const KestrelLayout *layout) {
    const int n = kestrel_layout_size(layout);
    const int rank = kestrel_spatial_rank(layout);
    g_autoptr(GArray) entries = kestrel_entries_new();
    g_autofree int *place = g_new(int, s->waves);
    for (int l = 0; l <= s->max_j + rank; l++) {
        const gboolean whole = l + rank <= s->max_j;
        g_autoptr(GArray) block = whole ? kestrel_entries_new() : projector_block(s, layout, l);
        if (whole) {
            kestrel_add_product(block, 1, NULL, 2 * l + 1, NULL, n);
        }
        for (int member = 0; member <= 2 * l; member++) {
            place[member] = harmonic_place(s, l, member) * n;
        }
        for (guint e = 0; e < block->len; e++) {
            const KestrelMatrixEntry x = g_array_index(block, KestrelMatrixEntry, e);
            kestrel_entries_add(entries, place[x.row / n] + x.row % n,
                                place[x.column / n] + x.column % n, x.value);
        }
    }
    s->projector = kestrel_sparse_new(s->rings * s->rings * n, entries);
    s->shares = kestrel_sparse_share(s->projector, s->rings);
}

static void build_turns(KestrelSphere *s, const KestrelLayout *layout) {
    const int n = kestrel_layout_size(layout);
    s->turns = g_new(KestrelSparse *, s->meridians);
    for (int p = 0; p < s->meridians; p++) {
        const double phi = 2 * G_PI * p / s->meridians;
        const double turn[3][3] = {{cos(phi), -sin(phi), 0}, {sin(phi), cos(phi), 0}, {0, 0, 1}};
        g_autoptr(GArray) entries = kestrel_entries_new();
        for (int column = 0; column < n; column++) {
            double values[KESTREL_MAX_COMPONENTS] = {0};
            values[column] = 1;
            kestrel_layout_transform(layout, turn, values, values);
            for (int row = 0; row < n; row++) {
                kestrel_entries_add(entries, row, column, values[row]);
            }
        }
        s->turns[p] = kestrel_sparse_new(n, entries);
    }
}

KestrelSphere *kestrel_sphere_new(const KestrelSimd *simd, const KestrelLayout *layout, int rings,
                                  int meridians, int max_j) {
    KestrelSphere *s = g_new(KestrelSphere, 1);
    *s = (KestrelSphere){.simd = simd,
                         .rings = rings,
                         .meridians = meridians,
                         .max_l = rings - 1,
                         .max_j = max_j,
                         .waves = 2 * rings - 1,
                         .length = kestrel_layout_size(layout) * KESTREL_LANES};
    place_points(s);
    build_fourier(s);
    build_legendre(s);
    build_projector(s, layout);
    build_turns(s, layout);
    return s;
}

void kestrel_sphere_free(KestrelSphere *sphere) {
    if (!sphere) {
        return;
    }
    const KestrelRingMatrix fourier[] = {sphere->analysis, sphere->synthesis, sphere->d_phi};
    KestrelMatrix *const legendre_sets[] = {sphere->d_theta, sphere->to_harmonics,
                                            sphere->from_harmonics};
    for (int i = 0; i < 3; i++) {
        g_free(fourier[i].even.entries);
        g_free(fourier[i].odd.entries);
        for (int m = 0; m < sphere->rings; m++) {
            g_free(legendre_sets[i][m].entries);
        }
        g_free(legendre_sets[i]);
    }
    kestrel_sparse_free(sphere->projector);
    for (int p = 0; p < sphere->meridians; p++) {
        kestrel_sparse_free(sphere->turns[p]);
    }
    g_free(sphere->turns);
    g_free(sphere->shares);
    g_free(sphere->theta);
    g_free(sphere->weight);
    g_free(sphere->frames);
    g_free(sphere);
}

/* The scratch holds the waves of every ring, and then their θ derivatives. The filter reuses that
 * second half, and one ring more, for the harmonics before and after the projection. */
static ptrdiff_t ring_size(const KestrelSphere *s) {
    return (ptrdiff_t)s->waves * s->length;
}

size_t kestrel_sphere_scratch(const KestrelSphere *sphere) {
    return (size_t)sphere->rings * (sphere->waves + 2 * sphere->rings) * sphere->length;
}

static void mix(const KestrelSphere *s, const KestrelMatrix *matrix, KestrelMixMode mode,
                const double *in, ptrdiff_t in_stride, double *out, ptrdiff_t out_stride,
                int mirror) {
    const KestrelMix description = {mode,     in, out, in_stride, out_stride, mirror * s->length,
                                    s->length};
    s->simd->mix(matrix, &description);
}

void kestrel_sphere_put(const KestrelSphere *sphere, int ring, const double *in, double *scratch) {
    const int length = sphere->length;
    double *waves = scratch + ring * ring_size(sphere);
    mix(sphere, &sphere->analysis.even, KESTREL_MIX_SUMS, in, length, waves, length,
        sphere->meridians);
    mix(sphere, &sphere->analysis.odd, KESTREL_MIX_DIFFERENCES, in + length, length,
        waves + sphere->rings * length, length, sphere->meridians - 2);
}

static void synthesize(const KestrelSphere *s, const KestrelRingMatrix *matrix,
                       const double *into_even, const double *into_odd, double *out) {
    const int length = s->length;
    mix(s, &matrix->even, KESTREL_MIX_PLAIN, into_even, length, out, length, 0);
    mix(s, &matrix->odd, KESTREL_MIX_UNFOLD, into_odd, length, out + length, length,
        s->meridians - 2);
}

void kestrel_sphere_take(const KestrelSphere *sphere, int ring, const double *scratch,
                         double *out) {
    const double *waves = scratch + ring * ring_size(sphere);
    synthesize(sphere, &sphere->synthesis, waves, waves + sphere->rings * sphere->length, out);
}

void kestrel_sphere_ready(const KestrelSphere *sphere, int m, double *scratch) {
    const ptrdiff_t stride = ring_size(sphere);
    for (int sine = 0; sine <= (m > 0); sine++) {
        double *first = scratch + (m + sine * sphere->max_l) * sphere->length;
        mix(sphere, &sphere->d_theta[m], KESTREL_MIX_PLAIN, first, stride,
            first + sphere->rings * stride, stride, 0);
    }
}

void kestrel_sphere_differentiate(const KestrelSphere *sphere, int ring, double *scratch,
                                  double *d_theta, double *d_phi) {
    const double *waves = scratch + ring * ring_size(sphere);
    kestrel_sphere_take(sphere, sphere->rings + ring, scratch, d_theta);
    synthesize(sphere, &sphere->d_phi, waves + sphere->rings * sphere->length,
               waves + sphere->length, d_phi);
}

/* The share of the first and last round is one m. */
void kestrel_sphere_filter(const KestrelSphere *sphere, int round, int share, double *scratch) {
    const int length = sphere->length;
    const ptrdiff_t stride = ring_size(sphere);
    double *harmonics = scratch + sphere->rings * stride;
    double *projected = harmonics + (ptrdiff_t)sphere->rings * sphere->rings * length;
    if (round == 1) {
        sphere->simd->sparse(&sphere->shares[share], harmonics, projected);
        return;
    }
    for (int sine = 0; sine <= (share > 0); sine++) {
        const int wave = share + sine * sphere->max_l;
        const ptrdiff_t at = (ptrdiff_t)wave_place(sphere, wave) * length;
        if (round == 0) {
            mix(sphere, &sphere->to_harmonics[share], KESTREL_MIX_PLAIN, scratch + wave * length,
                stride, harmonics + at, length, 0);
        } else {
            mix(sphere, &sphere->from_harmonics[share], KESTREL_MIX_PLAIN, projected + at, length,
                scratch + wave * length, stride, 0);
        }
    }
}
