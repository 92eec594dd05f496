/* A series on disk: series.csv, which grows row by row, and one HDF5 dataset for each column. */
#ifndef KESTREL_RUN_SERIES_FILE_H
#define KESTREL_RUN_SERIES_FILE_H

#include "commands/run/series.h"
#include "io/storage/hdf5.h"

#define KESTREL_SERIES_CSV "series.csv"
#define KESTREL_SERIES_HDF5 "series.h5"

typedef struct KestrelSeriesCsv KestrelSeriesCsv;

/* Replaces the file with the rows so far. The series must outlive it. */
KestrelSeriesCsv *kestrel_series_csv_open(const char *folder, const KestrelSeries *series,
                                          GError **error);
void kestrel_series_csv_free(KestrelSeriesCsv *csv);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSeriesCsv, kestrel_series_csv_free)
/* Adds the last row of the series: all of it, or none. */
gboolean kestrel_series_csv_append(KestrelSeriesCsv *csv, GError **error);
gboolean kestrel_series_csv_sync(KestrelSeriesCsv *csv, GError **error);

/* `group` is "" for the root. */
void kestrel_series_write(const KestrelSeries *series, KestrelHdf5 *file, const char *group);
/* Fills an empty series. A column that is newer than the file is NaN. */
gboolean kestrel_series_read(KestrelSeries *series, KestrelHdf5 *file, const char *group,
                             GError **error);

#endif
