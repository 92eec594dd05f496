/* A matrix at every point of a batch, stored without its zeros and repeats. */
#ifndef KESTREL_TABLE_H
#define KESTREL_TABLE_H

#include <kestrel/model.h>

typedef struct KestrelTable KestrelTable;

/* `dense` is [tile][column][row][lane], for the model's n fields. Entries below `tolerance` times
 * the largest of their row, with each field in its own unit, are dropped, and entries proportional
 * within it are stored once. */
KESTREL_EXPORT KestrelTable *kestrel_table_new(const KestrelModel *model, int tiles,
                                               const double *dense, double tolerance);
KESTREL_EXPORT void kestrel_table_free(KestrelTable *table);
KESTREL_EXPORT size_t kestrel_table_bytes(const KestrelTable *table);

/* out = matrix × in, or out += that. Both are [tile][component][lane] and aligned. */
KESTREL_EXPORT void kestrel_table_apply(const KestrelTable *table, const double *in, gboolean add,
                                        double *out);

#endif
