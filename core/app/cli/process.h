/* What belongs to the process as a whole, and so not in the library. */
#ifndef KESTREL_CLI_PROCESS_H
#define KESTREL_CLI_PROCESS_H

#include <glib.h>

/* Turns a closed pipe and a file-size limit into errors of the write. */
void process_prepare(void);

/* From now on SIGTERM and SIGINT only ask for a stop. A later SIGINT ends the process. */
void process_catch_stop_signals(void);
gboolean process_should_stop(void *user);

#endif
