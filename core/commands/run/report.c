#include "commands/run/report.h"

#include "setup/schema/value.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>

void kestrel_report_rate(GString *text, double rate, double error) {
    const double digits = floor(log10(fabs(rate))) - floor(log10(error)) + 2;
    g_autofree char *format = g_strdup_printf("%%.%dg", (int)fmin(fmax(digits, 2), 10));
    g_string_append_printf(text, "%s ± %s", KESTREL_ROUNDED(format, rate),
                           KESTREL_ROUNDED("%.2g", error));
}

static void format_rate(JsonObject *summary, const char *label, const char *key,
                        const char *window_key, GString *text) {
    g_autofree char *error_key = g_strconcat(key, "_error", NULL);
    const double rate = kestrel_json_get_real(summary, key);
    double window[2];
    g_string_append_printf(text, "  %-13s", label);
    if (isnan(rate) || !kestrel_json_get_reals(summary, window_key, window, 2)) {
        const char *reason = kestrel_json_get_reason(summary, key);
        const gboolean repeated = reason && strstr(text->str, reason);
        g_string_append_printf(text, "none: %s\n",
                               repeated ? "as above"
                               : reason ? reason
                                        : "not measured");
        return;
    }
    kestrel_report_rate(text, rate, kestrel_json_get_real(summary, error_key));
    g_string_append_printf(text, "   over t = %s to %s\n", KESTREL_ROUNDED("%.6g", window[0]),
                           KESTREL_ROUNDED("%.6g", window[1]));
}

/* Columns that share a note share a line. */
static void format_notes(JsonObject *columns, GString *text) {
    g_autoptr(GList) names = json_object_get_members(columns);
    const char *previous = NULL;
    for (const GList *name = names; name; name = name->next) {
        const char *note =
            kestrel_json_get_text(json_object_get_object_member(columns, name->data), "note");
        if (note && g_strcmp0(note, previous) != 0) {
            g_string_append_printf(text, "note on %s: %s\n", (const char *)name->data, note);
            previous = note;
        }
    }
}

void kestrel_report_format(JsonObject *summary, GString *text) {
    g_string_append_printf(text,
                           "status         %s at t = %s\n"
                           "steps          %.0f, of at most %s\n"
                           "growth rate from the\n",
                           kestrel_json_get_text(summary, "status"),
                           KESTREL_ROUNDED("%.10g", kestrel_json_get_real(summary, "final_time")),
                           kestrel_json_get_real(summary, "steps"),
                           KESTREL_ROUNDED("%.4g", kestrel_json_get_real(summary, "time_step")));
    format_rate(summary, "energy", "growth_rate", "fit_window", text);
    format_rate(summary, "integral", "growth_rate_integral", "fit_window", text);
    format_rate(summary, "constraints", "growth_rate_constraints", "fit_window_constraints", text);
    const gboolean probed = json_object_has_member(summary, "growth_rate_probes");
    if (probed) {
        format_rate(summary, "probes", "growth_rate_probes", "fit_window_probes", text);
    }
    const double frequency = kestrel_json_get_real(summary, "frequency");
    if (frequency > 0) {
        g_string_append(text, "frequency      ");
        kestrel_report_rate(text, frequency, kestrel_json_get_real(summary, "frequency_error"));
        g_string_append_printf(text, "   from the %s\n", probed ? "probes" : "energy");
    }
    format_notes(kestrel_json_object(summary, "columns"), text);
}
