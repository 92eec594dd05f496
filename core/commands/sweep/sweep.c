/* The command `sweep`: growth rates over a grid of parameters. */
#include "commands/measure/measure.h"
#include "commands/sweep/grid.h"
#include "commands/sweep/report.h"
#include "io/storage/output.h"
#include "runtime/cases/cases.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"
#include "support/base/memory.h"
#include <math.h>
#include <string.h>

/* Of the JSON objects that hold one measure of one case. */
static const double bytes_per_result = 3000;

static gboolean find_valid_case(const KestrelSweep *sweep, size_t *index, GError **error) {
    g_autoptr(GError) first = NULL;
    for (*index = 0; *index < sweep->cases; ++*index) {
        g_autoptr(KestrelConfig) config = kestrel_sweep_config(sweep, *index);
        if (kestrel_config_revalidate(config, *index == 0 ? &first : NULL)) {
            return TRUE;
        }
    }
    return kestrel_refuse(kestrel_config_section(sweep->config, "sweep"),
                          sweep->rank == 1 ? sweep->axes[0].name : NULL, error,
                          "no case is valid; the first gives\n%s", first ? first->message : "");
}

/* Every case has the same diagnostics, unless the sweep varies the plugins. */
static gboolean check_run(const KestrelSweep *sweep, size_t index, GError **error) {
    if (!g_strv_contains(sweep->measures, "run") ||
        kestrel_given(kestrel_config_section(sweep->config, "sweep"), "run.plugins")) {
        return TRUE;
    }
    g_autoptr(KestrelConfig) config = kestrel_sweep_config(sweep, index);
    g_autoptr(GError) refusal = NULL; /* becomes a marked row */
    g_autoptr(KestrelSimulation) simulation =
        kestrel_config_revalidate(config, &refusal)
            ? kestrel_simulation_new(config, NULL, 1, &refusal)
            : NULL;
    return !simulation || kestrel_measure_check_run(config, simulation, error);
}

static gboolean check_input(const KestrelSweep *sweep, const KestrelJob *job, size_t *valid,
                            GError **error) {
    const KestrelSection *section = kestrel_config_section(sweep->config, "sweep");
    if (sweep->rank == 0) {
        return kestrel_refuse(section, NULL, error,
                              "names no key to vary; add a line such as section.key = 0:0.1:1");
    }
    gboolean ok = TRUE;
    for (size_t k = 0; k < sweep->rank; k++) {
        ok = kestrel_measure_check_key(sweep->config, section, &sweep->axes[k], error) && ok;
    }
    const double results = (double)sweep->cases * g_strv_length((char **)sweep->measures);
    return ok && find_valid_case(sweep, valid, error) && check_run(sweep, *valid, error) &&
           kestrel_memory_check(results * bytes_per_result, kestrel_comm_local_size(job->comm),
                                "the table of this sweep", error);
}

static double bytes_of_case(const KestrelSweep *sweep, size_t index) {
    g_autoptr(KestrelConfig) config = kestrel_sweep_config(sweep, index);
    const gboolean valid = kestrel_config_revalidate(config, NULL);
    double bytes = 0;
    for (const char *const *name = sweep->measures; valid && *name; name++) {
        bytes = fmax(bytes, kestrel_measure_bytes(*name, config));
    }
    return bytes;
}

/* Climbs from a valid case to the one that needs most memory, one axis at a time. Of a long axis,
 * which is a range, it tries the ends alone. */
static double most_bytes(const KestrelSweep *sweep, size_t index) {
    double most = bytes_of_case(sweep, index);
    for (size_t k = 0; k < sweep->rank; k++) {
        const size_t count = sweep->values[k]->len;
        const size_t stride = kestrel_sweep_stride(sweep, k);
        const size_t first = index - kestrel_sweep_position(sweep, k, index) * stride;
        const size_t step = count > 6 ? count - 1 : 1;
        for (size_t i = 0; i < count; i += step) {
            const size_t other = first + i * stride;
            const double bytes = other == index ? most : bytes_of_case(sweep, other);
            index = bytes > most ? other : index;
            most = fmax(most, bytes);
        }
    }
    return most;
}

static JsonObject *evaluate(const KestrelJob *job, size_t index, void *user, GError **error) {
    const KestrelSweep *sweep = user;
    g_autoptr(JsonObject) results = json_object_new();
    for (const char *const *name = sweep->measures; *name; name++) {
        /* Only a run takes long enough to have a progress of its own. */
        KestrelJob part = *job;
        part.progress = strcmp(*name, "run") == 0 ? job->progress : NULL;
        g_autoptr(KestrelConfig) config = kestrel_sweep_config(sweep, index);
        JsonObject *result = kestrel_measure(&part, *name, config, error);
        if (!result) {
            return NULL;
        }
        json_object_set_object_member(results, *name, result);
    }
    return g_steal_pointer(&results);
}

/* ---- The summary ---- */

static void add_measure(JsonObject *row, const char *name, JsonObject *result) {
    g_autofree char *error_key = g_strconcat(name, "_error", NULL);
    g_autofree char *status_key = g_strconcat(name, "_status", NULL);
    const char *status = json_object_get_string_member(result, "status");
    const double error = kestrel_json_get_real(result, "error");
    kestrel_json_set_real(row, name, kestrel_json_get_real(result, "growth_rate"));
    if (isfinite(error)) {
        kestrel_json_set_real(row, error_key, error);
    }
    json_object_set_string_member(row, status_key, status);
    if (strcmp(status, "ok") == 0) {
        return;
    }
    const char *reason = json_object_get_string_member(result, "reason");
    json_object_set_string_member(kestrel_json_object(row, "reasons"), name, reason);
    if (!json_object_has_member(row, "status")) {
        json_object_set_string_member(row, "status", status);
        json_object_set_string_member(row, "reason", reason);
    }
}

static JsonObject *make_row(const KestrelSweep *sweep, size_t index, JsonObject *results) {
    JsonObject *row = json_object_new();
    for (size_t k = 0; k < sweep->rank; k++) {
        const KestrelKeyPath *axis = &sweep->axes[k];
        json_object_set_member(
            row, axis->name,
            kestrel_sweep_value(sweep, k, kestrel_sweep_position(sweep, k, index)));
    }
    for (const char *const *name = sweep->measures; *name; name++) {
        add_measure(row, *name, json_object_get_object_member(results, *name));
    }
    if (!json_object_has_member(row, "status")) {
        json_object_set_string_member(row, "status", "ok");
    }
    return row;
}

static void add_axes(JsonObject *summary, const KestrelSweep *sweep) {
    for (size_t k = 0; k < sweep->rank; k++) {
        JsonObject *entry = json_object_new();
        json_object_set_string_member(entry, "key", sweep->axes[k].name);
        JsonArray *values = kestrel_json_array(entry, "values");
        gboolean numeric = TRUE;
        for (guint i = 0; i < sweep->values[k]->len; i++) {
            JsonNode *value = kestrel_sweep_value(sweep, k, i);
            const GType type = json_node_get_value_type(value);
            numeric = numeric && (type == G_TYPE_DOUBLE || type == G_TYPE_INT64);
            json_array_add_element(values, value);
        }
        json_object_set_boolean_member(entry, "numeric", numeric);
        json_array_add_object_element(kestrel_json_array(summary, "axes"), entry);
    }
}

static gboolean has_status(JsonObject *result, const char *status) {
    return g_str_equal(kestrel_json_get_text(result, "status"), status);
}

/* Whether the rates along every line of the grid in the direction of axis k share a value within
 * their errors. It takes two rates on one line to tell. */
static gboolean is_idle(const KestrelSweep *sweep, size_t k, JsonObject *const *results) {
    const size_t stride = kestrel_sweep_stride(sweep, k);
    gboolean compared = FALSE;
    for (size_t first = 0; first < sweep->cases; first++) {
        if (kestrel_sweep_position(sweep, k, first) > 0) {
            continue;
        }
        double least = -INFINITY;
        double most = INFINITY;
        for (size_t i = 0; i < sweep->values[k]->len; i++) {
            JsonObject *result = results[first + i * stride];
            const double rate = kestrel_json_get_real(result, "growth_rate");
            compared = compared || (isfinite(rate) && isfinite(most));
            least = fmax(least, rate - kestrel_measure_doubt(result));
            most = fmin(most, rate + kestrel_measure_doubt(result));
        }
        if (least > most) {
            return FALSE;
        }
    }
    return compared;
}

/* How many other rows share a value with that one, within their errors. */
static int count_ties(const KestrelSweep *sweep, JsonObject *const *results, guint at) {
    const double most =
        kestrel_json_get_real(results[at], "growth_rate") + kestrel_measure_doubt(results[at]);
    int ties = 0;
    for (guint i = 0; i < sweep->cases; i++) {
        ties +=
            i != at && has_status(results[i], "ok") &&
            kestrel_json_get_real(results[i], "growth_rate") - kestrel_measure_doubt(results[i]) <=
                most;
    }
    return ties;
}

/* The lowest row without its idle keys, and the warnings of one measure. */
static void add_findings(JsonObject *summary, const KestrelSweep *sweep, const char *name,
                         const GPtrArray *results) {
    g_autofree JsonObject **own = g_new0(JsonObject *, sweep->cases);
    g_auto(GStrv) labels = g_new0(char *, sweep->cases + 1);
    double lowest = INFINITY;
    guint at = 0; /* of the rows that are not marked */
    for (guint i = 0; i < sweep->cases; i++) {
        own[i] = json_object_get_object_member(results->pdata[i], name);
        if (has_status(own[i], "ok") && kestrel_json_get_real(own[i], "growth_rate") < lowest) {
            lowest = kestrel_json_get_real(own[i], "growth_rate");
            at = i;
        }
        g_autofree char *place = kestrel_sweep_place(
            summary, json_array_get_object_element(kestrel_json_array(summary, "rows"), i));
        labels[i] = g_strconcat(name, " at ", place, NULL);
    }
    g_autoptr(JsonObject) best = isfinite(lowest) ? make_row(sweep, at, results->pdata[at]) : NULL;
    size_t effective = 0;
    size_t idle = 0;
    for (size_t k = 0; k < sweep->rank; k++) {
        if (!is_idle(sweep, k, own)) {
            effective += sweep->values[k]->len > 1;
            continue;
        }
        idle++;
        kestrel_measure_warn_idle(summary, name, sweep->axes[k].name);
        if (best) {
            kestrel_json_set_missing(best, sweep->axes[k].name, "it has no effect");
        }
    }
    if (best && (effective || !idle)) {
        json_object_set_int_member(kestrel_json_object(summary, "ties"), name,
                                   count_ties(sweep, own, at));
        json_object_set_object_member(kestrel_json_object(summary, "best"), name,
                                      g_steal_pointer(&best));
    } else {
        kestrel_json_set_missing(kestrel_json_object(summary, "best"), name,
                                 best ? "no varied key has an effect" : "every row is marked");
    }
    kestrel_warnings_gather(summary, own, (const char *const *)labels, sweep->cases);
}

static JsonObject *summarize(const KestrelSweep *sweep, const GPtrArray *results) {
    JsonObject *summary = json_object_new();
    add_axes(summary, sweep);
    gint64 marked = 0;
    for (guint i = 0; i < results->len; i++) {
        JsonObject *row = make_row(sweep, i, results->pdata[i]);
        marked += json_object_has_member(row, "reason");
        json_array_add_object_element(kestrel_json_array(summary, "rows"), row);
    }
    json_object_set_int_member(summary, "marked", marked);
    for (const char *const *name = sweep->measures; *name; name++) {
        json_array_add_string_element(kestrel_json_array(summary, "measures"), *name);
        add_findings(summary, sweep, *name, results);
    }
    return summary;
}

/* Then the fault lies in the config, and not in some of its values. */
static gboolean is_all_refused(const KestrelSweep *sweep, const GPtrArray *results) {
    for (guint i = 0; i < results->len; i++) {
        for (const char *const *name = sweep->measures; *name; name++) {
            if (!has_status(json_object_get_object_member(results->pdata[i], *name), "refused")) {
                return FALSE;
            }
        }
    }
    return TRUE;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    kestrel_inputs_recall(job);
    g_autoptr(KestrelSweep) sweep = kestrel_sweep_read(job->config, error);
    size_t valid = 0;
    if (!sweep || !kestrel_comm_agree(job->comm, check_input(sweep, job, &valid, error), error)) {
        return NULL;
    }
    const KestrelRound round = {"sweep", sweep->cases, evaluate, sweep,
                                .bytes =
                                    job->threads > 1 || job->comm ? most_bytes(sweep, valid) : 0};
    g_autoptr(KestrelCases) cases = kestrel_cases_new(job, error);
    g_autoptr(GPtrArray) results = cases ? kestrel_cases_run(cases, &round, error) : NULL;
    if (!results) {
        return NULL;
    }
    g_autoptr(JsonObject) summary = summarize(sweep, results);
    const gboolean stored =
        !kestrel_cases_should_store(cases, summary) ||
        kestrel_sweep_store(kestrel_output_folder(job->output), job->config, summary, error);
    if (!kestrel_comm_agree(job->comm, stored, error)) {
        return NULL;
    }
    if (is_all_refused(sweep, results)) {
        JsonObject *first = json_array_get_object_element(kestrel_json_array(summary, "rows"), 0);
        kestrel_refuse(kestrel_config_section(job->config, "sweep"), NULL, error,
                       "every case is refused; the first: %s",
                       json_object_get_string_member(first, "reason"));
    }
    return g_steal_pointer(&summary);
}

const KestrelCommand kestrel_sweep_command = {
    .name = "sweep",
    .summary = "Growth rates over a grid of parameters",
    .schema = &kestrel_sweep_schema,
    .stores = TRUE,
    .resumes = TRUE,
    .distributes = TRUE,
    .execute = execute,
    .format = kestrel_sweep_format,
    .plot = kestrel_sweep_plot,
};
