/* The files that a config names, and copies that stand in for them. A text value of a plugin counts
 * as a file if there is one of that name. */
#ifndef KESTREL_CONFIG_FILES_H
#define KESTREL_CONFIG_FILES_H

#include "setup/config/config.h"

/* The files of a validated config, as typed, with those that a search gives to a key. */
char **kestrel_config_files(const KestrelConfig *config);

/* The place of a file's copy within an output folder. */
char *kestrel_copy_name(const char *file);
/* From now on, plugins that ask this config or its descendants for the name of a file get that of
 * its copy in `folder`, if there is one. The config's text stays as it is. */
void kestrel_config_use_copies(KestrelConfig *config, const char *folder);
/* Whether a copy of `file` is in use, and `other` holds the same bytes. */
gboolean kestrel_config_copy_equals(const KestrelConfig *config, const char *file,
                                    const char *other);

#endif
