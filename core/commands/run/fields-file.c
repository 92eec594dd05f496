#include "commands/run/fields-file.h"

#include <string.h>

char **kestrel_component_names(const KestrelField *field) {
    char **names = g_new0(char *, (size_t)field->components + 1);
    for (int i = 0; i < field->components; i++) {
        if (field->layout && kestrel_layout_size(field->layout) == field->components) {
            names[i] = g_strdup(kestrel_layout_component(field->layout, i)->name);
        } else if (strcmp(field->name, "coordinates") == 0) {
            names[i] = g_strndup(&"xyz"[i], 1);
        } else {
            names[i] = g_strdup_printf("%d", i);
        }
    }
    return names;
}

static void widen(const int narrow[3], size_t wide[3]) {
    for (int k = 0; k < 3; k++) {
        wide[k] = (size_t)narrow[k];
    }
}

typedef struct {
    KestrelHdf5 *file;
    char **paths; /* of each component */
    gboolean reads;
} Transfer;

static char **component_paths(const KestrelField *field) {
    g_autofree char *group = kestrel_hdf5_path("", field->name);
    char **paths = kestrel_component_names(field);
    for (char **path = paths; *path; path++) {
        g_autofree char *name = *path;
        *path = kestrel_hdf5_path(group, name);
    }
    return paths;
}

/* A file that is written keeps any failure for its commit. */
static gboolean transfer_block(void *user, const KestrelBlock *block, double *values,
                               GError **error) {
    const Transfer *transfer = user;
    size_t start[3];
    size_t count[3];
    widen(block->start, start);
    widen(block->count, count);
    for (char **path = transfer->paths; *path; path++) {
        if (!transfer->reads) {
            kestrel_hdf5_write_block(transfer->file, *path, start, count, values);
        } else if (!kestrel_hdf5_read_block(transfer->file, *path, 3, start, count, values,
                                            error)) {
            return FALSE;
        }
        values += count[0] * count[1] * count[2];
    }
    return TRUE;
}

/* A box is exported plane by plane along z. */
static void reserve(const KestrelSimulation *simulation, KestrelHdf5 *file, const char *path,
                    int rank, const size_t *shape) {
    if (kestrel_simulation_geometry(simulation)->axes > 1) {
        kestrel_hdf5_reserve_planes(file, path, rank, shape, 2);
    } else {
        kestrel_hdf5_write(file, path, rank, shape, NULL);
    }
}

gboolean kestrel_fields_write(KestrelSimulation *simulation, const char *name, KestrelHdf5 *file,
                              GError **error) {
    const KestrelField *field = kestrel_simulation_find(simulation, name);
    g_auto(GStrv) paths = component_paths(field);
    if (file) {
        size_t shape[3];
        widen(kestrel_simulation_problem(simulation)->shape, shape);
        for (char **path = paths; *path; path++) {
            reserve(simulation, file, *path, 3, shape);
        }
        g_auto(GStrv) names = kestrel_component_names(field);
        g_autofree char *list = kestrel_hdf5_path("components", name);
        kestrel_hdf5_write_texts(file, list, (const char *const *)names, (size_t)field->components);
    }
    Transfer transfer = {file, paths};
    return kestrel_simulation_export(simulation, field, transfer_block, &transfer, error);
}

typedef struct {
    KestrelHdf5 *file;
    gboolean multipole;
} Mesh;

/* The members of a multiplet share their points on the z axis, so the mesh spreads them along x. */
static gboolean write_mesh_block(void *user, const KestrelBlock *block, double *values,
                                 G_GNUC_UNUSED GError **error) {
    const Mesh *mesh = user;
    size_t start[4] = {0};
    size_t count[4] = {[3] = 3};
    widen(block->start, start);
    widen(block->count, count);
    const size_t points = count[0] * count[1] * count[2];
    g_autofree double *triples = g_new(double, 3 * points);
    for (size_t p = 0; p < points; p++) {
        triples[3 * p] = mesh->multipole ? (double)(start[1] + p % count[1]) : values[p];
        triples[3 * p + 1] = values[points + p];
        triples[3 * p + 2] = values[2 * points + p];
    }
    kestrel_hdf5_write_block(mesh->file, KESTREL_MESH, start, count, triples);
    return TRUE;
}

gboolean kestrel_fields_write_grid(KestrelSimulation *simulation, KestrelHdf5 *file,
                                   GError **error) {
    const KestrelGeometryType *geometry = kestrel_simulation_geometry(simulation);
    const KestrelProblem *problem = kestrel_simulation_problem(simulation);
    size_t shape[4] = {[3] = 3};
    widen(problem->shape, shape);
    for (int k = 0; file && k < 3 && geometry->coordinates[k]; k++) {
        g_autofree char *path = g_strconcat("axes/", geometry->coordinates[k], NULL);
        g_autofree double *values = g_new(double, shape[k]);
        kestrel_simulation_axis(simulation, k, values);
        kestrel_hdf5_write(file, path, 1, &shape[k], values);
    }
    if (file) {
        kestrel_hdf5_set_text(file, "/", "geometry", geometry->name);
        kestrel_hdf5_set_text(file, "/", "equations",
                              problem->linearized ? "linearized" : "nonlinear");
        reserve(simulation, file, KESTREL_MESH, 4, shape);
    }
    Mesh mesh = {file, geometry == &kestrel_multipole};
    return kestrel_fields_write(simulation, "coordinates", file, error) &&
           kestrel_simulation_export(simulation, kestrel_simulation_find(simulation, "coordinates"),
                                     write_mesh_block, &mesh, error);
}

static gboolean check_component(const KestrelSimulation *simulation, KestrelHdf5 *file,
                                const char *name, GError **error) {
    g_autofree char *path = kestrel_hdf5_path("state", name);
    size_t shape[3];
    size_t stored[3];
    widen(kestrel_simulation_problem(simulation)->shape, shape);
    if (!kestrel_hdf5_shape(file, path, 3, stored, NULL)) {
        return kestrel_fail(error, KESTREL_ERROR_INPUT,
                            "cannot resume: the checkpoint lacks the field %s", name);
    }
    return memcmp(shape, stored, sizeof shape) == 0 ||
           kestrel_fail(error, KESTREL_ERROR_INPUT,
                        "cannot resume: the field %s has %zux%zux%zu points in the checkpoint, and "
                        "%zux%zux%zu on this grid",
                        name, stored[0], stored[1], stored[2], shape[0], shape[1], shape[2]);
}

gboolean kestrel_fields_check_state(const KestrelSimulation *simulation, KestrelHdf5 *file,
                                    GError **error) {
    g_auto(GStrv) names = kestrel_component_names(kestrel_simulation_find(simulation, "state"));
    for (char **name = names; *name; name++) {
        if (!check_component(simulation, file, *name, error)) {
            return FALSE;
        }
    }
    g_auto(GStrv) stored = kestrel_hdf5_read_texts(file, "components/state", error);
    for (char **name = stored; name && *name; name++) {
        if (!g_strv_contains((const char *const *)names, *name)) {
            return kestrel_fail(error, KESTREL_ERROR_INPUT,
                                "cannot resume: the formulation lacks the checkpoint's field %s",
                                *name);
        }
    }
    return stored != NULL;
}

gboolean kestrel_fields_read_state(KestrelSimulation *simulation, KestrelHdf5 *file,
                                   GError **error) {
    g_auto(GStrv) paths = component_paths(kestrel_simulation_find(simulation, "state"));
    Transfer transfer = {file, paths, .reads = TRUE};
    return kestrel_simulation_import(simulation, transfer_block, &transfer, error);
}
