#include "io/storage/hdf5-private.h"
#include "io/storage/output.h"
#include "support/base/memory.h"
#include <errno.h>
#include <math.h>
#include <unistd.h>

KestrelHdf5 *kestrel_hdf5_open(const char *filename, GError **error) {
    if (access(filename, R_OK) != 0) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "cannot read %s: %s", filename, g_strerror(errno));
        return NULL;
    }
    KESTREL_HDF5_ENTER;
    g_autoptr(KestrelHdf5) file = g_new0(KestrelHdf5, 1);
    file->filename = g_strdup(filename);
    kestrel_auto_hid list = kestrel_hdf5_access_list();
    file->id = H5Fopen(filename, H5F_ACC_RDONLY, list);
    if (file->id < 0) {
        kestrel_fail(error, KESTREL_ERROR_INPUT, "%s is damaged, or is not an HDF5 file", filename);
        return NULL;
    }
    const double version = kestrel_hdf5_get_real(file, "/", "format_version");
    return kestrel_output_check_format(filename, version, error) ? g_steal_pointer(&file) : NULL;
}

static gboolean get_attribute(KestrelHdf5 *file, const char *path, const char *name, hid_t type,
                              void *value) {
    kestrel_auto_hid attribute = H5Aopen_by_name(file->id, path, name, H5P_DEFAULT, H5P_DEFAULT);
    kestrel_auto_hid space = H5Aget_space(attribute);
    return H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
}

/* Moves a string from the library's allocator to GLib's. */
static char *adopt(char *stored) {
    char *text = g_strdup(stored ? stored : "");
    H5free_memory(stored);
    return text;
}

char *kestrel_hdf5_get_text(KestrelHdf5 *file, const char *path, const char *name) {
    KESTREL_HDF5_ENTER;
    kestrel_auto_hid type = kestrel_hdf5_text_type();
    char *stored = NULL;
    return get_attribute(file, path, name, type, &stored) ? adopt(stored) : NULL;
}

double kestrel_hdf5_get_real(KestrelHdf5 *file, const char *path, const char *name) {
    KESTREL_HDF5_ENTER;
    double value = NAN;
    return get_attribute(file, path, name, H5T_NATIVE_DOUBLE, &value) ? value : NAN;
}

gboolean kestrel_hdf5_shape(KestrelHdf5 *file, const char *path, int rank, size_t *shape,
                            GError **error) {
    KESTREL_HDF5_ENTER;
    kestrel_auto_hid dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    kestrel_auto_hid space = H5Dget_space(dataset);
    hsize_t sizes[H5S_MAX_RANK];
    const int found = H5Sget_simple_extent_dims(space, sizes, NULL);
    if (found < 0) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s has no dataset \"%s\"", file->filename,
                            path);
    }
    if (found != rank) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT, "%s: \"%s\" has %d dimensions, not %d",
                            file->filename, path, found, rank);
    }
    for (int k = 0; k < rank; k++) {
        shape[k] = sizes[k];
    }
    return TRUE;
}

static gboolean unreadable(const KestrelHdf5 *file, const char *path, GError **error) {
    return kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "%s: \"%s\" is damaged, or has the wrong type or size", file->filename,
                        path);
}

/* Values of eight bytes, and one more that is zero. */
static void *read_dataset(KestrelHdf5 *file, const char *path, hid_t type, int rank, size_t *shape,
                          GError **error) {
    if (!kestrel_hdf5_shape(file, path, rank, shape, error)) {
        return NULL;
    }
    double count = 1;
    for (int k = 0; k < rank; k++) {
        count *= (double)shape[k];
    }
    if (!kestrel_memory_check(count * sizeof(double), 1, file->filename, error)) {
        return NULL;
    }
    g_autofree void *values = g_malloc0_n((size_t)count + 1, sizeof(double));
    kestrel_auto_hid dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) {
        unreadable(file, path, error);
        return NULL;
    }
    return g_steal_pointer(&values);
}

double *kestrel_hdf5_read(KestrelHdf5 *file, const char *path, int rank, size_t *shape,
                          GError **error) {
    KESTREL_HDF5_ENTER;
    return read_dataset(file, path, H5T_NATIVE_DOUBLE, rank, shape, error);
}

gboolean kestrel_hdf5_read_block(KestrelHdf5 *file, const char *path, int rank, const size_t *start,
                                 const size_t *count, double *values, GError **error) {
    KESTREL_HDF5_ENTER;
    size_t shape[KESTREL_HDF5_MAX_RANK];
    if (!kestrel_hdf5_shape(file, path, rank, shape, error)) {
        return FALSE;
    }
    kestrel_auto_hid dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    kestrel_auto_hid memory = H5I_INVALID_HID;
    kestrel_auto_hid space = kestrel_hdf5_select(dataset, start, count, &memory);
    return H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values) >= 0 ||
           unreadable(file, path, error);
}

char **kestrel_hdf5_read_texts(KestrelHdf5 *file, const char *path, GError **error) {
    KESTREL_HDF5_ENTER;
    kestrel_auto_hid type = kestrel_hdf5_text_type();
    size_t count = 0;
    char **texts = read_dataset(file, path, type, 1, &count, error);
    for (size_t i = 0; texts && i < count; i++) {
        texts[i] = adopt(texts[i]);
    }
    return texts;
}
