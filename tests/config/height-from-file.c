/* Initial data that read a file, and state their exact solution: a constant first field. */
#include <kestrel/initial-data.h>

static const KestrelParameter parameters[] = {
    {"file", KESTREL_TEXT, .required = TRUE, .help = "Holds the height"},
    {0},
};

static void *create(const KestrelSection *section, KestrelSimulation *simulation G_GNUC_UNUSED,
                    GError **error) {
    g_autofree char *text = NULL;
    if (!g_file_get_contents(kestrel_get_text(section, "file"), &text, NULL, NULL)) {
        kestrel_refuse(section, "file", error, "cannot be read");
        return NULL;
    }
    const double height = g_ascii_strtod(text, NULL);
    return g_memdup2(&height, sizeof height);
}

static void perturb(const void *self, const KestrelSite *site G_GNUC_UNUSED, double *delta_u) {
    delta_u[0] = *(const double *)self;
}

static gboolean exact(const void *self G_GNUC_UNUSED) {
    return TRUE;
}

static const KestrelInitialData methods = {.perturb = perturb, .exact = exact};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "height-from-file",
               .summary = "A constant that a file holds", .parameters = parameters,
               .create = create);
