/* Incoming characteristic fields change as the background's do:
 * ∂_t u → ∂_t u + P (∂_t u_background − ∂_t u). */
#include <kestrel/boundary.h>

typedef struct {
    const KestrelField *rate;
    double share; /* of the background in the state: none in a linearized run */
} Exact;

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error) {
    const Exact exact = {kestrel_simulation_field(simulation, "surface.background_rate", error),
                         !kestrel_simulation_problem(simulation)->linearized};
    return exact.rate ? g_memdup2(&exact, sizeof exact) : NULL;
}

static void apply(const void *self, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const Exact *exact = self;
    const double *rate = kestrel_field_tile(exact->rate, batch->first);
    const size_t count = (size_t)batch->tiles * exact->rate->components * KESTREL_LANES;
    for (size_t i = 0; i < count; i++) {
        scratch[i] = exact->share * rate[i] - dt_u[i];
    }
    kestrel_face_project_incoming(face, scratch);
    for (size_t i = 0; i < count; i++) {
        dt_u[i] += scratch[i];
    }
}

static void apply_second(const void *self G_GNUC_UNUSED, const KestrelBatch *batch G_GNUC_UNUSED,
                         const KestrelFace *face, double *dt_u, double *scratch G_GNUC_UNUSED) {
    kestrel_face_relax_incoming(face, dt_u);
}

static const KestrelBoundary methods = {.apply = apply, .apply_second = apply_second};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = "exact-incoming",
               .summary = "Incoming fields follow the background", .provides = "boundary",
               .needs = "surface.background_rate", .create = create);
