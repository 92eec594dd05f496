#include "setup/schema/typed.h"

#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

const char *kestrel_type_name(KestrelType type) {
    static const char *const names[] = {
        [KESTREL_REAL] = "real",
        [KESTREL_INTEGER] = "integer",
        [KESTREL_BOOLEAN] = "boolean",
        [KESTREL_CHOICE] = "choice",
        [KESTREL_TEXT] = "text",
        [KESTREL_REALS] = "list of reals",
        [KESTREL_INTEGERS] = "list of integers",
        [KESTREL_WORDS] = "list of names",
        [KESTREL_INTERVAL] = "interval",
    };
    return (size_t)type < G_N_ELEMENTS(names) ? names[type] : NULL;
}

void kestrel_value_clear(KestrelValue *value) {
    g_free(value->reals);
    g_free(value->integers);
    g_strfreev(value->words);
    *value = (KestrelValue){0};
}

typedef struct {
    double end[2];
    gboolean open[2];
} Bounds;

/* A NULL range holds every number. */
static gboolean read_bounds(Bounds *bounds, const char *range) {
    *bounds = (Bounds){{-INFINITY, INFINITY}};
    if (!range) {
        return TRUE;
    }
    const size_t length = strlen(range);
    if (length < 2 || !strchr("[(", range[0]) || !strchr("])", range[length - 1])) {
        return FALSE;
    }
    bounds->open[0] = range[0] == '(';
    bounds->open[1] = range[length - 1] == ')';
    g_autofree char *inside = g_strndup(range + 1, length - 2);
    g_auto(GStrv) ends = g_strsplit(inside, ",", -1);
    gboolean ok = g_strv_length(ends) == 2;
    for (int side = 0; ok && side < 2; side++) {
        ok = g_str_equal(g_strstrip(ends[side]), side ? "inf" : "-inf") ||
             kestrel_parse_real(ends[side], &bounds->end[side], NULL);
    }
    return ok;
}

static gboolean check_bounds(const Bounds *bounds, double number, const char *text,
                             const char *range, GError **error) {
    static const char *const demands[2][2] = {{"at least", "greater than"},
                                              {"at most", "less than"}};
    for (int side = 0; side < 2; side++) {
        const double end = bounds->end[side];
        if ((side ? number > end : number < end) || (number == end && bounds->open[side])) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT,
                                "%s is %sout of the range %s: it must be %s %s",
                                kestrel_excerpt(text).text,
                                number < 0 && bounds->end[0] >= 0 ? "negative, and " : "", range,
                                demands[side][bounds->open[side]], KESTREL_EXACT(end));
        }
    }
    return TRUE;
}

static gboolean read_numbers(KestrelValue *value, const KestrelParameter *parameter,
                             const char *const *items, GError **error) {
    const gboolean whole =
        parameter->type == KESTREL_INTEGER || parameter->type == KESTREL_INTEGERS;
    Bounds bounds;
    if (!read_bounds(&bounds, parameter->range)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "its declared range is malformed");
    }
    value->count = g_strv_length((char **)items);
    value->reals = g_new0(double, value->count + 1);
    value->integers = whole ? g_new0(gint64, value->count + 1) : NULL;
    for (size_t i = 0; i < value->count; i++) {
        if (whole ? !kestrel_parse_integer(items[i], &value->integers[i], error)
                  : !kestrel_parse_real(items[i], &value->reals[i], error)) {
            return FALSE;
        }
        if (whole) {
            value->reals[i] = (double)value->integers[i];
        }
        if (!check_bounds(&bounds, value->reals[i], items[i], parameter->range, error)) {
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean check_interval(const KestrelValue *value, const char *text, GError **error) {
    if (value->count != 2) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "needs 2 numbers, the lower and the upper end, but %s has %zu",
                            kestrel_excerpt(text).text, value->count);
    }
    return value->reals[0] < value->reals[1] ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "%s is reversed or empty; the lower end comes first",
                        kestrel_excerpt(text).text);
}

/* 24x8x15 as its three factors. Anything else, hexadecimal included, stays whole. */
static void split_shape(char ***items) {
    if (g_strv_length(*items) != 1) {
        return;
    }
    g_autofree char *folded = kestrel_text_fold(**items);
    g_auto(GStrv) factors = g_strsplit(folded, "x", -1);
    gboolean shape = *factors && !g_str_has_prefix(folded, "0x");
    for (char **factor = factors; shape && *factor; factor++) {
        shape = *g_strstrip(*factor) && !(*factor)[strspn(*factor, "-0123456789")];
    }
    if (shape) {
        g_strfreev(*items);
        *items = g_steal_pointer(&factors);
    }
}

static gboolean read_number_list(KestrelValue *value, const KestrelParameter *parameter,
                                 const char *text, GError **error) {
    g_auto(GStrv) items = kestrel_parse_list(text, error);
    if (!items) {
        return FALSE;
    }
    if (parameter->type == KESTREL_INTEGERS) {
        split_shape(&items);
    }
    return read_numbers(value, parameter, (const char *const *)items, error) &&
           (parameter->type != KESTREL_INTERVAL || check_interval(value, text, error));
}

/* Folded, and split at spaces as well as commas. */
static char **split_words(const char *text, GError **error) {
    g_auto(GStrv) items = kestrel_parse_list(text, error);
    if (!items) {
        return NULL;
    }
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **item = items; *item; item++) {
        g_autofree char *folded = kestrel_text_fold(*item);
        char *rest = NULL;
        for (char *word = strtok_r(folded, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
            g_strv_builder_add(words, word);
        }
    }
    return g_strv_builder_end(words);
}

static gboolean is_name(const char *word) {
    const char *c = word;
    while (g_ascii_isalnum(*c) || (*c && strchr("_-.", *c))) {
        c++;
    }
    return c > word && !*c;
}

/* Gives the word the spelling of the choice that it matches. */
static gboolean match_choice(char *word, const char *range, GError **error) {
    g_auto(GStrv) choices = g_strsplit(range, "|", -1);
    for (char **choice = choices; *choice; choice++) {
        if (g_ascii_strcasecmp(word, *choice) == 0) {
            memcpy(word, *choice, strlen(word));
            return TRUE;
        }
    }
    const char *nearest = kestrel_nearest_name(word, (const char *const *)choices);
    g_autofree char *all = g_strjoinv(", ", choices);
    g_autofree char *hint = nearest ? g_strdup_printf("; did you mean \"%s\"?", nearest) : NULL;
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is not one of %s%s",
                        kestrel_excerpt(word).text, all, hint ? hint : "");
}

static gboolean read_words(KestrelValue *value, const KestrelParameter *parameter, const char *text,
                           GError **error) {
    value->words = split_words(text, error);
    if (!value->words) {
        return FALSE;
    }
    value->count = g_strv_length(value->words);
    if (parameter->type == KESTREL_CHOICE && value->count != 1) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is not one word; choose from %s",
                            kestrel_excerpt(text).text, parameter->range);
    }
    for (char **word = value->words; *word; word++) {
        if (parameter->range && !match_choice(*word, parameter->range, error)) {
            return FALSE;
        }
        if (!parameter->range && !is_name(*word)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is not a name",
                                kestrel_excerpt(*word).text);
        }
    }
    return TRUE;
}

static gboolean read_boolean(KestrelValue *value, const char *text, GError **error) {
    static const char *const yes[] = {"true", "yes", "on", "1", ".true.", "t", "y", NULL};
    static const char *const no[] = {"false", "no", "off", "0", ".false.", "f", "n", NULL};
    g_auto(GStrv) words = split_words(text, NULL);
    if (!words || g_strv_length(words) != 1 ||
        !(g_strv_contains(yes, *words) || g_strv_contains(no, *words))) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s is not a boolean; write true or false (or yes, no, on, off)",
                            kestrel_excerpt(text).text);
    }
    value->count = 1;
    value->integers = g_new(gint64, 1);
    value->integers[0] = g_strv_contains(yes, *words);
    return TRUE;
}

static gboolean read_text(KestrelValue *value, const char *text, GError **error) {
    if (strpbrk(text, "\n\r") || strstr(text, "\u2028") || strstr(text, "\u2029")) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s runs over more than one line",
                            kestrel_excerpt(text).text);
    }
    value->count = 1;
    value->words = g_new0(char *, 2);
    value->words[0] = g_strdup(text);
    return TRUE;
}

static gboolean read_value(KestrelValue *value, const KestrelParameter *parameter, const char *text,
                           GError **error) {
    switch (parameter->type) {
    case KESTREL_REAL:
    case KESTREL_INTEGER:
        return read_numbers(value, parameter, (const char *const[]){text, NULL}, error);
    case KESTREL_BOOLEAN:
        return read_boolean(value, text, error);
    case KESTREL_TEXT:
        return read_text(value, text, error);
    case KESTREL_CHOICE:
    case KESTREL_WORDS:
        return read_words(value, parameter, text, error);
    default:
        return read_number_list(value, parameter, text, error);
    }
}

gboolean kestrel_value_read(KestrelValue *value, const KestrelParameter *parameter,
                            const char *text, GError **error) {
    *value = (KestrelValue){0};
    if (read_value(value, parameter, text, error)) {
        return TRUE;
    }
    kestrel_value_clear(value);
    return FALSE;
}

gboolean kestrel_parameter_check(const KestrelParameter *parameter, GError **error) {
    const KestrelType type = parameter->type;
    const gboolean numeric = type != KESTREL_CHOICE && type != KESTREL_WORDS &&
                             type != KESTREL_TEXT && type != KESTREL_BOOLEAN;
    Bounds bounds;
    if (!is_name(parameter->name) || !g_ascii_isalpha(*parameter->name)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "its name must be a letter, then letters, digits and underscores");
    }
    if (!kestrel_type_name(type)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "its type is unknown");
    }
    if (type == KESTREL_CHOICE && !(parameter->range && *parameter->range)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "a choice needs a range like \"a|b|c\"");
    }
    if (numeric && !read_bounds(&bounds, parameter->range)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "its range \"%s\" is not like \"[0, 1]\" or \"(0, inf)\"",
                            parameter->range);
    }
    KestrelValue value = {0};
    if (parameter->fallback && !kestrel_value_read(&value, parameter, parameter->fallback, error)) {
        g_prefix_error(error, "its default: ");
        return FALSE;
    }
    kestrel_value_clear(&value);
    return TRUE;
}
