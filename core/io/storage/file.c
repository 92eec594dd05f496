#include "io/storage/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

void kestrel_file_close(int *descriptor) {
    if (*descriptor >= 0) {
        close(*descriptor);
    }
    *descriptor = -1;
}

gboolean kestrel_file_fail(const char *verb, const char *path, GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_SYSTEM, "cannot %s %s: %s", verb, path,
                        g_strerror(errno));
}

gboolean kestrel_file_put(int descriptor, const char *bytes, size_t length) {
    while (length > 0) {
        const ssize_t written = TEMP_FAILURE_RETRY(write(descriptor, bytes, length));
        if (written < 0) {
            return FALSE;
        }
        bytes += written;
        length -= (size_t)written;
    }
    return TRUE;
}

char *kestrel_file_temporary(const char *path) {
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    return g_strdup_printf("%s/.%s.kestrel-part", folder, name);
}

int kestrel_file_create(const char *temporary) {
    unlink(temporary);
    return open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

gboolean kestrel_file_sync(int descriptor) {
    return TEMP_FAILURE_RETRY(fsync(descriptor)) == 0 || errno == EINVAL || errno == ENOTSUP ||
           errno == ENOSYS;
}

static gboolean sync_path(const char *path, int flags) {
    kestrel_auto_descriptor file = open(path, flags | O_CLOEXEC);
    return file >= 0 && kestrel_file_sync(file);
}

gboolean kestrel_file_commit(const char *path, const char *previous, GError **error) {
    g_autofree char *temporary = kestrel_file_temporary(path);
    g_autofree char *folder = g_path_get_dirname(path);
    return (sync_path(temporary, O_WRONLY) &&
            (!previous || rename(path, previous) == 0 || errno == ENOENT) &&
            rename(temporary, path) == 0 && sync_path(folder, O_RDONLY)) ||
           kestrel_file_fail("write", path, error);
}

gboolean kestrel_file_replace(const char *path, const char *bytes, size_t length, GError **error) {
    g_autofree char *temporary = kestrel_file_temporary(path);
    kestrel_auto_descriptor file = kestrel_file_create(temporary);
    const gboolean ok = file >= 0 && kestrel_file_put(file, bytes, length)
                            ? kestrel_file_commit(path, NULL, error)
                            : kestrel_file_fail("write", path, error);
    if (!ok) {
        unlink(temporary);
    }
    return ok;
}

gboolean kestrel_file_remove(const char *path, GError **error) {
    g_autofree char *temporary = kestrel_file_temporary(path);
    unlink(temporary);
    return unlink(path) == 0 || errno == ENOENT || errno == ENOTDIR ||
           kestrel_file_fail("remove", path, error);
}
