#include "app/task/folder.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#define PARENT "results"

/* 0 if there is none. The name without a number counts as 1. */
static guint64 latest_number(const char *base) {
    g_autoptr(GDir) parent = g_dir_open(PARENT, 0, NULL);
    guint64 latest = 0;
    for (const char *name; parent && (name = g_dir_read_name(parent));) {
        const char *suffix = g_str_has_prefix(name, base) ? name + strlen(base) : NULL;
        guint64 number = 1;
        if (suffix && (!*suffix ||
                       (*suffix == '-' && suffix[1] != '0' &&
                        g_ascii_string_to_unsigned(suffix + 1, 10, 2, G_MAXINT, &number, NULL)))) {
            latest = MAX(latest, number);
        }
    }
    return latest;
}

static char *numbered(const char *base, guint64 number) {
    return number < 2 ? g_strdup_printf(PARENT "/%s", base)
                      : g_strdup_printf(PARENT "/%s-%" G_GUINT64_FORMAT, base, number);
}

void kestrel_folder_choose(KestrelFolder *folder, const char *config_path, const char *command,
                           unsigned flags) {
    g_autofree char *stem = g_path_get_basename(config_path);
    char *dot = strrchr(stem, '.');
    if (dot && dot > stem) {
        *dot = '\0';
    }
    g_autofree char *base = g_strconcat(stem, "-", command, NULL);
    guint64 number = flags & KESTREL_TASK_FORCE ? 1 : latest_number(base);
    if (flags & (KESTREL_TASK_FORCE | KESTREL_TASK_RESUME)) {
        folder->path = numbered(base, number);
        return;
    }
    /* Any other failure is reported when the output is opened. */
    folder->made_parent = g_mkdir(PARENT, 0777) == 0;
    do {
        g_free(folder->path);
        folder->path = numbered(base, ++number);
        folder->made = g_mkdir(folder->path, 0777) == 0;
    } while (!folder->made && errno == EEXIST);
}

void kestrel_folder_clear(KestrelFolder *folder) {
    if (folder->made && g_rmdir(folder->path) == 0 && folder->made_parent) {
        g_rmdir(PARENT);
    }
    g_free(folder->path);
    *folder = (KestrelFolder){0};
}
