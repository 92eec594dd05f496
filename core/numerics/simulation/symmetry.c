/* Whether a problem splits by j. A multipole sees the equations on the z axis alone, so they are
 * compared with those in every direction of a small shell, on the same data turned that way. */
#include "numerics/simulation/private.h"

#include <string.h>

/* Relative to the result. The derivatives of the right side are good to 1e-10. */
static const double ASYMMETRY = 1e-7;

/* δu, its gradient along x, y and z, and ∂_t δu. */
enum { INPUTS = 5 };
typedef struct {
    double values[INPUTS][KESTREL_MAX_COMPONENTS];
} Sample;

/* Takes the z axis to the direction of x, after a turn about it that differs from point to point.
 */
static void find_rotation(const double x[3], double twist, double rotation[3][3]) {
    const double theta = atan2(hypot(x[0], x[1]), x[2]);
    const double phi = atan2(x[1], x[0]);
    const double south[3] = {cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta)};
    const double east[3] = {-sin(phi), cos(phi), 0};
    const double up[3] = {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)};
    for (int k = 0; k < 3; k++) {
        rotation[k][0] = cos(twist) * south[k] + sin(twist) * east[k];
        rotation[k][1] = cos(twist) * east[k] - sin(twist) * south[k];
        rotation[k][2] = up[k];
    }
}

/* Fills the tiles of the inputs with the sample, turned to each point, and `back` with the inverse
 * turns. */
static void turn_sample(const KestrelSimulation *sim, const Sample *sample, size_t tile,
                        double *const inputs[INPUTS], double back[9][KESTREL_LANES]) {
    const KestrelGrid *grid = sim->grid;
    double forth[9][KESTREL_LANES];
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        double x[3];
        double rotation[3][3];
        kestrel_lane_get(core_tile(&sim->surface, FIELD_COORDINATES, tile), lane, 3, x);
        find_rotation(x, (double)(tile * KESTREL_LANES + lane), rotation);
        for (int i = 0; i < 9; i++) {
            back[i % 3 * 3 + i / 3][lane] = forth[i][lane] = rotation[i / 3][i % 3];
        }
    }
    for (int i = 0; i < INPUTS; i++) {
        kestrel_lanes_fill(inputs[i], grid->size, sample->values[i]);
        for (size_t at = 0; i >= 1 && i <= 3 && at < grid->length; at++) {
            inputs[i][at] = 0;
            for (int k = 0; k < 3; k++) {
                inputs[i][at] += forth[3 * (i - 1) + k][at % KESTREL_LANES] *
                                 sample->values[1 + k][at / KESTREL_LANES];
            }
        }
        kestrel_layout_transform_tile(grid->layout, forth[0], inputs[i], inputs[i]);
    }
}

/* The results on the z axis at each end: of the equations, and of the boundary. */
typedef struct {
    gboolean known[2];
    double result[2][2][KESTREL_MAX_COMPONENTS];
    double asymmetry[2];
} Reference;

static void compare_tile(const KestrelSimulation *sim, size_t tile, double *const results[2],
                         Reference *reference) {
    const double *scale = kestrel_model_scales(sim->model);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        const int end =
            kestrel_faces_point(&sim->grid->faces, tile * KESTREL_LANES + lane)->sign > 0;
        for (int which = 0; which < 2; which++) {
            double *expected = reference->result[end][which];
            if (!reference->known[end]) {
                kestrel_lane_get(results[which], lane, sim->grid->size, expected);
            }
            double size = 0;
            double gap = 0;
            for (int c = 0; c < sim->grid->size; c++) {
                size = fmax(size, fabs(expected[c]) / scale[c]);
                gap = fmax(gap,
                           fabs(results[which][c * KESTREL_LANES + lane] - expected[c]) / scale[c]);
            }
            reference->asymmetry[which] = fmax(reference->asymmetry[which], gap / size);
        }
        reference->known[end] = TRUE;
    }
}

static void compare_face(const KestrelSimulation *sim, const Sample *sample, size_t face,
                         Reference *reference) {
    const KestrelGrid *grid = sim->grid;
    const Work *work = sim->work;
    const KestrelBatch batch = kestrel_surface_batch(sim, face, sim->problem.start_time);
    double *u = kestrel_surface_state(sim, face, work);
    double back[KESTREL_BATCH_TILES][9][KESTREL_LANES];
    double *gradient[3];
    for (int k = 0; k < 3; k++) {
        gradient[k] = batch.gradient[k] ? (double *)batch.gradient[k] : work->grid.jump[k];
    }
    for (int t = 0; t < batch.tiles; t++) {
        const size_t at = t * grid->length;
        double *const inputs[INPUTS] = {u + at, gradient[0] + at, gradient[1] + at,
                                        gradient[2] + at, work->face_rate + at};
        turn_sample(sim, sample, batch.first + t, inputs, back[t]);
        const double *du = core_tile(&sim->surface, FIELD_GRADIENT, batch.first + t);
        const KestrelArguments base = {core_tile(&sim->surface, FIELD_BACKGROUND, batch.first + t),
                                       {du, du + grid->length, du + 2 * grid->length},
                                       core_tile(&sim->surface, FIELD_GAUGE, batch.first + t),
                                       .ddu =
                                           core_tile(&sim->surface, FIELD_SECOND, batch.first + t)};
        kestrel_model_difference_tile(
            sim->model, KESTREL_KERNEL_RHS, &base,
            &(KestrelArguments){inputs[0], {inputs[1], inputs[2], inputs[3]}}, work->rate + at);
    }
    const Equations e = {sim, &sim->surface, face, u, work, .approximate = TRUE};
    if (kestrel_surface_acts(&e)) {
        kestrel_surface_apply(&e, batch.time);
    }
    for (int t = 0; t < batch.tiles; t++) {
        double *const results[2] = {work->rate + t * grid->length,
                                    work->face_rate + t * grid->length};
        for (int which = 0; which < 2; which++) {
            kestrel_layout_transform_tile(grid->layout, back[t][0], results[which], results[which]);
        }
        compare_tile(sim, batch.first + t, results, reference);
    }
}

/* Returns FALSE if the plugins do not work on this geometry. */
static gboolean compare_on(const KestrelConfig *source, const char *geometry,
                           Reference *reference) {
    g_autoptr(KestrelConfig) config = kestrel_simulation_small_config(source, geometry);
    g_autoptr(GError) refusal = NULL;
    g_autoptr(KestrelSimulation) sim = config ? kestrel_simulation_surface(config, &refusal) : NULL;
    if (!sim) {
        return FALSE;
    }
    Sample sample = {0};
    for (int i = 0; i < INPUTS; i++) {
        for (int c = 0; c < sim->grid->size; c++) {
            sample.values[i][c] = sin(pow(1 + i + INPUTS * c, 2)) *
                                  kestrel_model_scales(sim->model)[c] /
                                  (i ? sim->model->scale_length : 1);
        }
    }
    for (size_t face = 0; face < sim->surface.batches; face++) {
        compare_face(sim, &sample, face, reference);
    }
    return TRUE;
}

void kestrel_simulation_asymmetry(const KestrelConfig *config, double asymmetry[2]) {
    Reference reference = {0};
    if (compare_on(config, kestrel_multipole.name, &reference)) {
        compare_on(config, kestrel_shell.name, &reference);
    }
    memcpy(asymmetry, reference.asymmetry, sizeof reference.asymmetry);
}

gboolean kestrel_simulation_check_split(const KestrelConfig *config, GError **error) {
    double asymmetry[2];
    kestrel_simulation_asymmetry(config, asymmetry);
    for (int which = 0; which < 2; which++) {
        if (asymmetry[which] > ASYMMETRY) {
            return kestrel_refuse(
                kestrel_config_section(config, "run"), "plugins", error,
                "a split by j needs spherical symmetry, but the %s from one direction to "
                "another, by %.2g of the result; measure growth with `kestrel run` on a shell",
                which ? "boundary condition differs" : "equations on this background differ",
                asymmetry[which]);
        }
    }
    return TRUE;
}
