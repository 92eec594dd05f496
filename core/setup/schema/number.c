/* Numbers, to and from text. */
#include "setup/schema/text.h"
#include "setup/schema/value.h"
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"

/* Above this, not every integer is a double. */
static const double largest_exact_integer = 0x1p53;

static gboolean refuse(GError **error, const char *text, const char *cause) {
    return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s %s", kestrel_excerpt(text).text, cause);
}

/* Folded, without quotes or a trailing comma. */
static char *bare(const char *text) {
    g_autofree char *trimmed = kestrel_text_trim(g_strdup(text));
    if (g_str_has_suffix(trimmed, ",")) {
        trimmed[strlen(trimmed) - 1] = '\0';
    }
    g_autofree char *unquoted = kestrel_text_unquote(trimmed);
    return kestrel_text_fold(unquoted);
}

/* Reads one decimal number and the spaces around it; returns what follows, or NULL. The grammar is
 * checked here because strtod also takes hexadecimal, "nan" and "inf". Underflow gives NaN. */
static char *scan_decimal(char *text, double *value) {
    text += strspn(text, " ");
    const double sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    text += strspn(text, " ");
    char *end = text + strspn(text, DIGITS);
    if (*end == '.') {
        end += 1 + strspn(end + 1, DIGITS);
    }
    if (end == text || (end == text + 1 && *text == '.')) {
        return NULL;
    }
    const gboolean zero = text + strspn(text, "0.") >= end;
    if (*end == 'e' || *end == 'd') {
        char *exponent = end + 1 + (end[1] == '-' || end[1] == '+');
        if (g_ascii_isdigit(*exponent)) {
            *end = 'e';
            end = exponent + strspn(exponent, DIGITS);
        }
    }
    const double size = g_ascii_strtod(text, NULL);
    *value = size == 0 && !zero ? NAN : sign * size;
    return end + strspn(end, " ");
}

static const char *why_not_a_number(const char *folded, const char *rest) {
    if (!rest) {
        const char *word = folded + strspn(folded, "+-");
        return g_str_has_prefix(word, "nan") || g_str_has_prefix(word, "inf")
                   ? "is not a finite number"
                   : "is not a number";
    }
    if (*rest == ',' && g_ascii_isdigit(rest[1])) {
        return "is not one number; write a decimal point, not a comma, and no thousands separator";
    }
    if (*rest == ',' || (rest[-1] == ' ' && strchr(DIGITS "+-.", *rest))) {
        return "is more than one number; one is expected here, and a list takes commas";
    }
    return "has trailing text after the number";
}

gboolean kestrel_parse_real(const char *text, double *value, GError **error) {
    g_autofree char *repaired = kestrel_text_repair(text);
    g_autofree char *folded = bare(repaired);
    double numerator = 0;
    double denominator = 1;
    char *rest = scan_decimal(folded, &numerator);
    if (rest && *rest == '/') {
        rest = scan_decimal(rest + 1, &denominator);
    }
    if (!rest || *rest) {
        return refuse(error, repaired, why_not_a_number(folded, rest));
    }
    if (denominator == 0) {
        return refuse(error, repaired, "divides by zero");
    }
    const double quotient = numerator / denominator;
    if (isinf(numerator) || isinf(denominator) || isinf(quotient)) {
        return refuse(error, repaired, "overflows: it is too large for floating point");
    }
    if (isnan(quotient) || (quotient == 0 && numerator != 0)) {
        return refuse(error, repaired, "underflows: it is too small for floating point");
    }
    *value = quotient;
    return TRUE;
}

gboolean kestrel_parse_integer(const char *text, gint64 *value, GError **error) {
    g_autofree char *repaired = kestrel_text_repair(text);
    g_autofree char *folded = bare(repaired);
    if (g_ascii_string_to_signed(folded, 10, G_MININT64, G_MAXINT64, value, NULL)) {
        return TRUE;
    }
    double number = 0;
    if (!kestrel_parse_real(repaired, &number, error)) {
        return FALSE;
    }
    if (fabs(number) >= largest_exact_integer) {
        return refuse(error, repaired, "overflows: it is too large for a whole number");
    }
    if (number != floor(number)) {
        return refuse(error, repaired, "is not a whole number");
    }
    *value = (gint64)number;
    return TRUE;
}

const char *kestrel_format_real(char buffer[G_ASCII_DTOSTR_BUF_SIZE], double value) {
    /* %g drops trailing zeros, so 15 digits also cover every shorter form. */
    static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_ascii_formatd(buffer, G_ASCII_DTOSTR_BUF_SIZE, formats[i], value);
        if (g_ascii_strtod(buffer, NULL) == value) {
            break;
        }
    }
    return buffer;
}
