/* The forms that the reader takes, and the mistakes that it refuses. */
#include "config/sample.h"
#include "setup/schema/value.h"
#include <string.h>

/* The value as Kestrel would write it, or else the error. */
static char *outcome(const char *bytes, size_t length, const char *assignment, const char *key) {
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelConfig) config = sample_config(bytes, length, assignment, &error);
    return config ? kestrel_section_format(kestrel_config_section(config, "s"), key)
                  : g_strdup(error->message);
}

static void expect(gboolean ok, const char *input, const char *actual) {
    if (!ok) {
        g_printerr("\n%s\ngave: %s\n", input, actual);
    }
    CU_ASSERT(ok);
}

static void expect_file(const char *text, const char *key, const char *expected) {
    g_autofree char *actual = outcome(text, strlen(text), NULL, key);
    expect(g_strcmp0(actual, expected) == 0, text, actual);
}

static const char *const forms[][3] = {
    {"real", "1/4", "0.25"},
    {"real", "- 1 / 4", "-0.25"},
    {"real", "1.0D-8", "1e-08"},
    {"real", "+.5E+1", "5"},
    {"real", "\u22120.5", "-0.5"},
    {"real", "\u20131e\u22123", "-0.001"},
    {"real", "\u00A02\u202F\u200B", "2"},
    {"real", "\"2.5\"", "2.5"},
    {"real", "'2.5' ; why", "2.5"},
    {"real", "“2.5”", "2.5"},
    {"real", "2.5,", "2.5"},
    {"real", "2.5# it's so", "2.5"},
    {"real", "2.5; was 3", "2.5"},
    {"count", "64 ; 128", "64"},
    {"count", "64;", "64"},
    {"count", "1e3", "1000"},
    {"count", "64.0", "64"},
    {"count", "010", "10"},
    {"seed", "9223372036854775807", "9223372036854775807"},
    {"flag", "True", "true"},
    {"flag", "YES", "true"},
    {"flag", "\"on\"", "true"},
    {"flag", "Off", "false"},
    {"family", "Einstein\u2013Christo\uFB00el", "einstein-christoffel"},
    {"path", "Run#1/Ünï;x.h5 # note", "\"Run#1/Ünï;x.h5\""},
    {"path", "\" a \"\"b\"\" # c\"", "\" a \"\"b\"\" # c\""},
    {"path", "Bob's ; it's his", "\"Bob's\""},
    {"reals", "1, 2,", "1, 2"},
    {"reals", "\"1, 2\"", "1, 2"},
    {"reals", "'1', \"2\"", "1, 2"},
    {"reals", "[1,2]", "1, 2"},
    {"reals", "1, # one\n# between\n\n2", "1, 2"},
    {"reals", "1\n   2\n   , 3", "1, 2, 3"},
    {"reals", "1, \\\n2", "1, 2"},
    {"reals", "\n[1,\n2\n]", "1, 2"},
    {"points", "24x8x15", "24, 8, 15"},
    {"points", "24 × 8 X 15", "24, 8, 15"},
    {"names", "KST,\tRindler energy", "kst, rindler, energy"},
    {"window", "-1/2, 3", "-0.5, 3"},
};

static void forms_mean_the_same_in_a_file_and_an_option(void) {
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *text = g_strdup_printf("[s]\n%s = %s\n", forms[i][0], forms[i][1]);
        expect_file(text, forms[i][0], forms[i][2]);
        g_autofree char *assignment = g_strdup_printf("S.%s=%s", forms[i][0], forms[i][1]);
        g_autofree char *actual = outcome("", 0, assignment, forms[i][0]);
        expect(g_strcmp0(actual, forms[i][2]) == 0, assignment, actual);
    }
}

static const char *const mistakes[][3] = {
    {"count", "64 128", "more than one number"},
    {"count", "64k", "trailing text"},
    {"count", "-3", "negative"},
    {"count", "4097", "at most 4096"},
    {"count", "2.5", "not a whole number"},
    {"seed", "9223372036854775808", "overflows"},
    {"real", "0,55", "decimal point"},
    {"real", "nan", "not a finite number"},
    {"real", "-Inf", "not a finite number"},
    {"real", "1e999", "overflows"},
    {"real", "1e300/1e-300", "overflows"},
    {"real", "1e-999", "underflows"},
    {"real", "1/0", "divides by zero"},
    {"real", "1/2/3", "trailing text"},
    {"real", "0x10", "trailing text"},
    {"real", "10²", "trailing text"},
    {"real", "1.5.2", "trailing text"},
    {"real", "--1", "not a number"},
    {"real", "\"1", "not a number"},
    {"real", "", "has no value"},
    {"real", "# 1", "has no value"},
    {"flag", "maybe", "true or false"},
    {"family", "einstein-cristoffel", "did you mean \"einstein-christoffel\"?"},
    {"reals", "1,,2", "empty item"},
    {"reals", "1 2", "a list takes commas"},
    {"reals", "0,05", "comma inside a number"},
    {"reals", "0; 1; 2", "separate the items with commas"},
    {"reals", "[]", "has no value"},
    {"points", "1,024", "comma inside a number"},
    {"points", "0x10", "trailing text"},
    {"points", "24x-8", "negative"},
    {"points", "24x", "trailing text"},
    {"window", "2, 1", "reversed"},
    {"window", "1", "needs 2 numbers"},
    {"zeta", "0", "less than 0"},
};

static void mistakes_name_the_line_the_key_and_the_cause(void) {
    for (size_t i = 0; i < G_N_ELEMENTS(mistakes); i++) {
        const char *key = mistakes[i][0];
        g_autofree char *text = g_strdup_printf("[s]\n\n%s = %s\n", key, mistakes[i][1]);
        g_autofree char *place = g_strdup_printf("t.ini:3: [s] %s: ", key);
        g_autofree char *actual = outcome(text, strlen(text), NULL, key);
        expect(g_str_has_prefix(actual, place) && strstr(actual, mistakes[i][2]) &&
                   !strchr(actual, '\n'),
               text, actual);
        g_autofree char *assignment = g_strdup_printf("s.%s=%s", key, mistakes[i][1]);
        g_autofree char *as_option = outcome("", 0, assignment, key);
        expect(g_str_has_prefix(as_option, "--set: [s] ") && strstr(as_option, mistakes[i][2]),
               assignment, as_option);
    }
}

static void layout_does_not_matter(void) {
    expect_file("\uFEFF; a\r\n\t[ S ]  # b\r\n\tREAL\t=\t2\r\n\t\tCount=3", "real", "2");
    expect_file("[s];c\rreal: 2\r", "real", "2");
    expect_file("# caf\xE9\n[s]\nreal =\xA0\x96"
                "2 # \xFF\x81\n\x1A",
                "real", "-2");
    expect_file("[s]\nreals = 1,\nreal = 2\n", "reals", "1");
    expect_file("[s]\nreal = 2\n[loose]\nneeded = 1\n[s]\ncount = 3\n", "real", "2");
}

static void wide_encodings_are_read_with_or_without_a_mark(void) {
    const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    const char *marked = "\uFEFF[s] # γ\r\nreal = \u22122\r\n";
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(encodings); i++) {
        gsize length = 0;
        g_autofree char *bytes = g_convert(marked + i % 2 * strlen("\uFEFF"), -1, encodings[i / 2],
                                           "UTF-8", NULL, &length, NULL);
        g_autofree char *whole = outcome(bytes, length, NULL, "real");
        CU_ASSERT_STRING_EQUAL(whole, "-2");
        g_autofree char *cut = outcome(bytes, length - 1, NULL, "real");
        CU_ASSERT_PTR_NOT_NULL(strstr(cut, "t.ini: is not text"));
    }
}

static void all_mistakes_come_in_one_pass_and_in_order(void) {
    expect_file("title\n[s]\nzeta = -1\nreal = 1\ncont = 2\nREAL = 2\nflag\ncount = x\n[opn]\n"
                "needed = 1\n[s\n",
                "real",
                "t.ini:1: \"title\" is text before the first section; start a comment with \"#\", "
                "or put a header such as [run] above it\n"
                "t.ini:3: [s] zeta: the family fixes it\n"
                "t.ini:5: [s] has no key \"cont\"; did you mean \"count\"?\n"
                "t.ini:6: [s] real: repeated key; it is already set on line 4\n"
                "t.ini:7: [s] \"flag\" is not \"key = value\"; a list goes on over lines after a "
                "comma\n"
                "t.ini:8: [s] count: \"x\" is not a number\n"
                "t.ini:9: there is no section or plugin \"opn\"; did you mean \"open\"?\n"
                "t.ini:11: the section header \"[s\" lacks its closing \"]\"");
}

static void a_refused_key_causes_no_further_complaint(void) {
    expect_file("[s]\nfamily = einstein-christoffel\nzeta = -1\nreal = x\n", "real",
                "t.ini:4: [s] real: \"x\" is not a number");
    expect_file("[s]\nfamly = einstein-christoffel\nzeta = -1\nreal = 1\n", "real",
                "t.ini:2: [s] has no key \"famly\"; did you mean \"family\"?");
    expect_file("[loose]\nneded = 1\n[s]\nreal = x\nzeta = -1", "real",
                "t.ini:1: [loose] needed: is required, but missing\n"
                "t.ini:4: [s] real: \"x\" is not a number\n"
                "t.ini:5: [s] zeta: the family fixes it");
}

static void limits_are_enforced(void) {
    g_autofree char *large = g_strnfill(KESTREL_MAX_CONFIG_BYTES + 1, '#');
    expect_file(large, "real", "t.ini: is larger than the limit of 16 MiB");
    g_autoptr(GString) keys = g_string_new("[loose]\n");
    for (int i = 0; i < KESTREL_MAX_CONFIG_KEYS; i++) {
        g_string_append_printf(keys, "k%d = 1\n", i);
    }
    expect_file(keys->str, "real", "t.ini: has more than the limit of 4096 keys");
}

static void a_copy_changes_alone(void) {
    const char *text = "[s]\nreal = 1\ncount = 2\n[loose]\nB.x = 1:2:5 # c\nneeded = 0\na = 3, 4\n";
    g_autoptr(KestrelConfig) config = sample_config(text, strlen(text), NULL, NULL);
    g_autoptr(KestrelConfig) copy = kestrel_config_copy(config);
    kestrel_config_set_real(copy, "s", "real", 0.1 + 0.2);
    kestrel_config_set(copy, "s", "count", NULL);
    kestrel_config_set(copy, "loose", NULL, NULL);
    CU_ASSERT_FATAL(kestrel_config_revalidate(copy, NULL));
    CU_ASSERT(kestrel_get_real(kestrel_config_section(copy, "s"), "real") == 0.1 + 0.2);
    CU_ASSERT(!kestrel_has(kestrel_config_section(copy, "s"), "count"));
    CU_ASSERT(!kestrel_config_has_section(copy, "loose"));
    CU_ASSERT(kestrel_get_real(kestrel_config_section(config, "s"), "real") == 1);
    const KestrelSection *open = kestrel_config_section(config, "loose");
    CU_ASSERT(g_strv_equal(kestrel_section_other_keys(open), (const char *[]){"b.x", "a", NULL}));
    CU_ASSERT_STRING_EQUAL(kestrel_get_text(open, "b.x"), "1:2:5");
}

static void undeclared_keys_are_written_in_one_way(void) {
    const char *text = "[loose]\nneeded = 0\na = '1:2:5'\nb = [1,'2, 3',]\nc = '2, 3',\n";
    g_autoptr(KestrelConfig) config = sample_config(text, strlen(text), NULL, NULL);
    g_autofree char *written = kestrel_config_to_text(config);
    CU_ASSERT_STRING_EQUAL(written,
                           "[loose]\nneeded = 0\na = 1:2:5\nb = 1, \"2, 3\"\nc = \"2, 3\",\n");
}

static void only_near_names_are_offered(void) {
    const char *const names[] = {"gamma", "z_hat", "painleve-gullstrand", "j", NULL};
    CU_ASSERT_STRING_EQUAL(kestrel_nearest_name("gmama", names), "gamma");
    CU_ASSERT_STRING_EQUAL(kestrel_nearest_name("zhat", names), "z_hat");
    CU_ASSERT_STRING_EQUAL(kestrel_nearest_name("painleve", names), "painleve-gullstrand");
    CU_ASSERT_PTR_NULL(kestrel_nearest_name("x", names));
    CU_ASSERT_PTR_NULL(kestrel_nearest_name("banana", names));
}

int main(void) {
    const Test tests[] = {
        TEST(forms_mean_the_same_in_a_file_and_an_option),
        TEST(mistakes_name_the_line_the_key_and_the_cause),
        TEST(layout_does_not_matter),
        TEST(wide_encodings_are_read_with_or_without_a_mark),
        TEST(all_mistakes_come_in_one_pass_and_in_order),
        TEST(a_refused_key_causes_no_further_complaint),
        TEST(limits_are_enforced),
        TEST(a_copy_changes_alone),
        TEST(undeclared_keys_are_written_in_one_way),
        TEST(only_near_names_are_offered),
        {0},
    };
    return run_suite("config reader", tests);
}
