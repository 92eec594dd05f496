/* Rank 0's account of a round: the cases that wait, the results, and why it ended early. */
#ifndef KESTREL_CASES_LEDGER_H
#define KESTREL_CASES_LEDGER_H

#include "cases/cases.h"
#include "cases/desk.h"
#include "cases/journal.h"

typedef struct KestrelLedger KestrelLedger;

/* `journal` may be NULL. The cases that it holds count as done. The round stops when
 * g_get_monotonic_time passes `deadline`, which may be NaN. */
KestrelLedger *kestrel_ledger_new(const KestrelJob *job, const KestrelRound *round,
                                  KestrelJournal *journal, double deadline);
void kestrel_ledger_free(KestrelLedger *ledger);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelLedger, kestrel_ledger_free)

KestrelDesk *kestrel_ledger_desk(KestrelLedger *ledger);
/* The cases that nobody has taken; none after a halt. Thread-safe. */
size_t kestrel_ledger_waiting(KestrelLedger *ledger);

/* Once all work has ended: every result, one on a line, by index; or NULL and the error. */
char *kestrel_ledger_close(KestrelLedger *ledger, GError **error);

#endif
