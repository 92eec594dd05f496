/* The summary of a sweep as files, a table and plots. */
#ifndef KESTREL_SWEEP_REPORT_H
#define KESTREL_SWEEP_REPORT_H

#include "runtime/job/job.h"

/* Writes sweep.csv and sweep.h5. */
gboolean kestrel_sweep_store(const char *folder, const KestrelConfig *config, JsonObject *summary,
                             GError **error);
void kestrel_sweep_format(JsonObject *summary, GString *text);
gboolean kestrel_sweep_plot(const char *folder, JsonObject *summary, GError **error);

/* "key = value, ..." for the varied keys that have a value in the row. */
char *kestrel_sweep_place(JsonObject *summary, JsonObject *row);
/* The text of a value in sweep.csv; NULL for null or no node. */
char *kestrel_sweep_cell(JsonNode *value);

#endif
