/* The summary of a run for people: a table, and a plot of the history. */
#ifndef KESTREL_RUN_REPORT_H
#define KESTREL_RUN_REPORT_H

#include <json-glib/json-glib.h>

/* Appends "rate ± error", with the digits that the error leaves meaningful, and one more. */
void kestrel_report_rate(GString *text, double rate, double error);

void kestrel_report_format(JsonObject *summary, GString *text);
gboolean kestrel_report_plot(const char *folder, JsonObject *summary, GError **error);

#endif
