/* What the files of this folder share. */
#ifndef KESTREL_CONFIG_PRIVATE_H
#define KESTREL_CONFIG_PRIVATE_H

#include "setup/config/config.h"
#include "setup/schema/typed.h"

enum { KESTREL_MAX_MISTAKES = 100 };

/* In place of a line number. */
enum { KESTREL_FROM_PROGRAM = 0, KESTREL_FROM_OPTION = -1 };

/* A section header, or a key with its text. Copies of a config share entries, so none changes. */
typedef struct {
    char *section;
    char *key;     /* NULL for a header */
    char *text;    /* without comments, and with its lines joined */
    char *literal; /* what a parameter of type text takes: unquoted, and a # within a word kept */
    int line;
} KestrelConfigEntry;

typedef struct {
    const KestrelParameter *parameter; /* NULL for one of the other keys */
    const char *key;
    KestrelConfigEntry *entry; /* NULL unless the user gave it */
    KestrelValue value;
    char *copy; /* the path that stands in for the file that the value names; or NULL */
    gboolean has;
    gboolean refused; /* a mistake in it is already reported */
} KestrelSlot;

struct KestrelSection {
    KestrelConfig *config;
    const char *name;
    const KestrelSchema *schema; /* either this, */
    const KestrelModule *module; /* or this */
    GArray *slots;               /* of KestrelSlot: the declared keys, then the others */
    GPtrArray *other_keys;
    int line;
    gboolean written; /* it has a header or a key */
    gboolean active;  /* it is written, listed or always needed */
    gboolean flawed;  /* one of its keys is refused */
};

struct KestrelConfig {
    char *name;
    GPtrArray *entries;
    GPtrArray *mistakes; /* of syntax, as whole messages */
    char *copies;        /* the folder of kestrel_config_use_copies, or NULL */

    const KestrelCatalog *catalog;
    const KestrelSchema *const *schemas;
    GPtrArray *sections;
    /* The running `check` has read a refused choice, so whatever it goes on to say is guesswork. */
    gboolean misled;
};

KestrelConfig *kestrel_config_new(const char *name);

/* Takes over `text` and `literal`. */
KestrelConfigEntry *kestrel_entry_new(const char *section, const char *key, char *text,
                                      char *literal, int line);
void kestrel_entry_unref(void *entry);
/* With a NULL key, the header. NULL if there is none. */
KestrelConfigEntry *kestrel_config_find(const KestrelConfig *config, const char *section,
                                        const char *key);
/* Takes over the entry. It replaces one of the same key, and gets a header if there is none. */
void kestrel_config_put(KestrelConfig *config, KestrelConfigEntry *entry);

/* "FILE:LINE: message" */
char *kestrel_config_message(const KestrelConfig *config, int line, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Sets the `copy` of each slot that has one. */
void kestrel_config_find_copies(KestrelConfig *config);

/* NULL if the section has no such key. */
KestrelSlot *kestrel_section_slot(const KestrelSection *section, const char *key);

#endif
