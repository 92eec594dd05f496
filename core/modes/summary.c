/* The verdict of `modes`, for programs and for people. */
#include "base/json.h"
#include "modes/result.h"

enum { MOST_SHOWN_ASIDE = 8 };
/* In the natural unit: a rate that is zero within a larger error than this is not resolved. */
static const double MARGINAL = 2e-3;

const char *kestrel_parity_name(KestrelParity parity) {
    return parity == KESTREL_EVEN ? "even" : parity == KESTREL_ODD ? "odd" : NULL;
}

static JsonObject *mode_to_json(const KestrelModesPlan *plan, const KestrelMode *mode) {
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

    json_object_set_int_member(object, "points", plan->points[mode->resolution]);
    kestrel_json_set_real(object, "other_growth_rate", creal(mode->other));
    kestrel_json_set_real(object, "other_frequency", cimag(mode->other));
    if (!mode->converged) {
        kestrel_json_set_real(object, "drift", cabs(mode->other - mode->value));
        return object;
    }
    if (isnan(mode->violation)) {
        kestrel_json_set_missing(object, "constraints", "the formulation declares no constraints");
    } else {
        json_object_set_string_member(object, "constraints",
                                      mode->violates ? "violating" : "satisfying");
        kestrel_json_set_real(object, "violation", mode->violation);
    }
    return object;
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
        doubtful = doubtful || creal(mode->value) > mode->rounding;
        decays = decays && creal(mode->value) < -mode->rounding;
    }
    return grows ? "unstable" : doubtful ? "unresolved" : decays ? "stable" : "marginal";
}

static char *describe_drift(const KestrelModesPlan *plan, const KestrelMode *mode) {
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
                           "try more points",
                           where, number[0], number[1], plan->points[mode->resolution],
                           plan->points[1 - mode->resolution], number[2], number[3]);
}

/* A slower mode with a larger error may be the true leader. */
static double error_of(const KestrelModes *modes, const KestrelMode *lead) {
    double error = lead->error;
    for (guint i = 0; i < modes->modes->len; i++) {
        const KestrelMode *mode = modes->modes->pdata[i];
        error = fmax(error, mode->error - creal(lead->value - mode->value));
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
    const double margin = unresolved ? 0 : mode->error + aside->rounding;
    return creal(aside->value) > creal(mode->value) + margin ? aside : mode;
}

static void set_verdict(const KestrelModes *modes, JsonObject *summary) {
    const char *stability = stability_of(modes);
    const KestrelMode *lead = NULL;
    if (modes->modes->len + modes->set_aside->len > 0) {
        lead = leader_of(modes, g_str_equal(stability, "unresolved"));
        kestrel_json_set_real(summary, "growth_rate", creal(lead->value));
        kestrel_json_set_real(summary, "growth_rate_error", error_of(modes, lead));
    } else {
        kestrel_json_set_missing(summary, "growth_rate", "the boundary holds every field fixed");
    }
    json_object_set_boolean_member(summary, "converged", lead && lead->converged);
    json_object_set_string_member(summary, "stability", stability);
    if (lead && !lead->converged) {
        g_autofree char *reason = describe_drift(&modes->plan, lead);
        json_object_set_string_member(kestrel_json_object(summary, "reasons"), "converged", reason);
    }
}

static void add_modes(const KestrelModesPlan *plan, const GPtrArray *modes, JsonArray *array) {
    for (guint i = 0; i < modes->len; i++) {
        json_array_add_object_element(array, mode_to_json(plan, modes->pdata[i]));
    }
}

JsonObject *kestrel_modes_summary(const KestrelModes *modes) {
    const KestrelModesPlan *plan = &modes->plan;
    JsonObject *summary = json_object_new();
    set_verdict(modes, summary);
    for (int resolution = 0; resolution < 2; resolution++) {
        json_array_add_int_element(kestrel_json_array(summary, "points"), plan->points[resolution]);
    }
    for (int i = 0; plan->geometry != KESTREL_LINE && i < plan->j_count; i++) {
        json_array_add_int_element(kestrel_json_array(summary, "j"), plan->j[i]);
    }
    for (char **name = ((const KestrelSurvey *)modes->surveys->pdata[0])->tensors; *name; name++) {
        json_array_add_string_element(kestrel_json_array(summary, "tensors"), *name);
    }
    kestrel_json_set_real(summary, "tolerance", plan->tolerance);
    add_modes(plan, modes->modes, kestrel_json_array(summary, "modes"));
    add_modes(plan, modes->set_aside, kestrel_json_array(summary, "set_aside"));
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

static const char *meaning_of(const char *stability) {
    return g_str_equal(stability, "unstable") ? "a mode grows"
           : g_str_equal(stability, "stable") ? "every mode decays"
           : g_str_equal(stability, "marginal")
               ? "no mode grows beyond its error, but growth as a power of t is possible"
               : "an eigenvalue that drifts with resolution may grow";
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
    const char *stability = text_of(summary, "stability");
    g_string_append_printf(text, "Verdict: %s; %s\n", stability, meaning_of(stability));
    if (kestrel_json_get_reason(summary, "converged")) {
        g_string_append_printf(text, "NOT CONVERGED: %s\n",
                               kestrel_json_get_reason(summary, "converged"));
    }
}
