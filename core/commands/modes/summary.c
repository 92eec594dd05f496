/* The verdict of `modes`, for programs and for people. */
#include "commands/modes/result.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"

enum { MOST_SHOWN_ASIDE = 8 };
/* In the natural unit: a rate that is zero within a larger error than this is not resolved. */
static const double MARGINAL = 2e-3;

const char *kestrel_parity_name(KestrelParity parity) {
    return parity == KESTREL_EVEN ? "even" : parity == KESTREL_ODD ? "odd" : NULL;
}

const char *kestrel_obedience_name(KestrelObedience constraints) {
    return (const char *[]){NULL, "violating", "satisfying", "undecided"}[constraints];
}

static JsonObject *mode_to_json(const KestrelMode *mode) {
    JsonObject *object = json_object_new();
    if (mode->j == KESTREL_NO_J) {
        kestrel_json_set_missing(object, "j", "a line has no split by j");
    } else {
        json_object_set_int_member(object, "j", mode->j);
    }
    if (kestrel_parity_name(mode->parity)) {
        json_object_set_string_member(object, "parity", kestrel_parity_name(mode->parity));
    }
    kestrel_json_set_real(object, "growth_rate", creal(mode->value));
    kestrel_json_set_real(object, "frequency", cimag(mode->value));
    kestrel_json_set_real(object, "error", mode->error);

    json_object_set_int_member(object, "points", mode->points);
    json_object_set_int_member(object, "other_points", mode->other_points);
    kestrel_json_set_real(object, "other_growth_rate", creal(mode->other));
    kestrel_json_set_real(object, "other_frequency", cimag(mode->other));
    if (!mode->converged) {
        kestrel_json_set_real(object, "drift", cabs(mode->other - mode->value));
        return object;
    }
    if (mode->third_points) {
        json_object_set_int_member(object, "confirmed_points", mode->third_points);
    }
    if (mode->constraints == KESTREL_NO_CONSTRAINTS) {
        kestrel_json_set_missing(object, "constraints", "the formulation declares no constraints");
    } else {
        json_object_set_string_member(object, "constraints",
                                      kestrel_obedience_name(mode->constraints));
        kestrel_json_set_real(object, "violation", mode->violation);
    }
    return object;
}

/* Whether an eigenvalue that was set aside is faster than every converged mode. */
static gboolean outruns(const KestrelMode *aside, const KestrelModes *modes) {
    const KestrelMode *mode = modes->modes->len ? modes->modes->pdata[0] : NULL;
    return !mode || creal(aside->value) > creal(mode->value) + mode->error + aside->rounding;
}

static const char *stability_of(const KestrelModes *modes) {
    gboolean grows = FALSE;
    gboolean decays = TRUE;
    gboolean doubtful = modes->modes->len == 0;
    for (guint i = 0; i < modes->modes->len; i++) {
        const KestrelMode *mode = modes->modes->pdata[i];
        grows = grows || creal(mode->value) > mode->error;
        decays = decays && creal(mode->value) < -mode->error;
        doubtful = doubtful || (creal(mode->value) >= -mode->error &&
                                mode->error > MARGINAL * modes->plan.unit);
    }
    for (guint i = 0; i < modes->set_aside->len; i++) {
        const KestrelMode *mode = modes->set_aside->pdata[i];
        doubtful =
            doubtful || (decays ? !(creal(mode->value) < -mode->error) || outruns(mode, modes)
                                : creal(mode->value) > mode->rounding);
    }
    return grows ? "unstable" : doubtful ? "unresolved" : decays ? "stable" : "marginal";
}

static char *describe_drift(const KestrelMode *mode) {
    char number[4][G_ASCII_DTOSTR_BUF_SIZE];
    const double values[] = {creal(mode->value), cimag(mode->value), creal(mode->other),
                             cimag(mode->other)};
    for (int i = 0; i < 4; i++) {
        g_ascii_formatd(number[i], sizeof number[i], "%.4g", values[i]);
    }
    g_autofree char *where =
        mode->j == KESTREL_NO_J ? g_strdup("") : g_strdup_printf(", at j = %d,", mode->j);
    return g_strdup_printf("the leading eigenvalue%s has not converged: its rate is %s and its "
                           "frequency %s at %d points, but the nearest at %d points has %s and %s; "
                           "raise modes.max_points",
                           where, number[0], number[1], mode->points, mode->other_points, number[2],
                           number[3]);
}

/* A slower eigenvalue with a larger error may be the true leader. */
static double error_of(const KestrelModes *modes, const KestrelMode *lead, gboolean marginal) {
    double error = lead->error;
    for (int aside = 0; aside <= !marginal; aside++) {
        const GPtrArray *list = aside ? modes->set_aside : modes->modes;
        for (guint i = 0; i < list->len; i++) {
            const KestrelMode *mode = list->pdata[i];
            error = fmax(error, mode->reach - creal(lead->value - mode->value));
        }
    }
    return error;
}

/* An eigenvalue that drifts still rules a run at its resolution. If it leads, the rate is its own,
 * marked as not converged, and never that of a slower mode. */
static const KestrelMode *leader_of(const KestrelModes *modes, gboolean unresolved) {
    if (modes->modes->len == 0 || modes->set_aside->len == 0) {
        return (modes->modes->len ? modes->modes : modes->set_aside)->pdata[0];
    }
    const KestrelMode *mode = modes->modes->pdata[0];
    const KestrelMode *aside = modes->set_aside->pdata[0];
    return outruns(aside, modes) || (unresolved && creal(aside->value) > creal(mode->value)) ? aside
                                                                                             : mode;
}

/* Returns the leading eigenvalue, or NULL. */
static const KestrelMode *set_verdict(const KestrelModes *modes, JsonObject *summary) {
    const char *stability = stability_of(modes);
    const KestrelMode *lead = NULL;
    if (modes->modes->len + modes->set_aside->len > 0) {
        lead = leader_of(modes, g_str_equal(stability, "unresolved"));
        kestrel_json_set_real(summary, "growth_rate", creal(lead->value));
        kestrel_json_set_real(summary, "growth_rate_error",
                              error_of(modes, lead, g_str_equal(stability, "marginal")));
    } else {
        kestrel_json_set_missing(summary, "growth_rate", "the boundary holds every field fixed");
    }
    json_object_set_boolean_member(summary, "converged", lead && lead->converged);
    json_object_set_string_member(summary, "stability", stability);
    if (lead && !lead->converged) {
        g_autofree char *reason = describe_drift(lead);
        json_object_set_string_member(kestrel_json_object(summary, "reasons"), "converged", reason);
    }
    return lead;
}

static void add_modes(const GPtrArray *modes, JsonArray *array) {
    for (guint i = 0; i < modes->len; i++) {
        json_array_add_object_element(array, mode_to_json(modes->pdata[i]));
    }
}

const KestrelLeadingModes *kestrel_modes_holder(const KestrelModes *modes,
                                                const KestrelMode *mode) {
    guint i = 0;
    while (mode && ((const KestrelLeadingModes *)modes->surveys->pdata[i])->j != mode->j) {
        i++;
    }
    return modes->surveys->pdata[i];
}

static void set_resolution(const KestrelModes *modes, const KestrelMode *lead,
                           JsonObject *summary) {
    const KestrelModesPlan *plan = &modes->plan;
    for (int rung = 0; rung < 2; rung++) {
        json_array_add_int_element(kestrel_json_array(summary, "points"),
                                   plan->points[kestrel_modes_holder(modes, lead)->level + rung]);
    }
    int finest = 0;
    for (guint i = 0; i < modes->surveys->len; i++) {
        finest = MAX(finest, ((const KestrelLeadingModes *)modes->surveys->pdata[i])->level);
    }
    json_object_set_int_member(summary, "configured_points", plan->points[0]);
    json_object_set_int_member(summary, "refined_points", plan->points[finest]);
    json_object_set_int_member(summary, "max_points", plan->points[plan->levels - 1]);
}

static void set_rising(const KestrelModes *modes, JsonObject *summary) {
    const KestrelMode *last[2] = {0};
    double rise = 0;
    for (guint i = 0; i < 2; i++) {
        const KestrelLeadingModes *survey = modes->surveys->pdata[modes->surveys->len - 2 + i];
        if (survey->modes->len == 0) {
            return;
        }
        last[i] = &g_array_index(survey->modes, KestrelMode, 0);
        rise += (i ? 1 : -1) * creal(last[i]->value) -
                (last[i]->converged ? last[i]->error : last[i]->rounding);
    }
    json_object_set_boolean_member(summary, "rising_with_j", rise > 0);
    if (rise > 0) {
        kestrel_warn(summary,
                     "the rate is still rising at the highest j solved, from %.4g at j = %d "
                     "to %.4g at j = %d; add higher j to modes.j. A rate that rises without "
                     "bound marks an ill-posed problem",
                     creal(last[0]->value), last[0]->j, creal(last[1]->value), last[1]->j);
    }
}

JsonObject *kestrel_modes_summary(const KestrelModes *modes) {
    const KestrelModesPlan *plan = &modes->plan;
    JsonObject *summary = json_object_new();
    set_resolution(modes, set_verdict(modes, summary), summary);
    for (int i = 0; plan->geometry->radial && i < plan->j_count; i++) {
        json_array_add_int_element(kestrel_json_array(summary, "j"), plan->j[i]);
    }
    if (plan->j_count > 1) {
        set_rising(modes, summary);
    }
    kestrel_warn_of_low_j(summary, plan->grid_j);
    const KestrelLayout *layout = kestrel_model_fields(modes->model);
    for (int t = 0; t < kestrel_layout_tensors(layout); t++) {
        json_array_add_string_element(kestrel_json_array(summary, "tensors"),
                                      kestrel_layout_tensor(layout, t)->name);
    }
    kestrel_json_set_real(summary, "tolerance", plan->tolerance);
    add_modes(modes->modes, kestrel_json_array(summary, "modes"));
    add_modes(modes->set_aside, kestrel_json_array(summary, "set_aside"));
    return summary;
}

static void append_real(GString *text, int width, const char *format, JsonObject *object,
                        const char *key) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(
        text, "%*s", width,
        g_ascii_formatd(number, sizeof number, format, kestrel_json_get_real(object, key)));
}

static const char *text_of(JsonObject *object, const char *key) {
    JsonNode *node = json_object_get_member(object, key);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_string(node) : "-";
}

static void append_mode(GString *text, JsonObject *mode) {
    if (json_object_get_null_member(mode, "j")) {
        g_string_append(text, "    -");
    } else {
        append_real(text, 5, "%.0f", mode, "j");
    }
    g_string_append_printf(text, "  %-6s", text_of(mode, "parity"));
    append_real(text, 14, "%.6g", mode, "growth_rate");
    append_real(text, 13, "%.6g", mode, "frequency");
    append_real(text, 10, "%.1e", mode, json_object_has_member(mode, "drift") ? "drift" : "error");
}

static void format_set_aside(JsonArray *aside, GString *text) {
    const guint count = json_array_get_length(aside);
    if (count > 0) {
        g_string_append(text, "\nSet aside, because they drift with resolution:\n"
                              "         j  parity   growth rate    frequency     drift  points\n");
    }
    for (guint i = 0; i < MIN(count, MOST_SHOWN_ASIDE); i++) {
        JsonObject *mode = json_array_get_object_element(aside, i);
        g_string_append(text, "     ");
        append_mode(text, mode);
        append_real(text, 8, "%.0f", mode, "points");
        g_string_append_c(text, '\n');
    }
    if (count > MOST_SHOWN_ASIDE) {
        g_string_append_printf(text, "     and %u more, in modes.csv\n", count - MOST_SHOWN_ASIDE);
    }
}

/* Such as " with j = 0 to 3, 8". */
static void append_j(GString *text, JsonObject *summary) {
    JsonArray *list =
        json_object_has_member(summary, "j") ? kestrel_json_array(summary, "j") : NULL;
    const guint count = list ? json_array_get_length(list) : 0;
    for (guint first = 0, last = 0; first < count; first = ++last) {
        const int j = (int)json_array_get_int_element(list, first);
        while (last + 1 < count &&
               json_array_get_int_element(list, last + 1) == j + last + 1 - first) {
            last++;
        }
        g_string_append_printf(text, "%s%d", first ? ", " : " with j = ", j);
        if (last > first) {
            g_string_append_printf(text, " to %u", j + last - first);
        }
    }
}

static void format_verdict(JsonObject *summary, GString *text) {
    static const char *const meanings[][3] = {
        {"unstable", "a mode", "grows"},
        {"stable", "every mode", "decays"},
        {"marginal", "no mode", "grows beyond its error, but growth as a power of t is possible"},
        {"unresolved", "an eigenvalue", "has not converged well enough to tell whether it grows"}};
    for (size_t i = 0; i < G_N_ELEMENTS(meanings); i++) {
        if (g_str_equal(text_of(summary, "stability"), meanings[i][0])) {
            g_string_append_printf(text, "Verdict: %s; %s", meanings[i][0], meanings[i][1]);
            append_j(text, summary);
            g_string_append_printf(text, " %s\n", meanings[i][2]);
        }
    }
}

void kestrel_modes_format(JsonObject *summary, GString *text) {
    JsonArray *modes = kestrel_json_array(summary, "modes");
    g_string_append(text, "index    j  parity   growth rate    frequency     error  constraints\n");
    for (guint i = 0; i < json_array_get_length(modes); i++) {
        JsonObject *mode = json_array_get_object_element(modes, i);
        g_string_append_printf(text, "%5u", i);
        append_mode(text, mode);
        g_string_append_printf(text, "  %s\n", text_of(mode, "constraints"));
    }
    format_set_aside(kestrel_json_array(summary, "set_aside"), text);

    if (json_object_has_member(summary, "growth_rate_error")) {
        JsonArray *points = kestrel_json_array(summary, "points");
        g_string_append(text, "\nGrowth rate ");
        append_real(text, 0, "%.6g", summary, "growth_rate");
        g_string_append(text, " +- ");
        append_real(text, 0, "%.1e", summary, "growth_rate_error");
        g_string_append_printf(text, ", from %d and %d points\n",
                               (int)json_array_get_int_element(points, 0),
                               (int)json_array_get_int_element(points, 1));
    }
    const double configured = kestrel_json_get_real(summary, "configured_points");
    const double refined = kestrel_json_get_real(summary, "refined_points");
    if (refined > configured) {
        g_string_append_printf(
            text, "Refined from %.0f to %.0f points where the leading modes were in doubt\n",
            configured, refined);
    }
    format_verdict(summary, text);
    if (kestrel_json_get_reason(summary, "converged")) {
        g_string_append_printf(text, "NOT CONVERGED: %s\n",
                               kestrel_json_get_reason(summary, "converged"));
    }
}
