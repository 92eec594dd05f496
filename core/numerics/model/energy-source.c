/* The source C of the energy. Its derivatives of S and A^k are central differences between two
 * spacetimes, moved from the background along its exact tangent. */
#include "numerics/model/energy-source.h"

#include <string.h>

/* The background, moved along one axis. */
typedef struct {
    double *u, *gauge;
    _Alignas(64) double weight[KESTREL_LANES]; /* ±√g/(2h), over the unmoved √g */
} Neighbour;

typedef struct {
    Neighbour centre, sides[4][2];
    double *memory;
    gboolean varies[4];
    double *du[3];
} Surroundings;

static void place(const KestrelModel *model, const KestrelSpacetimeTile *spacetime,
                  Neighbour *neighbour, double **memory) {
    neighbour->u = *memory;
    neighbour->gauge = neighbour->u + model->size * KESTREL_LANES;
    *memory = neighbour->gauge + model->gauge_size * KESTREL_LANES;
    const KestrelArguments arguments = {.spacetime = spacetime->values,
                                        .position = spacetime->position};
    kestrel_model_evaluate_tile(model, KESTREL_KERNEL_FIELDS, &arguments, neighbour->u);
    kestrel_model_evaluate_tile(model, KESTREL_KERNEL_GAUGE, &arguments, neighbour->gauge);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        double inverse[3][3];
        neighbour->weight[lane] =
            kestrel_spacetime_invert(spacetime->values + lane, KESTREL_LANES, inverse);
    }
}

/* 1e-5 of the shortest length or time on which the spacetime or a parameter changes. */
static void choose_step(const KestrelModel *model, const KestrelSpacetimeTile *tile,
                        double step[KESTREL_LANES]) {
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        KestrelSpacetime spacetime;
        kestrel_lane_get(tile->values, lane, KESTREL_SPACETIME_SIZE, (double *)&spacetime);
        const KestrelJet *jets = &spacetime.lapse;
        const double length = model->traits.variation_length;
        double square = length > 0 ? 1 / (length * length) : 1e-60;
        for (int i = 0; i < 13; i++) {
            const double scale = 1 / kestrel_jet_size(&spacetime, i);
            for (int m = 0; m < 4; m++) {
                square = MAX(square, jets[i].d[m] * jets[i].d[m] * scale * scale);
                for (int n = m; n < 4; n++) {
                    square = MAX(square, fabs(jets[i].dd[m][n]) * scale);
                }
            }
        }
        step[lane] = 1e-5 / sqrt(square);
    }
}

static void surround(const KestrelModel *model, const KestrelSpacetimeTile *spacetime,
                     Surroundings *s) {
    const int n = model->size;
    double *memory = s->memory;
    _Alignas(64) double step[KESTREL_LANES];
    _Alignas(64) double factor[KESTREL_LANES];
    place(model, spacetime, &s->centre, &memory);
    choose_step(model, spacetime, step);
    for (int lane = 0; lane < KESTREL_LANES; lane++) {
        factor[lane] = 0.5 / step[lane];
    }
    for (int axis = 0; axis < 4; axis++) {
        KestrelSpacetimeTile tangent;
        s->varies[axis] =
            kestrel_spacetime_derivative(spacetime->values, KESTREL_LANES, axis, tangent.values) ||
            (axis > 0 && model->traits.variation_length > 0);
        for (int side = 0; s->varies[axis] && side < 2; side++) {
            const double sign = side ? 1 : -1;
            KestrelSpacetimeTile moved;
            Neighbour *neighbour = &s->sides[axis][side];
            model->simd->scale_add(KESTREL_SPACETIME_SIZE, sign, step, tangent.values,
                                   spacetime->values, moved.values);
            for (int i = 0; i < 3 * KESTREL_LANES; i++) {
                moved.position[i] = spacetime->position[i] + (i / KESTREL_LANES == axis - 1) *
                                                                 sign * step[i % KESTREL_LANES];
            }
            place(model, &moved, neighbour, &memory);
            for (int lane = 0; lane < KESTREL_LANES; lane++) {
                neighbour->weight[lane] *= sign * factor[lane] / s->centre.weight[lane];
            }
        }
        if (axis > 0) {
            double *du = s->du[axis - 1] = memory;
            memory += n * KESTREL_LANES;
            memset(du, 0, (size_t)n * sizeof step);
            if (s->varies[axis]) {
                model->simd->combine(n, 1, s->sides[axis][1].u, -1, s->sides[axis][0].u, du);
                model->simd->scale_add(n, 1, factor, du, NULL, du);
            }
        }
    }
}

static void symmetrize(const KestrelModel *model, const Neighbour *at, const double *w,
                       double *out) {
    const KestrelArguments arguments = {
        .u = at->u, .gauge = at->gauge, .w = w, .part = KESTREL_WHOLE};
    kestrel_model_evaluate_tile(model, KESTREL_KERNEL_SYMMETRIZER, &arguments, out);
}

/* Adds ∂_t(√g S) w/√g for axis 0, and ∂_k(√g S A^k) w/√g for the others. */
static void add_derivative(const KestrelModel *model, const Surroundings *s, int axis,
                           const double *w, double *out) {
    _Alignas(64) double normal[3 * KESTREL_LANES];
    for (int i = 0; i < 3 * KESTREL_LANES; i++) {
        normal[i] = i / KESTREL_LANES == axis - 1;
    }
    KESTREL_TILE(flux);
    KESTREL_TILE(lowered);
    KESTREL_TILE(difference);
    for (int side = 0; side < 2; side++) {
        const Neighbour *at = &s->sides[axis][side];
        if (axis > 0) {
            const KestrelArguments arguments = {
                .u = at->u, .gauge = at->gauge, .w = w, .normal = normal};
            kestrel_model_principal_tile(model, &arguments, flux);
        }
        symmetrize(model, at, axis > 0 ? flux : w, lowered);
        model->simd->scale_add(model->size, 1, at->weight, lowered, side ? difference : NULL,
                               difference);
    }
    model->simd->combine(model->size, 1, out, 1, difference, out);
}

void kestrel_energy_terms(const KestrelModel *model, const KestrelSpacetimeTile *spacetime,
                          unsigned terms, int count, const double *w, double *out) {
    const int n = model->size;
    _Alignas(64) double memory[21 * KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    Surroundings s = {.memory = memory};
    surround(model, spacetime, &s);
    const KestrelArguments base = {
        .u = s.centre.u, .du = {s.du[0], s.du[1], s.du[2]}, .gauge = s.centre.gauge};
    for (int i = 0; i < count; i++, w += n * KESTREL_LANES, out += n * KESTREL_LANES) {
        memset(out, 0, (size_t)n * sizeof(double[KESTREL_LANES]));
        if (terms & KESTREL_ENERGY_LOWER_ORDER) {
            KESTREL_TILE(source);
            kestrel_model_difference_tile(model, KESTREL_KERNEL_RHS, &base,
                                          &(KestrelArguments){.u = w}, source);
            symmetrize(model, &s.centre, source, out);
            model->simd->combine(n, 1, out, 1, out, out);
        }
        for (int axis = 0; axis < 4; axis++) {
            if (s.varies[axis] && (terms & (axis ? KESTREL_ENERGY_SPACE : KESTREL_ENERGY_TIME))) {
                add_derivative(model, &s, axis, w, out);
            }
        }
    }
}

void kestrel_model_energy_source_tile(const KestrelModel *model, double time,
                                      const double *coordinates, int count, const double *w,
                                      double *out) {
    KestrelSpacetimeTile spacetime;
    kestrel_model_spacetime_tile(model, time, coordinates, &spacetime);
    kestrel_energy_terms(model, &spacetime,
                         KESTREL_ENERGY_LOWER_ORDER | KESTREL_ENERGY_TIME | KESTREL_ENERGY_SPACE,
                         count, w, out);
}
