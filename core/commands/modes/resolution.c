#include "commands/modes/resolution.h"

#include "numerics/eigen/half-plane.h"
#include "numerics/eigen/resolvent.h"
#include "support/base/json.h"
#include "support/base/memory.h"
#include <cblas.h>
#include <string.h>

/* In units of 1/M. */
static const double SLOW = 0.02;

static void add_real_parts(KestrelResolution *own, const KestrelModesPlan *plan, int index,
                           const KestrelResolution *like) {
    const KestrelRadialBlock *block = &own->radial->blocks[index];
    const int fields = block->sector->fields;
    g_autofree double *coupling = g_new(double, (size_t)fields *fields);
    KestrelOperator whole = {&block->matrix, coupling};
    kestrel_operator_weigh(&whole);
    if (like) {
        memcpy(own->group[index], like->group[index], sizeof like->group[index]);
    }
    own->groups[index] =
        like ? like->groups[index] : kestrel_operator_groups(&whole, own->group[index]);
    for (int which = 0; which < own->groups[index]; which++) {
        own->parts[own->count++] = (KestrelSpectrumPart){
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
            own->parts[own->count++] = (KestrelSpectrumPart){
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

/* The first `fields` of a block at both ends of the domain, when a smooth source drives them at a
 * slow rate. FALSE if that is an eigenvalue. */
static gboolean respond(const KestrelModesPlan *plan, const KestrelRadial *radial, int index,
                        int fields, double complex *ends) {
    const KestrelBlockMatrix *matrix = &radial->blocks[index].matrix;
    g_autoptr(KestrelResolvent) resolvent =
        kestrel_resolvent_new(matrix, (KestrelRange){0, fields}, CMPLX(SLOW, SLOW) / plan->length);
    g_autofree double complex *u = kestrel_complex_new((size_t)matrix->points * fields);
    g_autofree double *r = g_new(double, radial->points);
    kestrel_simulation_axis(radial->simulation, 0, r);
    for (int i = 0; i < radial->points * fields; i++) {
        const double x = (r[i / fields] - plan->lower) / (plan->upper - plan->lower);
        u[i] = pow(x * (1 - x), 3) * sin(1 + i % fields);
    }
    if (resolvent) {
        kestrel_resolvent_apply(resolvent, u);
        memcpy(ends, u, fields * sizeof *u);
        memcpy(ends + fields, u + (size_t)(radial->points - 1) * fields, fields * sizeof *u);
    }
    return resolvent != NULL;
}

double kestrel_resolution_mismatch(const KestrelModesPlan *plan, const KestrelResolution *coarse,
                                   const KestrelResolution *fine) {
    double mismatch = 0;
    for (int index = 0; index < coarse->radial->count; index++) {
        const KestrelSector *sector = coarse->radial->blocks[index].sector;
        int fields = 0;
        while (fields < sector->fields && (!plan->by_m || sector->j[fields] <= plan->highest_j)) {
            fields++;
        }
        g_autofree double complex *a = kestrel_complex_new(4 * (size_t)fields);
        double complex *b = a + 2 * fields;
        if (fields && respond(plan, coarse->radial, index, fields, a) &&
            respond(plan, fine->radial, index, fields, b)) {
            cblas_zaxpy(2 * fields, &(double complex){-1}, b, 1, a, 1);
            mismatch =
                fmax(mismatch, cblas_dznrm2(2 * fields, a, 1) / cblas_dznrm2(2 * fields, b, 1));
        }
    }
    return mismatch;
}

static void describe(const KestrelRadial *radial, JsonObject *about) {
    const KestrelRadialBlock *block = &radial->blocks[0];
    const KestrelSector *sector = block->sector;
    const KestrelLayout *layout =
        kestrel_model_fields(kestrel_coefficients_model(radial->coefficients));
    g_autofree double *axis = g_new(double, radial->points);
    kestrel_simulation_axis(radial->simulation, 0, axis);
    kestrel_json_set_reals(about, "axis", axis, radial->points);
    json_object_set_int_member(about, "points", block->matrix.points);
    json_object_set_int_member(about, "fields", sector->fields);
    json_object_set_int_member(about, "samples", sector->samples);
    kestrel_json_set_reals(about, "basis", sector->sample,
                           (size_t)sector->samples * sector->components * sector->columns);
    for (int c = 0; c < sector->components; c++) {
        json_array_add_string_element(kestrel_json_array(about, "components"),
                                      kestrel_layout_component(layout, c)->name);
    }
}

double *kestrel_modes_operator(const KestrelConfig *config, JsonObject *about, GError **error) {
    KestrelModesPlan plan;
    if (!kestrel_modes_plan_read(&plan, config, error) || !kestrel_modes_plan_check(&plan, error)) {
        return NULL;
    }
    const char *key = plan.by_m ? "m" : "j";
    if (plan.j_count > 1) {
        kestrel_refuse(kestrel_config_section(config, "modes"), key, error,
                       "must be one number, as each %s has its own operator", key);
        return NULL;
    }
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(config, NULL);
    g_autoptr(KestrelRadial) radial =
        assemble(&plan, coefficients, plan.j[0], 0, plan.points[0], TRUE, error);
    if (!radial) {
        return NULL;
    }
    const KestrelBlockMatrix *matrix = &radial->blocks[0].matrix;
    if (radial->count == 0) {
        kestrel_refuse(kestrel_config_section(config, "modes"), key, error, "has no fields");
        return NULL;
    }
    describe(radial, about);
    return kestrel_memory_check(sizeof(double complex) *
                                    pow((double)matrix->points * matrix->fields, 2),
                                1, "the operator", error)
               ? kestrel_block_matrix_dense(matrix, FALSE)
               : NULL;
}
