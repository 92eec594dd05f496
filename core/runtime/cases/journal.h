/* The finished cases of an output folder, in cases.jsonl: a header line with the format version,
 * then {"round": NAME, "case": INDEX, "result": OBJECT} on a line for each. Not thread-safe. */
#ifndef KESTREL_CASES_JOURNAL_H
#define KESTREL_CASES_JOURNAL_H

#include <kestrel/error.h>

typedef struct KestrelJournal KestrelJournal;

/* Starts the journal; with `resume`, continues the one that is there. A record that a crash left
 * torn or damaged is dropped, so its case runs again. */
KestrelJournal *kestrel_journal_open(const char *folder, gboolean resume, GError **error);
void kestrel_journal_free(KestrelJournal *journal);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelJournal, kestrel_journal_free)

/* The result that was there at the opening, as JSON text, or NULL. */
const char *kestrel_journal_find(const KestrelJournal *journal, const char *round, size_t index);
/* The record survives a kill at once, and a power cut after a second or kestrel_journal_sync. */
gboolean kestrel_journal_append(KestrelJournal *journal, const char *round, size_t index,
                                const char *result, GError **error);
gboolean kestrel_journal_sync(KestrelJournal *journal, GError **error);

#endif
