/* Asks the run to store fields on the whole grid at regular times. */
#include <kestrel/diagnostic.h>

static const KestrelParameter parameters[] = {
    {"interval", KESTREL_REAL, .range = "(0, inf)",
     .help = "The time between snapshots; by default there is one at each output time"},
    {"fields", KESTREL_WORDS, .fallback = "state",
     .help =
         "Fields of the registry, such as state, perturbation, background or constraint_values"},
    {0},
};

typedef struct {
    double interval;
    const char *const *fields; /* the config owns them */
} Snapshots;

static gboolean check(const KestrelSection *section, GError **error) {
    const char *const *fields = kestrel_get_words(section, "fields");
    gboolean ok = *fields || kestrel_refuse(section, "fields", error, "list at least one field");
    for (const char *const *name = fields; *name; name++) {
        if (g_strv_contains(name + 1, *name)) {
            ok = kestrel_refuse(section, "fields", error, "\"%s\" is listed twice", *name);
        }
    }
    return ok;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    const char *const *fields = kestrel_get_words(section, "fields");
    gboolean ok = TRUE;
    for (const char *const *name = fields; *name; name++) {
        g_autoptr(GError) cause = NULL;
        if (!kestrel_simulation_snapshot_field(simulation, *name, &cause)) {
            ok = cause->code == KESTREL_ERROR_INPUT
                     ? kestrel_refuse(section, "fields", error, "%s", cause->message)
                     : kestrel_fail(error, (KestrelErrorCode)cause->code, "%s", cause->message);
        }
    }
    if (!ok) {
        return NULL;
    }
    Snapshots *self = g_new(Snapshots, 1);
    self->interval = kestrel_has(section, "interval") ? kestrel_get_real(section, "interval") : 0;
    self->fields = fields;
    return self;
}

static const char *const *snapshots(const void *data, double *interval) {
    const Snapshots *self = data;
    *interval = self->interval;
    return self->fields;
}

static const KestrelDiagnostic methods = {.snapshots = snapshots};

KESTREL_PLUGIN(KESTREL_DIAGNOSTIC, methods, .name = "snapshots",
               .summary = "Fields on the whole grid, as HDF5 with XDMF", .parameters = parameters,
               .check = check, .create = create);
