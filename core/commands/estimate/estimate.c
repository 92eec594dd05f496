/* kestrel estimate: the algebraic growth rate, and the rigorous bound. */
#include "commands/estimate/scan.h"
#include "io/plot/plot.h"
#include "io/storage/csv.h"
#include "io/storage/output.h"
#include "numerics/model/model.h"
#include "support/base/json.h"
#include "support/base/table-text.h"
#include <math.h>
#include <string.h>

#define PROFILE "profile.csv"

/* In the order of KestrelFieldSubset and KestrelRateKind. */
static const char *const subspaces[] = {"all", "non-propagating", "outgoing",
                                        "outgoing-and-metric"};
static const char *const rate_names[] = {"growth_rate", "upper_bound"};

static const KestrelParameter parameters[] = {
    {"subspace", KESTREL_CHOICE, .fallback = "all",
     .range = "all|non-propagating|outgoing|outgoing-and-metric",
     .help = "The fields to try, by the speed along x or r that normal observers see"},
    {"wavenumber", KESTREL_REAL, .fallback = "0", .range = "[-1e30, 1e30]",
     .help = "The assumed logarithmic derivative of the perturbation along x or r"},
    {"at", KESTREL_REALS,
     .help = "Evaluate at this x or r, or at this x, y, z. By default both rates are maximized "
             "over the domain"},
    {"points", KESTREL_INTEGER, .fallback = "33", .range = "[2, 2000]",
     .help = "Samples along x or r, for the profile and to find the peaks"},
    {"transverse_points", KESTREL_INTEGER, .fallback = "5", .range = "[2, 50]",
     .help = "Samples along y, z and theta, and half those along phi, if the background depends "
             "on them"},
    {0},
};

static gboolean check(const KestrelSection *section, const KestrelConfig *config G_GNUC_UNUSED,
                      GError **error) {
    return kestrel_extent_check(section, error);
}

static const KestrelSchema schema = {.name = "estimate", .parameters = parameters, .check = check};

static gboolean read_setup(KestrelEstimateSetup *setup, const KestrelConfig *config,
                           GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "estimate");
    const char *formulation = kestrel_model_formulation_name(setup->model);
    const char *lack = kestrel_model_traits(setup->model)->no_symmetrizer;
    if (lack) {
        return kestrel_refuse(kestrel_config_section(config, formulation), NULL, error,
                              "an estimate needs a symmetrizer, but %s; `kestrel modes` needs none",
                              lack);
    }
    setup->wavenumber = kestrel_get_real(section, "wavenumber");
    while (setup->subspace < KESTREL_OUTGOING_AND_METRIC &&
           strcmp(subspaces[setup->subspace], kestrel_get_text(section, "subspace")) != 0) {
        setup->subspace++;
    }
    const KestrelLayout *layout = kestrel_model_fields(setup->model);
    gboolean has_metric = FALSE;
    for (int a = 0; a < kestrel_layout_size(layout); a++) {
        has_metric |= kestrel_is_metric_component(layout, a);
    }
    return has_metric || setup->subspace != KESTREL_OUTGOING_AND_METRIC ||
           kestrel_refuse(section, "subspace", error,
                          "\"%s\" marks none of its fields as the metric; use \"outgoing\"",
                          formulation);
}

static KestrelScan *scan_extent(const KestrelJob *job, const KestrelEstimateSetup *setup,
                                const KestrelExtent *extent, GError **error) {
    const KestrelSection *section = kestrel_config_section(job->config, "estimate");
    g_autoptr(KestrelScan) scan =
        kestrel_scan_new(job, setup, extent, (int)kestrel_get_integer(section, "points"),
                         (int)kestrel_get_integer(section, "transverse_points"));
    const KestrelSample *best = &scan->best[KESTREL_ESTIMATE];
    const char *formulation = kestrel_model_formulation_name(setup->model);
    if (best->rates.fault) {
        kestrel_refuse(kestrel_config_section(job->config, formulation), NULL, error,
                       "there is no estimate, because at %s = %g %s; see `kestrel analyze`",
                       extent->radial ? "r" : "x", best->place.q[0], best->rates.fault);
        return NULL;
    }
    if (best->rates.dimension == 0) {
        kestrel_refuse(section, "subspace", error, "\"%s\" has no %s fields here", formulation,
                       subspaces[setup->subspace]);
        return NULL;
    }
    return g_steal_pointer(&scan);
}

static void set_maxima(JsonObject *object, const KestrelExtent *extent, const KestrelScan *scan) {
    static const char *const at[] = {"at", "upper_bound_at"};
    static const char *const point[] = {"point", "upper_bound_point"};
    for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
        const KestrelSample *best = &scan->best[kind];
        double event[4];
        double normal[3];
        kestrel_domain_point_event(extent, best->place, event, normal);
        kestrel_json_set_real(object, rate_names[kind], best->rates.value[kind]);
        kestrel_json_set_real(object, at[kind], best->place.q[0]);
        kestrel_json_set_reals(object, point[kind], event + 1, 3);
    }
}

static void set_profile(JsonObject *summary, const KestrelScan *scan) {
    for (int row = 0; row < scan->rows; row++) {
        const KestrelSample *sample = &scan->profile[row];
        JsonObject *entry = json_object_new();
        kestrel_json_set_real(entry, "at", sample->place.q[0]);
        for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
            if (isnan(sample->rates.value[kind])) {
                kestrel_json_set_missing(entry, rate_names[kind], "the subspace is empty here");
            } else {
                kestrel_json_set_real(entry, rate_names[kind], sample->rates.value[kind]);
            }
        }
        json_array_add_object_element(kestrel_json_array(summary, "profile"), entry);
    }
}

static gboolean store_profile(const KestrelJob *job, const KestrelExtent *extent,
                              const KestrelScan *scan, GError **error) {
    g_autoptr(GString) csv = g_string_new(extent->radial ? "r" : "x");
    g_string_append(csv, ",growth_rate,upper_bound\n");
    for (int row = 0; row < scan->rows; row++) {
        kestrel_csv_real(csv, scan->profile[row].place.q[0]);
        for (int kind = 0; kind < KESTREL_RATE_KINDS; kind++) {
            kestrel_csv_real(csv, scan->profile[row].rates.value[kind]);
        }
        kestrel_csv_end_row(csv);
    }
    return kestrel_output_open(job->output, job->config, NULL, error) &&
           kestrel_output_write(kestrel_output_folder(job->output), PROFILE, csv->str, csv->len,
                                error);
}

static JsonObject *summarize(const KestrelEstimateSetup *setup, const KestrelExtent *extent,
                             const KestrelScan *scan) {
    JsonObject *summary = json_object_new();
    set_maxima(summary, extent, scan);
    json_object_set_string_member(summary, "coordinate", extent->radial ? "r" : "x");
    json_object_set_boolean_member(summary, "maximized", scan->rows > 1);
    json_object_set_boolean_member(summary, "symmetric_background", extent->symmetric);
    json_object_set_string_member(summary, "subspace", subspaces[setup->subspace]);
    json_object_set_int_member(summary, "dimension", scan->best[KESTREL_ESTIMATE].rates.dimension);
    kestrel_json_set_real(summary, "wavenumber", setup->wavenumber);
    if (!(kestrel_model_symmetries(setup->model) & KESTREL_STATIONARY)) {
        kestrel_json_set_real(summary, "time", extent->time);
    }
    return summary;
}

static JsonObject *execute(const KestrelJob *job, GError **error) {
    g_autoptr(KestrelModel) model = kestrel_model_new(job->config, error);
    KestrelExtent domain;
    if (!model || !kestrel_extent_read(&domain, job->config, model, error)) {
        return NULL;
    }
    KestrelEstimateSetup setup = {model};
    KestrelExtent extent = domain;
    const gboolean placed =
        kestrel_extent_narrow(&extent, kestrel_config_section(job->config, "estimate"), error);
    if (!read_setup(&setup, job->config, error) || !placed) {
        return NULL;
    }
    g_autoptr(KestrelScan) scan = scan_extent(job, &setup, &extent, error);
    if (!scan) {
        return NULL;
    }
    g_autoptr(JsonObject) summary = summarize(&setup, &extent, scan);

    /* A sweep asks for one place thousands of times, and has no use for the profile. */
    if (scan->rows == 1 && job->output) {
        kestrel_scan_free(scan);
        scan = scan_extent(job, &setup, &domain, error);
        if (!scan) {
            return NULL;
        }
        set_maxima(kestrel_json_object(summary, "domain_maximum"), &domain, scan);
    }
    if (scan->rows > 1) {
        set_profile(summary, scan);
    }
    if (job->output && !store_profile(job, &domain, scan, error)) {
        return NULL;
    }
    return g_steal_pointer(&summary);
}

static void format_rate(JsonObject *summary, JsonObject *maxima, KestrelRateKind kind,
                        GString *text) {
    const gboolean bound = kind == KESTREL_BOUND;
    kestrel_append_number(text, bound ? "  upper bound   " : "  growth rate   ",
                          kestrel_json_get_real(maxima, rate_names[kind]));
    g_string_append_printf(text, " at %s", json_object_get_string_member(summary, "coordinate"));
    kestrel_append_number(text, " = ",
                          kestrel_json_get_real(maxima, bound ? "upper_bound_at" : "at"));
    if (!json_object_get_boolean_member(summary, "symmetric_background")) {
        kestrel_append_vector(text, ", point ",
                              kestrel_json_array(maxima, bound ? "upper_bound_point" : "point"));
    }
    g_string_append_c(text, '\n');
}

static void format_maxima(JsonObject *summary, JsonObject *maxima, gboolean whole, GString *text) {
    g_string_append(text, whole ? "Largest over the domain\n" : "Local values\n");
    format_rate(summary, maxima, KESTREL_ESTIMATE, text);
    format_rate(summary, maxima, KESTREL_BOUND, text);
}

static void format(JsonObject *summary, GString *text) {
    g_string_append_printf(text, "Estimate on the subspace %s (%d fields)",
                           json_object_get_string_member(summary, "subspace"),
                           (int)json_object_get_int_member(summary, "dimension"));
    kestrel_append_number(text, ", wavenumber ", kestrel_json_get_real(summary, "wavenumber"));
    if (json_object_has_member(summary, "time")) {
        kestrel_append_number(text,
                              ", at the instant t = ", kestrel_json_get_real(summary, "time"));
    }
    g_string_append_c(text, '\n');
    const gboolean maximized = json_object_get_boolean_member(summary, "maximized");
    format_maxima(summary, summary, maximized, text);
    if (json_object_has_member(summary, "domain_maximum")) {
        format_maxima(summary, kestrel_json_object(summary, "domain_maximum"), TRUE, text);
    } else if (!maximized) {
        g_string_append(text, "Only the largest bound over the domain is rigorous; --output adds "
                              "it, and the profile.\n");
    }
    if (kestrel_json_get_real(summary, "growth_rate") >
        (1 + 1e-9) * kestrel_json_get_real(summary, "upper_bound")) {
        g_string_append(text, "The estimate exceeds the bound, as it may: the gradient that it "
                              "assumes ignores the boundary conditions.\n");
    }
}

static gboolean plot(const char *folder, JsonObject *summary, GError **error) {
    const char *x = json_object_get_string_member_with_default(summary, "coordinate", "x");
    g_autofree char *title =
        g_strconcat("estimate (",
                    json_object_get_string_member_with_default(summary, "subspace", ""), ")", NULL);
    /* The bound is often a hundred times the estimate. */
    gboolean positive = TRUE;
    double ratio = 0;
    JsonArray *profile = kestrel_json_array(summary, "profile");
    for (guint row = 0; row < json_array_get_length(profile); row++) {
        JsonObject *entry = json_array_get_object_element(profile, row);
        const double rate = kestrel_json_get_real(entry, "growth_rate");
        positive = positive && rate > 0;
        ratio = fmax(ratio, kestrel_json_get_real(entry, "upper_bound") / rate);
    }
    const KestrelCurve curves[] = {
        {PROFILE, x, "growth_rate", .title = title},
        {PROFILE, x, "upper_bound", .title = "upper bound", .style = KESTREL_DASHES}};
    const KestrelPlot profile_plot = {"profile",
                                      "Algebraic growth rates",
                                      x,
                                      "growth rate",
                                      .log_y = positive && ratio > 10,
                                      .curves = curves,
                                      .count = G_N_ELEMENTS(curves),
                                      .x_unit = KESTREL_UNIT_LENGTH,
                                      .y_unit = KESTREL_UNIT_RATE};
    return kestrel_plot_draw(folder, summary, &profile_plot, error);
}

const KestrelCommand kestrel_estimate_command = {
    .name = "estimate",
    .summary = "The algebraic estimate of the growth rate, and its rigorous bound",
    .schema = &schema,
    .execute = execute,
    .format = format,
    .plot = plot,
};
