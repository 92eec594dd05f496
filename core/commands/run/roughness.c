#include "commands/run/summary.h"

#include <math.h>

typedef struct {
    int components, axes;
    const double *units;
    double largest;
    double squares[2], differences[2]; /* along each axis, where a stencil fits */
} Tally;

/* Blocks are too thin along z for a stencil, so a box is judged by x and y. */
static gboolean add_block(void *user, const KestrelBlock *block, double *values,
                          G_GNUC_UNUSED GError **error) {
    Tally *tally = user;
    const ptrdiff_t strides[2] = {(ptrdiff_t)block->count[1] * block->count[2], block->count[2]};
    const ptrdiff_t count = strides[0] * block->count[0] * tally->components;
    for (ptrdiff_t i = 0; i < count; i++) {
        values[i] /= tally->units[i / (count / tally->components)];
    }
    for (ptrdiff_t i = 0; i < count; i++) {
        const double *v = values + i;
        tally->largest = fmax(tally->largest, fabs(*v));
        for (int axis = 0; axis < MIN(tally->axes, 2); axis++) {
            const ptrdiff_t s = strides[axis];
            const ptrdiff_t index = i / s % block->count[axis];
            if (index >= 2 && index < block->count[axis] - 2) {
                const double fourth = v[-2 * s] - 4 * v[-s] + 6 * v[0] - 4 * v[s] + v[2 * s];
                tally->squares[axis] += 256 * v[0] * v[0];
                tally->differences[axis] += fourth * fourth;
            }
        }
    }
    return TRUE;
}

KestrelRoughness kestrel_roughness_of(KestrelSimulation *simulation,
                                      const KestrelCommunicator *comm) {
    const KestrelField *field = kestrel_simulation_find(simulation, "perturbation");
    const KestrelModel *model = kestrel_simulation_model(simulation);
    Tally tally = {field->components, MIN(2, kestrel_simulation_geometry(simulation)->axes),
                   kestrel_model_units(model, kestrel_model_fields(model))};
    g_autoptr(GError) error = NULL;
    kestrel_simulation_export(simulation, field, add_block, &tally, &error);
    KestrelRoughness shape = {tally.largest};
    for (int axis = 0; axis < tally.axes; axis++) {
        if (tally.squares[axis] > 0) {
            shape.roughness =
                fmax(shape.roughness, sqrt(tally.differences[axis] / tally.squares[axis]));
        }
    }
    kestrel_comm_broadcast(comm, 0, &shape, sizeof shape);
    return shape;
}
