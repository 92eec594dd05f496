#include "numerics/radial/harmonics.h"

#include "numerics/grid/rotation.h"
#include <math.h>
#include <string.h>

typedef struct {
    int s;
    int sign; /* under σ if s = 0; otherwise 0 */
    double complex e[KESTREL_MAX_COMPONENTS];
} Helicity;

typedef struct {
    int j, helicity, sign;
} Harmonic;

static void rotate(const KestrelLayout *layout, const double rotation[3][3],
                   double complex *tensor) {
    const int n = kestrel_layout_size(layout);
    double parts[2][KESTREL_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) {
        parts[0][c] = creal(tensor[c]);
        parts[1][c] = cimag(tensor[c]);
    }
    kestrel_layout_transform(layout, rotation, parts[0], parts[0]);
    kestrel_layout_transform(layout, rotation, parts[1], parts[1]);
    for (int c = 0; c < n; c++) {
        tensor[c] = CMPLX(parts[0][c], parts[1][c]);
    }
}

/* The part of a unit component that has the helicity, by averaging over turns about z. */
static Helicity project(const KestrelLayout *layout, int component, int s, int sign) {
    enum { TURNS = 2 * KESTREL_MAX_RANK + 1 };
    Helicity part = {s, sign};
    for (int i = 0; i < TURNS && sign != (kestrel_mirror_is_odd(layout, component) ? 1 : -1); i++) {
        const double chi = 2 * G_PI * i / TURNS;
        double complex turned[KESTREL_MAX_COMPONENTS] = {0};
        turned[component] = cexp(I * s * chi) / TURNS;
        rotate(layout,
               (const double[3][3]){{cos(chi), -sin(chi), 0}, {sin(chi), cos(chi), 0}, {0, 0, 1}},
               turned);
        for (int c = 0; c < kestrel_layout_size(layout); c++) {
            part.e[c] += turned[c];
        }
    }
    return part;
}

static double complex product(const KestrelLayout *layout, const Helicity *a, const Helicity *b) {
    double complex sum = 0;
    for (int c = 0; c < kestrel_layout_size(layout); c++) {
        sum += kestrel_layout_component(layout, c)->multiplicity * conj(a->e[c]) * b->e[c];
    }
    return sum;
}

/* Gram-Schmidt. */
static void add_helicity(const KestrelLayout *layout, GArray *helicities, Helicity next) {
    const int n = kestrel_layout_size(layout);
    for (guint i = 0; i < helicities->len; i++) {
        const Helicity *known = &g_array_index(helicities, Helicity, i);
        const double complex overlap = product(layout, known, &next);
        for (int c = 0; c < n; c++) {
            next.e[c] -= overlap * known->e[c];
        }
    }
    const double norm = sqrt(creal(product(layout, &next, &next)));
    for (int c = 0; c < n; c++) {
        next.e[c] = cabs(next.e[c]) < 1e-12 ? 0 : next.e[c] / norm;
    }
    if (norm > 1e-6) {
        g_array_append_val(helicities, next);
    }
}

KestrelHarmonics *kestrel_harmonics_new(const KestrelLayout *layout, int m, int max_j) {
    KestrelHarmonics *h = g_new(KestrelHarmonics, 1);
    *h = (KestrelHarmonics){layout,
                            m,
                            {0},
                            g_array_new(FALSE, FALSE, sizeof(Helicity)),
                            g_array_new(FALSE, FALSE, sizeof(Harmonic))};
    for (int axis = 0; axis < 3; axis++) {
        h->generator[axis] = kestrel_spin_generator(layout, axis);
    }
    for (int c = 0; c < kestrel_layout_size(layout); c++) {
        for (int s = -1; s <= kestrel_layout_component(layout, c)->rank; s++) {
            add_helicity(layout, h->helicities, project(layout, c, MAX(s, 0), s < 0 ? -1 : s == 0));
        }
    }
    for (int odd = 0; odd < 2; odd++) {
        for (int j = abs(m); j <= max_j; j++) {
            const int sign = (j + m + odd) % 2 ? -1 : 1;
            for (int i = 0; i < (int)h->helicities->len; i++) {
                const Helicity *helicity = &g_array_index(h->helicities, Helicity, i);
                if (helicity->s <= j && helicity->sign != -sign) {
                    g_array_append_vals(h->list, (&(Harmonic){j, i, sign}), 1);
                    h->count[odd]++;
                }
            }
        }
    }
    return h;
}

void kestrel_harmonics_free(KestrelHarmonics *harmonics) {
    for (int axis = 0; axis < 3; axis++) {
        g_array_unref(harmonics->generator[axis]);
    }
    g_array_unref(harmonics->helicities);
    g_array_unref(harmonics->list);
    g_free(harmonics);
}

/* d^j_{m,s}(θ), by the recurrence in j, which loses no digits. */
static double wigner(int j, int m, int s, double theta) {
    const int first = MAX(abs(m), abs(s));
    if (first > j) {
        return 0;
    }
    const int a = abs(m - s);
    const int b = abs(m + s);
    double before = 0;
    double now = (m > s && a % 2 ? -1 : 1) *
                 sqrt(tgamma(a + b + 1) / tgamma(a + 1) / tgamma(b + 1)) * pow(sin(theta / 2), a) *
                 pow(cos(theta / 2), b);
    for (int l = first; l < j; l++) {
        const double own = l ? sqrt((double)(l * l - m * m) * (l * l - s * s)) / l : 0;
        const double next =
            sqrt((double)((l + 1) * (l + 1) - m * m) * ((l + 1) * (l + 1) - s * s)) / (l + 1);
        const double after =
            ((2 * l + 1) * (cos(theta) - (l ? (double)m * s / (l * (l + 1)) : 0)) * now -
             own * before) /
            next;
        before = now;
        now = after;
    }
    return now;
}

static double wigner_slope(int j, int m, int s, double theta) {
    return (sqrt((j + s) * (j - s + 1.0)) * wigner(j, m, s - 1, theta) -
            sqrt((j - s) * (j + s + 1.0)) * wigner(j, m, s + 1, theta)) /
           2;
}

/* Adds the rate at which a turn about the axis changes a tensor, which is −Σ. */
static void add_turn(const KestrelHarmonics *h, int axis, const double complex *in,
                     double complex *out) {
    for (guint i = 0; i < h->generator[axis]->len; i++) {
        const KestrelMatrixEntry entry = g_array_index(h->generator[axis], KestrelMatrixEntry, i);
        out[entry.row] -= entry.value * in[entry.column];
    }
}

int kestrel_harmonics_evaluate(const KestrelHarmonics *harmonics, int index, double theta,
                               double complex *value,
                               double complex (*gradient)[KESTREL_MAX_COMPONENTS]) {
    const KestrelLayout *layout = harmonics->layout;
    const Harmonic own = g_array_index(harmonics->list, Harmonic, index);
    const Helicity *helicity = &g_array_index(harmonics->helicities, Helicity, own.helicity);
    const int n = kestrel_layout_size(layout);
    const int m = harmonics->m;
    const int s = helicity->s;
    const double sign = s % 2 ? -own.sign : own.sign;
    const double d[2] = {wigner(own.j, m, s, theta), sign * wigner(own.j, m, -s, theta)};
    const double slope[2] = {wigner_slope(own.j, m, s, theta),
                             sign * wigner_slope(own.j, m, -s, theta)};
    double complex d_theta[KESTREL_MAX_COMPONENTS];
    double complex d_phi[KESTREL_MAX_COMPONENTS];
    for (int c = 0; c < n; c++) {
        const double mirror = kestrel_mirror_is_odd(layout, c) ? -1 : 1;
        value[c] = (d[0] + mirror * d[1]) * helicity->e[c];
        d_theta[c] = (slope[0] + mirror * slope[1]) * helicity->e[c];
    }
    add_turn(harmonics, 1, value, d_theta);
    const double tilt[3][3] = {
        {cos(theta), 0, sin(theta)}, {0, 1, 0}, {-sin(theta), 0, cos(theta)}};
    rotate(layout, tilt, value);
    if (gradient) {
        rotate(layout, tilt, d_theta);
        for (int c = 0; c < n; c++) {
            d_phi[c] = I * m * value[c];
        }
        add_turn(harmonics, 2, value, d_phi);
        for (int c = 0; c < n; c++) {
            gradient[0][c] = cos(theta) * d_theta[c];
            gradient[1][c] = d_phi[c] / sin(theta);
            gradient[2][c] = -sin(theta) * d_theta[c];
        }
    }
    return own.j;
}

/* For the gradient G, it is r ∂_k G_l − n_k G_l. Along θ that takes differences of sixth order. */
void kestrel_harmonics_curve(const KestrelHarmonics *harmonics, int index, double theta,
                             double complex (*second)[KESTREL_MAX_COMPONENTS]) {
    static const double stencil[] = {-1. / 60, 3. / 20, -3. / 4, 0, 3. / 4, -3. / 20, 1. / 60};
    const int n = kestrel_layout_size(harmonics->layout);
    double complex value[KESTREL_MAX_COMPONENTS];
    double complex gradient[3][KESTREL_MAX_COMPONENTS];
    double complex d_theta[3][KESTREL_MAX_COMPONENTS] = {0};
    const double step = 0.01 / (g_array_index(harmonics->list, Harmonic, index).j + 3);
    for (int i = 4; i < 11; i++) {
        kestrel_harmonics_evaluate(harmonics, index, theta + (i % 7 - 3) * step, value, gradient);
        for (int c = 0; c < 3 * n; c++) {
            d_theta[c / n][c % n] += stencil[i % 7] / step * gradient[c / n][c % n];
        }
    }
    /* The last of those was at θ itself. */
    for (int c = 0; c < n; c++) {
        for (int l = 0; l < 3; l++) {
            second[l][c] = cos(theta) * d_theta[l][c] - sin(theta) * gradient[l][c];
        }
        for (int l = 1; l < 3; l++) {
            second[3 + l][c] = -sin(theta) * d_theta[l][c] - cos(theta) * gradient[l][c];
        }
        second[3][c] = I * harmonics->m * gradient[1][c] + gradient[0][c];
    }
    add_turn(harmonics, 2, gradient[1], second[3]);
    for (int c = 0; c < n; c++) {
        second[3][c] /= sin(theta);
    }
}
