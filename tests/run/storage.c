/* The shared writers, and what they do to a folder. */
#include "io/storage/checksum.h"
#include "io/storage/csv.h"
#include "io/storage/hdf5.h"
#include "io/storage/manifest.h"
#include "io/storage/output.h"
#include "support/suite.h"
#include <glib/gstdio.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>

#define AWKWARD "a \"b\", `c` <é>"

static char *folder;

static char *path_of(const char *name) {
    return g_build_filename(folder, name, NULL);
}

static gboolean exists(const char *name) {
    g_autofree char *path = path_of(name);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static void csv_quotes_text_and_keeps_every_bit(void) {
    g_autoptr(GString) csv = g_string_new(NULL);
    kestrel_csv_real(csv, NAN);
    kestrel_csv_text(csv, AWKWARD);
    kestrel_csv_text(csv, "two\nlines");
    kestrel_csv_real(csv, 0.1 + 0.2);
    kestrel_csv_text(csv, NULL);
    kestrel_csv_end_row(csv);
    CU_ASSERT_STRING_EQUAL(csv->str,
                           ",\"a \"\"b\"\", `c` <é>\",\"two\nlines\",0.30000000000000004,\n");
}

/* Whether a file of its own comes back as it was written. */
static void *round_trip(void *number) {
    g_autofree char *name = g_strdup_printf("threads/%d.h5", GPOINTER_TO_INT(number));
    g_autofree char *path = path_of(name);
    const double values[] = {GPOINTER_TO_INT(number), 0.1, -3, 1e-300, 5, 6};
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, name, NULL, &error);
    require_no_error(error);
    kestrel_hdf5_write(file, "a/b/values", 2, (const size_t[]){2, 3}, values);
    kestrel_hdf5_write_texts(file, "texts", (const char *const[]){AWKWARD, NULL}, 2);
    kestrel_hdf5_set_text(file, "a/c", "note", AWKWARD);
    const gboolean early = exists(name);
    kestrel_hdf5_commit(file, &error);

    g_autoptr(KestrelHdf5) stored = kestrel_hdf5_open(path, &error);
    require_no_error(error);
    size_t shape[2];
    g_autofree double *read = kestrel_hdf5_read(stored, "a/b/values", 2, shape, &error);
    g_auto(GStrv) texts = kestrel_hdf5_read_texts(stored, "texts", &error);
    g_autofree char *note = kestrel_hdf5_get_text(stored, "a/c", "note");
    require_no_error(error);
    gboolean same = !early && shape[0] == 2 && shape[1] == 3 && g_strcmp0(note, AWKWARD) == 0 &&
                    g_strv_equal((const char *const *)texts, (const char *[]){AWKWARD, "", NULL}) &&
                    !kestrel_hdf5_has(stored, "x/y") &&
                    !kestrel_hdf5_shape(stored, "a/b/values", 1, shape, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        same = same && read[i] == values[i];
    }
    return GINT_TO_POINTER(same);
}

static void hdf5_round_trips_on_several_threads(void) {
    GThread *threads[8];
    for (int i = 0; i < 8; i++) {
        threads[i] = g_thread_new("writer", round_trip, GINT_TO_POINTER(i));
    }
    for (int i = 0; i < 8; i++) {
        CU_ASSERT_PTR_NOT_NULL(g_thread_join(threads[i]));
    }
}

static void a_newer_format_is_refused(void) {
    g_autoptr(GError) error = NULL;
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, "newer.h5", NULL, &error);
    kestrel_hdf5_set_integer(file, "/", "format_version", KESTREL_FORMAT_VERSION + 1);
    CU_ASSERT(kestrel_hdf5_commit(file, &error));
    g_autofree char *path = path_of("newer.h5");
    CU_ASSERT_PTR_NULL(kestrel_hdf5_open(path, &error));
    CU_ASSERT(error && strstr(error->message, "newer Kestrel"));
}

static gboolean write_zeros(const char *name, size_t count, GError **error) {
    g_autofree double *zeros = g_new0(double, count);
    g_autoptr(KestrelHdf5) file =
        kestrel_hdf5_create_sealed(folder, name, "previous.h5", NULL, error);
    if (!file) {
        return FALSE;
    }
    kestrel_hdf5_write(file, "zeros", 1, &count, zeros);
    return kestrel_hdf5_commit(file, error);
}

static void the_seal_finds_any_changed_byte(void) {
    g_autofree char *path = path_of("sealed.h5");
    g_autofree char *bytes = NULL;
    size_t length = 0;
    CU_ASSERT(write_zeros("sealed.h5", 10, NULL) && kestrel_checksum_check(path, NULL));
    CU_ASSERT(g_file_get_contents(path, &bytes, &length, NULL));
    for (size_t i = 0; i < length; i += 97) {
        bytes[i] ^= 1;
        g_file_set_contents_full(path, bytes, (gssize)length, 0, 0666, NULL);
        CU_ASSERT_FALSE(kestrel_checksum_check(path, NULL));
        bytes[i] ^= 1;
    }
}

/* The limits make the failure fall in the creation, the data and the close. */
static void a_failed_write_keeps_the_old_file(void) {
    g_autofree char *path = path_of("limited.h5");
    CU_ASSERT(write_zeros("limited.h5", 1, NULL));
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    (void)signal(SIGXFSZ, SIG_IGN);
    for (rlim_t limit = 0; limit < 16000; limit += 500) {
        g_autoptr(GError) error = NULL;
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, usual.rlim_max});
        const gboolean written = write_zeros("limited.h5", 2000, &error);
        setrlimit(RLIMIT_FSIZE, &usual);
        CU_ASSERT(!written && g_error_matches(error, KESTREL_ERROR, KESTREL_ERROR_SYSTEM));
        CU_ASSERT(error && strstr(error->message, "File too large"));
        CU_ASSERT(kestrel_checksum_check(path, NULL) && !exists(".limited.h5.kestrel-part"));
    }
    CU_ASSERT(write_zeros("limited.h5", 2000, NULL));
}

static void only_claimed_files_are_replaced_or_removed(void) {
    g_autofree char *foreign = path_of("notes.txt");
    g_file_set_contents(foreign, "mine", -1, NULL);
    CU_ASSERT_FALSE(kestrel_output_write(folder, "notes.txt", "", 0, NULL));
    CU_ASSERT_FALSE(kestrel_output_remove(folder, "notes.txt", NULL));
    CU_ASSERT_FALSE(kestrel_output_claim(folder, "../outside", NULL));
    CU_ASSERT(kestrel_output_write(folder, "deep/" AWKWARD "\n%41", "1", 1, NULL));
    CU_ASSERT(kestrel_output_write(folder, "deep/" AWKWARD "\n%41", "2", 1, NULL));
    CU_ASSERT(kestrel_manifest_clear(folder, NULL));
    CU_ASSERT(exists("notes.txt") && !exists("deep"));
    g_remove(foreign);
}

int main(void) {
    static const Test tests[] = {TEST(csv_quotes_text_and_keeps_every_bit),
                                 TEST(hdf5_round_trips_on_several_threads),
                                 TEST(a_newer_format_is_refused),
                                 TEST(the_seal_finds_any_changed_byte),
                                 TEST(a_failed_write_keeps_the_old_file),
                                 TEST(only_claimed_files_are_replaced_or_removed),
                                 {0}};
    folder = g_dir_make_tmp("kestrel-XXXXXX", NULL);
    const int result = run_suite("storage", tests);
    g_autofree char *manifest = path_of("kestrel.manifest");
    g_remove(manifest);
    g_rmdir(folder);
    g_free(folder);
    return result;
}
