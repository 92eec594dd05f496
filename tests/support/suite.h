/* What the CUnit suites share. */
#ifndef KESTREL_TESTS_SUITE_H
#define KESTREL_TESTS_SUITE_H

#include "setup/config/config.h"
#include <CUnit/Basic.h>

typedef struct {
    const char *name;
    void (*run)(void);
} Test;

#define TEST(function)                                                                             \
    { #function, function }

/* Runs tests up to {0}, and returns the exit code. */
int run_suite(const char *name, const Test *tests);

/* Fails, showing both numbers, unless they are within `tolerance`. A NaN fails. */
#define ASSERT_NEAR(actual, expected, tolerance)                                                   \
    assert_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
void assert_near(double actual, double expected, double tolerance, const char *text,
                 const char *file, int line);

/* Ends the program with the message if `error` is set. */
void require_no_error(const GError *error);

/* The built plugins, loaded once. */
const KestrelCatalog *test_catalog(void);
/* A validated config from a format; ends the program if it is bad. */
KestrelConfig *test_config(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* The path of a file in tests/data. */
char *test_data_path(const char *name);

#endif
