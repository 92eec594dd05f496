/* A CSV file with a header row, read whole. */
#ifndef KESTREL_PLOT_CSV_READER_H
#define KESTREL_PLOT_CSV_READER_H

#include <kestrel/error.h>

typedef struct KestrelCsvTable KestrelCsvTable;

KestrelCsvTable *kestrel_csv_table_read(const char *path, GError **error);
void kestrel_csv_table_free(KestrelCsvTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelCsvTable, kestrel_csv_table_free)

/* Without the header. */
size_t kestrel_csv_table_rows(const KestrelCsvTable *table);
/* -1 if there is none, as for NULL. */
int kestrel_csv_table_column(const KestrelCsvTable *table, const char *name);
/* "" beyond the end of the row. */
const char *kestrel_csv_table_text(const KestrelCsvTable *table, size_t row, int column);
/* NaN unless the cell holds a finite number. */
double kestrel_csv_table_real(const KestrelCsvTable *table, size_t row, int column);

#endif
