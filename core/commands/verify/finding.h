/* The outcome of one check: its worst residual, and where that arose. */
#ifndef KESTREL_VERIFY_FINDING_H
#define KESTREL_VERIFY_FINDING_H

#include <json-glib/json-glib.h>

typedef struct {
    const char *name;
    const char *plugin;
    double tolerance;
    const char *skipped; /* why the check does not apply, or NULL; if empty, it is not listed */
    const char *note;    /* what else the reader should know, or NULL */
    double residual;
    char place[96]; /* where the check is at work */
    char worst[256];
} KestrelFinding;

/* Keeps the residual, with the text and the place, if it is the worst so far. NaN is the worst. */
void kestrel_finding_add(KestrelFinding *finding, double residual, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

void kestrel_finding_store(const KestrelFinding *finding, JsonArray *checks);

#endif
