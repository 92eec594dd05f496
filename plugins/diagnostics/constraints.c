/* The norms ∫ C·C √g d³x of the constraints, with spatial indices raised by the background metric.
 * Their gradient is the background's exact one plus the discrete one of δu, so the truncation
 * error of the background sets no floor. */
#include <kestrel/diagnostic.h>

#include <string.h>

enum { PERTURBATION, BACKGROUND, GRADIENT, SECOND, GAUGE, VOLUME, INVERSE_METRIC, FIELDS };

typedef struct {
    const KestrelModel *model;
    const KestrelLayout *layout;
    int size, count;
    gboolean linearized;
    const KestrelField *field[FIELDS];
    const KestrelField *values; /* which other plugins may take; NULL without constraints */
    KestrelColumn columns[KESTREL_MAX_TOTALS + 1];
    double weight[KESTREL_MAX_TOTALS]; /* of each constraint in the main norm */
    char names[KESTREL_MAX_TOTALS][64];
} Constraints;

/* Constraints of different dimensions are added in the unit of the first. */
static void find_weights(Constraints *c) {
    const double *unit = kestrel_model_units(c->model, c->layout);
    double first = 0;
    for (int i = 0; c->layout && i < kestrel_layout_size(c->layout); i++) {
        const int tensor = kestrel_layout_component(c->layout, i)->tensor;
        if (!(kestrel_layout_tensor(c->layout, tensor)->flags & KESTREL_TENSOR_AUXILIARY)) {
            first = first > 0 ? first : unit[i];
            c->weight[tensor] = pow(first / unit[i], 2);
        }
    }
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    static const char *const names[FIELDS] = {
        "perturbation", "background", "background_gradient", "background_second",
        "gauge",        "volume",     "inverse_metric"};
    g_autofree Constraints *c = g_new0(Constraints, 1);
    c->model = kestrel_simulation_model(simulation);
    c->layout = kestrel_model_constraints(c->model);
    c->size = kestrel_layout_size(kestrel_model_fields(c->model));
    c->linearized = kestrel_simulation_problem(simulation)->linearized;
    c->count = c->layout ? kestrel_layout_tensors(c->layout) : 0;
    if (c->count >= KESTREL_MAX_TOTALS) {
        kestrel_refuse(section, NULL, error, "can measure at most %d constraints",
                       KESTREL_MAX_TOTALS - 1);
        return NULL;
    }
    find_weights(c);
    c->columns[0] = (KestrelColumn){"constraints", KESTREL_COLUMN_CONSTRAINTS,
                                    c->layout ? NULL : "the formulation declares no constraints"};
    for (int i = 0; i < c->count; i++) {
        g_snprintf(c->names[i], sizeof c->names[i], "constraint_%s",
                   kestrel_layout_tensor(c->layout, i)->name);
        c->columns[i + 1].name = c->names[i];
    }
    for (int i = 0; i < FIELDS; i++) {
        c->field[i] = kestrel_simulation_field(simulation, names[i], error);
        if (!c->field[i]) {
            return NULL;
        }
    }
    c->values = c->layout ? kestrel_simulation_offer_field(simulation, "constraint_values",
                                                           c->layout, error)
                          : NULL;
    return c->values || !c->layout ? g_steal_pointer(&c) : NULL;
}

static void evaluate(const Constraints *c, const KestrelBatch *batch, int t, double *values) {
    const size_t tile = batch->first + t;
    const int length = c->size * KESTREL_LANES;
    const int second = c->field[SECOND]->components * KESTREL_LANES;
    const double *du = kestrel_field_tile(c->field[GRADIENT], tile);
    KestrelArguments base = {.u = kestrel_field_tile(c->field[BACKGROUND], tile),
                             .du = {du, du + length, du + 2 * length},
                             .gauge = kestrel_field_tile(c->field[GAUGE], tile),
                             .ddu = kestrel_field_tile(c->field[SECOND], tile)};
    const KestrelArguments delta = {.u = kestrel_field_tile(c->field[PERTURBATION], tile),
                                    .du = {batch->gradient[0] + t * length,
                                           batch->gradient[1] + t * length,
                                           batch->gradient[2] + t * length},
                                    .ddu = second ? batch->second + t * second : NULL};
    if (c->linearized) {
        kestrel_model_difference_tile(c->model, KESTREL_KERNEL_CONSTRAINTS, &base, &delta, values);
        return;
    }
    _Alignas(64) double sums[4 * KESTREL_MAX_COMPONENTS * KESTREL_LANES];
    for (int k = 0; k < 4; k++) {
        const double **term = k == 3 ? &base.u : &base.du[k];
        const double *change = k == 3 ? delta.u : delta.du[k];
        for (int i = 0; i < length; i++) {
            sums[k * length + i] = (*term)[i] + change[i];
        }
        *term = sums + k * length;
    }
    for (int i = 0; i < second; i++) {
        sums[4 * length + i] = base.ddu[i] + delta.ddu[i];
    }
    base.ddu = sums + 4 * length;
    kestrel_model_evaluate_tile(c->model, KESTREL_KERNEL_CONSTRAINTS, &base, values);
}

static void raise_indices(const Constraints *c, size_t tile, const double *in, double *out) {
    static const int pairs[9] = {0, 1, 2, 1, 3, 4, 2, 4, 5};
    const double *inverse = kestrel_field_tile(c->field[INVERSE_METRIC], tile);
    double matrix[9][KESTREL_LANES];
    for (int i = 0; i < 9; i++) {
        memcpy(matrix[i], inverse + pairs[i] * KESTREL_LANES, sizeof matrix[i]);
    }
    kestrel_layout_transform_tile(c->layout, (const double *)matrix, in, out);
}

static void volume(void *self, const KestrelBatch *batch, KestrelTotals *totals) {
    const Constraints *c = self;
    for (int t = 0; c->layout && t < batch->tiles; t++) {
        KESTREL_TILE(own);
        double *values = c->values->data ? kestrel_field_tile(c->values, batch->first + t) : own;
        KESTREL_TILE(raised);
        const double *weight = kestrel_field_tile(c->field[VOLUME], batch->first + t);
        evaluate(c, batch, t, values);
        raise_indices(c, batch->first + t, values, raised);
        for (int i = 0; i < kestrel_layout_size(c->layout); i++) {
            const KestrelComponent *component = kestrel_layout_component(c->layout, i);
            totals->sum[component->tensor] +=
                component->multiplicity * kestrel_tile_product(weight, 1,
                                                               values + i * KESTREL_LANES,
                                                               raised + i * KESTREL_LANES);
        }
    }
}

static void finish(const void *self, const KestrelTotals *totals, double *values) {
    const Constraints *c = self;
    values[0] = c->layout ? 0 : NAN;
    for (int i = 0; i < c->count; i++) {
        values[0] += c->weight[i] > 0 ? c->weight[i] * totals->sum[i] : 0;
        values[i + 1] = totals->sum[i];
    }
}

static const KestrelColumn *columns(const void *self) {
    return ((const Constraints *)self)->columns;
}

static const KestrelDiagnostic methods = {.columns = columns, .volume = volume, .finish = finish};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "constraints",
               .summary = "The norm of the main constraints, and that of each one",
               .provides = "constraint_values",
               .needs = "perturbation, perturbation_gradient, background, background_gradient, "
                        "background_second, gauge, volume, inverse_metric",
               .create = create);
