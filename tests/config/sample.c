#include "config/sample.h"

static const KestrelParameter parameters[] = {
    {"real", KESTREL_REAL},
    {"count", KESTREL_INTEGER, .range = "[0, 4096]"},
    {"seed", KESTREL_INTEGER},
    {"flag", KESTREL_BOOLEAN},
    {"family", KESTREL_CHOICE, .fallback = "free", .range = "free|einstein-christoffel"},
    {"path", KESTREL_TEXT},
    {"reals", KESTREL_REALS},
    {"points", KESTREL_INTEGERS, .range = "[1, inf)"},
    {"names", KESTREL_WORDS},
    {"window", KESTREL_INTERVAL},
    {"zeta", KESTREL_REAL, .range = "(-5/3, 0)"},
    {0},
};

static gboolean check(const KestrelSection *section, const KestrelConfig *config G_GNUC_UNUSED,
                      GError **error) {
    gboolean ok = TRUE;
    if (kestrel_given(section, "zeta") && !(kestrel_get_real(section, "real") > 0)) {
        ok = kestrel_refuse(section, "real", error, "must be positive with zeta");
    }
    if (kestrel_given(section, "zeta") &&
        g_str_equal(kestrel_get_text(section, "family"), "free")) {
        ok = kestrel_refuse(section, "zeta", error, "the family fixes it");
    }
    return ok;
}

static const KestrelParameter needed[] = {{"needed", KESTREL_REAL, .required = TRUE}, {0}};
static const KestrelSchema sample = {"s", parameters, .check = check};
static const KestrelSchema open_ended = {"loose", needed, .other_keys = "Anything"};
static const KestrelSchema *const schemas[] = {&sample, &open_ended, NULL};

KestrelConfig *sample_config(const char *bytes, size_t length, const char *assignment,
                             GError **error) {
    g_autoptr(KestrelConfig) config = kestrel_config_parse("t.ini", bytes, length, error);
    if (config && assignment) {
        kestrel_config_override(config, assignment);
    }
    return config && kestrel_config_validate(config, test_catalog(), schemas, error)
               ? g_steal_pointer(&config)
               : NULL;
}
