
#include "commands/run/fields-file.h"
#include "io/storage/output.h"
#include "setup/schema/value.h"

#define CELLS "/cells"

enum { CORNERS = 8 };

/* 0 for a line or a sheet. */
static size_t count_hexahedra(const int points[3]) {
    return (size_t)(points[0] - 1) * (size_t)(points[1] - 1) * (size_t)(points[2] - 1);
}

/* The axes x, y, z and r, θ, φ are right-handed, and the last runs fastest. XDMF takes the fastest
 * axis of a structured mesh for the first, which would turn every cell inside out. So the corners
 * of each are listed: around one face, and then around the opposite one. */
static gboolean write_cells(const char *folder, const int points[3], GError **error) {
    g_autofree char *path = g_build_filename(folder, KESTREL_XDMF_CELLS, NULL);
    if (count_hexahedra(points) == 0 || g_file_test(path, G_FILE_TEST_EXISTS)) {
        return TRUE;
    }
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, KESTREL_XDMF_CELLS, NULL, error);
    if (!file) {
        return FALSE;
    }
    const size_t row = (size_t)points[2];
    const size_t plane = (size_t)points[1] * row;
    const size_t face[CORNERS / 2] = {0, plane, plane + row, row};
    const size_t shape[] = {count_hexahedra(points), CORNERS};
    const size_t layer[] = {shape[0] / (size_t)(points[0] - 1), CORNERS};
    kestrel_hdf5_reserve_integers(file, CELLS, 2, shape);
    g_autofree double *corners = g_new(double, layer[0] * CORNERS);
    for (size_t i = 0; i * layer[0] < shape[0]; i++) {
        for (size_t cell = 0; cell < layer[0]; cell++) {
            const size_t first = i * plane + cell / (row - 1) * row + cell % (row - 1);
            for (size_t c = 0; c < CORNERS / 2; c++) {
                corners[cell * CORNERS + c] = (double)(first + face[c]);
                corners[cell * CORNERS + c + CORNERS / 2] = (double)(first + face[c] + 1);
            }
        }
        kestrel_hdf5_write_block(file, CELLS, (size_t[]){i * layer[0], 0}, layer, corners);
    }
    return kestrel_hdf5_commit(file, error);
}

G_GNUC_PRINTF(2, 3) static void append_escaped(GString *xml, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(xml, text);
}

static void append_data(GString *xml, const char *type, const char *shape, const char *file,
                        const char *path) {
    append_escaped(xml,
                   "<DataItem Dimensions=\"%s\" NumberType=\"%s\" Precision=\"8\" "
                   "Format=\"HDF\">%s:%s</DataItem>",
                   shape, type, file, path);
}

static void append_field(GString *xml, const KestrelField *field, const char *shape,
                         const char *file) {
    g_autofree char *group = kestrel_hdf5_path("", field->name);
    g_auto(GStrv) names = kestrel_component_names(field);
    for (char **name = names; *name; name++) {
        g_autofree char *path = kestrel_hdf5_path(group, *name);
        append_escaped(xml, "  <Attribute Name=\"%s.%s\" AttributeType=\"Scalar\" Center=\"Node\">",
                       field->name, *name);
        append_data(xml, "Float", shape, file, path);
        g_string_append(xml, "</Attribute>\n");
    }
}

static void append_topology(GString *xml, const char *shape, size_t hexahedra) {
    if (hexahedra == 0) {
        append_escaped(xml, "  <Topology TopologyType=\"3DSMesh\" Dimensions=\"%s\"/>\n", shape);
        return;
    }
    g_autofree char *corners = g_strdup_printf("%zu %d", hexahedra, CORNERS);
    append_escaped(xml, "  <Topology TopologyType=\"Hexahedron\" NumberOfElements=\"%zu\">",
                   hexahedra);
    append_data(xml, "Int", corners, KESTREL_XDMF_CELLS, CELLS);
    g_string_append(xml, "</Topology>\n");
}

static void append_grid(GString *xml, const KestrelSimulation *simulation,
                        const char *const *fields, const char *file, double time) {
    const int *points = kestrel_simulation_problem(simulation)->shape;
    g_autofree char *shape = g_strdup_printf("%d %d %d", points[0], points[1], points[2]);
    append_escaped(xml, "<Grid Name=\"fields\" GridType=\"Uniform\">\n  <Time Value=\"%s\"/>\n",
                   KESTREL_EXACT(time));
    append_topology(xml, shape, count_hexahedra(points));
    g_string_append(xml, "  <Geometry GeometryType=\"XYZ\">");
    g_autofree char *triples = g_strconcat(shape, " 3", NULL);
    append_data(xml, "Float", triples, file, KESTREL_MESH);
    g_string_append(xml, "</Geometry>\n");
    for (const char *const *name = fields; *name; name++) {
        append_field(xml, kestrel_simulation_find(simulation, *name), shape, file);
    }
    g_string_append(xml, "</Grid>\n");
}

gboolean kestrel_xdmf_write(const char *folder, const char *name,
                            const KestrelSimulation *simulation, const char *const *fields,
                            const char *const *files, const double *times, size_t count,
                            GError **error) {
    g_autoptr(GString) xml = g_string_new(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
        "<Grid Name=\"history\" GridType=\"Collection\" CollectionType=\"Temporal\">\n");
    for (size_t i = 0; i < count; i++) {
        append_grid(xml, simulation, fields, files[i], times[i]);
    }
    g_string_append(xml, "</Grid>\n</Domain>\n</Xdmf>\n");
    return write_cells(folder, kestrel_simulation_problem(simulation)->shape, error) &&
           kestrel_output_write(folder, name, xml->str, xml->len, error);
}
