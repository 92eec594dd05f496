/* The list of the files in an output folder that are Kestrel's own, and the folder's lock. */
#ifndef KESTREL_STORAGE_MANIFEST_H
#define KESTREL_STORAGE_MANIFEST_H

#include <kestrel/error.h>

/* Returns a descriptor that holds the lock until it is closed or the process dies, or -1. */
int kestrel_manifest_lock(const char *folder, GError **error);
/* The names in the order of their claims. Free with g_strfreev. */
char **kestrel_manifest_names(const char *folder);
gboolean kestrel_manifest_add(const char *folder, const char *name, GError **error);
/* Removes the listed files, and the subfolders that this leaves empty. */
gboolean kestrel_manifest_clear(const char *folder, GError **error);

#endif
