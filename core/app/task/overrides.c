#include "app/task/overrides.h"

#include "setup/config/key-path.h"
#include "setup/schema/typed.h"
#include <string.h>

/* What stands before the "=", in lower case. */
static char *name_of(const char *assignment) {
    return g_strstrip(g_ascii_strdown(assignment, (gssize)strcspn(assignment, "=")));
}

/* Whether it has the form section.key.item=value, with a key that the section declares. */
static gboolean sets_item(const KestrelConfig *config, const char *name) {
    g_auto(GStrv) parts = g_strsplit(name, ".", 3);
    const KestrelSection *section =
        g_strv_length(parts) == 3 ? kestrel_config_section(config, parts[0]) : NULL;
    return section && kestrel_section_parameter(section, parts[1]);
}

static gboolean set_item(KestrelConfig *config, const KestrelConfig *typed, const char *name,
                         const char *text, GError **error) {
    KestrelKeyPath path = {name};
    KestrelValue value;
    g_autoptr(GError) cause = NULL;
    const gboolean known = kestrel_key_path_read(&path, typed, &cause);
    if (!known || !kestrel_value_read(&value, &path.parameter, text, &cause)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "--set: %s: %s", name, cause->message);
    }
    kestrel_value_clear(&value);
    g_autofree char *list = kestrel_key_path_list(typed, &path, &path, 1, &text);
    g_autofree char *whole = g_strdup_printf("%s.%s=%s", path.section, path.key, list);
    kestrel_config_override(config, whole);
    return TRUE;
}

static gboolean assign(KestrelConfig *config, const KestrelCatalog *catalog, const char *assignment,
                       GError **error) {
    g_autofree char *name = name_of(assignment);
    const char *equals = strchr(assignment, '=');
    if (equals && strchr(name, '.') != strrchr(name, '.')) {
        /* Only to learn the other items. Mistakes are reported by the last validation. */
        g_autoptr(KestrelConfig) typed = kestrel_config_copy(config);
        kestrel_config_validate(typed, catalog, kestrel_schemas(), NULL);
        if (sets_item(typed, name)) {
            g_autofree char *text = g_strstrip(g_strdup(equals + 1));
            return set_item(config, typed, name, text, error);
        }
    }
    kestrel_config_override(config, assignment);
    return TRUE;
}

gboolean kestrel_overrides_apply(KestrelConfig *config, const KestrelCatalog *catalog,
                                 const GPtrArray *removals, const GPtrArray *assignments,
                                 GError **error) {
    gboolean ok = TRUE;
    for (guint i = 0; i < removals->len; i++) {
        const char *name = removals->pdata[i];
        g_auto(GStrv) parts = g_strsplit(name, ".", 2);
        if (!parts[0] || !kestrel_config_remove(config, parts[0], parts[1])) {
            ok = kestrel_fail(error, KESTREL_ERROR_INPUT, "--unset: %s does not set \"%s\"",
                              kestrel_config_name(config), name);
        }
    }
    for (guint i = 0; i < assignments->len; i++) {
        ok &= assign(config, catalog, assignments->pdata[i], error);
    }
    return kestrel_config_validate(config, catalog, kestrel_schemas(), error) && ok;
}

/* Whether the command's own section names this key, as those of sweep and optimize do. */
static gboolean is_varied(const KestrelConfig *config, const KestrelCommand *command,
                          const char *name) {
    return command->schema && command->schema->other_keys &&
           g_strv_contains(
               kestrel_section_other_keys(kestrel_config_section(config, command->schema->name)),
               name);
}

/* Searches bring in plugins that run.plugins does not list. */
static gboolean is_used(const KestrelConfig *config, const KestrelCommand *command,
                        const KestrelPlugin *plugin) {
    const KestrelSection *run = kestrel_config_section(config, "run");
    const KestrelSection *own = kestrel_config_section(config, command->name);
    return plugin->by_default || g_strv_contains(kestrel_get_words(run, "plugins"), plugin->name) ||
           is_varied(config, command, "run.plugins") ||
           (g_str_equal(command->name, "compare") && plugin->kind == KESTREL_DISCRETIZATION) ||
           (g_str_equal(command->name, "optimize") &&
            g_strv_contains(kestrel_get_words(own, "run_plugins"), plugin->name));
}

void kestrel_overrides_notice_idle(const KestrelJob *job, const KestrelCommand *command,
                                   const GPtrArray *assignments) {
    const KestrelConfig *config = job->config;
    const char *geometry = kestrel_get_text(kestrel_config_section(config, "domain"), "geometry");
    for (guint i = 0; i < assignments->len; i++) {
        g_autofree char *name = name_of(assignments->pdata[i]);
        g_autofree char *section = g_strndup(name, strcspn(name, "."));
        const KestrelModule *module = kestrel_catalog_find(kestrel_config_catalog(config), section);
        if (module && !is_used(config, command, &module->plugin)) {
            kestrel_job_notice(job, "--set %s has no effect, since run.plugins does not list %s",
                               name, section);
        } else if (g_str_equal(name, "domain.j") && !g_str_equal(geometry, "multipole") &&
                   !is_varied(config, command, "domain.geometry")) {
            kestrel_job_notice(job,
                               "--set domain.j has no effect on a %s; it is for geometry = "
                               "multipole, and modes.j chooses the j of a shell",
                               geometry);
        } else if (is_varied(config, command, name)) {
            kestrel_job_notice(job,
                               "--set %s has no effect, since [%s] varies that key; add --unset "
                               "%s.%s to hold it fixed",
                               name, command->name, command->name, name);
        }
    }
}
