#include "commands/compare/compared-run.h"

#include "commands/run/run.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"
#include <math.h>

/* The final state alone would say nothing of a pulse that has left the domain by then. */
enum { SAMPLED_TIMES = 4 };

double kestrel_samples_distance(const KestrelSamples *a, const KestrelSamples *b) {
    if (a->count == 0 || (b && b->count != a->count)) {
        return NAN;
    }
    double sum = 0;
    for (size_t i = 0; i < a->count; i++) {
        sum += fabs(a->values[i] - (b ? b->values[i] : 0));
    }
    return sum / (double)a->count;
}

/* ---- Running ---- */

typedef struct {
    GArray *fields; /* of double */
    double initial_size;
} Record;

static gboolean is_discretized(const KestrelProblem *problem, int axis) {
    return axis < kestrel_geometry(problem->geometry)->axes && problem->shape[axis] > 1;
}

/* The counts are primes, so that samples fall at every phase between the points of a grid. */
static void count_samples(const KestrelProblem *problem, int count[3]) {
    static const int by_dimension[] = {1, 1021, 61, 13};
    int dimension = 0;
    for (int k = 0; k < 3; k++) {
        dimension += is_discretized(problem, k);
    }
    for (int k = 0; k < 3; k++) {
        count[k] = problem->geometry == kestrel_shell.id ? 31 : by_dimension[dimension];
    }
}

static gboolean is_sampled(size_t row, size_t rows) {
    for (size_t k = 0; k <= SAMPLED_TIMES; k++) {
        if (row == (k * (rows - 1) + SAMPLED_TIMES - 1) / SAMPLED_TIMES) {
            return TRUE;
        }
    }
    return FALSE;
}

static void observe(void *user, KestrelSimulation *simulation, size_t row, size_t rows) {
    Record *record = user;
    if (!is_sampled(row, rows)) {
        return;
    }
    int count[3];
    count_samples(kestrel_simulation_problem(simulation), count);
    g_autofree double *values = kestrel_simulation_sample(simulation, count);
    const size_t components = (size_t)kestrel_simulation_find(simulation, "state")->components;
    const KestrelSamples samples = {components * count[0] * count[1] * count[2], values};
    if (row == 0) {
        record->initial_size = kestrel_samples_distance(&samples, NULL);
    }
    if (row > 0 || rows == 1) {
        g_array_append_vals(record->fields, values, (guint)samples.count);
    }
}

typedef struct {
    int components;
    const double *units;
    double count;
    double sum;
} Mean;

static gboolean add_to_mean(void *user, const KestrelBlock *block, double *values,
                            G_GNUC_UNUSED GError **error) {
    Mean *mean = user;
    const size_t count =
        (size_t)mean->components * block->count[0] * block->count[1] * block->count[2];
    for (size_t i = 0; i < count; i++) {
        mean->sum += fabs(values[i]) / mean->units[i / (count / mean->components)];
    }
    mean->count += (double)count;
    return TRUE;
}

static double state_size(KestrelSimulation *simulation) {
    if (kestrel_simulation_problem(simulation)->linearized) {
        return 0;
    }
    const KestrelField *state = kestrel_simulation_find(simulation, "state");
    const KestrelModel *model = kestrel_simulation_model(simulation);
    Mean mean = {state->components, kestrel_model_units(model, kestrel_model_fields(model))};
    kestrel_simulation_export(simulation, state, add_to_mean, &mean, NULL);
    return mean.sum / mean.count;
}

/* As the bytes of the doubles: exact, and far quicker to parse than a list. */
static void set_samples(JsonObject *result, const char *key, const void *values, size_t count) {
    g_autofree char *text = g_base64_encode(values, count * sizeof(double));
    json_object_set_string_member(result, key, text);
}

static void set_column(JsonObject *result, const char *key, const KestrelSeries *series,
                       int column) {
    if (column >= 0) {
        g_autofree double *values = kestrel_series_column(series, column);
        set_samples(result, key, values, series->rows);
    }
}

static void describe_grid(JsonObject *result, const KestrelSimulation *simulation) {
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    gboolean periodic = TRUE;
    for (int k = 0; k < 3; k++) {
        json_array_add_int_element(kestrel_json_array(result, "shape"), problem->shape[k]);
        if (is_discretized(problem, k) && !json_object_has_member(result, "both_ends")) {
            json_object_set_boolean_member(result, "both_ends", !problem->periodic[k]);
        }
        periodic = periodic && (problem->periodic[k] || !is_discretized(problem, k));
    }
    json_object_set_boolean_member(result, "periodic", periodic);
    json_object_set_int_member(result, "time_order", kestrel_simulation_scheme(simulation)->order);
    json_object_set_int_member(result, "order", kestrel_simulation_order(simulation));
}

JsonObject *kestrel_compared_run_evolve(const KestrelJob *job, const KestrelConfig *config,
                                        GError **error) {
    KestrelJob inner = *job;
    inner.config = config;
    g_autoptr(KestrelSimulation) simulation =
        kestrel_simulation_new(config, NULL, job->threads, error);
    if (!simulation) {
        return NULL;
    }
    g_autoptr(GArray) fields = g_array_new(FALSE, FALSE, sizeof(double));
    Record record = {fields};
    g_autoptr(KestrelSeries) series = NULL;
    g_autoptr(GError) failure = NULL;
    g_autoptr(JsonObject) summary =
        kestrel_run_observe(&inner, simulation, observe, &record, &series, &failure);
    if (failure && failure->code != KESTREL_ERROR_BLOW_UP) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return NULL;
    }
    JsonObject *result = json_object_new();
    describe_grid(result, simulation);
    kestrel_json_copy(result, summary, "time_step");
    kestrel_json_set_real_or(result, "growth_rate", kestrel_json_get_real(summary, "growth_rate"),
                             kestrel_json_get_reason(summary, "growth_rate"));
    kestrel_warnings_copy(result, summary);
    set_column(result, "time", series, 0);
    set_column(result, "energy", series, kestrel_series_find(series, KESTREL_COLUMN_ENERGY));
    if (failure) {
        json_object_set_string_member(result, "failure", failure->message);
    } else {
        kestrel_json_set_real(result, "initial_size", record.initial_size);
        kestrel_json_set_real(result, "state_size", state_size(simulation));
        set_samples(result, "fields", fields->data, fields->len);
    }
    return result;
}

/* ---- Reading a result ---- */

static KestrelSamples get_samples(JsonObject *result, const char *key) {
    gsize bytes = 0;
    void *values =
        g_base64_decode(json_object_get_string_member_with_default(result, key, ""), &bytes);
    return (KestrelSamples){bytes / sizeof(double), values};
}

void kestrel_compared_run_read(KestrelComparedRun *trial, JsonObject *result) {
    *trial = (KestrelComparedRun){
        .method = trial->method,
        .points = trial->points,
        .result = result,
        .failure = kestrel_json_get_text(result, "failure"),
        .order = (int)json_object_get_int_member(result, "order"),
        /* Release 1 had one stepper, of fourth order. */
        .time_order = (int)json_object_get_int_member_with_default(result, "time_order", 4),
        .periodic = json_object_get_boolean_member(result, "periodic"),
        .spacing = 1.0 / (trial->points -
                          json_object_get_boolean_member_with_default(result, "both_ends", FALSE)),
        .time_step = kestrel_json_get_real(result, "time_step"),
        .fields = get_samples(result, "fields"),
        .initial_size = kestrel_json_get_real(result, "initial_size"),
        .state_size = kestrel_json_get_real(result, "state_size"),
        .time = get_samples(result, "time"),
        .energy = get_samples(result, "energy"),
    };
}

void kestrel_compared_run_clear(KestrelComparedRun *trial) {
    g_free(trial->fields.values);
    g_free(trial->time.values);
    g_free(trial->energy.values);
}
