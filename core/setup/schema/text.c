#include "setup/schema/text.h"

#include <string.h>

enum { EXCERPT_CHARACTERS = 60, DOS_END_OF_FILE = 0x1A };

/* Without a byte-order mark, the zero bytes of the first ASCII character tell the encoding. */
static const char *wide_encoding(const guchar *b, size_t length) {
    if (length >= 4 && b[0] && !b[2] && !b[3] && (!b[1] || (b[0] == 0xFF && b[1] == 0xFE))) {
        return "UTF-32LE";
    }
    if (length >= 4 && !b[0] && !b[1] && b[3] && (!b[2] || (b[2] == 0xFE && b[3] == 0xFF))) {
        return "UTF-32BE";
    }
    if (length >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1]))) {
        return "UTF-16LE";
    }
    if (length >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1]))) {
        return "UTF-16BE";
    }
    return NULL;
}

/* Latin-1, with the quotes and dashes that Windows adds to it. */
static gunichar legacy_character(guchar byte) {
    static const gunichar windows[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};
    return byte >= 0x91 && byte <= 0x97 ? windows[byte - 0x91] : byte;
}

char *kestrel_text_repair(const char *text) {
    GString *out = g_string_new(NULL);
    const char *end = NULL;
    while (!g_utf8_validate(text, -1, &end)) {
        g_string_append_len(out, text, end - text);
        g_string_append_unichar(out, legacy_character((guchar)*end));
        text = end + 1;
    }
    return g_string_free(g_string_append(out, text), FALSE);
}

static void unify_line_ends(char *text) {
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (*in == '\r') {
            in += in[1] == '\r' && in[2] == '\n' ? 2 : in[1] == '\n';
            *out++ = '\n';
        } else if (g_str_has_prefix(in, "\u2028") || g_str_has_prefix(in, "\u2029")) {
            in += 2;
            *out++ = '\n';
        } else {
            *out++ = *in;
        }
    }
    *out = '\0';
}

char *kestrel_text_decode(const char *bytes, size_t length, GError **error) {
    const char *encoding = wide_encoding((const guchar *)bytes, length);
    g_autofree char *converted = NULL;
    if (encoding) {
        converted = g_convert(bytes, (gssize)length, "UTF-8", encoding, NULL, &length, NULL);
        if (!converted) {
            kestrel_fail(error, KESTREL_ERROR_INPUT,
                         "is not text: it starts as %s, but does not go on so; save it as UTF-8",
                         encoding);
            return NULL;
        }
        bytes = converted;
    }
    if (length > 0 && memchr(bytes, '\0', length)) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "is not text: it holds zero bytes");
        return NULL;
    }
    length -= length > 0 && bytes[length - 1] == DOS_END_OF_FILE;
    g_autofree char *terminated = g_strndup(length > 0 ? bytes : "", length);
    char *text = kestrel_text_repair(terminated);
    unify_line_ends(text);
    return text;
}

/* Byte-order marks, zero-width spaces, soft hyphens and marks of direction. */
static gboolean is_invisible(gunichar c) {
    return c >= 0x80 && g_unichar_type(c) == G_UNICODE_FORMAT;
}

static gboolean is_blank(const char *place) {
    const gunichar c = g_utf8_get_char(place);
    return g_unichar_isspace(c) || is_invisible(c);
}

char *kestrel_text_trim(char *text) {
    const char *start = text;
    while (*start && is_blank(start)) {
        start = g_utf8_next_char(start);
    }
    const char *end = start + strlen(start);
    while (end > start && is_blank(g_utf8_prev_char(end))) {
        end = g_utf8_prev_char(end);
    }
    memmove(text, start, (size_t)(end - start));
    text[end - start] = '\0';
    return text;
}

/* Unicode's own compatibility folding is of no use here: it would turn 10² into 102. */
static void append_folded(GString *out, gunichar c) {
    static const char *const ligatures[] = {"ff", "fi", "fl", "ffi", "ffl"};
    if (c >= 0xFF01 && c <= 0xFF5E) { /* full-width ASCII */
        c -= 0xFF01 - '!';
    }
    if (g_unichar_isspace(c)) {
        g_string_append_c(out, ' ');
    } else if (c < 0x80) {
        g_string_append_c(out, g_ascii_tolower((char)c));
    } else if (c == 0x2212 || (c >= 0x2010 && c <= 0x2014)) {
        g_string_append_c(out, '-');
    } else if (c == 0x00D7) {
        g_string_append_c(out, 'x');
    } else if (c == 0x2044 || c == 0x2215) {
        g_string_append_c(out, '/');
    } else if (c >= 0xFB00 && c <= 0xFB04) {
        g_string_append(out, ligatures[c - 0xFB00]);
    } else if (!is_invisible(c)) {
        g_string_append_unichar(out, c);
    }
}

char *kestrel_text_fold(const char *text) {
    GString *out = g_string_new(NULL);
    for (; *text; text = g_utf8_next_char(text)) {
        append_folded(out, g_utf8_get_char(text));
    }
    return kestrel_text_trim(g_string_free(out, FALSE));
}

/* NULL unless a quote opens here. */
static const char *closing_quote(const char *text) {
    static const char *const pairs[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"},
                                           {"”", "”"},   {"’", "’"}, {"„", "“"}};
    for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++) {
        if (*text == *pairs[i][0] && g_str_has_prefix(text, pairs[i][0])) {
            return pairs[i][1];
        }
    }
    return NULL;
}

const char *kestrel_text_skip_quoted(const char *text) {
    const char *close = closing_quote(text);
    if (!close) {
        return NULL;
    }
    const size_t size = strlen(close);
    const char *end = strstr(g_utf8_next_char(text), close);
    while (end && g_str_has_prefix(end + size, close)) {
        end = strstr(end + 2 * size, close);
    }
    return end ? end + size : NULL;
}

char *kestrel_text_unquote(const char *text) {
    char *copy = kestrel_text_trim(g_strdup(text));
    const char *end = kestrel_text_skip_quoted(copy);
    if (!end || *end) {
        return copy;
    }
    const char *close = closing_quote(copy);
    const size_t size = strlen(close);
    char *out = copy;
    for (const char *in = g_utf8_next_char(copy); in < end - size;) {
        const size_t kept = g_str_has_prefix(in, close) ? size : 1;
        const size_t skipped = g_str_has_prefix(in, close) ? 2 * size : 1;
        memmove(out, in, kept);
        out += kept;
        in += skipped;
    }
    *out = '\0';
    return copy;
}

KestrelExcerpt kestrel_excerpt(const char *text) {
    KestrelExcerpt excerpt = {"\""};
    char *out = excerpt.text + 1;
    for (int count = 0; *text && count < EXCERPT_CHARACTERS; count++) {
        const gunichar c = g_utf8_get_char(text);
        out += g_unichar_to_utf8(g_unichar_iscntrl(c) ? ' ' : c, out);
        text = g_utf8_next_char(text);
    }
    g_stpcpy(out, *text ? "...\"" : "\"");
    return excerpt;
}
