/* P ∂_t δu = −P δu, with the one mistake that the key `flaw` chooses. */
#include "../spacetimes/flawed/flaw.h"

#include <kestrel/boundary.h>

typedef struct {
    double outgoing, drift, rate;
    const KestrelField *delta;
} Flawed;

static const KestrelParameter parameters[] = {
    {"flaw", KESTREL_CHOICE, .fallback = "none", .range = "none|outgoing|drift|sign",
     .help = "Change every field, push the background, or linearize with the wrong "
             "sign"},
#ifdef OWN_FACES
    {"faces", KESTREL_WORDS, .fallback = "inner", .help = "A key of its own, as release 1 allowed"},
#endif
    {0},
};

static void *start(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    g_autofree char *chosen = create(section, simulation, error);
    const gboolean linearized = kestrel_simulation_problem(simulation)->linearized;
    const Flawed self = {flaw(chosen, "outgoing"), linearized ? 0 : 1e-6 * flaw(chosen, "drift"),
                         linearized ? 1 - 2 * flaw(chosen, "sign") : 1,
                         kestrel_simulation_field(simulation, "surface.perturbation", error)};
    return g_memdup2(&self, sizeof self);
}

static void apply(const void *data, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const Flawed *self = data;
    const double *delta = kestrel_field_tile(self->delta, batch->first);
    const int count = batch->tiles * self->delta->components * KESTREL_LANES;
    for (int i = 0; i < count; i++) {
        scratch[i] = self->drift - self->rate * delta[i] - dt_u[i];
    }
    if (self->outgoing == 0) {
        kestrel_face_project_incoming(face, scratch);
    }
    for (int i = 0; i < count; i++) {
        dt_u[i] += scratch[i];
    }
}

static const KestrelBoundary methods = {.apply = apply};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = NAME, .summary = "A boundary for tests",
               .parameters = parameters, .provides = "boundary", .needs = "surface.perturbation",
               .create = start);
