#include "io/storage/hdf5-private.h"

#include <unistd.h>

GRecMutexLocker *kestrel_hdf5_enter(void) {
    static GRecMutex library;
    GRecMutexLocker *locker = g_rec_mutex_locker_new(&library);
    /* After a close has failed on a full disk, the library's exit handler would crash. */
    H5dont_atexit();
    /* This setting belongs to the calling thread. */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return locker;
}

void kestrel_hdf5_release(const hid_t *id) {
    if (*id >= 0) {
        H5Idec_ref(*id);
    }
    /* Errors left on a thread's stack would leak when the thread ends. */
    H5Eclear2(H5E_DEFAULT);
}

hid_t kestrel_hdf5_access_list(void) {
    const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_sec2(list);
    /* No file is changed in place, so locks protect nothing, and cluster file systems lack them. */
    H5Pset_file_locking(list, FALSE, TRUE);
    H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
    /* Without these buffers, a failed write is reported by the call that made it. */
    H5Pset_sieve_buf_size(list, 0);
    H5Pset_cache(list, 0, 0, 0, 1);
    return list;
}

hid_t kestrel_hdf5_text_type(void) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static void widen(int rank, const size_t *sizes, hsize_t wide[KESTREL_HDF5_MAX_RANK]) {
    g_assert(rank <= KESTREL_HDF5_MAX_RANK);
    for (int k = 0; k < rank; k++) {
        wide[k] = sizes[k];
    }
}

hid_t kestrel_hdf5_space(int rank, const size_t *shape) {
    hsize_t sizes[KESTREL_HDF5_MAX_RANK];
    widen(rank, shape, sizes);
    return rank ? H5Screate_simple(rank, sizes, NULL) : H5Screate(H5S_SCALAR);
}

hid_t kestrel_hdf5_select(hid_t dataset, const size_t *start, const size_t *count, hid_t *memory) {
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t first[KESTREL_HDF5_MAX_RANK];
    hsize_t sizes[KESTREL_HDF5_MAX_RANK];
    widen(rank, start, first);
    widen(rank, count, sizes);
    const gboolean selected =
        rank > 0 && H5Sselect_hyperslab(space, H5S_SELECT_SET, first, NULL, sizes, NULL) >= 0;
    *memory = selected ? kestrel_hdf5_space(rank, count) : H5I_INVALID_HID;
    return space;
}

char *kestrel_hdf5_path(const char *group, const char *name) {
    g_autofree char *plain = g_strdelimit(g_strdup(name), "/:", '_');
    return g_strconcat(group, "/", plain, NULL);
}

gboolean kestrel_hdf5_has(KestrelHdf5 *file, const char *path) {
    KESTREL_HDF5_ENTER;
    kestrel_auto_hid object = H5Oopen(file->id, path, H5P_DEFAULT);
    return object >= 0;
}

void kestrel_hdf5_free(KestrelHdf5 *file) {
    if (!file) {
        return;
    }
    KESTREL_HDF5_ENTER;
    kestrel_hdf5_release(&file->id);
    if (file->temporary) {
        unlink(file->temporary);
    }
    g_clear_error(&file->failure);
    g_free(file->temporary);
    g_free(file->folder);
    g_free(file->filename);
    g_free(file);
}
