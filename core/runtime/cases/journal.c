#include "runtime/cases/journal.h"

#include "io/storage/file.h"
#include "io/storage/output.h"
#include "support/base/json.h"
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define JOURNAL_FILE "cases.jsonl"

enum { FORMAT_VERSION = 1 };

struct KestrelJournal {
    char *path;
    int descriptor;
    GHashTable *results; /* by record_start */
    gint64 synced_at;
    gboolean unsynced;
};

/* A record is this, then the result, then a closing brace. */
static char *record_start(const char *round, size_t index) {
    g_autoptr(JsonNode) node = json_node_init_string(json_node_alloc(), round);
    g_autofree char *name = json_to_string(node, FALSE);
    return g_strdup_printf("{\"round\":%s,\"case\":%zu,\"result\":", name, index);
}

static gboolean check_header(const KestrelJournal *journal, const char *line, GError **error) {
    g_autoptr(JsonObject) header = kestrel_json_from_text(line, NULL);
    const double version = header ? kestrel_json_get_real(header, "format_version") : 0;
    if (version > FORMAT_VERSION) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "%s has format version %g, but this Kestrel reads up to %d; resume "
                            "with the newer one",
                            journal->path, version, FORMAT_VERSION);
    }
    return version == FORMAT_VERSION ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "%s is not a journal of cases; start over with --force", journal->path);
}

static void keep_record(KestrelJournal *journal, const char *line) {
    static const char marker[] = ",\"result\":";
    const char *found = strstr(line, marker);
    if (!found || !g_str_has_suffix(line, "}}")) {
        return;
    }
    const char *start = found + strlen(marker);
    g_autofree char *result = g_strndup(start, strlen(start) - 1);
    g_autoptr(JsonObject) parsed = kestrel_json_from_text(result, NULL);
    if (parsed) {
        g_hash_table_replace(journal->results, g_strndup(line, (size_t)(start - line)),
                             g_steal_pointer(&result));
    }
}

/* `whole` becomes the length of the complete lines. */
static gboolean read_records(KestrelJournal *journal, size_t *whole, GError **error) {
    g_autofree char *text = NULL;
    gsize length = 0;
    g_autoptr(GError) cause = NULL;
    if (!g_file_get_contents(journal->path, &text, &length, &cause)) {
        return g_error_matches(cause, G_FILE_ERROR, G_FILE_ERROR_NOENT) ||
               kestrel_fail(error, KESTREL_ERROR_SYSTEM, "%s", cause->message);
    }
    for (char *end; (end = memchr(text + *whole, '\n', length - *whole));) {
        *end = '\0';
        if (*whole > 0) {
            keep_record(journal, text + *whole);
        } else if (!check_header(journal, text, error)) {
            return FALSE;
        }
        *whole = (size_t)(end - text) + 1;
    }
    return TRUE;
}

static gboolean write_line(KestrelJournal *journal, const char *line, GError **error) {
    journal->unsynced = TRUE;
    return kestrel_file_put(journal->descriptor, line, strlen(line)) ||
           kestrel_file_fail("write", journal->path, error);
}

static gboolean start_appending(KestrelJournal *journal, size_t whole, GError **error) {
    journal->descriptor = open(journal->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    const off_t length = journal->descriptor < 0 ? -1 : lseek(journal->descriptor, 0, SEEK_END);
    if (length < 0 || (length > (off_t)whole && ftruncate(journal->descriptor, (off_t)whole))) {
        return kestrel_file_fail("write", journal->path, error);
    }
    g_autofree char *header = g_strdup_printf("{\"format_version\":%d,\"version\":\"%s\"}\n",
                                              FORMAT_VERSION, KESTREL_VERSION);
    return whole > 0 ||
           (write_line(journal, header, error) && kestrel_journal_sync(journal, error));
}

KestrelJournal *kestrel_journal_open(const char *folder, gboolean resume, GError **error) {
    g_autoptr(KestrelJournal) journal = g_new0(KestrelJournal, 1);
    journal->path = g_build_filename(folder, JOURNAL_FILE, NULL);
    journal->descriptor = -1;
    journal->results = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    size_t whole = 0;
    const gboolean ok = kestrel_output_claim(folder, JOURNAL_FILE, error) &&
                        (!resume || read_records(journal, &whole, error)) &&
                        start_appending(journal, whole, error);
    return ok ? g_steal_pointer(&journal) : NULL;
}

void kestrel_journal_free(KestrelJournal *journal) {
    if (!journal) {
        return;
    }
    kestrel_file_close(&journal->descriptor);
    g_hash_table_unref(journal->results);
    g_free(journal->path);
    g_free(journal);
}

const char *kestrel_journal_find(const KestrelJournal *journal, const char *round, size_t index) {
    g_autofree char *start = record_start(round, index);
    return g_hash_table_lookup(journal->results, start);
}

gboolean kestrel_journal_append(KestrelJournal *journal, const char *round, size_t index,
                                const char *result, GError **error) {
    g_autofree char *start = record_start(round, index);
    g_autofree char *line = g_strconcat(start, result, "}\n", NULL);
    return write_line(journal, line, error) &&
           (g_get_monotonic_time() - journal->synced_at < G_USEC_PER_SEC ||
            kestrel_journal_sync(journal, error));
}

gboolean kestrel_journal_sync(KestrelJournal *journal, GError **error) {
    if (journal->unsynced && !kestrel_file_sync(journal->descriptor)) {
        return kestrel_file_fail("write", journal->path, error);
    }
    journal->unsynced = FALSE;
    journal->synced_at = g_get_monotonic_time();
    return TRUE;
}
