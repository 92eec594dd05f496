/* A plugin with the wiring that meson gives it. As a diagnostic, it writes the time into the field
 * that it provides, or twice the field that it needs; and its column is the largest value written.
 * Of any other kind it is only good for being refused. */
#include <kestrel/diagnostic.h>

typedef struct {
    const KestrelField *in, *out;
} Wired;

static void *create(const KestrelSection *section G_GNUC_UNUSED, KestrelSimulation *simulation,
                    GError **error) {
    const Wired self = {*NEEDS ? kestrel_simulation_field(simulation, NEEDS, error) : NULL,
                        *PROVIDES ? kestrel_simulation_add_field(simulation, PROVIDES, 1, error)
                                  : NULL};
    return g_memdup2(&self, sizeof self);
}

static const KestrelColumn *columns(const void *self G_GNUC_UNUSED) {
    static const KestrelColumn list[] = {{NAME}, {0}};
    return list;
}

static void volume(void *data, const KestrelBatch *batch, KestrelTotals *totals) {
    const Wired *self = data;
    for (int i = 0; i < batch->tiles * KESTREL_LANES; i++) {
        const double value =
            self->in ? 2 * kestrel_field_tile(self->in, batch->first)[i] : batch->time;
        if (self->out) {
            kestrel_field_tile(self->out, batch->first)[i] = value;
        }
        totals->maximum[0] = MAX(totals->maximum[0], value);
    }
}

static void finish(const void *self G_GNUC_UNUSED, const KestrelTotals *totals, double *values) {
    values[0] = totals->maximum[0];
}

static const KestrelDiagnostic methods = {.columns = columns, .volume = volume, .finish = finish};

KESTREL_PLUGIN(KIND, methods, .name = NAME, .summary = "Wiring for tests", .provides = PROVIDES,
               .needs = NEEDS, .create = create);
