/* What a reader of a summary must know before quoting it: the array "warnings". */
#ifndef KESTREL_JOB_WARNINGS_H
#define KESTREL_JOB_WARNINGS_H

#include "runtime/job/job.h"

void kestrel_warn(JsonObject *summary, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* For the highest j that a shell's angular grid keeps. A negative one is passed over. */
void kestrel_warn_of_low_j(JsonObject *summary, int highest);

gboolean kestrel_warnings_mention(JsonObject *summary, const char *text);
void kestrel_warnings_format(JsonObject *summary, GString *text);

/* Gives `to` the warnings of `from`, if it has any. */
void kestrel_warnings_copy(JsonObject *to, JsonObject *from);

/* Adds the warnings of `count` cases to the summary's. Those that differ only in their numbers are
 * given once, as the first case has it, with the label of that case and how many more there are. */
void kestrel_warnings_gather(JsonObject *summary, JsonObject *const *cases,
                             const char *const *labels, size_t count);

#endif
