#include "commands/verify/finding.h"

#include "support/base/json.h"
#include <math.h>

void kestrel_finding_add(KestrelFinding *finding, double residual, const char *format, ...) {
    if (isnan(finding->residual) || residual <= finding->residual) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    finding->residual = residual;
    g_snprintf(finding->worst, sizeof finding->worst, "%s, %s", what, finding->place);
}

void kestrel_finding_store(const KestrelFinding *finding, JsonArray *checks) {
    if (finding->skipped && !*finding->skipped) {
        return;
    }
    const gboolean passed = finding->residual <= finding->tolerance;
    JsonObject *check = json_object_new();
    json_array_add_object_element(checks, check);
    json_object_set_string_member(check, "name", finding->name);
    json_object_set_string_member(check, "plugin", finding->plugin);
    json_object_set_string_member(check, "status",
                                  finding->skipped ? "skipped" : (passed ? "passed" : "failed"));
    kestrel_json_set_real(check, "tolerance", finding->tolerance);
    if (finding->skipped) {
        kestrel_json_set_missing(check, "residual", finding->skipped);
        return;
    }
    if (isfinite(finding->residual)) {
        kestrel_json_set_real(check, "residual", finding->residual);
    } else {
        kestrel_json_set_missing(check, "residual", "a value is not finite");
    }
    if (finding->note) {
        json_object_set_string_member(check, "note", finding->note);
    }
    if (finding->worst[0]) {
        json_object_set_string_member(check, "worst", finding->worst);
    }
}
