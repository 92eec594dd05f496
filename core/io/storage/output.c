#include "io/storage/output.h"

#include "io/storage/changes.h"
#include "io/storage/file.h"
#include "io/storage/manifest.h"
#include "support/base/json.h"
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#define SUMMARY "summary.json"
#define CONFIG "config.ini"
/* Users edit config.ini and resume from it, so changes are found against this copy. Its first line
 * names the command. */
#define RECORD ".kestrel-config"

struct KestrelOutput {
    char *folder;
    char *command;
    KestrelOutputMode mode;
    const KestrelCommunicator *comm;
    int lock;
    gboolean open;
};

KestrelOutput *kestrel_output_new(const char *folder, const char *command, KestrelOutputMode mode,
                                  const KestrelCommunicator *comm) {
    KestrelOutput *output = g_new(KestrelOutput, 1);
    *output = (KestrelOutput){g_strdup(folder), g_strdup(command), mode, comm, .lock = -1};
    return output;
}

void kestrel_output_free(KestrelOutput *output) {
    if (output) {
        kestrel_file_close(&output->lock);
        g_free(output->folder);
        g_free(output->command);
        g_free(output);
    }
}

gboolean kestrel_output_is_open(const KestrelOutput *output) {
    return output && output->open;
}

const char *kestrel_output_folder(const KestrelOutput *output) {
    return output ? output->folder : NULL;
}

char *kestrel_output_path(const KestrelOutput *output, const char *name) {
    return g_build_filename(output->folder, name, NULL);
}

static gboolean exists(const char *folder, const char *name) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    struct stat status;
    return lstat(path, &status) == 0;
}

/* Whether Kestrel may write this name. */
static gboolean check_owner(const char *folder, const char *name, GError **error) {
    g_auto(GStrv) names = exists(folder, name) ? kestrel_manifest_names(folder) : NULL;
    return !names || g_strv_contains((const char *const *)names, name) ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "%s/%s is in the way, and Kestrel did not write it; move it, or choose "
                        "another --output",
                        folder, name);
}

gboolean kestrel_output_claim(const char *folder, const char *name, GError **error) {
    if (exists(folder, name)) {
        return check_owner(folder, name, error);
    }
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *parent = g_path_get_dirname(path);
    return kestrel_manifest_add(folder, name, error) &&
           (g_mkdir_with_parents(parent, 0777) == 0 ||
            kestrel_file_fail("make the folder", parent, error));
}

gboolean kestrel_output_write(const char *folder, const char *name, const char *bytes,
                              size_t length, GError **error) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return kestrel_output_claim(folder, name, error) &&
           kestrel_file_replace(path, bytes, length, error);
}

gboolean kestrel_output_remove(const char *folder, const char *name, GError **error) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return check_owner(folder, name, error) && kestrel_file_remove(path, error);
}

/* NULL if it cannot be read. */
static char *read_text(const KestrelOutput *output, const char *name) {
    g_autofree char *path = kestrel_output_path(output, name);
    char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? text : NULL;
}

static gboolean write_if_changed(const KestrelOutput *output, const char *name, const char *text,
                                 GError **error) {
    g_autofree char *old = read_text(output, name);
    return g_strcmp0(old, text) == 0 ||
           kestrel_output_write(output->folder, name, text, strlen(text), error);
}

static gboolean refuse_existing(const KestrelOutput *output, GError **error) {
    g_auto(GStrv) names = kestrel_manifest_names(output->folder);
    for (char **name = names; *name; name++) {
        if (exists(output->folder, *name)) {
            return kestrel_fail(
                error, KESTREL_ERROR_INPUT,
                "%s already holds a result; replace it with --force, %sor choose "
                "another --output",
                output->folder,
                output->mode == KESTREL_OUTPUT_NEW_RESUMABLE ? "continue it with --resume, " : "");
        }
    }
    return TRUE;
}

static gboolean check_resume(const KestrelOutput *output, const KestrelConfig *config,
                             const char *heading, const char *const *may_change, GError **error) {
    g_autofree char *text = read_text(output, SUMMARY);
    g_autoptr(JsonObject) summary = text ? kestrel_json_from_text(text, NULL) : NULL;
    if (summary && !kestrel_output_check_format(
                       output->folder, kestrel_json_get_real(summary, "format_version"), error)) {
        return FALSE;
    }
    g_autofree char *stored = read_text(output, RECORD);
    if (stored && !g_str_has_prefix(stored, heading)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s holds the result of another command, which `kestrel %s` cannot "
                            "resume; replace it with --force, or choose another --output",
                            output->folder, output->command);
    }
    if (!stored) {
        stored = read_text(output, CONFIG);
    }
    return !stored || kestrel_changes_check(config, stored, output->folder, may_change, error);
}

static gboolean prepare(const KestrelOutput *output, const KestrelConfig *config,
                        const char *heading, const char *const *may_change, GError **error) {
    switch (output->mode) {
    case KESTREL_OUTPUT_FORCE:
        /* The summary goes first, so that a half-removed result never looks finished. */
        return kestrel_output_remove(output->folder, SUMMARY, error) &&
               kestrel_manifest_clear(output->folder, error);
    case KESTREL_OUTPUT_RESUME:
        return check_resume(output, config, heading, may_change, error);
    default:
        return refuse_existing(output, error);
    }
}

static gboolean open_folder(KestrelOutput *output, const KestrelConfig *config,
                            const char *const *may_change, GError **error) {
    if (g_mkdir_with_parents(output->folder, 0777) != 0) {
        return kestrel_file_fail("make the folder", output->folder, error);
    }
    if (!check_owner(output->folder, CONFIG, error) ||
        !check_owner(output->folder, SUMMARY, error)) {
        return FALSE;
    }
    output->lock = kestrel_manifest_lock(output->folder, error);
    g_autofree char *text = kestrel_config_to_text(config);
    g_autofree char *heading = g_strdup_printf("# kestrel %s\n", output->command);
    g_autofree char *record = g_strconcat(heading, text, NULL);
    return output->lock >= 0 && prepare(output, config, heading, may_change, error) &&
           write_if_changed(output, RECORD, record, error) &&
           write_if_changed(output, CONFIG, text, error);
}

gboolean kestrel_output_open(KestrelOutput *output, const KestrelConfig *config,
                             const char *const *may_change, GError **error) {
    if (!output || output->open) {
        return TRUE;
    }
    const gboolean ok =
        kestrel_comm_rank(output->comm) != 0 || open_folder(output, config, may_change, error);
    output->open = kestrel_comm_agree(output->comm, ok, error);
    if (!output->open) {
        kestrel_file_close(&output->lock);
    }
    return output->open;
}

gboolean kestrel_output_finish(KestrelOutput *output, JsonObject *summary, GError **error) {
    if (!output || json_object_get_boolean_member_with_default(summary, "unchanged", FALSE)) {
        return TRUE;
    }
    json_object_set_string_member(summary, "command", output->command);
    json_object_set_int_member(summary, "format_version", KESTREL_FORMAT_VERSION);
    json_object_set_string_member(summary, "program_version", KESTREL_VERSION);
    if (!output->open || kestrel_comm_rank(output->comm) != 0) {
        return TRUE;
    }
    g_autofree char *json = kestrel_json_to_text(summary, TRUE);
    g_autofree char *text = g_strconcat(json, "\n", NULL);
    return kestrel_output_write(output->folder, SUMMARY, text, strlen(text), error);
}

gboolean kestrel_output_check_format(const char *source, double version, GError **error) {
    if (isnan(version)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s is not a result of Kestrel: it has no format_version", source);
    }
    return version <= KESTREL_FORMAT_VERSION ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "%s has format version %.0f, but Kestrel " KESTREL_VERSION
                        " reads only up to %d; use a newer Kestrel",
                        source, version, KESTREL_FORMAT_VERSION);
}

JsonObject *kestrel_output_read_summary(const char *folder, GError **error) {
    g_autofree char *path = g_build_filename(folder, SUMMARY, NULL);
    g_autofree char *text = NULL;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(path, &text, NULL, &cause)) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s holds no finished result: %s", folder,
                     cause->message);
        return NULL;
    }
    g_autoptr(JsonObject) summary = kestrel_json_from_text(text, &cause);
    if (!summary) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is %s", path, cause->message);
        return NULL;
    }
    const double version = kestrel_json_get_real(summary, "format_version");
    return kestrel_output_check_format(path, version, error) ? g_steal_pointer(&summary) : NULL;
}
