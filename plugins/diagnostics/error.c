/* The distance from the exact solution: the background, plus the future of the initial data if they
 * know it. The metric has columns of its own, because formulations differ in their other fields. */
#include <kestrel/diagnostic.h>

enum { ALL, METRIC, VOLUME };

typedef struct {
    const KestrelSimulation *simulation;
    const KestrelField *perturbation, *coordinates, *volume;
    gboolean is_metric[KESTREL_MAX_COMPONENTS];
    KestrelColumn columns[5];
} Distance;

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error) {
    g_autofree Distance *self = g_new0(Distance, 1);
    self->simulation = simulation;
    self->perturbation = kestrel_simulation_field(simulation, "perturbation", error);
    self->coordinates = kestrel_simulation_field(simulation, "coordinates", error);
    self->volume = kestrel_simulation_field(simulation, "volume", error);
    if (!self->perturbation || !self->coordinates || !self->volume) {
        return NULL;
    }
    self->columns[0].name = "error_l2";
    self->columns[1].name = "error_max";
    const KestrelLayout *fields = kestrel_model_fields(kestrel_simulation_model(simulation));
    for (int c = 0; c < kestrel_layout_size(fields); c++) {
        const int tensor = kestrel_layout_component(fields, c)->tensor;
        if (kestrel_layout_tensor(fields, tensor)->flags & KESTREL_TENSOR_METRIC) {
            self->is_metric[c] = TRUE;
            self->columns[2].name = "error_metric_l2";
            self->columns[3].name = "error_metric_max";
        }
    }
    return g_steal_pointer(&self);
}

static const KestrelColumn *columns(const void *data) {
    const Distance *self = data;
    return self->columns;
}

static void add_point(const Distance *self, double time, size_t tile, int lane,
                      KestrelTotals *totals) {
    const double weight = kestrel_field_tile(self->volume, tile)[lane];
    if (weight == 0) {
        return;
    }
    double event[4] = {time};
    for (int k = 0; k < 3; k++) {
        event[k + 1] = kestrel_field_tile(self->coordinates, tile)[k * KESTREL_LANES + lane];
    }
    double exact[KESTREL_MAX_COMPONENTS];
    kestrel_simulation_exact(self->simulation, event, exact);
    const double *delta_u = kestrel_field_tile(self->perturbation, tile) + lane;
    totals->sum[VOLUME] += weight;
    for (int c = 0; c < self->perturbation->components; c++) {
        const double miss = fabs(delta_u[c * KESTREL_LANES] - exact[c]);
        for (int norm = ALL; norm <= (self->is_metric[c] ? METRIC : ALL); norm++) {
            totals->sum[norm] += weight * miss * miss;
            totals->maximum[norm] = MAX(totals->maximum[norm], miss);
        }
    }
}

static void volume(void *data, const KestrelBatch *batch, KestrelTotals *totals) {
    for (int tile = 0; tile < batch->tiles; tile++) {
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            add_point(data, batch->time, batch->first + (size_t)tile, lane, totals);
        }
    }
}

static void finish(const void *data, const KestrelTotals *totals, double *values) {
    const Distance *self = data;
    for (int norm = ALL; self->columns[2 * norm].name; norm++) {
        values[2 * norm] = sqrt(totals->sum[norm] / totals->sum[VOLUME]);
        values[2 * norm + 1] = isnan(totals->sum[norm]) ? NAN : totals->maximum[norm];
    }
}

static const KestrelDiagnostic methods = {.columns = columns, .volume = volume, .finish = finish};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "error",
               .summary = "The root-mean-square and the largest error against the exact solution",
               .needs = "perturbation, coordinates, volume", .create = create);
