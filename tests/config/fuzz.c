/* A libFuzzer target for the config reader; `./dev fuzz` runs it. Besides crashes and leaks, it
 * looks for a refusal without a message, and a config that does not survive being written. */
#include "app/task/task.h"
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(gboolean ok, const char *property, const char *evidence) {
    if (!ok) {
        g_printerr("%s:\n%s\n", property, evidence);
        abort();
    }
}

static KestrelConfig *validated(const char *bytes, size_t length, const char *assignment,
                                GError **error) {
    static KestrelCatalog *catalog;
    if (!catalog) {
        catalog = kestrel_catalog_new(NULL, NULL);
        require(catalog != NULL, "the plugins must load", "");
    }
    g_autoptr(KestrelConfig) config = kestrel_config_parse("fuzz.ini", bytes, length, error);
    if (config && assignment) {
        kestrel_config_override(config, assignment);
    }
    return config && kestrel_config_validate(config, catalog, kestrel_schemas(), error)
               ? g_steal_pointer(&config)
               : NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* What follows the marker is an argument of --set. */
    const char *marker = "\n--set ";
    const char *bytes = (const char *)data;
    const char *option = memmem(bytes, size, marker, strlen(marker));
    const size_t length = option ? (size_t)(option - bytes) : size;
    g_autofree char *assignment =
        option ? g_strndup(option + strlen(marker), size - length - strlen(marker)) : NULL;

    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelConfig) config = validated(bytes, length, assignment, &error);
    if (!config) {
        require(error && *error->message && g_utf8_validate(error->message, -1, NULL),
                "a refusal must say why, in UTF-8", error ? error->message : "");
        return 0;
    }
    g_autofree char *text = kestrel_config_to_text(config);
    g_autoptr(KestrelConfig) again = validated(text, strlen(text), NULL, &error);
    require(again != NULL, error ? error->message : "", text);
    g_autofree char *text_again = kestrel_config_to_text(again);
    require(strcmp(text, text_again) == 0, "the text must not change when it is read", text);
    return 0;
}
