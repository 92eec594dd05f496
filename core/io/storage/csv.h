/* CSV text (RFC 4180), built cell by cell. Store it with kestrel_output_write. */
#ifndef KESTREL_STORAGE_CSV_H
#define KESTREL_STORAGE_CSV_H

#include <glib.h>

/* A copy, after an apostrophe if a spreadsheet would take it for a formula. A number is none. */
char *kestrel_csv_guard(const char *text);
/* Guarded, and quoted where needed. NULL is an empty cell. */
void kestrel_csv_text(GString *csv, const char *text);
/* The shortest digits that read back as the same number, in any locale. NaN is an empty cell. */
void kestrel_csv_real(GString *csv, double value);
/* Ends a row of at least one cell. */
void kestrel_csv_end_row(GString *csv);

#endif
