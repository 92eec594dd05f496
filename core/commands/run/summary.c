#include "commands/run/summary.h"

#include "numerics/fit/pencil.h"
#include "runtime/job/warnings.h"
#include "support/base/json.h"
#include <math.h>

#define FINISHED "finished"

/* The roughness of a wave of 8 points. */
static const double ROUGH = 0.0214;

static const char *status_name(const GError *ending) {
    return !ending                                 ? FINISHED
           : ending->code == KESTREL_ERROR_BLOW_UP ? "blew-up"
           : ending->code == KESTREL_ERROR_STOPPED ? "stopped"
                                                   : "failed";
}

gboolean kestrel_summary_finished(JsonObject *summary) {
    return g_strcmp0(kestrel_json_get_text(summary, "command"), "run") == 0 &&
           g_strcmp0(kestrel_json_get_text(summary, "status"), FINISHED) == 0;
}

static void set_rate(JsonObject *summary, const char *key, const KestrelFit *fit) {
    g_autofree char *error_key = g_strconcat(key, "_error", NULL);
    kestrel_json_set_real_or(summary, key, fit->rate, fit->remark);
    kestrel_json_set_real_or(summary, error_key, isnan(fit->rate) ? NAN : fit->error, fit->remark);
}

static void set_window(JsonObject *summary, const char *key, const KestrelFit *fit) {
    if (isnan(fit->window[0])) {
        kestrel_json_set_missing(summary, key, fit->remark);
    } else {
        kestrel_json_set_reals(summary, key, fit->window, 2);
    }
}

static KestrelFit fit_norm(const KestrelSeries *series, KestrelRole role, const char *what,
                           const KestrelFitOptions *options) {
    const int column = kestrel_series_find(series, role);
    if (column < 0) {
        return kestrel_fit_none("no diagnostic in run.plugins measures the %s", what);
    }
    g_autofree double *time = kestrel_series_column(series, 0);
    g_autofree double *norm = kestrel_series_column(series, column);
    if (isnan(norm[0]) && series->notes[column]) {
        return kestrel_fit_none("%s", series->notes[column]);
    }
    return kestrel_fit_norm(time, norm, series->rows, options);
}

static KestrelFit fit_integral(const KestrelSeries *series, const KestrelFit *energy) {
    const int column = kestrel_series_find(series, KESTREL_COLUMN_RATE);
    if (column < 0) {
        return kestrel_fit_none("no diagnostic in run.plugins measures the integral");
    }
    if (isnan(energy->rate)) {
        return *energy;
    }
    g_autofree double *time = kestrel_series_column(series, 0);
    g_autofree double *rate = kestrel_series_column(series, column);
    const KestrelFit fit = kestrel_fit_mean_rate(time, rate, series->rows, energy);
    return isnan(fit.rate) && series->notes[column] ? kestrel_fit_none("%s", series->notes[column])
                                                    : fit;
}

/* The integral is what the differential equations make of the present fields. Growth that it does
 * not confirm comes from the discretization. */
static gboolean contradicts(const KestrelFit *integral, const KestrelFit *energy) {
    const double duration = energy->window[1] - energy->window[0];
    return fabs(integral->rate - energy->rate) >
           3 * (integral->error + energy->error) + 0.02 * fmax(fabs(energy->rate), 1 / duration);
}

/* The automatic step, being only stable, can have λ Δt near 1. */
static void add_step_error(KestrelFit *fit, double frequency, const KestrelEvolution *evolution) {
    const KestrelScheme *scheme = kestrel_simulation_scheme(evolution->simulation);
    const double size = hypot(fit->rate, frequency);
    fit->error += scheme->error * size * pow(size * evolution->longest_step, scheme->order);
}

static KestrelRinging fit_probes(const KestrelSeries *series, const KestrelFit *energy,
                                 const KestrelFitOptions *options) {
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < series->rows * series->columns; i++) {
        if (series->roles[i % series->columns] == KESTREL_COLUMN_PROBE) {
            const double value = series->values[i] / series->units[i % series->columns];
            g_array_append_val(values, value);
        }
    }
    g_autofree double *time = kestrel_series_column(series, 0);
    g_autofree double *speed = kestrel_series_column(series, (int)series->columns - 1);
    const KestrelSignal signal = {series->rows, values->len / series->rows, time,
                                  &g_array_index(values, double, 0), speed};
    if (options->window) {
        return kestrel_fit_ringing(&signal, options->window, TRUE);
    }
    /* The energy knows where saturation or a floor begins. */
    double window[] = {time[0], isnan(energy->rate) ? time[series->rows - 1] : energy->window[1]};
    const KestrelRinging latest = kestrel_fit_ringing(&signal, window, FALSE);
    /* A ringing that decays ends in a tail or an echo. */
    for (int tries = 0; isnan(latest.frequency) && tries < 6; tries++) {
        window[1] = window[0] + 0.7 * (window[1] - window[0]);
        KestrelRinging earlier = kestrel_fit_ringing(&signal, window, FALSE);
        if (earlier.frequency > 0 && earlier.fit.rate < 0) {
            g_strlcpy(earlier.fit.remark,
                      "the probes ring in this mode only for a time; no one mode holds steady at "
                      "the end of the run",
                      sizeof earlier.fit.remark);
            return earlier;
        }
    }
    return latest;
}

static KestrelRinging fit_modulation(const KestrelSeries *series, const KestrelFit *energy) {
    const int column = kestrel_series_find(series, KESTREL_COLUMN_RATE);
    if (isnan(energy->rate) || column < 0) {
        return (KestrelRinging){kestrel_fit_none("add the diagnostic probe to measure it"), NAN};
    }
    g_autofree double *time = kestrel_series_column(series, 0);
    g_autofree double *norm =
        kestrel_series_column(series, kestrel_series_find(series, KESTREL_COLUMN_ENERGY));
    g_autofree double *rate = kestrel_series_column(series, column);
    return kestrel_fit_modulation(time, norm, rate, series->rows, energy);
}

static void set_ringing(JsonObject *summary, const KestrelEvolution *evolution,
                        const KestrelFit *energy, const KestrelFitOptions *options,
                        const char *unstable_step) {
    const KestrelSeries *series = evolution->series;
    KestrelRinging ringing = unstable_step
                                 ? (KestrelRinging){kestrel_fit_none("%s", unstable_step), NAN}
                             : series->probed ? fit_probes(series, energy, options)
                                              : fit_modulation(series, energy);
    add_step_error(&ringing.fit, ringing.frequency, evolution);
    if (series->probed) {
        set_rate(summary, "growth_rate_probes", &ringing.fit);
        set_window(summary, "fit_window_probes", &ringing.fit);
    }
    if (series->probed &&
        fabs(ringing.fit.rate - energy->rate) > 3 * (ringing.fit.error + energy->error)) {
        kestrel_warn(summary, "the probes see another rate than the energy of the whole domain; "
                              "the frequency goes with the probes' rate");
    }
    if (!isnan(ringing.frequency) && *ringing.fit.remark) {
        kestrel_warn(summary, "%s", ringing.fit.remark);
    }
    ringing.fit.rate = ringing.frequency;
    set_rate(summary, "frequency", &ringing.fit);
}

static void set_rates(JsonObject *summary, const KestrelEvolution *evolution,
                      const KestrelFitOptions *options, const char *unstable_step) {
    const KestrelSeries *series = evolution->series;
    KestrelFit energy = fit_norm(series, KESTREL_COLUMN_ENERGY, "energy", options);
    KestrelFit constraints = fit_norm(series, KESTREL_COLUMN_CONSTRAINTS, "constraints", options);
    KestrelFit integral = fit_integral(series, &energy);
    const gboolean contradicted = contradicts(&integral, &energy);
    if (unstable_step && (contradicted || isnan(integral.rate))) {
        energy = constraints = integral = kestrel_fit_none("%s", unstable_step);
    } else if (contradicted) {
        kestrel_warn(summary,
                     "the rates from the energy and from the integral differ, so the grid does "
                     "not resolve what grows or decays; repeat with more points");
    }
    add_step_error(&energy, 0, evolution);
    add_step_error(&constraints, 0, evolution);
    /* However steady its mean, the integral has the truncation error of the grid, which shows only
     * in its distance from the rate of the energy. */
    integral.error = fmax(integral.error, fabs(integral.rate - energy.rate) + energy.error);
    if (!isnan(energy.rate) && *energy.remark) {
        kestrel_warn(summary, "%s", energy.remark);
    }
    set_rate(summary, "growth_rate", &energy);
    set_rate(summary, "growth_rate_integral", &integral);
    set_rate(summary, "growth_rate_constraints", &constraints);
    set_window(summary, "fit_window", &energy);
    set_window(summary, "fit_window_constraints", &constraints);
    if (!isnan(energy.rate)) {
        kestrel_json_set_reals(summary, "fit_energy", energy.norm, 2);
    }
    set_ringing(summary, evolution, &energy, options, unstable_step);
}

static void set_columns(JsonObject *summary, const KestrelSeries *series) {
    static const char *const roles[] = {[KESTREL_COLUMN_PLAIN] = "plain",
                                        [KESTREL_COLUMN_ENERGY] = "energy",
                                        [KESTREL_COLUMN_CONSTRAINTS] = "constraints",
                                        [KESTREL_COLUMN_RATE] = "rate",
                                        [KESTREL_COLUMN_PROBE] = "probe"};
    JsonObject *columns = kestrel_json_object(summary, "columns");
    for (size_t i = 1; i < series->columns; i++) {
        JsonObject *column = kestrel_json_object(columns, series->names[i]);
        const size_t role = series->roles[i];
        const double last = kestrel_series_at(series, series->rows - 1, (int)i);
        json_object_set_string_member(column, "role", roles[role < G_N_ELEMENTS(roles) ? role : 0]);
        kestrel_json_set_real_or(column, "last", last,
                                 series->notes[i] ? series->notes[i] : "it is not finite");
        if (series->notes[i]) {
            json_object_set_string_member(column, "note", series->notes[i]);
        }
    }
}

JsonObject *kestrel_summary_new(KestrelEvolution *evolution, const GError *ending,
                                const char *unstable_step) {
    JsonObject *summary = json_object_new();
    json_object_set_string_member(summary, "status", status_name(ending));
    if (ending) {
        json_object_set_string_member(summary, "message", ending->message);
    }
    kestrel_json_set_real(summary, "final_time", evolution->time);
    json_object_set_int_member(summary, "steps", evolution->steps);
    kestrel_json_set_real(summary, "time_step", evolution->longest_step);
    kestrel_json_set_real(summary, "output_interval", evolution->timetable.output_interval);
    json_object_set_string_member(summary, "stepper",
                                  kestrel_simulation_scheme(evolution->simulation)->name);
    kestrel_json_array(summary, "warnings");
    kestrel_warn_of_low_j(summary, kestrel_simulation_max_j(evolution->simulation));
    if (unstable_step) {
        kestrel_warn(summary, "%s", unstable_step);
    }
    size_t count = 0;
    const double *window = kestrel_get_reals(kestrel_config_section(evolution->job->config, "run"),
                                             "fit_window", &count);
    const KestrelRoughness shape =
        kestrel_roughness_of(evolution->simulation, evolution->job->comm);
    /* Nonlinear terms can have bent the history. The fields themselves are of order 1. */
    const gboolean may_saturate =
        !kestrel_simulation_problem(evolution->simulation)->linearized && shape.largest > 1e-2;
    const KestrelFitOptions options = {count ? window : NULL, may_saturate};
    set_rates(summary, evolution, &options, unstable_step);
    kestrel_json_set_real(summary, "roughness", shape.roughness);
    const gboolean grows = kestrel_json_get_real(summary, "growth_rate") >
                           kestrel_json_get_real(summary, "growth_rate_error");
    if (grows && !may_saturate && shape.roughness > ROUGH) {
        kestrel_warn(summary,
                     "what grows has fewer than 8 points to a wavelength, so its rate may belong "
                     "to the grid and not to the equations; repeat with more points, or use "
                     "`kestrel compare` or `kestrel modes`");
    }
    set_columns(summary, evolution->series);
    return summary;
}
