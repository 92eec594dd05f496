#include "numerics/radial/ray.h"

#include "numerics/model/private.h"
#include "numerics/radial/lobatto.h"
#include <cblas.h>

enum { SAMPLES = 21, MOST_DOUBLINGS = 6 };
/* The last Chebyshev coefficients, relative to the first. On the ray they grow a thousandfold. */
static const double SMOOTH = 1e-11;

static const double WIDEST_TURN = 78 * G_PI / 180;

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

static double sample_radius(double start, int i) {
    return start / pow(sample_x(i), 2);
}

static gboolean is_smooth(KestrelCoefficients *coefficients, double start,
                          const double direction[3]) {
    const KestrelModel *model = kestrel_coefficients_model(coefficients);
    const double *scale = kestrel_model_scales(model);
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    const int slots = kestrel_slots(model->fields);
    const int size = slots * n * n;
    const int degrees[3] = {0, SAMPLES - 2, SAMPLES - 1};
    g_autofree double *series = g_new0(double, 3 * (size_t)size);
    for (int i = 0; i < SAMPLES; i++) {
        const double *matrix =
            kestrel_coefficients_at(coefficients, sample_radius(start, i), direction)->matrix;
        for (int k = 0; k < 3; k++) {
            cblas_daxpy(size, cos(degrees[k] * sample_angle(i)), matrix, 1, series + k * size, 1);
        }
    }
    double sums[2] = {0};
    for (int i = 0; i < 3 * size; i++) {
        const double entry = series[i] * scale[i % n] / scale[i % size / (slots * n)];
        sums[i >= size] +=
            fabs(entry) * pow(model->scale_length, 1 - kestrel_slot_order(i / n % slots));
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

double kestrel_ray_steepest(KestrelCoefficients *coefficients) {
    static const double axis[3] = {0, 0, 1};
    const KestrelModel *model = kestrel_coefficients_model(coefficients);
    double speed[2];
    for (int i = 0; i < 2; i++) {
        const double r = (1 + i) * fmax(200 * model->scale_length, model->traits.variation_radius);
        speed[i] =
            kestrel_pointwise_slowest(model, kestrel_coefficients_at(coefficients, r, axis), axis);
    }
    return WIDEST_TURN / (1 + fmax(0, round(2 * log2(speed[0] / speed[1])) / 2));
}

static void add_element(GArray *pieces, const KestrelPiece *like, double from, double to,
                        int points) {
    KestrelPiece piece = *like;
    piece.axis = g_new(KestrelGridAxis, 1);
    /* The derivatives that a system of second order evolves are of one degree less. */
    const gboolean second_order = like->axis->method->second_order;
    kestrel_axis_init(piece.axis, kestrel_lobatto_method(second_order),
                      (KestrelAxis){points + second_order, from, to});
    g_array_append_val(pieces, piece);
}

void kestrel_ray_extend(const KestrelRay *ray, KestrelCoefficients *coefficients,
                        const double direction[3], GArray *pieces) {
    KestrelPiece *last = &g_array_index(pieces, KestrelPiece, pieces->len - 1);
    const double end = last->axis->axis.upper;
    double speed = 0;
    for (int far = 0; far < 2; far++) {
        const double r = far ? sample_radius(ray->start, SAMPLES - 1) : end;
        speed = fmax(speed, kestrel_pointwise_speed(
                                kestrel_coefficients_model(coefficients),
                                kestrel_coefficients_at(coefficients, r, direction), direction));
    }
    last->linked[1] = TRUE;
    last->speed[1] = speed;
    KestrelPiece like = {last->axis, .linked = {TRUE, TRUE}, .speed = {speed, speed}};

    const int straight = (int)ceil((ray->start - end) / (3 * ray->width));
    for (int i = 0; i < straight; i++) {
        like.heading = like.origin = end + (ray->start - end) * i / straight;
        add_element(pieces, &like, 0, log1p((ray->start - end) / straight / like.origin),
                    NEAR_NODES + 2 + 2 * ray->refinement);
    }
    const double length = log1p(ray->length / ray->width);
    const double bend = fmin(NEAR_ELEMENTS * NEAR_STEP, length / 2);
    const int far = (int)ceil((length - bend) / FAR_STEP);
    /* At a lower angle, ringing takes more wavelengths to die away. */
    const int near =
        NEAR_NODES + (int)round(CLAMP(NEAR_NODES * (WIDEST_TURN / 2 / ray->angle - 1.1), 0, 8));
    like.origin = ray->start;
    like.heading = ray->width * cexp(-I * ray->angle);
    for (int i = 0; i < NEAR_ELEMENTS; i++) {
        add_element(pieces, &like, bend * i / NEAR_ELEMENTS, bend * (i + 1) / NEAR_ELEMENTS,
                    near + ray->refinement);
    }
    for (int i = 0; i < far; i++) {
        add_element(pieces, &like, bend + (length - bend) * i / far,
                    bend + (length - bend) * (i + 1) / far,
                    (i ? FAR_NODES : near) + ray->refinement);
    }
}

static int size_of(const KestrelSector *sector) {
    return kestrel_equation_blocks(sector) * sector->fields * sector->fields;
}

double complex *kestrel_ray_sample(const KestrelRay *ray, const KestrelAssembly *assembly) {
    const size_t size = size_of(assembly->sector);
    double complex *samples = g_new0(double complex, size *SAMPLES);
    for (int i = 0; i < SAMPLES; i++) {
        kestrel_radial_equations(assembly->coefficients, assembly->sector,
                                 sample_radius(ray->start, i), samples + size * i);
    }
    return samples;
}

void kestrel_ray_continue(const KestrelRay *ray, const KestrelSector *sector,
                          const double complex *samples, double complex r, double complex *blocks) {
    double complex weight[SAMPLES];
    double complex sum = 0;
    for (int i = 0; i < SAMPLES; i++) {
        sum += weight[i] =
            (i % 2 ? -1 : 1) * sin(sample_angle(i)) / (csqrt(ray->start / r) - sample_x(i));
    }
    cblas_zgemv(CblasColMajor, CblasNoTrans, size_of(sector), SAMPLES, &(double complex){1 / sum},
                samples, size_of(sector), weight, 1, &(double complex){0}, blocks, 1);
}
