#include "commands/run/checkpoint.h"

#include "commands/run/series-file.h"
#include "commands/run/summary.h"
#include "io/storage/changes.h"
#include "io/storage/output.h"
#include <kestrel/diagnostic.h>
#include <kestrel/initial-data.h>

static void add_key(GStrvBuilder *keys, const char *section, const char *key) {
    g_autofree char *name = g_strconcat(section, ".", key, NULL);
    g_strv_builder_add(keys, name);
}

/* With `timing`, also the keys that change what is stored but not the physics. */
static char **free_keys(const KestrelConfig *config, gboolean timing) {
    g_autoptr(GStrvBuilder) keys = g_strv_builder_new();
    g_strv_builder_add_many(keys, "run.checkpoint_interval", "run.checkpoint_wall_interval",
                            "run.wall_time_limit", NULL);
    if (timing) {
        g_strv_builder_add_many(keys, "run.end_time", "run.output_interval", "run.fit_window",
                                NULL);
    }
    for (const KestrelSchema *const *schema = kestrel_config_schemas(config); *schema; schema++) {
        if (!kestrel_section_is_problem((*schema)->name)) {
            add_key(keys, (*schema)->name, "*");
        }
    }
    const KestrelCatalog *catalog = kestrel_config_catalog(config);
    const char *const *listed = kestrel_get_words(kestrel_config_section(config, "run"), "plugins");
    for (size_t i = 0; i < kestrel_catalog_size(catalog); i++) {
        const KestrelPlugin *plugin = &kestrel_catalog_at(catalog, i)->plugin;
        if (!g_strv_contains(listed, plugin->name)) {
            add_key(keys, plugin->name, "*");
        } else if (timing && plugin->kind == KESTREL_DIAGNOSTIC &&
                   ((const KestrelDiagnostic *)plugin->methods)->snapshots) {
            add_key(keys, plugin->name, "interval");
        }
    }
    return g_strv_builder_end(keys);
}

char **kestrel_resume_may_change(const KestrelConfig *config) {
    return free_keys(config, TRUE);
}

KestrelConfig *kestrel_resume_without_initial_data(const KestrelConfig *config) {
    const KestrelModule *data = kestrel_listed_module(config, KESTREL_INITIAL_DATA);
    if (!data || ((const KestrelInitialData *)data->plugin.methods)->exact) {
        return NULL;
    }
    g_autoptr(GString) others = g_string_new(NULL);
    const KestrelSection *run = kestrel_config_section(config, "run");
    for (const char *const *name = kestrel_get_words(run, "plugins"); *name; name++) {
        if (!g_str_equal(*name, data->plugin.name)) {
            g_string_append_printf(others, "%s ", *name);
        }
    }
    g_autoptr(KestrelConfig) bare = kestrel_config_copy(config);
    kestrel_config_set(bare, "run", "plugins", others->str);
    return kestrel_config_revalidate(bare, NULL) ? g_steal_pointer(&bare) : NULL;
}

/* A run that goes on removes its summary first, so one that is there belongs with series.h5. */
static gboolean same_config(const KestrelJob *job) {
    g_autofree char *path = kestrel_output_path(job->output, KESTREL_SERIES_HDF5);
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_open(path, NULL);
    g_autofree char *stored = file ? kestrel_hdf5_get_text(file, "/", "config") : NULL;
    g_auto(GStrv) keys = free_keys(job->config, FALSE);
    return stored &&
           kestrel_changes_check(job->config, stored, path, (const char *const *)keys, NULL);
}

JsonObject *kestrel_resume_finished(const KestrelJob *job) {
    g_autoptr(JsonObject) summary =
        kestrel_output_read_summary(kestrel_output_folder(job->output), NULL);
    const gboolean finished = summary && kestrel_summary_finished(summary) && same_config(job);
    double unfinished = !finished;
    kestrel_comm_maximum(job->comm, &unfinished, 1);
    if (unfinished > 0) {
        return NULL;
    }
    json_object_set_boolean_member(summary, "unchanged", TRUE);
    return g_steal_pointer(&summary);
}
