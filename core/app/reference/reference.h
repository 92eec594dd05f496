/* Help and the reference manual, from the declarations of plugins and sections. */
#ifndef KESTREL_REFERENCE_REFERENCE_H
#define KESTREL_REFERENCE_REFERENCE_H

#include "app/task/task.h"

/* {"plugins": [...], "sections": [...]}, with the description of each. */
JsonObject *kestrel_describe_all(const KestrelCatalog *catalog);
/* A plugin, or a section of the core, whose kind is "section". */
JsonObject *kestrel_describe(const KestrelCatalog *catalog, const char *name, GError **error);

/* These take the descriptions above. */
void kestrel_format_list(JsonObject *all, GString *text);
void kestrel_format_description(JsonObject *description, GString *text);
void kestrel_format_keys(JsonObject *description, GString *text);
void kestrel_format_markdown(JsonObject *all, GString *text);

/* "Fields: g_(ij), K_(ij)" and its like, one for each list that is not empty. */
char **kestrel_description_facts(JsonObject *description);

#endif
