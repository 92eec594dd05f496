/* A diagnostic, for any formulation: columns of series.csv, measured at each output time. This one
 * gives the root mean square of δu over the volume, and its largest component. */
#include <kestrel/diagnostic.h>

typedef struct {
    const KestrelField *volume, *perturbation;
} Norms;

/* The places in KestrelTotals.sum. */
enum { SQUARES, VOLUME };

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error) {
    const Norms norms = {
        .volume = kestrel_simulation_field(simulation, "volume", error),
        .perturbation = kestrel_simulation_field(simulation, "perturbation", error),
    };
    return norms.volume && norms.perturbation ? g_memdup2(&norms, sizeof norms) : NULL;
}

static const KestrelColumn *columns(const void *self G_GNUC_UNUSED) {
    static const KestrelColumn list[] = {{"delta_rms"}, {"delta_largest"}, {0}};
    return list;
}

/* A tile holds KESTREL_LANES points. Those that only pad it have no weight. */
static void volume(void *self, const KestrelBatch *batch, KestrelTotals *totals) {
    const Norms *norms = self;
    const int components = norms->perturbation->components;
    for (size_t tile = batch->first; tile < batch->first + (size_t)batch->tiles; tile++) {
        const double *weight = kestrel_field_tile(norms->volume, tile);
        const double *delta_u = kestrel_field_tile(norms->perturbation, tile);
        totals->sum[SQUARES] += kestrel_tile_product(weight, components, delta_u, delta_u);
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            totals->sum[VOLUME] += weight[lane];
            for (int c = 0; c < components && weight[lane] > 0; c++) {
                totals->maximum[0] =
                    fmax(totals->maximum[0], fabs(delta_u[c * KESTREL_LANES + lane]));
            }
        }
    }
}

static void finish(const void *self G_GNUC_UNUSED, const KestrelTotals *totals, double *values) {
    values[0] = sqrt(totals->sum[SQUARES] / totals->sum[VOLUME]);
    values[1] = totals->maximum[0];
}

static const KestrelDiagnostic methods = {.columns = columns, .volume = volume, .finish = finish};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "old-diagnostic",
               .summary = "The root mean square and the maximum of the perturbation",
               .needs = "volume, perturbation", .create = create);
