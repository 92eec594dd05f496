#include "run/xdmf.h"

#include "config/value.h"
#include "run/fields-file.h"

G_GNUC_PRINTF(2, 3) static void append_escaped(GString *xml, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(xml, text);
}

static void append_data(GString *xml, const char *shape, const char *file, const char *path) {
    append_escaped(xml,
                   "<DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"8\" "
                   "Format=\"HDF\">%s:%s</DataItem>",
                   shape, file, path);
}

static void append_field(GString *xml, const KestrelField *field, const char *shape,
                         const char *file) {
    g_autofree char *group = kestrel_hdf5_path("", field->name);
    g_auto(GStrv) names = kestrel_component_names(field);
    for (char **name = names; *name; name++) {
        g_autofree char *path = kestrel_hdf5_path(group, *name);
        append_escaped(xml, "  <Attribute Name=\"%s.%s\" AttributeType=\"Scalar\" Center=\"Node\">",
                       field->name, *name);
        append_data(xml, shape, file, path);
        g_string_append(xml, "</Attribute>\n");
    }
}

/* Every geometry is a curvilinear mesh: a rectilinear one would need x to run fastest. */
static void append_grid(GString *xml, const KestrelSimulation *simulation,
                        const char *const *fields, const char *file, double time) {
    const int *points = kestrel_simulation_problem(simulation)->shape;
    g_autofree char *shape = g_strdup_printf("%d %d %d", points[0], points[1], points[2]);
    char buffer[G_ASCII_DTOSTR_BUF_SIZE];
    append_escaped(xml,
                   "<Grid Name=\"fields\" GridType=\"Uniform\">\n  <Time Value=\"%s\"/>\n"
                   "  <Topology TopologyType=\"3DSMesh\" Dimensions=\"%s\"/>\n"
                   "  <Geometry GeometryType=\"XYZ\">",
                   kestrel_format_real(buffer, time), shape);
    g_autofree char *triples = g_strconcat(shape, " 3", NULL);
    append_data(xml, triples, file, KESTREL_MESH);
    g_string_append(xml, "</Geometry>\n");
    for (const char *const *name = fields; *name; name++) {
        append_field(xml, kestrel_simulation_find(simulation, *name), shape, file);
    }
    g_string_append(xml, "</Grid>\n");
}

char *kestrel_xdmf_text(const KestrelSimulation *simulation, const char *const *fields,
                        const char *const *files, const double *times, size_t count) {
    GString *xml = g_string_new(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
        "<Grid Name=\"history\" GridType=\"Collection\" CollectionType=\"Temporal\">\n");
    for (size_t i = 0; i < count; i++) {
        append_grid(xml, simulation, fields, files[i], times[i]);
    }
    g_string_append(xml, "</Grid>\n</Domain>\n</Xdmf>\n");
    return g_string_free(xml, FALSE);
}
