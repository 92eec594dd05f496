#include "io/storage/manifest.h"

#include "io/storage/file.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define MANIFEST "kestrel.manifest"
/* Nothing reads or writes this file: on SMB, a lock bars every other descriptor from doing so. */
#define LOCK ".kestrel-lock"

static int open_in(const char *folder, const char *name) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return open(path, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666);
}

static int lock(const char *folder, const char *name, GError **error) {
    int file = open_in(folder, name);
    if (file < 0) {
        kestrel_file_fail("write in", folder, error);
        return -1;
    }
    /* Any other failure is a file system without locks, which must stay usable. */
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && (errno == EWOULDBLOCK || errno == EACCES)) {
        kestrel_fail(error, KESTREL_ERROR_INPUT,
                     "%s is in use by another kestrel; wait for it, or choose another --output",
                     folder);
        kestrel_file_close(&file);
    }
    return file;
}

int kestrel_manifest_lock(const char *folder, GError **error) {
    int file = lock(folder, LOCK, error);
    /* A run of release 1 holds its lock on the manifest. */
    kestrel_auto_descriptor older = file < 0 ? -1 : lock(folder, MANIFEST, error);
    if (older < 0) {
        kestrel_file_close(&file);
    }
    return file;
}

static gboolean stays_inside(const char *name) {
    g_auto(GStrv) parts = g_strsplit(name, "/", -1);
    const char *const *list = (const char *const *)parts;
    return *name && !g_strv_contains(list, "..") && !g_strv_contains(list, "");
}

char **kestrel_manifest_names(const char *folder) {
    g_autofree char *path = g_build_filename(folder, MANIFEST, NULL);
    g_autofree char *text = NULL;
    g_auto(GStrv) lines =
        g_strsplit(g_file_get_contents(path, &text, NULL, NULL) ? text : "", "\n", -1);
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    for (char **line = lines; *line; line++) {
        const size_t length = strlen(*line);
        if (length > 2 && **line == '"' && (*line)[length - 1] == '"') {
            g_autofree char *name = g_uri_unescape_segment(*line + 1, *line + length - 1, NULL);
            if (name && stays_inside(name)) {
                g_strv_builder_add(names, name);
            }
        }
    }
    return g_strv_builder_end(names);
}

gboolean kestrel_manifest_add(const char *folder, const char *name, GError **error) {
    if (!stays_inside(name)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "\"%s\" is not a name within %s", name,
                            folder);
    }
    /* A line that a full disk cuts short lacks its last quote, and does not spoil the next. */
    g_autofree char *escaped = g_uri_escape_string(name, "/ ", TRUE);
    g_autofree char *line = g_strdup_printf("\n\"%s\"", escaped);
    kestrel_auto_descriptor file = open_in(folder, MANIFEST);
    return (file >= 0 && kestrel_file_put(file, line, strlen(line)) && kestrel_file_sync(file)) ||
           kestrel_file_fail("write in", folder, error);
}

static void remove_empty_parents(const char *folder, char *name) {
    for (char *slash = strrchr(name, '/'); slash; slash = strrchr(name, '/')) {
        *slash = '\0';
        g_autofree char *path = g_build_filename(folder, name, NULL);
        rmdir(path);
    }
}

static gboolean remove_files(const char *folder, char **names, gboolean nested, GError **error) {
    for (char **name = names; *name; name++) {
        if ((strchr(*name, '/') != NULL) != nested) {
            continue;
        }
        g_autofree char *path = g_build_filename(folder, *name, NULL);
        if (!g_file_test(path, G_FILE_TEST_IS_DIR) && !kestrel_file_remove(path, error)) {
            return FALSE;
        }
        remove_empty_parents(folder, *name);
    }
    return TRUE;
}

gboolean kestrel_manifest_clear(const char *folder, GError **error) {
    g_auto(GStrv) names = kestrel_manifest_names(folder);
    /* Subfolders go last, so that a kill leaves no checkpoint whose snapshots are gone. */
    if (!remove_files(folder, names, FALSE, error) || !remove_files(folder, names, TRUE, error)) {
        return FALSE;
    }
    kestrel_auto_descriptor file = open_in(folder, MANIFEST);
    return (file >= 0 && ftruncate(file, 0) == 0) || kestrel_file_fail("write in", folder, error);
}
