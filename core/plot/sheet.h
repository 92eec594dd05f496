/* A CSV file with a header row, read whole. */
#ifndef KESTREL_PLOT_SHEET_H
#define KESTREL_PLOT_SHEET_H

#include <kestrel/error.h>

typedef struct KestrelSheet KestrelSheet;

KestrelSheet *kestrel_sheet_read(const char *path, GError **error);
void kestrel_sheet_free(KestrelSheet *sheet);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSheet, kestrel_sheet_free)

/* Without the header. */
size_t kestrel_sheet_rows(const KestrelSheet *sheet);
/* -1 if there is none. */
int kestrel_sheet_column(const KestrelSheet *sheet, const char *name);
/* "" beyond the end of the row. */
const char *kestrel_sheet_text(const KestrelSheet *sheet, size_t row, int column);
/* NaN unless the cell holds a finite number. */
double kestrel_sheet_real(const KestrelSheet *sheet, size_t row, int column);

#endif
