/* The [run] section, which every command reads. */
#ifndef KESTREL_JOB_RUN_SECTION_H
#define KESTREL_JOB_RUN_SECTION_H

#include "setup/config/config.h"

extern const KestrelSchema kestrel_run_schema;

#endif
