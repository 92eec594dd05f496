/* Incoming characteristic fields keep their values: ∂_t u → ∂_t u − P ∂_t u. */
#include <kestrel/boundary.h>

#include <string.h>

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const KestrelModel *model = kestrel_simulation_model(simulation);
    if (kestrel_layout_twice(kestrel_model_fields(model)) &&
        !(kestrel_model_symmetries(model) & KESTREL_STATIONARY)) {
        kestrel_refuse(section, NULL, error,
                       "in a system of second order, incoming fields are held at the background's, "
                       "which here change in time; list exact-incoming");
        return NULL;
    }
    const int size = kestrel_layout_size(kestrel_model_fields(model));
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

static void apply_second(const void *self G_GNUC_UNUSED, const KestrelBatch *batch G_GNUC_UNUSED,
                         const KestrelFace *face, double *dt_u, double *scratch G_GNUC_UNUSED) {
    kestrel_face_relax_incoming(face, dt_u);
}

static const KestrelBoundary methods = {.apply = apply, .apply_second = apply_second};

KESTREL_PLUGIN(
    KESTREL_BOUNDARY, methods, .name = "frozen-incoming",
    .summary = "Incoming fields are constant in time; where none enters, nothing is imposed",
    .provides = "boundary", .create = create);
