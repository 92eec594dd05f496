/* Text as editors save it, and as it arrives from a PDF or a word processor. */
#ifndef KESTREL_SCHEMA_TEXT_H
#define KESTREL_SCHEMA_TEXT_H

#include <kestrel/error.h>

/* UTF-8 from UTF-8, UTF-16, UTF-32 or Latin-1, with \n for every kind of line end. */
char *kestrel_text_decode(const char *bytes, size_t length, GError **error);
/* A copy in which each byte that is not UTF-8 is read as Latin-1. */
char *kestrel_text_repair(const char *text);

/* The rest takes UTF-8. */

/* Removes blanks of any kind from both ends, in place, and returns `text`. */
char *kestrel_text_trim(char *text);
/* A trimmed, lower-case copy with plain spaces, minus signs and letters for typographic ones. */
char *kestrel_text_fold(const char *text);

/* Just past the quoted string that starts at `text`; NULL if none starts there or it never ends.
 * Inside, the closing quote written twice stands for itself. */
const char *kestrel_text_skip_quoted(const char *text);
/* A trimmed copy, without the quotes if they hold all of it. */
char *kestrel_text_unquote(const char *text);

/* The user's text for a message: in quotes, on one line, and cut short if it is long. */
typedef struct {
    char text[256];
} KestrelExcerpt;
KestrelExcerpt kestrel_excerpt(const char *text);

#endif
