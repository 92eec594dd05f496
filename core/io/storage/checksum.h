/* A checksum of a whole file, kept in its first bytes, which HDF5 leaves free as a "user block".
 * It can be checked before the library, which may crash on a damaged file, has read anything. */
#ifndef KESTREL_STORAGE_CHECKSUM_H
#define KESTREL_STORAGE_CHECKSUM_H

#include <kestrel/error.h>

enum { KESTREL_CHECKSUM_SIZE = 512 };

gboolean kestrel_checksum_write(const char *path, GError **error);
/* A damaged file is KESTREL_ERROR_INPUT, and one that cannot be read is KESTREL_ERROR_SYSTEM. */
gboolean kestrel_checksum_check(const char *path, GError **error);

#endif
