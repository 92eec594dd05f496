/* A config whose one section, [s], has a key of each type. */
#ifndef KESTREL_TESTS_CONFIG_SAMPLE_H
#define KESTREL_TESTS_CONFIG_SAMPLE_H

#include "support/suite.h"

/* Applies `assignment`, if any, and validates. NULL if that fails. */
KestrelConfig *sample_config(const char *bytes, size_t length, const char *assignment,
                             GError **error);

#endif
