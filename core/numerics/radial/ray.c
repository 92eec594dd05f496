#include "numerics/radial/ray.h"

#include "numerics/model/private.h"
#include <cblas.h>

enum { SAMPLES = 21, MOST_DOUBLINGS = 6, MOST_NODES = 40 };
/* The last Chebyshev coefficients, relative to the first. On the ray they grow a thousandfold. */
static const double SMOOTH = 1e-11;

/* Elements are equal in ln(1 + ρ/width). The near ones resolve the ringing of a black hole to 1e-7,
 * until it has died away. The far ones hold slow modes alone. */
enum { NEAR_ELEMENTS = 4, NEAR_NODES = 12, FAR_NODES = 7 };
static const double NEAR_STEP = 0.7, FAR_STEP = 1.2;

static double sample_angle(int i) {
    return G_PI * (i + 0.5) / SAMPLES;
}

static double sample_x(int i) {
    return (1 + cos(sample_angle(i))) / 2;
}

static gboolean is_smooth(KestrelCoefficients *coefficients, double start,
                          const double direction[3]) {
    const KestrelModel *model = kestrel_coefficients_model(coefficients);
    const double *scale = kestrel_model_scales(model);
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    const int size = KESTREL_SECTOR_SLOTS * n * n;
    const int degrees[3] = {0, SAMPLES - 2, SAMPLES - 1};
    g_autofree double *series = g_new0(double, 3 * (size_t)size);
    for (int i = 0; i < SAMPLES; i++) {
        const double *matrix =
            kestrel_coefficients_at(coefficients, start / pow(sample_x(i), 2), direction)->matrix;
        for (int k = 0; k < 3; k++) {
            cblas_daxpy(size, cos(degrees[k] * sample_angle(i)), matrix, 1, series + k * size, 1);
        }
    }
    double sums[2] = {0};
    for (int i = 0; i < 3 * size; i++) {
        const gboolean source = i / n % KESTREL_SECTOR_SLOTS == 0;
        const double entry =
            series[i] * scale[i % n] / scale[i % size / (KESTREL_SECTOR_SLOTS * n)];
        sums[i >= size] += fabs(entry) * (source ? model->scale_length : 1);
    }
    return sums[1] <= SMOOTH * sums[0];
}

double kestrel_ray_find_start(KestrelCoefficients *coefficients, double end) {
    const gboolean spherical = (kestrel_model_symmetries(kestrel_coefficients_model(coefficients)) &
                                KESTREL_SPHERICAL) != 0;
    for (int doublings = 0; doublings <= MOST_DOUBLINGS; doublings++) {
        const double start =
            ldexp(fmax(end, kestrel_coefficients_model(coefficients)->traits.variation_radius),
                  doublings);
        if (is_smooth(coefficients, start, (const double[]){0, 0, 1}) &&
            (spherical || is_smooth(coefficients, start, (const double[]){0.96, 0, 0.28}))) {
            return start;
        }
    }
    return NAN;
}

/* Legendre-Gauss-Lobatto points on (−1, 1), on which eigenvalues converge at twice the order. */
typedef struct {
    int count;
    double x[MOST_NODES], legendre[MOST_NODES];
} Nodes;

static Nodes find_nodes(int count) {
    Nodes nodes = {count};
    for (int i = 0; i < count; i++) {
        double x = -cos(G_PI * i / (count - 1));
        for (int newton = 0; newton < 12; newton++) {
            double before = 1;
            double now = x;
            for (int l = 2; l < count; l++) {
                const double next = ((2 * l - 1) * x * now - (l - 1) * before) / l;
                before = now;
                now = next;
            }
            nodes.legendre[i] = now;
            x -= (x * now - before) / (count * now);
        }
        nodes.x[i] = x;
    }
    return nodes;
}

typedef struct {
    const KestrelRay *ray;
    KestrelCoefficients *coefficients;
    KestrelRadialBlock *block;
    double speed;            /* the largest anywhere on the ray */
    double complex *samples; /* R₀ and R₁ at each */
} Builder;

static void continue_equations(const Builder *b, double complex r, double complex *value,
                               double complex *derivative) {
    const int size = b->block->matrix.fields * b->block->matrix.fields;
    if (cimag(r) == 0) {
        kestrel_radial_equations(b->coefficients, b->block->sector, creal(r), value, derivative);
        return;
    }
    double complex weight[SAMPLES];
    double complex sum = 0;
    for (int i = 0; i < SAMPLES; i++) {
        sum += weight[i] =
            (i % 2 ? -1 : 1) * sin(sample_angle(i)) / (csqrt(b->ray->start / r) - sample_x(i));
    }
    for (int i = 0; i < 2; i++) {
        cblas_zgemv(CblasColMajor, CblasNoTrans, size, SAMPLES, &(double complex){1 / sum},
                    b->samples + (size_t)i * size, 2 * size, weight, 1, &(double complex){0},
                    i ? derivative : value, 1);
    }
}

/* The Lax-Friedrichs coupling ∂_t U += penalty (speed + side R₁)(U across − U)/2, which needs no
 * characteristic fields. The block of the derivative holds R₁/stretch. Beyond the last point U = 0.
 */
static void couple(const Builder *b, int point, int side, double complex stretch,
                   double complex penalty, gboolean last) {
    KestrelBlockMatrix *matrix = &b->block->matrix;
    const int n = matrix->fields;
    const double complex *derivative =
        kestrel_block_matrix_block(matrix, point, KESTREL_TERM_DERIVATIVE);
    double complex *block = kestrel_block_matrix_block(matrix, point, KESTREL_TERM_NEIGHBOUR);
    for (int i = 0; i < n * n; i++) {
        block[i] = penalty / 2 * ((i % (n + 1) == 0) * b->speed + side * stretch * derivative[i]);
    }
    kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_NEIGHBOUR, point, -1);
    if (!last) {
        kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_NEIGHBOUR, point + side, 1);
    }
}

/* A piece on which r = origin + heading × (exp(s) − 1), from one s to another. */
static void add_element(const Builder *b, double origin, double complex heading, double from,
                        double to, int count, gboolean last) {
    KestrelBlockMatrix *matrix = &b->block->matrix;
    const Nodes nodes = find_nodes(MIN(count, MOST_NODES));
    const int first = matrix->points;
    const double end_weight = 2.0 / (nodes.count * (nodes.count - 1));
    for (int i = 0; i < nodes.count; i++) {
        const int point = kestrel_block_matrix_grow(matrix);
        const double s = from + (to - from) * (1 + nodes.x[i]) / 2;
        const double complex stretch = heading * exp(s) * (to - from) / 2;
        double complex *derivative =
            kestrel_block_matrix_block(matrix, point, KESTREL_TERM_DERIVATIVE);
        continue_equations(b, origin + heading * expm1(s),
                           kestrel_block_matrix_block(matrix, point, KESTREL_TERM_VALUE),
                           derivative);
        cblas_zscal(b->block->matrix.fields * b->block->matrix.fields,
                    &(double complex){1 / stretch}, derivative, 1);
        kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_VALUE, point, 1);
        for (int k = 0; k < nodes.count; k++) {
            const double entry =
                k == i ? 0 : nodes.legendre[i] / nodes.legendre[k] / (nodes.x[i] - nodes.x[k]);
            kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_DERIVATIVE, first + k, entry);
            kestrel_block_matrix_couple(matrix, point, KESTREL_TERM_DERIVATIVE, point, -entry);
        }
        if (i == 0 || i == nodes.count - 1) {
            couple(b, point, i ? 1 : -1, stretch, 1 / (end_weight * stretch), last && i > 0);
        }
    }
}

void kestrel_ray_attach(const KestrelRay *ray, KestrelCoefficients *coefficients,
                        KestrelRadialBlock *block, double end, double penalty) {
    const size_t size = (size_t)block->matrix.fields * block->matrix.fields;
    g_autofree double complex *samples = g_new0(double complex, 2 * size * SAMPLES);
    Builder b = {ray, coefficients, block, 0, samples};
    const KestrelModel *model = kestrel_coefficients_model(coefficients);
    for (int i = 0; i <= SAMPLES; i++) {
        const double r = i < SAMPLES ? ray->start / pow(sample_x(i), 2) : end;
        const double *direction = block->sector->direction[0];
        if (i < SAMPLES) {
            kestrel_radial_equations(coefficients, block->sector, r, samples + 2 * size * i,
                                     samples + 2 * size * i + size);
        }
        if (i >= SAMPLES - 1) {
            b.speed = fmax(b.speed, kestrel_pointwise_speed(
                                        model, kestrel_coefficients_at(coefficients, r, direction),
                                        direction));
        }
    }
    couple(&b, block->matrix.points - 1, 1, 1, penalty, FALSE);

    const int pieces = (int)ceil((ray->start - end) / (3 * ray->width));
    for (int i = 0; i < pieces; i++) {
        const double from = end + (ray->start - end) * i / pieces;
        add_element(&b, from, from, 0, log1p((ray->start - end) / pieces / from),
                    NEAR_NODES + 2 + 2 * ray->refinement, FALSE);
    }
    const double last = log1p(ray->length / ray->width);
    const double bend = fmin(NEAR_ELEMENTS * NEAR_STEP, last / 2);
    const int far = (int)ceil((last - bend) / FAR_STEP);
    const double complex heading = ray->width * cexp(-I * ray->angle);
    for (int i = 0; i < NEAR_ELEMENTS; i++) {
        add_element(&b, ray->start, heading, bend * i / NEAR_ELEMENTS,
                    bend * (i + 1) / NEAR_ELEMENTS, NEAR_NODES + ray->refinement, FALSE);
    }
    for (int i = 0; i < far; i++) {
        add_element(&b, ray->start, heading, bend + (last - bend) * i / far,
                    bend + (last - bend) * (i + 1) / far,
                    (i ? FAR_NODES : NEAR_NODES) + ray->refinement, i == far - 1);
    }
}
