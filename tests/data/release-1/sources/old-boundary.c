/* A boundary condition, for any formulation: it changes ∂_t u where characteristic fields enter.
 * This one relaxes them to the background. With P the projector on the incoming fields,
 *
 *     P ∂_t δu = −damping P δu */
#include <kestrel/boundary.h>

static const KestrelParameter parameters[] = {
    {"damping", KESTREL_REAL, .fallback = "0", .range = "[0, inf)",
     .help = "The rate at which incoming fields return to the background; 0 freezes them"},
    {0},
};

typedef struct {
    double damping;
    gboolean linearized;
    const KestrelField *state, *background, *background_rate;
} Relaxation;

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const Relaxation self = {
        .damping = kestrel_get_real(section, "damping"),
        .linearized = kestrel_simulation_problem(simulation)->linearized,
        .state = kestrel_simulation_field(simulation, "surface.state", error),
        .background = kestrel_simulation_field(simulation, "surface.background", error),
        .background_rate = kestrel_simulation_field(simulation, "surface.background_rate", error),
    };
    return self.state && self.background && self.background_rate ? g_memdup2(&self, sizeof self)
                                                                 : NULL;
}

/* ∂_t u gains P (wanted − ∂_t u), which leaves the other characteristic fields as they are. */
static void apply(const void *data, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const Relaxation *self = data;
    const double *u = kestrel_field_tile(self->state, batch->first);
    const double *background = kestrel_field_tile(self->background, batch->first);
    const double *rate = kestrel_field_tile(self->background_rate, batch->first);
    const int size = batch->tiles * self->state->components * KESTREL_LANES;
    for (int i = 0; i < size; i++) {
        /* The state of a linearized run is δu itself. */
        const double wanted = self->linearized ? -self->damping * u[i]
                                               : rate[i] - self->damping * (u[i] - background[i]);
        scratch[i] = wanted - dt_u[i];
    }
    kestrel_face_project_incoming(face, scratch);
    for (int i = 0; i < size; i++) {
        dt_u[i] += scratch[i];
    }
}

static const KestrelBoundary methods = {.apply = apply};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = "old-boundary",
               .summary = "Incoming fields relax to the background", .parameters = parameters,
               .provides = "boundary",
               .needs = "surface.state, surface.background, surface.background_rate",
               .create = create);
