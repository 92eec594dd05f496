/* Incoming characteristic fields keep their values: ∂_t u → ∂_t u − P ∂_t u. */
#include <kestrel/boundary.h>

#include <string.h>

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error G_GNUC_UNUSED) {
    const int size =
        kestrel_layout_size(kestrel_model_fields(kestrel_simulation_model(simulation)));
    return g_memdup2(&size, sizeof size);
}

static void apply(const void *self, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const size_t count = (size_t)batch->tiles * *(const int *)self * KESTREL_LANES;
    memcpy(scratch, dt_u, count * sizeof(double));
    kestrel_face_project_incoming(face, scratch);
    for (size_t i = 0; i < count; i++) {
        dt_u[i] -= scratch[i];
    }
}

static const KestrelBoundary methods = {.apply = apply};

KESTREL_PLUGIN(
    KESTREL_BOUNDARY, methods, .name = "frozen-incoming",
    .summary = "Incoming fields are constant in time; where none enters, nothing is imposed",
    .provides = "boundary", .create = create);
