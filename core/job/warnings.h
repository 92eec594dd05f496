/* What a reader of a summary must know before quoting it: the array "warnings". */
#ifndef KESTREL_JOB_WARNINGS_H
#define KESTREL_JOB_WARNINGS_H

#include "job/job.h"

/* Adds a warning, unless the summary has it already. */
void kestrel_json_warn(JsonObject *summary, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* For the highest j that a shell's angular grid keeps. A negative one is passed over. */
void kestrel_warn_of_low_j(JsonObject *summary, int highest);

#endif
