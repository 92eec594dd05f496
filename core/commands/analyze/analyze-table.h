/* The summary of `analyze`, for people. */
#ifndef KESTREL_ANALYZE_ANALYZE_TABLE_H
#define KESTREL_ANALYZE_ANALYZE_TABLE_H

#include <json-glib/json-glib.h>

void kestrel_analyze_table(JsonObject *summary, GString *text);

#endif
