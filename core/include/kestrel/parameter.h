/* Typed parameters: how a plugin declares them and reads their values. */
#ifndef KESTREL_PARAMETER_H
#define KESTREL_PARAMETER_H

#include <kestrel/error.h>

typedef enum {
    KESTREL_REAL,
    KESTREL_INTEGER,
    KESTREL_BOOLEAN,
    KESTREL_CHOICE,   /* one word of `range` */
    KESTREL_TEXT,     /* kept as typed, such as a path */
    KESTREL_REALS,    /* a list */
    KESTREL_INTEGERS, /* a list; 24x8x15 is one too */
    KESTREL_WORDS,    /* a list of lower-case names, from `range` if there is one */
    KESTREL_INTERVAL, /* two reals, the lower first */
} KestrelType;

/* One key of a config section. A list of them ends with {0}. */
typedef struct {
    const char *name;
    KestrelType type;
    gboolean required;
    const char *fallback; /* the default, as a user would type it; NULL leaves the key unset */
    const char *range;    /* "(0, inf)" or "[2, 4096]" for each number; "a|b|c" for words */
    const char *help;
    /* Set if the plugin takes the default in units of the background's length, and a given value as
     * it is. Stored configs then leave the default out. */
    gintptr scaled_default;
    void *reserved[3];
} KestrelParameter;

/* The validated values of one section. They live as long as the config. */
typedef struct KestrelSection KestrelSection;

/* Whether the key has a value, be it the default. */
KESTREL_EXPORT gboolean kestrel_has(const KestrelSection *section, const char *key);
/* Whether the user gave the key. */
KESTREL_EXPORT gboolean kestrel_given(const KestrelSection *section, const char *key);

/* A key without a value reads as NaN, 0, FALSE, NULL or an empty list. */
KESTREL_EXPORT double kestrel_get_real(const KestrelSection *section, const char *key);
KESTREL_EXPORT gint64 kestrel_get_integer(const KestrelSection *section, const char *key);
KESTREL_EXPORT gboolean kestrel_get_boolean(const KestrelSection *section, const char *key);
/* A choice or a text. A file that a text names is copied to the output folder, and on a resume this
 * gives the path of the copy. */
KESTREL_EXPORT const char *kestrel_get_text(const KestrelSection *section, const char *key);
/* A list of reals, or an interval. */
KESTREL_EXPORT const double *kestrel_get_reals(const KestrelSection *section, const char *key,
                                               size_t *count);
KESTREL_EXPORT const gint64 *kestrel_get_integers(const KestrelSection *section, const char *key,
                                                  size_t *count);
/* Ends with NULL. */
KESTREL_EXPORT const char *const *kestrel_get_words(const KestrelSection *section, const char *key);

/* Reports bad input as "FILE:LINE: [section] key: message", adding a line if `error` is set
 * already. A NULL key blames the section. Returns FALSE. */
KESTREL_EXPORT gboolean kestrel_refuse(const KestrelSection *section, const char *key,
                                       GError **error, const char *format, ...) G_GNUC_PRINTF(4, 5);

#endif
