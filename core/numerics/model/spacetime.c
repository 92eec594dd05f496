/* The background at a point, and the formulation's fields on it. */
#include "numerics/model/private.h"

#include <string.h>

enum { JET_SIZE = sizeof(KestrelJet) / sizeof(double) };

void kestrel_model_spacetime(const KestrelModel *model, const double event[4],
                             KestrelSpacetime *spacetime) {
    KestrelJet coordinates[4] = {0};
    for (int m = 0; m < 4; m++) {
        coordinates[m].value = event[m];
        coordinates[m].d[m] = 1;
    }
    memset(spacetime, 0, sizeof *spacetime);
    spacetime->lapse.value = 1;
    for (int i = 0; i < 3; i++) {
        spacetime->metric[i][i].value = 1;
    }
    const KestrelBackground *methods = model->background.plugin->methods;
    methods->evaluate(model->background.self, coordinates, spacetime);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < i; j++) {
            spacetime->metric[i][j] = spacetime->metric[j][i];
        }
    }
}

void kestrel_model_spacetime_tile(const KestrelModel *model, double time, const double *coordinates,
                                  KestrelSpacetimeTile *tile) {
    memcpy(tile->position, coordinates, sizeof tile->position);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        double event[4] = {time};
        KestrelSpacetime spacetime;
        kestrel_lane_get(coordinates, lane, 3, event + 1);
        kestrel_model_spacetime(model, event, &spacetime);
        kestrel_lane_set(tile->values, lane, KESTREL_SPACETIME_SIZE, (const double *)&spacetime);
    }
}

gboolean kestrel_spacetime_derivative(const double *spacetime, int lanes, int axis, double *out) {
    const size_t row = (size_t)lanes * sizeof(double);
    const int first = offsetof(KestrelJet, d) / sizeof(double);
    const int second = offsetof(KestrelJet, dd) / sizeof(double);
    gboolean any = FALSE;
    memset(out, 0, KESTREL_SPACETIME_SIZE * row);
    for (int jet = 0; jet < KESTREL_SPACETIME_SIZE; jet += JET_SIZE) {
        memcpy(out + jet * lanes, spacetime + (jet + first + axis) * lanes, row);
        memcpy(out + (jet + first) * lanes, spacetime + (jet + second + 4 * axis) * lanes, 4 * row);
        for (int i = 0; !any && i < second * lanes; i++) {
            any = out[jet * lanes + i] != 0;
        }
    }
    return any;
}

double kestrel_spacetime_invert(const double *spacetime, int lanes, double inverse[3][3]) {
    const int first = offsetof(KestrelSpacetime, metric) / sizeof(double);
    double g[3][3];
    for (int i = 0; i < 9; i++) {
        g[i / 3][i % 3] = spacetime[(first + i * JET_SIZE) * lanes];
    }
    double det = 0;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            inverse[i][j] = g[(i + 1) % 3][(j + 1) % 3] * g[(i + 2) % 3][(j + 2) % 3] -
                            g[(i + 1) % 3][(j + 2) % 3] * g[(i + 2) % 3][(j + 1) % 3];
        }
        det += g[i][0] * inverse[i][0];
    }
    for (int i = 0; i < 9; i++) {
        inverse[i / 3][i % 3] /= det;
    }
    return sqrt(det);
}

void kestrel_model_local_from(const KestrelModel *model, const KestrelSpacetime *spacetime,
                              KestrelLocal *local) {
    memmove(&local->spacetime, spacetime, sizeof *spacetime);
    const KestrelArguments arguments = {.spacetime = (const double *)&local->spacetime,
                                        .position = local->event + 1};
    kestrel_model_evaluate(model, KESTREL_KERNEL_FIELDS, &arguments, local->u);
    kestrel_model_evaluate(model, KESTREL_KERNEL_GAUGE, &arguments, local->gauge);
    for (int axis = 0; axis < 4; axis++) {
        double change[KESTREL_SPACETIME_SIZE];
        kestrel_spacetime_derivative(arguments.spacetime, 1, axis, change);
        kestrel_model_derive(model, KESTREL_KERNEL_FIELDS, &arguments,
                             &(KestrelArguments){.spacetime = change},
                             axis == 0 ? local->dt_u : local->du[axis - 1]);
    }
    kestrel_model_second_derivatives(model, &local->spacetime, local->ddu);
    local->sqrt_g = kestrel_spacetime_invert(arguments.spacetime, 1, local->inverse_metric);
}

void kestrel_model_local(const KestrelModel *model, const double event[4], KestrelLocal *local) {
    memmove(local->event, event, sizeof local->event);
    kestrel_model_spacetime(model, local->event, &local->spacetime);
    kestrel_model_local_from(model, &local->spacetime, local);
}

KestrelArguments kestrel_local_arguments(const KestrelLocal *local) {
    return (KestrelArguments){.u = local->u,
                              .du = {local->du[0], local->du[1], local->du[2]},
                              .gauge = local->gauge,
                              .part = KESTREL_WHOLE,
                              .ddu = local->ddu};
}
