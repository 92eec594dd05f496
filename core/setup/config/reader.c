/* The syntax of a config file and of --set. GKeyFile is of no use here: it has no line numbers,
 * keeps comments in values, and lets a repeated key win. */
#include "setup/config/private.h"
#include "setup/schema/text.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    KestrelConfig *config;
    int line;
    char *section; /* NULL before the first header, and empty after a broken one */

    /* The entry being read, which later lines may continue. */
    char *key;
    int key_line;
    size_t indent;
    GString *text;
    GString *literal;
} Reader;

#define COMPLAIN(config, line, ...)                                                                \
    g_ptr_array_add((config)->mistakes, kestrel_config_message(config, line, __VA_ARGS__))

/* Where the comment starts, or the end of the text. A quote counts only at the start of an item,
 * so an apostrophe hides nothing. */
static const char *find_comment(const char *text, gboolean within_words) {
    gboolean after_space = FALSE;
    gboolean item_start = TRUE;
    const char *c = text;
    while (*c && !((*c == '#' || *c == ';') && (within_words || after_space || c == text))) {
        const char *past_quotes = item_start ? kestrel_text_skip_quoted(c) : NULL;
        const gboolean space = g_unichar_isspace(g_utf8_get_char(c));
        item_start = *c == ',' || (c == text && *c == '[') || (item_start && space);
        after_space = space || past_quotes;
        c = past_quotes ? past_quotes : g_utf8_next_char(c);
    }
    return c;
}

static char *without_comment(const char *text, gboolean within_words) {
    return kestrel_text_trim(g_strndup(text, (size_t)(find_comment(text, within_words) - text)));
}

/* In "0; 1; 2" the rest is no comment, and dropping it would change the result unseen. */
static gboolean is_semicolon_list(const char *value) {
    const char *comment = find_comment(value, TRUE);
    if (*comment != ';' || comment == value || !g_ascii_isdigit(comment[-1])) {
        return FALSE;
    }
    g_autofree char *rest = without_comment(comment + strspn(comment, "; "), TRUE);
    g_autofree char *folded = kestrel_text_fold(rest);
    return strpbrk(folded, "0123456789") && !folded[strspn(folded, "0123456789+-.,/ed")];
}

static gboolean is_unfinished(const GString *text) {
    return text->len == 0 || strchr(",\\[({", text->str[text->len - 1]);
}

/* A line break separates items as a comma does. */
static void append_line(GString *text, const char *line) {
    const gboolean backslash = text->len > 0 && text->str[text->len - 1] == '\\';
    if (backslash) {
        g_string_truncate(text, text->len - 1);
        while (text->len > 0 && g_ascii_isspace(text->str[text->len - 1])) {
            g_string_truncate(text, text->len - 1);
        }
    }
    if (text->len > 0 && !strchr(",])}", *line)) {
        g_string_append(text, is_unfinished(text) ? " " : ", ");
    }
    g_string_append(text, line);
}

static void add_to_value(Reader *reader, const char *value) {
    if (is_semicolon_list(value)) {
        COMPLAIN(reader->config, reader->line,
                 "[%s] %s: \";\" starts a comment; separate the items with commas, or put a space "
                 "before the comment",
                 reader->section, reader->key);
    }
    g_autofree char *text = without_comment(value, TRUE);
    g_autofree char *literal = without_comment(value, FALSE);
    if (*text) {
        append_line(reader->text, text);
    }
    if (*literal) {
        g_string_append(reader->literal, reader->literal->len ? "\n" : "");
        g_string_append(reader->literal, literal);
    }
}

static void start_entry(Reader *reader, const char *key, size_t length) {
    g_autofree char *typed = g_strndup(key, length);
    g_autofree char *unquoted = kestrel_text_unquote(typed);
    reader->key = kestrel_text_fold(unquoted);
    reader->key_line = reader->line;
    reader->text = g_string_new(NULL);
    reader->literal = g_string_new(NULL);
}

static void finish_entry(Reader *reader) {
    if (!reader->key) {
        return;
    }
    g_autofree char *key = g_steal_pointer(&reader->key);
    g_autofree char *text = g_string_free(reader->text, FALSE);
    g_autofree char *literal = g_string_free(reader->literal, FALSE);
    const KestrelConfigEntry *earlier = kestrel_config_find(reader->config, reader->section, key);
    if (earlier && reader->key_line != KESTREL_FROM_OPTION) {
        COMPLAIN(reader->config, reader->key_line,
                 "[%s] %s: repeated key; it is already set on line %d", reader->section, key,
                 earlier->line);
    } else if (*reader->section) {
        kestrel_config_put(reader->config,
                           kestrel_entry_new(reader->section, key, g_steal_pointer(&text),
                                             kestrel_text_unquote(literal), reader->key_line));
    }
}

static void read_header(Reader *reader, const char *line) {
    g_autofree char *header = without_comment(line, TRUE);
    const char *close = strchrnul(header, ']');
    g_autofree char *typed = g_strndup(header + 1, (size_t)(close - header - 1));
    g_autofree char *unquoted = kestrel_text_unquote(typed);
    g_free(reader->section);
    reader->section = kestrel_text_fold(unquoted);
    const char *fault = !*close             ? "lacks its closing \"]\""
                        : close[1]          ? "has text after its \"]\""
                        : !*reader->section ? "has no name"
                                            : NULL;
    if (fault) {
        COMPLAIN(reader->config, reader->line, "the section header %s %s",
                 kestrel_excerpt(header).text, fault);
    }
    if (*reader->section && !kestrel_config_has_section(reader->config, reader->section)) {
        g_ptr_array_add(reader->config->entries,
                        kestrel_entry_new(reader->section, NULL, NULL, NULL, reader->line));
    }
}

/* The "=" of "key = value" or the ":" of "key: value"; NULL if the line is neither. */
static const char *find_separator(const char *line) {
    const char *past_quotes = kestrel_text_skip_quoted(line);
    const char *c = past_quotes ? past_quotes : line;
    c += strcspn(c, "=:#;,");
    return (*c == '=' && c > line) || (*c == ':' && g_ascii_isalpha(*line)) ? c : NULL;
}

static gboolean is_header(const Reader *reader, const char *line) {
    /* Under "key =", brackets may hold a list. */
    const gboolean awaited = reader->key && reader->text->len == 0;
    return *line == '[' && !(awaited && (line[strcspn(line, ",]")] != ']' ||
                                         g_ascii_isdigit(line[1]) || line[1] == '-'));
}

static void read_line(Reader *reader, char *line) {
    const size_t indent = strspn(line, " \t\u00A0");
    kestrel_text_trim(line);
    if (!*line || *line == '#' || *line == ';') {
        return;
    }
    const gboolean header = is_header(reader, line);
    const char *separator = header ? NULL : find_separator(line);
    if (reader->key && !header && !separator &&
        (is_unfinished(reader->text) || indent > reader->indent || strchr(",])}", *line))) {
        add_to_value(reader, line);
        return;
    }
    finish_entry(reader);
    if (header) {
        read_header(reader, line);
    } else if (!reader->section) {
        COMPLAIN(reader->config, reader->line,
                 "%s is text before the first section; start a comment with \"#\", or put a "
                 "header such as [run] above it",
                 kestrel_excerpt(line).text);
    } else if (!separator) {
        COMPLAIN(reader->config, reader->line,
                 "[%s] %s is not \"key = value\"; a list goes on over lines after a comma",
                 reader->section, kestrel_excerpt(line).text);
    } else {
        start_entry(reader, line, (size_t)(separator - line));
        reader->indent = indent;
        add_to_value(reader, separator + 1);
    }
}

KestrelConfig *kestrel_config_parse(const char *name, const char *bytes, size_t length,
                                    GError **error) {
    g_autoptr(KestrelConfig) config = kestrel_config_new(name);
    if (length > KESTREL_MAX_CONFIG_BYTES) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: is larger than the limit of %d MiB",
                     config->name, KESTREL_MAX_CONFIG_BYTES >> 20);
        return NULL;
    }
    g_autofree char *text = kestrel_text_decode(bytes, length, error);
    if (!text) {
        g_prefix_error(error, "%s: ", config->name);
        return NULL;
    }
    Reader reader = {.config = config};
    for (char *rest = text; rest && config->mistakes->len <= KESTREL_MAX_MISTAKES &&
                            config->entries->len <= KESTREL_MAX_CONFIG_KEYS;) {
        reader.line++;
        read_line(&reader, strsep(&rest, "\n"));
    }
    finish_entry(&reader);
    g_free(reader.section);
    if (config->entries->len > KESTREL_MAX_CONFIG_KEYS) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: has more than the limit of %d keys",
                     config->name, KESTREL_MAX_CONFIG_KEYS);
        return NULL;
    }
    return g_steal_pointer(&config);
}

/* Reads no more than the limit and a little, since a pipe or a device has no size to ask for. */
static int read_bytes(const char *path, GString *bytes) {
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return errno;
    }
    char block[BUFSIZ];
    while (!feof(file) && !ferror(file) && bytes->len <= KESTREL_MAX_CONFIG_BYTES) {
        g_string_append_len(bytes, block, (gssize)fread(block, 1, sizeof block, file));
    }
    const int cause = ferror(file) ? errno : 0;
    (void)fclose(file);
    return cause;
}

KestrelConfig *kestrel_config_read(const char *path, GError **error) {
    g_autoptr(GString) bytes = g_string_new(NULL);
    const int cause = read_bytes(path, bytes);
    if (cause) {
        kestrel_fail(error, cause == EIO ? KESTREL_ERROR_SYSTEM : KESTREL_ERROR_INPUT,
                     "%s: cannot read the config: %s", path, g_strerror(cause));
        return NULL;
    }
    return kestrel_config_parse(path, bytes->str, bytes->len, error);
}

void kestrel_config_override(KestrelConfig *config, const char *assignment) {
    g_autofree char *text = kestrel_text_repair(assignment);
    const char *equals = strchr(text, '=');
    const char *dot = equals ? memchr(text, '.', (size_t)(equals - text)) : NULL;
    g_autofree char *typed = g_strndup(text, dot ? (size_t)(dot - text) : 0);
    g_autofree char *section = kestrel_text_fold(typed);
    if (!dot || !*section) {
        COMPLAIN(config, KESTREL_FROM_OPTION, "%s is not \"section.key=value\"",
                 kestrel_excerpt(text).text);
        return;
    }
    Reader reader = {.config = config, .line = KESTREL_FROM_OPTION, .section = section};
    start_entry(&reader, dot + 1, (size_t)(equals - dot - 1));
    g_auto(GStrv) lines = g_strsplit_set(equals + 1, "\r\n", -1);
    for (char **line = lines; *line; line++) {
        add_to_value(&reader, *line);
    }
    finish_entry(&reader);
}
