/* Random values, written as a config and read again, come back bit for bit. */
#include "config/sample.h"
#include <math.h>
#include <string.h>

enum { CASES = 2000, MOST_ITEMS = 6 };

typedef struct {
    double reals[MOST_ITEMS];
    size_t count;
    gint64 seed;
    gboolean flag;
    char path[128];
} Values;

static guint64 random_bits(GRand *random) {
    const guint64 high = g_rand_int(random);
    return high << 32U | g_rand_int(random);
}

/* Any finite double, subnormal ones and −0 included, or one of ordinary size. */
static double random_real(GRand *random) {
    guint64 bits = random_bits(random);
    const int sort = g_rand_int_range(random, 0, 8);
    bits &= sort == 0 ? 0x800FFFFFFFFFFFFFU : sort == 1 ? 0x8000000000000000U : G_MAXUINT64;
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return isfinite(value) && sort < 5 ? value : g_rand_double_range(random, -20, 20);
}

static Values random_values(GRand *random) {
    static const char *const pieces[] = {"a", "Z", " ", "\t", "\"", "'", "#", ";",      ",",
                                         "=", "[", "]", "\\", "é",  "“", "”", "\u00A0", "\u2212"};
    Values values = {.count = (size_t)g_rand_int_range(random, 1, MOST_ITEMS + 1)};
    for (size_t i = 0; i < values.count; i++) {
        values.reals[i] = random_real(random);
    }
    values.seed = (gint64)random_bits(random);
    values.flag = g_rand_boolean(random);
    for (int i = g_rand_int_range(random, 0, 12); i > 0; i--) {
        g_strlcat(values.path, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))],
                  sizeof values.path);
    }
    return values;
}

static char *write_values(const Values *values) {
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "[s]\nseed = %" G_GINT64_FORMAT "\nflag = %s\nreals =", values->seed,
                    values->flag ? "on" : "no");
    for (size_t i = 0; i < values->count; i++) {
        g_string_append_printf(text, " %.25e,\n", values->reals[i]);
    }
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelConfig) config = sample_config(text->str, text->len, NULL, &error);
    require_no_error(error);
    kestrel_config_set(config, "s", "path", values->path);
    kestrel_config_set_real(config, "s", "real", values->reals[0]);
    kestrel_config_revalidate(config, &error);
    require_no_error(error);
    return kestrel_config_to_text(config);
}

static gboolean same_bits(double a, double b) {
    return a == b && signbit(a) == signbit(b);
}

static void values_survive(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2002);
    for (int i = 0; i < CASES; i++) {
        const Values values = random_values(random);
        g_autofree char *text = write_values(&values);
        g_autoptr(GError) error = NULL;
        g_autoptr(KestrelConfig) config = sample_config(text, strlen(text), NULL, &error);
        require_no_error(error);
        const KestrelSection *section = kestrel_config_section(config, "s");
        size_t count = 0;
        const double *reals = kestrel_get_reals(section, "reals", &count);
        CU_ASSERT_FATAL(count == values.count);
        for (size_t k = 0; k < count; k++) {
            CU_ASSERT_FATAL(same_bits(reals[k], values.reals[k]));
        }
        CU_ASSERT_FATAL(same_bits(kestrel_get_real(section, "real"), values.reals[0]));
        CU_ASSERT_FATAL(kestrel_get_integer(section, "seed") == values.seed);
        CU_ASSERT_FATAL(kestrel_get_boolean(section, "flag") == values.flag);
        CU_ASSERT_STRING_EQUAL_FATAL(kestrel_get_text(section, "path"), values.path);
        CU_ASSERT_FATAL(kestrel_given(section, "family"));
        g_autofree char *again = kestrel_config_to_text(config);
        CU_ASSERT_STRING_EQUAL_FATAL(again, text);
    }
}

int main(void) {
    return run_suite("config round trip", (const Test[]){TEST(values_survive), {0}});
}
