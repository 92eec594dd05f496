#include "support/suite.h"

#include "app/task/task.h"
#include <math.h>
#include <string.h>

int run_suite(const char *name, const Test *tests) {
    if (CU_initialize_registry() != CUE_SUCCESS) {
        return 1;
    }
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (const Test *test = tests; test->name; test++) {
        CU_add_test(suite, test->name, test->run);
    }
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    /* The runner's own result ignores failed assertions. */
    const gboolean failed = CU_get_number_of_failure_records() || !CU_get_number_of_asserts();
    CU_cleanup_registry();
    return failed;
}

void assert_near(double actual, double expected, double tolerance, const char *text,
                 const char *file, int line) {
    char message[512] = "";
    const gboolean near = fabs(actual - expected) <= tolerance;
    if (!near) {
        g_snprintf(message, sizeof message, "%s is %.15g, not %.15g within %g", text, actual,
                   expected, tolerance);
    }
    CU_assertImplementation(near, (unsigned)line, message, file, "", CU_FALSE);
}

void require_no_error(const GError *error) {
    if (error) {
        g_printerr("%s\n", error->message);
        abort();
    }
}

const KestrelCatalog *test_catalog(void) {
    static KestrelCatalog *catalog;
    if (!catalog) {
        g_autoptr(GError) error = NULL;
        catalog = kestrel_catalog_new(NULL, &error);
        require_no_error(error);
    }
    return catalog;
}

KestrelConfig *test_config(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autoptr(GError) error = NULL;
    KestrelConfig *config = kestrel_config_parse("test.ini", text, strlen(text), &error);
    require_no_error(error);
    kestrel_config_validate(config, test_catalog(), kestrel_schemas(), &error);
    require_no_error(error);
    return config;
}

char *test_data_path(const char *name) {
    return g_build_filename(KESTREL_TEST_DATA, name, NULL);
}
