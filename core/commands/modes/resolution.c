#include "commands/modes/resolution.h"

#include "numerics/eigen/half-plane.h"
#include <string.h>

static void add_real_parts(KestrelResolution *own, const KestrelModesPlan *plan, int index,
                           const KestrelResolution *like) {
    const KestrelRadialBlock *block = &own->radial->blocks[index];
    const int fields = block->sector->fields;
    g_autofree double *matrix = kestrel_block_matrix_dense(&block->matrix, TRUE);
    g_autofree double *coupling = g_new(double, (size_t)fields *fields);
    KestrelOperator whole = {own->radial->points, fields, matrix, coupling};
    kestrel_operator_weigh(&whole);
    if (like) {
        memcpy(own->group[index], like->group[index], sizeof like->group[index]);
    }
    own->groups[index] =
        like ? like->groups[index] : kestrel_operator_groups(&whole, own->group[index]);
    for (int which = 0; which < own->groups[index]; which++) {
        own->parts[own->count++] = (KestrelPart){
            block, kestrel_half_plane_new(kestrel_mode_block_new(&whole, own->group[index], which),
                                          plan->unit, plan->dense ? 0 : plan->count)};
    }
}

static KestrelRadial *assemble(const KestrelModesPlan *plan, KestrelCoefficients *coefficients,
                               int j, int level, int points, int mixed, GError **error) {
    KestrelRay ray;
    KestrelRadialSetup setup = kestrel_modes_plan_setup(plan, j, level, &ray);
    setup.coefficients = coefficients;
    setup.mixed = mixed;
    KestrelConfig *config = kestrel_modes_plan_config(plan, j, level, points, error);
    return config ? kestrel_radial_new(config, &setup, error) : NULL;
}

KestrelResolution *kestrel_resolution_new(const KestrelModesPlan *plan,
                                          KestrelCoefficients *coefficients, int j, int level,
                                          int points, const KestrelResolution *like,
                                          GError **error) {
    KestrelRadial *radial =
        assemble(plan, coefficients, j, level, points, like ? like->radial->mixed : -1, error);
    if (!radial) {
        return NULL;
    }
    KestrelResolution *own = g_new(KestrelResolution, 1);
    *own = (KestrelResolution){radial, j, points};
    for (int index = 0; index < radial->count; index++) {
        const KestrelRadialBlock *block = &radial->blocks[index];
        if (plan->open || plan->by_m) {
            const KestrelRegionOfPlane region = kestrel_modes_plan_region(plan, coefficients, j);
            own->parts[own->count++] = (KestrelPart){
                block, kestrel_cover_new(&block->matrix, &region, block->sector->j,
                                         plan->by_m ? plan->highest_j + 1 : j, plan->dense)};
        } else {
            add_real_parts(own, plan, index, like);
        }
    }
    return own;
}

void kestrel_resolution_free(KestrelResolution *resolution) {
    for (int part = 0; part < resolution->count; part++) {
        resolution->parts[part].spectrum->methods->free(resolution->parts[part].spectrum);
    }
    kestrel_radial_free(resolution->radial);
    g_free(resolution);
}

gboolean kestrel_resolution_check(const KestrelResolution *resolution, GError **error) {
    for (int part = 0; part < resolution->count; part++) {
        if (resolution->parts[part].spectrum->failed) {
            return kestrel_fail(
                error, KESTREL_ERROR_SYSTEM,
                "the eigenvalue solver did not converge on the operator at %d points",
                resolution->points);
        }
    }
    return TRUE;
}

double *kestrel_modes_operator(const KestrelConfig *config, int j, size_t *size, GError **error) {
    KestrelModesPlan plan;
    if (!kestrel_modes_plan_read(&plan, config, error) || !kestrel_modes_plan_check(&plan, error)) {
        return NULL;
    }
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(config, NULL);
    g_autoptr(KestrelRadial) radial =
        assemble(&plan, coefficients, plan.geometry->radial ? j : KESTREL_NO_J, 0, plan.points[0],
                 TRUE, error);
    double complex *matrix =
        radial ? kestrel_block_matrix_dense(&radial->blocks[0].matrix, FALSE) : NULL;
    *size = radial ? (size_t)radial->blocks[0].matrix.points * radial->blocks[0].matrix.fields : 0;
    for (size_t row = 0; matrix && row < *size; row++) {
        for (size_t column = 0; column < row; column++) {
            const double complex entry = matrix[row * *size + column];
            matrix[row * *size + column] = matrix[column * *size + row];
            matrix[column * *size + row] = entry;
        }
    }
    return (double *)matrix;
}
