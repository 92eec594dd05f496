/* A config: the text that the user wrote, and its typed values once it is validated. */
#ifndef KESTREL_CONFIG_CONFIG_H
#define KESTREL_CONFIG_CONFIG_H

#include "setup/loader/catalog.h"

enum { KESTREL_MAX_CONFIG_BYTES = 16 << 20, KESTREL_MAX_CONFIG_KEYS = 4096 };

typedef struct KestrelConfig KestrelConfig;

/* A section of the core. Plugins declare theirs in their descriptor. */
typedef struct {
    const char *name;
    const KestrelParameter *parameters;
    /* If set, keys that `parameters` lacks are kept as text for `check`, and this describes them.
     */
    const char *other_keys;
    /* Optional. Runs after every section has its typed values, if this one is written. Keys that
     * are refused already read as NaN, empty text or their default. */
    gboolean (*check)(const KestrelSection *section, const KestrelConfig *config, GError **error);
} KestrelSchema;

/* These fail only if the text cannot be had. Its mistakes wait for kestrel_config_validate. */
KestrelConfig *kestrel_config_read(const char *path, GError **error);
KestrelConfig *kestrel_config_parse(const char *name, const char *bytes, size_t length,
                                    GError **error);
/* Thread-safe. The copy remembers the catalog and schemas, and is not yet validated. */
KestrelConfig *kestrel_config_copy(const KestrelConfig *config);
void kestrel_config_free(KestrelConfig *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelConfig, kestrel_config_free)

/* The file's name, as messages give it. */
const char *kestrel_config_name(const KestrelConfig *config);
/* Whether the text or a change has this section. */
gboolean kestrel_config_has_section(const KestrelConfig *config, const char *name);

/* Each change needs a new validation. kestrel_config_override takes "section.key=value", as --set
 * does. A NULL value removes the key, and a NULL key the section. */
void kestrel_config_override(KestrelConfig *config, const char *assignment);
void kestrel_config_set(KestrelConfig *config, const char *section, const char *key,
                        const char *value);
void kestrel_config_set_real(KestrelConfig *config, const char *section, const char *key,
                             double value);
/* Removes a key, or with NULL the section. Returns whether it was there. */
gboolean kestrel_config_remove(KestrelConfig *config, const char *section, const char *key);

/* Whether it is [run] or [domain]. The core's other sections belong to commands. */
gboolean kestrel_section_is_problem(const char *section);
/* Of a copy: removes the sections of all commands but this one, which may be NULL. They could
 * object to other changes, and cost time to validate. */
void kestrel_config_keep_command(KestrelConfig *config, const char *name);

/* Reports every mistake, one on a line. `schemas` ends with NULL. It and the catalog must outlive
 * the config and its copies. */
gboolean kestrel_config_validate(KestrelConfig *config, const KestrelCatalog *catalog,
                                 const KestrelSchema *const *schemas, GError **error);
/* The same, with the catalog and schemas of the last validation. */
gboolean kestrel_config_revalidate(KestrelConfig *config, GError **error);

/* The rest needs a validated config. */

const KestrelCatalog *kestrel_config_catalog(const KestrelConfig *config);
const KestrelSchema *const *kestrel_config_schemas(const KestrelConfig *config);
/* Any section of the core or of a plugin, with its defaults if the text lacks it; else NULL. */
const KestrelSection *kestrel_config_section(const KestrelConfig *config, const char *name);
/* That of a module of the catalog, or of one of its defaults. */
const KestrelSection *kestrel_config_module_section(const KestrelConfig *config,
                                                    const KestrelModule *module);
/* The declaration of a key, or NULL. */
const KestrelParameter *kestrel_section_parameter(const KestrelSection *section, const char *key);
/* kestrel_suggest, among the declared keys. */
char *kestrel_section_suggest(const KestrelSection *section, const char *key);
/* The undeclared keys of a section with `other_keys`, in the order given. Ends with NULL. Read
 * them with kestrel_get_text. */
const char *const *kestrel_section_other_keys(const KestrelSection *section);
/* Whether the key was written with a line break between quotes, which reads as a comma. */
gboolean kestrel_section_quotes_line_break(const KestrelSection *section, const char *key);
/* The value of a key as a config would hold it, or NULL. Equal values give equal text. */
char *kestrel_section_format(const KestrelSection *section, const char *key);
/* The sections that are written or listed, with their defaults filled in. Reading it gives the same
 * values, bit for bit. */
char *kestrel_config_to_text(const KestrelConfig *config);

#endif
