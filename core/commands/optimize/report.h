/* The summary of `optimize` as files, a table and plots. */
#ifndef KESTREL_OPTIMIZE_REPORT_H
#define KESTREL_OPTIMIZE_REPORT_H

#include "commands/optimize/descent.h"

/* The results of the descents, in order. Each has the members `stage` and `round` as well. */
typedef struct {
    const KestrelLandscape *landscape;
    GPtrArray *results;
    JsonObject *winner; /* one of the refined ones */
    int rounds;
} KestrelOptimum;

JsonObject *kestrel_optimize_summary(const KestrelOptimum *optimum);
/* Writes best.ini, searches.csv and history.csv. */
gboolean kestrel_optimize_store(const KestrelOptimum *optimum, const char *folder, GError **error);
void kestrel_optimize_format(JsonObject *summary, GString *text);
gboolean kestrel_optimize_plot(const char *folder, JsonObject *summary, GError **error);

#endif
