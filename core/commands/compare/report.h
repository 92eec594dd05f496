/* A verdict as a summary, files, a table and plots. */
#ifndef KESTREL_COMPARE_REPORT_H
#define KESTREL_COMPARE_REPORT_H

#include "commands/compare/verdict.h"

#define KESTREL_COMPARE_TABLE "compare.csv"
#define KESTREL_COMPARE_SERIES "series.csv"

/* What the column `run` of the series calls a run. */
char *kestrel_compare_label(const char *method, int points);

JsonObject *kestrel_compare_summary(const KestrelAgreement *verdict);
/* Writes compare.csv, series.csv and compare.h5. */
gboolean kestrel_compare_store(const char *folder, const KestrelConfig *config,
                               const KestrelAgreement *verdict, JsonObject *summary,
                               GError **error);
void kestrel_compare_format(JsonObject *summary, GString *text);
gboolean kestrel_compare_plot(const char *folder, JsonObject *summary, GError **error);

#endif
