/* Ranges give the numbers that a user would have typed. */
#include "setup/config/key-path.h"
#include "setup/schema/value.h"
#include "support/suite.h"
#include <string.h>

static void expect(const char *text, const char *expected) {
    g_autoptr(GPtrArray) values = kestrel_parse_values(text, TRUE, NULL);
    g_auto(GStrv) items = g_strsplit(expected, " ", -1);
    CU_ASSERT_FATAL(values && values->len == g_strv_length(items));
    for (guint i = 0; i < values->len; i++) {
        double actual = 0;
        double typed = 1;
        kestrel_parse_real(values->pdata[i], &actual, NULL);
        kestrel_parse_real(items[i], &typed, NULL);
        ASSERT_NEAR(actual, typed, 0);
    }
}

static void ranges_are_clean(void) {
    expect("0:0.1:0.7", "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7");
    expect("0.3 : -0.1 : -0.1", "0.3 0.2 0.1 0 -0.1");
    expect("-1:1/3:1/3", "-1 -2/3 -1/3 0 1/3");
    expect("1e-10:1e-10:4e-10", "1e-10 2e-10 3e-10 4e-10");
    expect("0:0.3:1", "0 0.3 0.6 0.9");
    expect("2:1:2", "2");
    expect("-16, 1:1:3, 1/3", "-16 1 2 3 1/3");
}

static void every_range_of_hundredths_has_both_ends(void) {
    for (int start = -130; start < 130; start += 7) {
        for (int step = 1; step < 30; step += 3) {
            g_autofree char *range =
                g_strdup_printf("%de-2:%de-2:%de-2", start, step, start + 23 * step);
            g_autoptr(GString) expected = g_string_new(NULL);
            for (int i = 0; i <= 23; i++) {
                g_string_append_printf(expected, "%s%de-2", i ? " " : "", start + i * step);
            }
            expect(range, expected->str);
        }
    }
}

static void bad_ranges_are_refused(void) {
    const char *const cases[][2] = {
        {"0:1", "start:step:stop"}, {"0:0:1", "zero"},           {"1:0.1:0", "reversed"},
        {"0:1e-9:1", "limit"},      {"0:1:0.1", "passes"},       {"0:x:1", "x"},
        {"1:1e-17:1", "resolves"},  {"-1e308:1:1e308", "limit"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        CU_ASSERT_PTR_NULL(kestrel_parse_values(cases[i][0], TRUE, &error));
        CU_ASSERT(error && strstr(error->message, cases[i][1]));
    }
}

int main(void) {
    return run_suite("sweep-values", (const Test[]){
                                         TEST(ranges_are_clean),
                                         TEST(every_range_of_hundredths_has_both_ends),
                                         TEST(bad_ranges_are_refused),
                                         {0},
                                     });
}
