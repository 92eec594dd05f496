#include "io/storage/checksum.h"

#include "io/storage/file.h"
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* MD5 is the fastest of GLib's checksums, and this guards against accidents only. */
static gboolean compute(int descriptor, char seal[KESTREL_CHECKSUM_SIZE]) {
    enum { CHUNK = 1 << 16 };
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_autofree guchar *chunk = g_malloc(CHUNK);
    off_t offset = KESTREL_CHECKSUM_SIZE;
    ssize_t length = 0;
    while ((length = TEMP_FAILURE_RETRY(pread(descriptor, chunk, CHUNK, offset))) > 0) {
        g_checksum_update(checksum, chunk, length);
        offset += length;
    }
    memset(seal, 0, KESTREL_CHECKSUM_SIZE);
    g_snprintf(seal, KESTREL_CHECKSUM_SIZE, "kestrel md5 %s\n", g_checksum_get_string(checksum));
    return length == 0;
}

gboolean kestrel_checksum_write(const char *path, GError **error) {
    kestrel_auto_descriptor file = open(path, O_RDWR | O_CLOEXEC);
    char seal[KESTREL_CHECKSUM_SIZE];
    return (file >= 0 && compute(file, seal) && kestrel_file_put(file, seal, sizeof seal)) ||
           kestrel_file_fail("write", path, error);
}

gboolean kestrel_checksum_check(const char *path, GError **error) {
    kestrel_auto_descriptor file = open(path, O_RDONLY | O_CLOEXEC);
    char stored[KESTREL_CHECKSUM_SIZE] = "";
    char seal[KESTREL_CHECKSUM_SIZE];
    if (file < 0 || !compute(file, seal) || pread(file, stored, sizeof stored, 0) < 0) {
        return kestrel_file_fail("read", path, error);
    }
    return memcmp(seal, stored, sizeof seal) == 0 ||
           kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is damaged (its checksum is wrong)", path);
}
