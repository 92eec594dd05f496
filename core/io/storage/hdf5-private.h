/* What the HDF5 reader and writer share. */
#ifndef KESTREL_STORAGE_HDF5_PRIVATE_H
#define KESTREL_STORAGE_HDF5_PRIVATE_H

#include "io/storage/hdf5.h"
#include <hdf5.h>

struct KestrelHdf5 {
    hid_t id;
    char *filename;
    /* The rest is for writing. */
    char *folder;
    char *temporary;      /* NULL once committed */
    const char *previous; /* NULL unless it is sealed */
    GError *failure;
};

/* Holds the library until the end of the block: not every build of it is thread-safe. */
#define KESTREL_HDF5_ENTER G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locker = kestrel_hdf5_enter()
GRecMutexLocker *kestrel_hdf5_enter(void);

/* An identifier of any kind that is released at the end of the block. */
#define kestrel_auto_hid __attribute__((cleanup(kestrel_hdf5_release))) hid_t
void kestrel_hdf5_release(const hid_t *id);

hid_t kestrel_hdf5_access_list(void);
hid_t kestrel_hdf5_text_type(void);
hid_t kestrel_hdf5_space(int rank, const size_t *shape);
/* The space of a dataset with a block selected, and the space of that block in memory. */
hid_t kestrel_hdf5_select(hid_t dataset, const size_t *start, const size_t *count, hid_t *memory);

#endif
