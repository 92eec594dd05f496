/* The warnings of a command that runs many cases. */
#ifndef KESTREL_JOB_CASE_WARNINGS_H
#define KESTREL_JOB_CASE_WARNINGS_H

#include <json-glib/json-glib.h>

/* Gives `to` the warnings of `from`, if it has any. */
void kestrel_warnings_copy(JsonObject *to, JsonObject *from);

/* Adds the warnings of `count` cases to the summary's. Those that differ only in their numbers are
 * given once, as the first case has it, with the label of that case and how many more there are. */
void kestrel_warnings_gather(JsonObject *summary, JsonObject *const *cases,
                             const char *const *labels, size_t count);

#endif
