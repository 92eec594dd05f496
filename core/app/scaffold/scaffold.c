#include "app/scaffold/scaffold.h"

#include "app/task/task.h"
#include "app/templates.h"
#include "io/storage/file.h"
#include "setup/loader/module.h"
#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <stdlib.h>
#include <string.h>

enum { FILE_COUNT = 3, LONGEST_NAME = 64 };

typedef struct {
    const char *kind;
    const char *name; /* what stands for the plugin's name in the texts */
    const char *texts[FILE_COUNT];
} Template;

static const Template templates[] = {KESTREL_TEMPLATES};

static const Template *find_template(const char *kind, GError **error) {
    g_autofree char *repaired = kestrel_text_repair(kind);
    g_autofree char *folded = g_strdelimit(kestrel_text_fold(repaired), "_", '-');
    const char *kinds[G_N_ELEMENTS(templates) + 1] = {NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++) {
        if (g_str_equal(templates[i].kind, folded)) {
            return &templates[i];
        }
        kinds[i] = templates[i].kind;
    }
    g_autofree char *hint = kestrel_suggest(folded, kinds);
    kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no kind of plugin \"%s\"; %s", kind, hint);
    return NULL;
}

static gboolean is_taken(const char *name) {
    g_autofree char *folder = kestrel_builtin_folder();
    g_autofree char *file = g_strconcat(name, ".so", NULL);
    g_autofree char *path = g_build_filename(folder ? folder : "/", file, NULL);
    gboolean taken = g_file_test(path, G_FILE_TEST_EXISTS);
    for (const KestrelSchema *const *schema = kestrel_schemas(); *schema; schema++) {
        taken |= g_str_equal((*schema)->name, name);
    }
    return taken;
}

static gboolean check_name(const char *name, GError **error) {
    if (!kestrel_plugin_name_is_valid(name) || strlen(name) > LONGEST_NAME) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the name \"%s\" must start with a lower-case letter, and hold at most "
                            "%d of those, digits, \"-\" and \"_\"",
                            name, LONGEST_NAME);
    }
    return !is_taken(name) ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "the name \"%s\" is taken by a plugin or a section; choose another", name);
}

static gboolean write_file(const char *path, const char *text, const char *placeholder,
                           const char *name, GError **error) {
    g_autoptr(GString) filled = g_string_new(text);
    g_string_replace(filled, placeholder, name, 0);
    return kestrel_file_replace(path, filled->str, filled->len, error);
}

gboolean kestrel_scaffold_write(const char *kind, const char *name, const char *folder,
                                gboolean force, GError **error) {
    const Template *template = find_template(kind, error);
    if (!check_name(name, error) || !template) {
        return FALSE;
    }
    if (!*folder) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "--output: the folder's name is empty");
    }
    g_autofree char *source = g_strdup_printf("%s/%s.c", folder, name);
    g_autofree char *example = g_build_filename(folder, "example.ini", NULL);
    g_autofree char *recipe = g_build_filename(folder, "meson.build", NULL);
    const char *const paths[FILE_COUNT] = {source, example, recipe};
    for (int i = 0; i < FILE_COUNT && !force; i++) {
        if (g_file_test(paths[i], G_FILE_TEST_EXISTS)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT,
                                "%s exists; replace it with --force, or choose another --output",
                                paths[i]);
        }
    }
    if (g_mkdir_with_parents(folder, 0777) != 0) {
        return kestrel_file_fail("make the folder", folder, error);
    }
    gboolean ok = TRUE;
    for (int i = 0; i < FILE_COUNT && ok; i++) {
        ok = write_file(paths[i], template->texts[i], template->name, name, error);
    }
    return ok;
}

/* Where this Kestrel's pkg-config file lies, or NULL. */
static char *package_folder(void) {
    g_autofree char *plugins = kestrel_builtin_folder();
    const char *const places[] = {"../meson-uninstalled", "../../pkgconfig"};
    for (size_t i = 0; plugins && i < G_N_ELEMENTS(places); i++) {
        g_autofree char *folder = g_canonicalize_filename(places[i], plugins);
        if (g_file_test(folder, G_FILE_TEST_IS_DIR)) {
            return g_steal_pointer(&folder);
        }
    }
    return NULL;
}

static char *quote_if_needed(const char *word) {
    const char *c = word;
    while (g_ascii_isalnum(*c) || (*c && strchr("/._-+", *c))) {
        c++;
    }
    return *c ? g_shell_quote(word) : g_strdup(word);
}

char **kestrel_scaffold_commands(const char *folder, const char *program) {
    g_autofree char *package = package_folder();
    g_autofree char *path = strchr(program, '/') ? realpath(program, NULL) : NULL;
    g_autofree char *quoted_folder = quote_if_needed(folder);
    g_autofree char *quoted_package = quote_if_needed(package ? package : "");
    g_autofree char *quoted_program = quote_if_needed(path ? path : program);
    char **commands = g_new0(char *, 5);
    /* Without -P, a shell takes ".." back through a symbolic link. */
    commands[0] = g_strconcat(strstr(folder, "..") ? "cd -P " : "cd ", quoted_folder, NULL);
    commands[1] = g_strconcat("meson setup build", package ? " --pkg-config-path " : "",
                              quoted_package, NULL);
    commands[2] = g_strdup("ninja -C build");
    commands[3] = g_strconcat(quoted_program, " run example.ini --plugin-path build", NULL);
    return commands;
}
