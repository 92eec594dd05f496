/* What a config changes against the one stored with a result. */
#ifndef KESTREL_STORAGE_CHANGES_H
#define KESTREL_STORAGE_CHANGES_H

#include "setup/config/config.h"

/* Refuses each difference by name, except in the keys of `may_change` ("section.key" or
 * "section.*"; ends with NULL; may be NULL). `stored` came from kestrel_config_to_text, and
 * `source` says where it was kept. */
gboolean kestrel_changes_check(const KestrelConfig *config, const char *stored, const char *source,
                               const char *const *may_change, GError **error);

/* Release 1 took every default as it is, and stored it. So that its results go on as they began,
 * this makes `config` give the scaled defaults that `stored` gives. */
gboolean kestrel_changes_adopt(KestrelConfig *config, const char *stored, GError **error);

#endif
