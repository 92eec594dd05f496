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

/* A number as text that lasts as long as the enclosing block: in full, or by a format like "%.3g".
 */
#define KESTREL_EXACT(value) kestrel_format_real((char[G_ASCII_DTOSTR_BUF_SIZE]){0}, value)
#define KESTREL_ROUNDED(format, value)                                                             \
    g_ascii_formatd((char[G_ASCII_DTOSTR_BUF_SIZE]){0}, G_ASCII_DTOSTR_BUF_SIZE, format, value)

/* The candidate (the list ends with NULL) that `name` may be a slip for, or NULL. */
const char *kestrel_nearest_name(const char *name, const char *const *candidates);
/* The end of a message: the nearest candidate as a question, or else all of them. */
char *kestrel_suggest(const char *name, const char *const *candidates);

#endif
