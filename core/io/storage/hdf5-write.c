#include "io/storage/checksum.h"
#include "io/storage/file.h"
#include "io/storage/hdf5-private.h"
#include "io/storage/output.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The library buries the system's error number in the text of its innermost error. */
static herr_t find_cause(unsigned depth, const H5E_error2_t *entry, void *user) {
    char **cause = user;
    const char *number = entry->desc ? strstr(entry->desc, "errno = ") : NULL;
    if (number || depth == 0) {
        g_free(*cause);
        *cause = g_strdup(number ? g_strerror((int)strtol(number + strlen("errno = "), NULL, 10))
                                 : entry->desc);
    }
    return 0;
}

/* Passes on the result of a call, and keeps the first failure. */
static hid_t check(KestrelHdf5 *file, hid_t result) {
    if (result < 0 && !file->failure) {
        g_autofree char *cause = NULL;
        H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_cause, &cause);
        kestrel_fail(&file->failure, KESTREL_ERROR_SYSTEM, "cannot write %s: %s", file->filename,
                     cause ? cause : "HDF5 gave no cause");
    }
    return result;
}

/* Without time stamps, equal results are equal files. */
static hid_t creation_list(hid_t class) {
    const hid_t list = H5Pcreate(class);
    H5Pset_obj_track_times(list, FALSE);
    return list;
}

static hid_t link_list(void) {
    const hid_t list = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_char_encoding(list, H5T_CSET_UTF8);
    return list;
}

/* Makes the group at path[0 .. length), and those above it. */
static void make_groups(KestrelHdf5 *file, const char *path, size_t length) {
    for (size_t end = 1; end <= length && !file->failure; end++) {
        g_autofree char *group = end == length || path[end] == '/' ? g_strndup(path, end) : NULL;
        if (group && H5Lexists(file->id, group, H5P_DEFAULT) <= 0) {
            kestrel_auto_hid links = link_list();
            kestrel_auto_hid list = creation_list(H5P_GROUP_CREATE);
            const hid_t id = check(file, H5Gcreate2(file->id, group, links, list, H5P_DEFAULT));
            kestrel_hdf5_release(&id);
        }
    }
}

/* The library leaks a file whose first bytes it cannot write, so the disk is tried before. */
static gboolean try_disk(const KestrelHdf5 *file, GError **error) {
    static const char block[2 * KESTREL_CHECKSUM_SIZE];
    kestrel_auto_descriptor descriptor = kestrel_file_create(file->temporary);
    return (descriptor >= 0 && kestrel_file_put(descriptor, block, sizeof block) &&
            unlink(file->temporary) == 0) ||
           kestrel_file_fail("write", file->filename, error);
}

KestrelHdf5 *kestrel_hdf5_create_sealed(const char *folder, const char *name, const char *previous,
                                        const KestrelConfig *config, GError **error) {
    if (!kestrel_output_claim(folder, name, error)) {
        return NULL;
    }
    KESTREL_HDF5_ENTER;
    g_autoptr(KestrelHdf5) file = g_new0(KestrelHdf5, 1);
    file->folder = g_strdup(folder);
    file->filename = g_build_filename(folder, name, NULL);
    file->temporary = kestrel_file_temporary(file->filename);
    file->previous = previous;
    file->id = H5I_INVALID_HID;
    if (!try_disk(file, error)) {
        return NULL;
    }
    kestrel_auto_hid access = kestrel_hdf5_access_list();
    kestrel_auto_hid list = creation_list(H5P_FILE_CREATE);
    H5Pset_userblock(list, previous ? KESTREL_CHECKSUM_SIZE : 0);
    file->id = check(file, H5Fcreate(file->temporary, H5F_ACC_EXCL, list, access));
    kestrel_hdf5_set_integer(file, "/", "format_version", KESTREL_FORMAT_VERSION);
    kestrel_hdf5_set_text(file, "/", "program_version", KESTREL_VERSION);
    if (config) {
        g_autofree char *text = kestrel_config_to_text(config);
        kestrel_hdf5_set_text(file, "/", "config", text);
    }
    if (file->failure) {
        kestrel_fail(error, KESTREL_ERROR_SYSTEM, "%s", file->failure->message);
        return NULL;
    }
    return g_steal_pointer(&file);
}

KestrelHdf5 *kestrel_hdf5_create(const char *folder, const char *name, const KestrelConfig *config,
                                 GError **error) {
    return kestrel_hdf5_create_sealed(folder, name, NULL, config, error);
}

static void set_attribute(KestrelHdf5 *file, const char *path, const char *name, hid_t type,
                          const void *value) {
    make_groups(file, path, strlen(path));
    if (file->failure) {
        return;
    }
    kestrel_auto_hid object = check(file, H5Oopen(file->id, path, H5P_DEFAULT));
    if (H5Aexists(object, name) > 0) {
        check(file, H5Adelete(object, name));
    }
    kestrel_auto_hid space = H5Screate(H5S_SCALAR);
    kestrel_auto_hid attribute =
        check(file, H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    check(file, H5Awrite(attribute, type, value));
}

void kestrel_hdf5_set_text(KestrelHdf5 *file, const char *path, const char *name,
                           const char *text) {
    KESTREL_HDF5_ENTER;
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    kestrel_auto_hid type = kestrel_hdf5_text_type();
    set_attribute(file, path, name, type, &valid);
}

void kestrel_hdf5_set_real(KestrelHdf5 *file, const char *path, const char *name, double value) {
    KESTREL_HDF5_ENTER;
    set_attribute(file, path, name, H5T_NATIVE_DOUBLE, &value);
}

void kestrel_hdf5_set_integer(KestrelHdf5 *file, const char *path, const char *name, gint64 value) {
    KESTREL_HDF5_ENTER;
    set_attribute(file, path, name, H5T_NATIVE_INT64, &value);
}

static void write_dataset(KestrelHdf5 *file, const char *path, hid_t type, int rank,
                          const size_t *shape, const hsize_t *chunk, const void *values) {
    const char *slash = strrchr(path, '/');
    make_groups(file, path, slash ? (size_t)(slash - path) : 0);
    if (file->failure) {
        return;
    }
    kestrel_auto_hid space = kestrel_hdf5_space(rank, shape);
    kestrel_auto_hid links = link_list();
    kestrel_auto_hid list = creation_list(H5P_DATASET_CREATE);
    if (chunk) {
        H5Pset_chunk(list, rank, chunk);
    }
    kestrel_auto_hid dataset =
        check(file, H5Dcreate2(file->id, path, type, space, links, list, H5P_DEFAULT));
    if (values) {
        check(file, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    }
}

void kestrel_hdf5_write(KestrelHdf5 *file, const char *path, int rank, const size_t *shape,
                        const double *values) {
    KESTREL_HDF5_ENTER;
    write_dataset(file, path, H5T_NATIVE_DOUBLE, rank, shape, NULL, values);
}

void kestrel_hdf5_reserve_planes(KestrelHdf5 *file, const char *path, int rank, const size_t *shape,
                                 int axis) {
    KESTREL_HDF5_ENTER;
    hsize_t plane[KESTREL_HDF5_MAX_RANK];
    for (int k = 0; k < rank; k++) {
        plane[k] = k == axis ? 1 : shape[k];
    }
    write_dataset(file, path, H5T_NATIVE_DOUBLE, rank, shape, plane, NULL);
}

void kestrel_hdf5_reserve_integers(KestrelHdf5 *file, const char *path, int rank,
                                   const size_t *shape) {
    KESTREL_HDF5_ENTER;
    write_dataset(file, path, H5T_NATIVE_INT64, rank, shape, NULL, NULL);
}

void kestrel_hdf5_write_block(KestrelHdf5 *file, const char *path, const size_t *start,
                              const size_t *count, const double *values) {
    KESTREL_HDF5_ENTER;
    if (file->failure) {
        return;
    }
    kestrel_auto_hid dataset = check(file, H5Dopen2(file->id, path, H5P_DEFAULT));
    kestrel_auto_hid memory = H5I_INVALID_HID;
    kestrel_auto_hid space = kestrel_hdf5_select(dataset, start, count, &memory);
    check(file, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values));
}

void kestrel_hdf5_write_texts(KestrelHdf5 *file, const char *path, const char *const *texts,
                              size_t count) {
    KESTREL_HDF5_ENTER;
    g_auto(GStrv) valid = g_new0(char *, count + 1);
    for (size_t i = 0; i < count; i++) {
        valid[i] = g_utf8_make_valid(texts[i] ? texts[i] : "", -1);
    }
    kestrel_auto_hid type = kestrel_hdf5_text_type();
    write_dataset(file, path, type, 1, &count, NULL, valid);
}

/* The library leaks a file's cache if it cannot write it out, so a lost file's goes nowhere. */
static void discard_writes(const KestrelHdf5 *file) {
    void *handle = NULL;
    kestrel_auto_descriptor nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (nowhere >= 0 && H5Fget_vfd_handle(file->id, H5P_DEFAULT, &handle) >= 0) {
        dup3(nowhere, *(const int *)handle, O_CLOEXEC);
    }
}

/* On a full disk, the close may be the first call that fails. */
static gboolean close_file(KestrelHdf5 *file, GError **error) {
    KESTREL_HDF5_ENTER;
    if (file->failure) {
        discard_writes(file);
    }
    check(file, H5Fclose(file->id));
    H5Eclear2(H5E_DEFAULT);
    file->id = H5I_INVALID_HID;
    return !file->failure ||
           kestrel_fail(error, KESTREL_ERROR_SYSTEM, "%s", file->failure->message);
}

gboolean kestrel_hdf5_commit(KestrelHdf5 *file, GError **error) {
    const char *previous = file->previous;
    g_return_val_if_fail(file->temporary, FALSE);
    g_autofree char *kept = previous ? g_build_filename(file->folder, previous, NULL) : NULL;
    if (!close_file(file, error) ||
        (previous && (!kestrel_checksum_write(file->temporary, error) ||
                      !kestrel_output_claim(file->folder, previous, error))) ||
        !kestrel_file_commit(file->filename, kept, error)) {
        return FALSE;
    }
    g_clear_pointer(&file->temporary, g_free);
    return TRUE;
}
