/* Numbers in the tables for people, whatever the locale. */
#ifndef KESTREL_BASE_TABLE_TEXT_H
#define KESTREL_BASE_TABLE_TEXT_H

#include <json-glib/json-glib.h>

/* Appends `before`, and the value to seven digits. */
void kestrel_append_number(GString *text, const char *before, double value);
/* Appends `before`, and an array of numbers in brackets. */
void kestrel_append_vector(GString *text, const char *before, JsonArray *vector);

#endif
