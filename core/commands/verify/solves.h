/* The part of `verify` that every command makes. */
#ifndef KESTREL_VERIFY_SOLVES_H
#define KESTREL_VERIFY_SOLVES_H

#include "runtime/job/job.h"

/* Warns if, at one of this many events, the background does not solve the equations. A summary that
 * says so already is left alone. */
void kestrel_warn_of_background(const KestrelConfig *config, int events, JsonObject *summary);

#endif
