/* Values as people type them. None of this depends on the locale. Errors give the cause alone. */
#ifndef KESTREL_SCHEMA_VALUE_H
#define KESTREL_SCHEMA_VALUE_H

#include <kestrel/error.h>

gboolean kestrel_parse_real(const char *text, double *value, GError **error);
gboolean kestrel_parse_integer(const char *text, gint64 *value, GError **error);
/* The trimmed, unquoted items of a list. Free with g_strfreev. */
char **kestrel_parse_list(const char *text, GError **error);

/* The shortest text that reads back as the same number. Returns `buffer`. */
const char *kestrel_format_real(char buffer[G_ASCII_DTOSTR_BUF_SIZE], double value);

/* The candidate (the list ends with NULL) that `name` may be a slip for, or NULL. */
const char *kestrel_nearest_name(const char *name, const char *const *candidates);
/* The end of a message: the nearest candidate as a question, or else all of them. */
char *kestrel_suggest(const char *name, const char *const *candidates);

#endif
