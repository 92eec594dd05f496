/* P ∂_t δu = −P (damping δu + slope n^k ∂_k δu), which needs δu and its gradient at every stage. */
#include <kestrel/boundary.h>

typedef struct {
    double damping, slope;
    gboolean north, first;
    const KestrelField *perturbation, *normal;
} Own;

static const KestrelParameter parameters[] = {
    {"damping", KESTREL_REAL, .fallback = "0", .help = "The factor of δu"},
    {"slope", KESTREL_REAL, .fallback = "0", .help = "The factor of its normal derivative"},
    {"only", KESTREL_CHOICE, .fallback = "all", .range = "all|north|first",
     .help = "Damp everywhere, for z > 0 alone, or the first Cartesian component alone"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const Own self = {kestrel_get_real(section, "damping"),
                      kestrel_get_real(section, "slope"),
                      g_str_equal(kestrel_get_text(section, "only"), "north"),
                      g_str_equal(kestrel_get_text(section, "only"), "first"),
                      kestrel_simulation_field(simulation, "surface.perturbation", error),
                      kestrel_simulation_field(simulation, "surface.normal", error)};
    return self.perturbation && self.normal ? g_memdup2(&self, sizeof self) : NULL;
}

static void apply(const void *data, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch) {
    const Own *self = data;
    const int length = self->perturbation->components * KESTREL_LANES;
    const double *delta = kestrel_field_tile(self->perturbation, batch->first);
    for (int i = 0; i < batch->tiles * length; i++) {
        const double *n =
            kestrel_field_tile(self->normal, batch->first + i / length) + i % KESTREL_LANES;
        const gboolean damped = (!self->north || n[2 * KESTREL_LANES] > 0) &&
                                (!self->first || i % length < KESTREL_LANES);
        scratch[i] = dt_u[i] + damped * self->damping * delta[i];
        for (int k = 0; k < 3; k++) {
            scratch[i] += self->slope * n[k * KESTREL_LANES] * batch->gradient[k][i];
        }
    }
    kestrel_face_project_incoming(face, scratch);
    for (int i = 0; i < batch->tiles * length; i++) {
        dt_u[i] -= scratch[i];
    }
}

static const KestrelBoundary methods = {.apply = apply};

KESTREL_PLUGIN(KESTREL_BOUNDARY, methods, .name = "own-boundary", .summary = "A boundary for tests",
               .parameters = parameters, .provides = "boundary",
               .needs = "surface.perturbation, surface.normal, perturbation_gradient",
               .create = create);
