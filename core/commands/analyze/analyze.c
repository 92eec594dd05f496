/* kestrel analyze: parameters, characteristic speeds and fields, hyperbolicity and symmetrizer. */
#include "commands/analyze/analyze-table.h"
#include "commands/analyze/symbol.h"
#include "io/storage/output.h"
#include "numerics/model/model.h"
#include "numerics/model/scales.h"
#include "runtime/job/job.h"
#include "support/base/json.h"
#include <cblas.h>
#include <math.h>
#include <string.h>

static const KestrelParameter parameters[] = {
    {"at", KESTREL_REALS,
     .help = "Give speeds, fields and the symmetrizer at this x or r, or at this x, y, z; by "
             "default at the upper end of the domain"},
    {"direction", KESTREL_REALS,
     .help = "The three components of the one-form along which speeds are given; by default dx or "
             "dr"},
    {0},
};

static gboolean check(const KestrelSection *section, const KestrelConfig *config G_GNUC_UNUSED,
                      GError **error) {
    gboolean ok = kestrel_extent_check(section, error);
    size_t count = 0;
    const double *direction = kestrel_get_reals(section, "direction", &count);
    if (count > 0 && (count != 3 || !isnormal(cblas_dnrm2(3, direction, 1)))) {
        ok = kestrel_refuse(section, "direction", error, "needs three numbers, not all zero");
    }
    return ok;
}

static const KestrelSchema schema = {.name = "analyze", .parameters = parameters, .check = check};

static void take_report(void *summary, const char *group, const char *name, double value) {
    JsonObject *parent =
        strcmp(group, "parameters") == 0 ? summary : kestrel_json_object(summary, "derived");
    JsonObject *object = kestrel_json_object(parent, group);
    if (isfinite(value)) {
        kestrel_json_set_real(object, name, value + 0.0);
    } else {
        kestrel_json_set_missing(object, name, "it is undefined for these parameters");
    }
}

/* What the formulation reports, and then the other numbers of its section. */
static void set_parameters(JsonObject *summary, const KestrelConfig *config,
                           const KestrelModel *model) {
    JsonObject *resolved = kestrel_json_object(summary, "parameters");
    kestrel_json_object(summary, "derived");
    kestrel_model_report(model, take_report, summary);
    const char *name = kestrel_model_formulation_name(model);
    const KestrelSection *section = kestrel_config_section(config, name);
    const KestrelModule *module = kestrel_catalog_find(kestrel_config_catalog(config), name);
    for (const KestrelParameter *key = module->plugin.parameters; key && key->name; key++) {
        if (json_object_has_member(resolved, key->name) || !kestrel_has(section, key->name)) {
            continue;
        }
        if (key->type == KESTREL_REAL) {
            kestrel_json_set_real(resolved, key->name, kestrel_get_real(section, key->name));
        } else if (key->type == KESTREL_INTEGER) {
            json_object_set_int_member(resolved, key->name,
                                       kestrel_get_integer(section, key->name));
        }
    }
}

static void set_class(JsonObject *summary, const KestrelVerdict *verdict) {
    static const char *const classes[] = {"none", "weak", "strong"};
    g_autofree char *reason =
        verdict->symmetric ? g_strdup("a positive definite symmetrizer makes every A^k symmetric")
        : verdict->hyperbolicity == KESTREL_STRONGLY_HYPERBOLIC
            ? g_strconcat(verdict->reason, "; as for a symmetrizer, ", verdict->not_symmetric, NULL)
            : g_strdup(verdict->reason);
    json_object_set_string_member(summary, "hyperbolicity",
                                  verdict->symmetric ? "symmetric"
                                                     : classes[verdict->hyperbolicity]);
    json_object_set_string_member(summary, "reason", reason);
    json_object_set_int_member(summary, "places", verdict->places);
    json_object_set_int_member(summary, "directions", verdict->directions);
}

/* Without the digits that are rounding error, so that light has the speed 1. */
static double tidy(double value) {
    return fabs(value) < 1e3 ? round(value * 1e12) / 1e12 + 0.0 : value;
}

/* The terms of a row by name, without those below `noise` times the largest. */
static JsonObject *combination(const KestrelModel *model, const double *row, double noise) {
    const KestrelLayout *layout = kestrel_model_fields(model);
    double scale[KESTREL_MAX_COMPONENTS];
    kestrel_model_symbol_scales(model, scale);
    const int n = kestrel_layout_size(layout);
    double largest = 0;
    for (int a = 0; a < n; a++) {
        largest = fmax(largest, scale[a] * fabs(row[a]));
    }
    JsonObject *field = json_object_new();
    for (int a = 0; a < n; a++) {
        if (scale[a] * fabs(row[a]) > noise * largest) {
            g_autofree char *name = g_strconcat(a < kestrel_layout_twice(layout) ? "dn_" : "",
                                                kestrel_layout_component(layout, a)->name, NULL);
            kestrel_json_set_real(field, name, row[a]);
        }
    }
    return field;
}

static void set_characteristics(JsonObject *summary, const KestrelModel *model,
                                const KestrelLocal *local, const double normal[3],
                                const KestrelVerdict *verdict) {
    const KestrelLayout *layout = kestrel_model_fields(model);
    const double noise = 1e-10 + (verdict->symmetric ? 10 * verdict->residual : 0);
    KestrelObserver observer;
    g_autoptr(KestrelCharacteristics) found =
        kestrel_observed_characteristics(model, local, normal, verdict->symmetric, &observer);
    JsonArray *speeds = kestrel_json_array(summary, "speeds");
    JsonArray *coordinate_speeds = kestrel_json_array(summary, "coordinate_speeds");
    JsonArray *multiplicities = kestrel_json_array(summary, "multiplicities");
    const double size = fmin(1, pow(10, ceil(log10(observer.scale + fabs(observer.shift)))));
    const double *row = found->left;
    for (int s = 0; s < found->count; s++) {
        const double speed = tidy(found->speed[s]);
        const double coordinate_speed =
            size * tidy((observer.scale * speed - observer.shift) / size);
        const double imaginary = tidy(found->imaginary[s]);
        if (imaginary == 0) {
            json_array_add_double_element(speeds, speed);
            json_array_add_double_element(coordinate_speeds, coordinate_speed);
            json_array_add_int_element(multiplicities, found->multiplicity[s]);
        }
        JsonObject *entry = json_object_new();
        json_array_add_object_element(kestrel_json_array(summary, "characteristics"), entry);
        kestrel_json_set_real(entry, "speed", speed);
        kestrel_json_set_real(entry, "imaginary", imaginary);
        kestrel_json_set_real(entry, "coordinate_speed", coordinate_speed);
        json_object_set_int_member(entry, "multiplicity", found->multiplicity[s]);
        if (!row) {
            kestrel_json_set_missing(entry, "fields", found->reason);
        }
        for (int m = 0; row && m < found->multiplicity[s]; m++) {
            json_array_add_object_element(kestrel_json_array(entry, "fields"),
                                          combination(model, row, noise));
            row += kestrel_layout_size(layout);
        }
    }
}

/* The trace of a projector is its rank. */
static void set_reduction(JsonObject *summary, const KestrelModel *model,
                          const KestrelLocal *local) {
    const int n = kestrel_layout_size(kestrel_model_fields(model));
    g_autofree double *projector = g_new(double, n *n);
    kestrel_model_projector(model, local, projector);
    double kept = 0;
    for (int c = 0; c < n; c++) {
        kept += projector[c * (n + 1)];
    }
    json_object_set_int_member(summary, "order",
                               kestrel_layout_twice(kestrel_model_fields(model)) ? 2 : 1);
    json_object_set_int_member(summary, "enforced", n - lround(kept));
}

static void set_measure(JsonObject *object, const char *key, double value, const char *reason) {
    if (isfinite(value)) {
        kestrel_json_set_real(object, key, value);
    } else {
        kestrel_json_set_missing(object, key, reason);
    }
}

static void set_symmetrizer(JsonObject *summary, const KestrelModel *model,
                            const KestrelLocal *local, const KestrelVerdict *verdict) {
    const KestrelTraits *traits = kestrel_model_traits(model);
    if (traits->no_symmetrizer) {
        kestrel_json_set_missing(summary, "symmetrizer", traits->no_symmetrizer);
        return;
    }
    JsonObject *object = kestrel_json_object(summary, "symmetrizer");
    const char *fault = verdict->symmetric ? "it overflows" : verdict->not_symmetric;
    json_object_set_boolean_member(object, "valid", verdict->symmetric);
    set_measure(object, "residual", verdict->residual, fault);
    set_measure(object, "smallest_eigenvalue", verdict->smallest_eigenvalue, fault);
    set_measure(object, "largest_eigenvalue", verdict->largest_eigenvalue, fault);
    JsonArray *parts = kestrel_json_array(object, "parts");
    for (int p = 0; p < KESTREL_MAX_PARTS && traits->parts[p]; p++) {
        json_array_add_string_element(parts, traits->parts[p]);
    }
    const KestrelLayout *layout = kestrel_model_fields(model);
    const int n = kestrel_layout_size(layout);
    g_autofree double *matrix = g_new(double, n *n);
    kestrel_model_symmetrizer(model, local, KESTREL_WHOLE, matrix);
    for (int a = 0; a < n; a++) {
        json_object_set_object_member(kestrel_json_object(object, "matrix"),
                                      kestrel_layout_component(layout, a)->name,
                                      combination(model, matrix + a * n, 1e-14));
    }
}

static gboolean read_event(const KestrelConfig *config, KestrelExtent extent, double event[4],
                           double normal[3], GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "analyze");
    if (!kestrel_extent_narrow(&extent, section, error)) {
        return FALSE;
    }
    KestrelDomainPoint place = kestrel_extent_sample(&extent, (int[]){1, 1, 1}, (int[]){0, 0, 0});
    place.q[0] = extent.upper.q[0];
    if (extent.radial) {
        place = (KestrelDomainPoint){{place.q[0], extent.lower.q[1], extent.lower.q[2]}};
    }
    kestrel_domain_point_event(&extent, place, event, normal);
    size_t count = 0;
    const double *direction = kestrel_get_reals(section, "direction", &count);
    for (size_t k = 0; k < count; k++) {
        normal[k] = direction[k] / cblas_dnrm2(3, direction, 1);
    }
    return TRUE;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(job->config, error);
    KestrelExtent extent;
    double event[4];
    double normal[3];
    if (!model || !kestrel_extent_read(&extent, job->config, model, error) ||
        !read_event(job->config, extent, event, normal, error)) {
        return NULL;
    }
    const char *formulation = kestrel_model_formulation_name(model);
    g_auto(KestrelVerdict) verdict = {0};
    if (!kestrel_verdict_reach(&verdict, model, &extent)) {
        kestrel_refuse(kestrel_config_section(job->config, formulation), NULL, error, "%s",
                       verdict.reason);
        return NULL;
    }
    if (!kestrel_output_open(job->output, job->config, NULL, error)) {
        return NULL;
    }
    KestrelLocal local;
    kestrel_model_local(model, event, &local);

    JsonObject *summary = json_object_new();
    json_object_set_string_member(summary, "formulation", formulation);
    json_object_set_string_member(summary, "background", kestrel_model_background_name(model));
    set_class(summary, &verdict);
    set_parameters(summary, job->config, model);
    kestrel_json_set_real(summary, "time", event[0]);
    kestrel_json_set_reals(summary, "point", event + 1, 3);
    kestrel_json_set_reals(summary, "direction", normal, 3);
    set_characteristics(summary, model, &local, normal, &verdict);
    set_reduction(summary, model, &local);
    set_symmetrizer(summary, model, &local, &verdict);
    return summary;
}

const KestrelCommand kestrel_analyze_command = {
    .name = "analyze",
    .summary = "Characteristic speeds and fields, hyperbolicity and symmetrizer",
    .schema = &schema,
    .execute = execute,
    .format = kestrel_analyze_table,
};
