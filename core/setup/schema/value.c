/* Lists and names. */
#include "setup/schema/value.h"

#include "setup/schema/text.h"
#include <string.h>

enum { LONGEST_COMPARED_NAME = 64 };

/* Takes off quotes or brackets that hold the whole list. */
static char *unwrap(const char *text) {
    g_autofree char *repaired = kestrel_text_repair(text);
    char *list = kestrel_text_trim(kestrel_text_unquote(repaired));
    const size_t length = strlen(list);
    const char *brackets = "[](){}";
    for (const char *pair = brackets; *pair && length >= 2; pair += 2) {
        if (list[0] == pair[0] && strchr(list, pair[1]) == list + length - 1) {
            list[0] = list[length - 1] = ' ';
        }
    }
    return kestrel_text_trim(list);
}

/* The comma that ends the item, or the end of the text. */
static const char *item_end(const char *item) {
    while (g_unichar_isspace(g_utf8_get_char(item))) {
        item = g_utf8_next_char(item);
    }
    const char *past_quotes = kestrel_text_skip_quoted(item);
    return strchrnul(past_quotes ? past_quotes : item, ',');
}

/* As in 0,05 or 1,024: nobody starts an item with a needless zero. */
static gboolean splits_a_number(const char *item, const char *comma) {
    return *comma && comma > item && g_ascii_isdigit(comma[-1]) && comma[1] == '0' &&
           g_ascii_isdigit(comma[2]);
}

char **kestrel_parse_list(const char *text, GError **error) {
    g_autofree char *list = unwrap(text);
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();
    for (const char *start = list; *start;) {
        const char *end = item_end(start);
        g_autofree char *typed = kestrel_text_trim(g_strndup(start, (size_t)(end - start)));
        if (!*typed || splits_a_number(start, end)) {
            kestrel_fail(error, KESTREL_ERROR_INPUT, "%s has %s", kestrel_excerpt(list).text,
                         *typed ? "a comma inside a number; write a decimal point, and no "
                                  "thousands separator"
                                : "an empty item; remove the extra comma");
            return NULL;
        }
        g_autofree char *item = kestrel_text_unquote(typed);
        g_strv_builder_add(items, item);
        start = *end ? end + 1 : end;
    }
    return g_strv_builder_end(items);
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n) {
    guint8 d[LONGEST_COMPARED_NAME + 1][LONGEST_COMPARED_NAME + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = (guint8)(i + j);
                continue;
            }
            const int change = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            int best = MIN(MIN(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = MIN(best, d[i - 2][j - 2] + 1);
            }
            d[i][j] = (guint8)best;
        }
    }
    return d[m][n];
}

const char *kestrel_nearest_name(const char *name, const char *const *candidates) {
    const size_t m = strlen(name);
    const char *nearest = NULL;
    size_t least = G_MAXSIZE;
    for (; *candidates && m <= LONGEST_COMPARED_NAME; candidates++) {
        const size_t n = strlen(*candidates);
        if (n > LONGEST_COMPARED_NAME) {
            continue;
        }
        const size_t distance = edit_distance(name, m, *candidates, n);
        const gboolean slip = distance <= MAX(1, MAX(m, n) / 3) && distance < MAX(m, n);
        const gboolean part =
            MIN(m, n) >= 4 && (strstr(*candidates, name) || strstr(name, *candidates));
        /* A name cut short ranks between one slip and two: "linear" means "linearized". */
        const size_t score =
            part && g_str_has_prefix(*candidates, name) ? MIN(3, 2 * distance) : 2 * distance;
        if ((slip || part) && score < least) {
            least = score;
            nearest = *candidates;
        }
    }
    return nearest;
}

char *kestrel_suggest(const char *name, const char *const *candidates) {
    const char *nearest = kestrel_nearest_name(name, candidates);
    if (nearest) {
        return g_strdup_printf("did you mean \"%s\"?", nearest);
    }
    g_autofree char *all = g_strjoinv(", ", (char **)candidates);
    return *all ? g_strdup_printf("choose from %s", all) : g_strdup("there are none");
}
