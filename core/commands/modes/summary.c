/* The verdict of `modes`. */
#include "commands/modes/result.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"

/* In the natural unit: a rate that is zero within a larger error than this is not resolved. */
static const double MARGINAL = 2e-3;

const char *kestrel_parity_name(KestrelParity parity) {
    return parity == KESTREL_EVEN ? "even" : parity == KESTREL_ODD ? "odd" : NULL;
}

const char *kestrel_obedience_name(KestrelObedience constraints) {
    return (const char *[]){NULL, "violating", "satisfying", "undecided"}[constraints];
}

static JsonObject *mode_to_json(const KestrelModesPlan *plan, const KestrelMode *mode) {
    JsonObject *object = json_object_new();
    if (mode->j == KESTREL_NO_J) {
        kestrel_json_set_missing(object, "j", "a line has no split by j");
    } else if (plan->by_m) {
        kestrel_json_set_missing(object, "j", "the split is by m");
        json_object_set_int_member(object, "m", mode->j);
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
    if (plan->by_m) {
        json_object_set_int_member(object, "dominant_j", mode->dominant_j);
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

/* Why a mode may be missing altogether, or NULL. */
static char *describe_coarseness(const KestrelModes *modes) {
    const KestrelModesPlan *plan = &modes->plan;
    for (guint i = 0; i < modes->surveys->len; i++) {
        const KestrelLeadingModes *survey = modes->surveys->pdata[i];
        if (kestrel_leading_is_coarse(plan, survey)) {
            return g_strdup_printf(
                "at %c = %d, %d and %d points are too few to show every mode: their responses to a "
                "smooth source differ by %.0f%%; raise modes.max_points, or split the domain",
                plan->by_m ? 'm' : 'j', survey->j, plan->points[survey->level],
                plan->points[survey->level + 1], 100 * survey->mismatch);
        }
    }
    return NULL;
}

static const char *stability_of(const KestrelModes *modes, gboolean coarse) {
    gboolean grows = FALSE;
    gboolean decays = !modes->plan.open;
    gboolean doubtful = coarse || (modes->modes->len == 0 && !modes->plan.open);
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

static char *describe_drift(const KestrelModesPlan *plan, const KestrelMode *mode) {
    char number[4][G_ASCII_DTOSTR_BUF_SIZE];
    const double values[] = {creal(mode->value), cimag(mode->value), creal(mode->other),
                             cimag(mode->other)};
    for (int i = 0; i < 4; i++) {
        g_ascii_formatd(number[i], sizeof number[i], "%.4g", values[i]);
    }
    g_autofree char *where =
        mode->j == KESTREL_NO_J ? g_strdup("")
                                : g_strdup_printf(", at %c = %d,", plan->by_m ? 'm' : 'j', mode->j);
    g_autofree char *other =
        isnan(creal(mode->other))
            ? g_strdup_printf("none is near it at %d points", mode->other_points)
            : g_strdup_printf("the nearest at %d points has %s and %s", mode->other_points,
                              number[2], number[3]);
    return g_strdup_printf("the leading eigenvalue%s has not converged: its rate is %s and its "
                           "frequency %s at %d points, but %s; raise modes.max_points",
                           where, number[0], number[1], mode->points, other);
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
    g_autofree char *coarse = describe_coarseness(modes);
    const char *stability = stability_of(modes, coarse != NULL);
    const KestrelMode *lead = NULL;
    if (modes->modes->len + modes->set_aside->len > 0) {
        lead = leader_of(modes, g_str_equal(stability, "unresolved"));
    }
    /* The continuum of an open domain reaches up to 0. */
    const gboolean continuum = modes->plan.open && (!lead || creal(lead->value) < 0);
    if (continuum) {
        kestrel_json_set_real(summary, "growth_rate", 0);
        kestrel_json_set_real(summary, "growth_rate_error", modes->plan.floor);
        lead = NULL;
    } else if (lead) {
        kestrel_json_set_real(summary, "growth_rate", creal(lead->value));
        kestrel_json_set_real(summary, "growth_rate_error",
                              error_of(modes, lead, g_str_equal(stability, "marginal")));
    } else {
        kestrel_json_set_missing(summary, "growth_rate",
                                 modes->plan.by_m ? "no eigenvalue lies in the region searched"
                                                  : "the boundary holds every field fixed");
    }
    json_object_set_boolean_member(summary, "converged",
                                   continuum ? !coarse : lead && lead->converged);
    json_object_set_string_member(summary, "stability", stability);
    if (lead && !lead->converged) {
        g_autofree char *reason = describe_drift(&modes->plan, lead);
        json_object_set_string_member(kestrel_json_object(summary, "reasons"), "converged", reason);
    } else if (coarse && continuum) {
        json_object_set_string_member(kestrel_json_object(summary, "reasons"), "converged", coarse);
    } else if (coarse) {
        kestrel_warn(summary, "%s", coarse);
    }
    return lead;
}

static void add_modes(const KestrelModesPlan *plan, const GPtrArray *modes, JsonArray *array) {
    for (guint i = 0; i < modes->len; i++) {
        json_array_add_object_element(array, mode_to_json(plan, modes->pdata[i]));
    }
}

static void set_resolution(const KestrelModes *modes, const KestrelMode *lead,
                           JsonObject *summary) {
    const KestrelModesPlan *plan = &modes->plan;
    const int level = kestrel_modes_holder(modes, lead)->level;
    const gboolean followed = lead && (plan->open || plan->by_m);
    json_array_add_int_element(kestrel_json_array(summary, "points"),
                               followed ? lead->points : plan->points[level]);
    json_array_add_int_element(kestrel_json_array(summary, "points"),
                               followed ? lead->other_points : plan->points[level + 1]);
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
        if (i && modes->plan.open && creal(last[i]->value) < 0) {
            return;
        }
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
        json_array_add_int_element(kestrel_json_array(summary, plan->by_m ? "m" : "j"), plan->j[i]);
    }
    if (plan->by_m) {
        json_object_set_int_member(summary, "highest_j", plan->highest_j);
    }
    if (plan->open) {
        kestrel_json_set_real(summary, "slowest_visible_rate", plan->floor);
    }
    if ((plan->open || plan->by_m) && !plan->dense) {
        kestrel_json_set_real(
            summary, "highest_frequency_sought",
            kestrel_modes_plan_region(plan, modes->coefficients, plan->j[0]).frequency);
    }
    if (plan->j_count > 1 && !plan->by_m) {
        set_rising(modes, summary);
    }
    kestrel_warn_of_low_j(summary, plan->grid_j);
    const KestrelLayout *layout = kestrel_model_fields(modes->model);
    for (int t = 0; t < kestrel_layout_tensors(layout); t++) {
        json_array_add_string_element(kestrel_json_array(summary, "tensors"),
                                      kestrel_layout_tensor(layout, t)->name);
    }
    kestrel_json_set_real(summary, "tolerance", plan->tolerance);
    add_modes(plan, modes->listed, kestrel_json_array(summary, "modes"));
    add_modes(plan, modes->set_aside, kestrel_json_array(summary, "set_aside"));
    return summary;
}
