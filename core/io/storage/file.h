/* Replacing a file so that a crash leaves either the old one or the new one. */
#ifndef KESTREL_STORAGE_FILE_H
#define KESTREL_STORAGE_FILE_H

#include <kestrel/error.h>

/* A descriptor that is closed at the end of the block, unless it is negative. */
#define kestrel_auto_descriptor __attribute__((cleanup(kestrel_file_close))) int
void kestrel_file_close(int *descriptor);

/* Reports errno as "cannot VERB PATH: cause". Returns FALSE. */
gboolean kestrel_file_fail(const char *verb, const char *path, GError **error);
/* Writes all of the bytes, or sets errno. */
gboolean kestrel_file_put(int descriptor, const char *bytes, size_t length);
/* Waits for the disk, or sets errno. A file system that has no such thing as a sync is no failure.
 */
gboolean kestrel_file_sync(int descriptor);

/* The hidden name under which `path` is written. */
char *kestrel_file_temporary(const char *path);
/* A descriptor of a new file in place of any that a kill left behind, or -1 with errno set. */
int kestrel_file_create(const char *temporary);
/* Syncs the temporary file and gives it its name. The old file moves to `previous`, if given. */
gboolean kestrel_file_commit(const char *path, const char *previous, GError **error);
gboolean kestrel_file_replace(const char *path, const char *bytes, size_t length, GError **error);
/* Removes the file and its temporary, if they exist. */
gboolean kestrel_file_remove(const char *path, GError **error);

#endif
