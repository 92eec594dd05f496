/* HDF5 files that appear whole or not at all. A file is written under a temporary name, and never
 * changed once it has its own, so readers and Kestrel cannot disturb each other.
 *
 * Different files may be used from different threads. A `path` is like "/" or "modes/0/real". */
#ifndef KESTREL_STORAGE_HDF5_H
#define KESTREL_STORAGE_HDF5_H

#include "setup/config/config.h"

enum { KESTREL_HDF5_MAX_RANK = 6 };

typedef struct KestrelHdf5 KestrelHdf5;

/* Closes the file. One that was created and not committed is discarded. */
void kestrel_hdf5_free(KestrelHdf5 *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelHdf5, kestrel_hdf5_free)

/* The path of a member of a group ("" is the root), for a name from a plugin or a user. Its "/" and
 * ":", which mean something to HDF5 and to XDMF, become "_". Free with g_free. */
char *kestrel_hdf5_path(const char *group, const char *name);

/* ---- Writing. The first failure is kept for kestrel_hdf5_commit. Groups are made as needed. ----
 */

/* Claims the name in an output folder, and sets the root attributes format_version,
 * program_version and, unless it is NULL, config. */
KestrelHdf5 *kestrel_hdf5_create(const char *folder, const char *name, const KestrelConfig *config,
                                 GError **error);
/* The same, for a file that begins with a checksum of all the rest. The file that it replaces
 * lives on under the name `previous`, which is not copied. */
KestrelHdf5 *kestrel_hdf5_create_sealed(const char *folder, const char *name, const char *previous,
                                        const KestrelConfig *config, GError **error);

/* Attributes of a dataset or group. */
void kestrel_hdf5_set_text(KestrelHdf5 *file, const char *path, const char *name, const char *text);
void kestrel_hdf5_set_real(KestrelHdf5 *file, const char *path, const char *name, double value);
void kestrel_hdf5_set_integer(KestrelHdf5 *file, const char *path, const char *name, gint64 value);

/* A dataset in row-major order. With NULL values, kestrel_hdf5_write_block fills it later. */
void kestrel_hdf5_write(KestrelHdf5 *file, const char *path, int rank, const size_t *shape,
                        const double *values);
/* A dataset for blocks that are planes across `axis`. Each is stored in one piece: in row-major
 * order, a plane across the last axis would take a system call for every number. */
void kestrel_hdf5_reserve_planes(KestrelHdf5 *file, const char *path, int rank, const size_t *shape,
                                 int axis);
/* A dataset that stores the values of its blocks as 64-bit integers. */
void kestrel_hdf5_reserve_integers(KestrelHdf5 *file, const char *path, int rank,
                                   const size_t *shape);
void kestrel_hdf5_write_block(KestrelHdf5 *file, const char *path, const size_t *start,
                              const size_t *count, const double *values);
/* A list of UTF-8 strings. NULL is stored as "". */
void kestrel_hdf5_write_texts(KestrelHdf5 *file, const char *path, const char *const *texts,
                              size_t count);

/* Closes, syncs and renames. The file must still be freed. */
gboolean kestrel_hdf5_commit(KestrelHdf5 *file, GError **error);

/* ---- Reading. Failures are KESTREL_ERROR_INPUT. ---- */

/* Refuses a file that is not Kestrel's, or has a newer format. */
KestrelHdf5 *kestrel_hdf5_open(const char *filename, GError **error);

gboolean kestrel_hdf5_has(KestrelHdf5 *file, const char *path);
/* NULL or NaN if the attribute is absent. Integers read as reals. Free the text with g_free. */
char *kestrel_hdf5_get_text(KestrelHdf5 *file, const char *path, const char *name);
double kestrel_hdf5_get_real(KestrelHdf5 *file, const char *path, const char *name);

/* Fails unless the dataset has this rank. */
gboolean kestrel_hdf5_shape(KestrelHdf5 *file, const char *path, int rank, size_t *shape,
                            GError **error);
/* A whole dataset of this rank, and its shape. Free with g_free. */
double *kestrel_hdf5_read(KestrelHdf5 *file, const char *path, int rank, size_t *shape,
                          GError **error);
gboolean kestrel_hdf5_read_block(KestrelHdf5 *file, const char *path, int rank, const size_t *start,
                                 const size_t *count, double *values, GError **error);
/* Free with g_strfreev. */
char **kestrel_hdf5_read_texts(KestrelHdf5 *file, const char *path, GError **error);

#endif
