/* `kestrel modes`: growth rates as eigenvalues. */
#include "commands/modes/result.h"
#include "io/storage/output.h"

static JsonObject *execute(const KestrelJob *job, GError **error) {
    g_auto(KestrelModes) modes = {0};
    g_autoptr(KestrelConfig) open_config = NULL;
    g_auto(KestrelModes) open = {0};
    if (!kestrel_modes_plan_read(&modes.plan, job->config, error) ||
        !kestrel_modes_plan_check(&modes.plan, error)) {
        return NULL;
    }
    const gboolean bulk = !modes.plan.open &&
                          kestrel_get_boolean(kestrel_config_section(job->config, "modes"), "bulk");
    open_config = bulk ? kestrel_bulk_plan(&modes.plan, &open.plan, error) : NULL;
    if ((bulk && !open_config) || !kestrel_output_open(job->output, job->config, NULL, error) ||
        !kestrel_modes_survey(job, &modes, error) ||
        (bulk && !kestrel_modes_survey(job, &open, error))) {
        return NULL;
    }
    if (job->output) {
        kestrel_modes_store(&modes, kestrel_output_folder(job->output), error);
    }
    JsonObject *summary = kestrel_modes_summary(&modes);
    if (bulk) {
        kestrel_bulk_compare(&modes, &open, summary);
    }
    return summary;
}

extern const KestrelCommand kestrel_modes_command;
const KestrelCommand kestrel_modes_command = {
    .name = "modes",
    .summary = "Find growth rates as eigenvalues",
    .schema = &kestrel_modes_schema,
    .stores = TRUE,
    .execute = execute,
    .format = kestrel_modes_format,
    .plot = kestrel_modes_plot,
};
