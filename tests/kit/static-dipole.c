/* Initial data for the tutorial's scalar wave: ψ = (r − M) cos θ, which is a static solution of
 * □ψ = 0 around a black hole of mass M = 1, in any slicing that keeps the areal radius. */
#include <kestrel/initial-data.h>

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error G_GNUC_UNUSED) {
    const KestrelModel *model = kestrel_simulation_model(simulation);
    return g_memdup2(&model, sizeof(void *));
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    KestrelSpacetime spacetime;
    kestrel_model_spacetime(*(const KestrelModel *const *)self, site->event, &spacetime);
    KestrelJet x[3];
    for (int i = 0; i < 3; i++) {
        x[i] = jet_constant(site->event[1 + i]);
        x[i].d[1 + i] = 1;
    }
    const KestrelJet psi = jet_sub(x[2], jet_div(x[2], jet_sqrt(jet_dot(x, x))));
    delta_u[0] = psi.value;
    for (int i = 0; i < 3; i++) {
        delta_u[1] += spacetime.shift[i].value * psi.d[1 + i] / spacetime.lapse.value;
        delta_u[2 + i] = psi.d[1 + i];
    }
}

static const KestrelInitialData methods = {.perturb = perturb};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "static-dipole", .create = create);
