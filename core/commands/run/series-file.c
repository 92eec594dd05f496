#include "commands/run/series-file.h"

#include "io/storage/csv.h"
#include "io/storage/file.h"
#include "io/storage/output.h"
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

struct KestrelSeriesCsv {
    const KestrelSeries *series;
    char *path;
    int descriptor;
    off_t length; /* of the whole rows */
    GString *text;
};

static void format_row(KestrelSeriesCsv *csv, size_t row) {
    for (size_t column = 0; column < csv->series->columns; column++) {
        kestrel_csv_real(csv->text, kestrel_series_at(csv->series, row, (int)column));
    }
    kestrel_csv_end_row(csv->text);
}

KestrelSeriesCsv *kestrel_series_csv_open(const char *folder, const KestrelSeries *series,
                                          GError **error) {
    g_autoptr(KestrelSeriesCsv) csv = g_new(KestrelSeriesCsv, 1);
    *csv = (KestrelSeriesCsv){series, g_build_filename(folder, KESTREL_SERIES_CSV, NULL), -1,
                              .text = g_string_new(NULL)};
    for (char **name = series->names; *name; name++) {
        kestrel_csv_text(csv->text, *name);
    }
    kestrel_csv_end_row(csv->text);
    for (size_t row = 0; row < series->rows; row++) {
        format_row(csv, row);
    }
    if (!kestrel_output_write(folder, KESTREL_SERIES_CSV, csv->text->str, csv->text->len, error)) {
        return NULL;
    }
    csv->length = (off_t)csv->text->len;
    csv->descriptor = open(csv->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (csv->descriptor < 0) {
        kestrel_file_fail("write", csv->path, error);
        return NULL;
    }
    return g_steal_pointer(&csv);
}

void kestrel_series_csv_free(KestrelSeriesCsv *csv) {
    if (csv) {
        kestrel_file_close(&csv->descriptor);
        g_string_free(csv->text, TRUE);
        g_free(csv->path);
        g_free(csv);
    }
}

gboolean kestrel_series_csv_append(KestrelSeriesCsv *csv, GError **error) {
    g_string_truncate(csv->text, 0);
    format_row(csv, csv->series->rows - 1);
    if (kestrel_file_put(csv->descriptor, csv->text->str, csv->text->len)) {
        csv->length += (off_t)csv->text->len;
        return TRUE;
    }
    kestrel_file_fail("write", csv->path, error);
    /* A number cut short would still read as a number. */
    if (ftruncate(csv->descriptor, csv->length) != 0) {
        kestrel_file_fail("remove the incomplete last row of", csv->path, error);
    }
    return FALSE;
}

gboolean kestrel_series_csv_sync(KestrelSeriesCsv *csv, GError **error) {
    return kestrel_file_sync(csv->descriptor) || kestrel_file_fail("write", csv->path, error);
}

void kestrel_series_write(const KestrelSeries *series, KestrelHdf5 *file, const char *group) {
    for (size_t column = 0; column < series->columns; column++) {
        g_autofree char *path = kestrel_hdf5_path(group, series->names[column]);
        g_autofree double *values = kestrel_series_column(series, (int)column);
        kestrel_hdf5_write(file, path, 1, &series->rows, values);
        if (series->notes[column]) {
            kestrel_hdf5_set_text(file, path, "note", series->notes[column]);
        }
    }
}

static gboolean read_column(KestrelSeries *series, size_t column, KestrelHdf5 *file,
                            const char *group, GError **error) {
    g_autofree char *path = kestrel_hdf5_path(group, series->names[column]);
    g_autofree double *values = NULL;
    size_t rows = series->rows;
    if (kestrel_hdf5_has(file, path) &&
        !(values = kestrel_hdf5_read(file, path, 1, &rows, error))) {
        return FALSE;
    }
    if (rows != series->rows || rows == 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "the stored column \"%s\" has the wrong length", series->names[column]);
    }
    for (size_t row = 0; row < rows; row++) {
        series->values[row * series->columns + column] = values ? values[row] : NAN;
    }
    return TRUE;
}

gboolean kestrel_series_read(KestrelSeries *series, KestrelHdf5 *file, const char *group,
                             GError **error) {
    g_autofree char *time = kestrel_hdf5_path(group, series->names[0]);
    size_t rows = 0;
    gboolean ok = kestrel_hdf5_shape(file, time, 1, &rows, error);
    kestrel_series_reserve(series, rows);
    series->rows = rows;
    for (size_t column = 0; ok && column < series->columns; column++) {
        ok = read_column(series, column, file, group, error);
    }
    return ok;
}
