/* The named arrays of a simulation. */
#include "numerics/simulation/private.h"

#include "support/base/memory.h"
#include <string.h>

static const char SURFACE[] = "surface.";
static const char STREAMED[] = "perturbation_gradient";
static const char *const names[FIELD_COUNT] = {
    "coordinates",         "volume", "inverse_metric", "shift",
    "background_second",   "gauge",  "background",     "background_rate",
    "background_gradient", "state",  "perturbation",   "normal"};

/* FIELD_COUNT if it is none of the core's. */
static CoreField parse_name(const char *name, gboolean *surface) {
    *surface = g_str_has_prefix(name, SURFACE);
    CoreField field = 0;
    while (field < FIELD_COUNT &&
           strcmp(names[field], name + (*surface ? strlen(SURFACE) : 0)) != 0) {
        field++;
    }
    return field == FIELD_NORMAL && !*surface ? FIELD_COUNT : field;
}

gboolean kestrel_core_provides(const char *name) {
    gboolean surface = FALSE;
    return parse_name(name, &surface) != FIELD_COUNT || strcmp(name, STREAMED) == 0;
}

const char *kestrel_core_withholds(KestrelKind kind, const char *name) {
    gboolean surface = FALSE;
    const CoreField field = parse_name(name, &surface);
    const gboolean evolved = field == FIELD_STATE || field == FIELD_PERTURBATION;
    switch (kind) {
    case KESTREL_DIAGNOSTIC:
        return NULL;
    case KESTREL_BOUNDARY:
        return evolved && !surface ? "a boundary sees the evolved fields on the surface alone; put "
                                     "\"surface.\" before the name"
                                   : NULL;
    case KESTREL_INITIAL_DATA:
        return evolved || field == FIELD_COUNT
                   ? "initial data come before there is anything to evolve"
                   : NULL;
    default:
        return "only a boundary, initial data or a diagnostic has access to the registry";
    }
}

gboolean kestrel_needs_gradient(const KestrelSimulation *sim, const KestrelInstance *instance) {
    const KestrelBoundary *boundary = kestrel_instance_methods(instance, KESTREL_BOUNDARY);
    return kestrel_list_holds(instance->plugin->needs, STREAMED) ||
           (boundary && boundary->kernel) ||
           (sim->model->twice &&
            ((boundary && boundary->apply_second) || instance->plugin->kind == KESTREL_DIAGNOSTIC));
}

const KestrelField *kestrel_simulation_find(const KestrelSimulation *simulation, const char *name) {
    for (guint i = 0; i < simulation->registry->len; i++) {
        const KestrelField *field = simulation->registry->pdata[i];
        if (strcmp(field->name, name) == 0) {
            return field;
        }
    }
    return NULL;
}

static KestrelField *add(KestrelSimulation *sim, const char *prefix, const char *name,
                         int components) {
    KestrelField *field = g_new0(KestrelField, 1);
    field->name = g_strconcat(prefix, name, NULL);
    field->components = components;
    g_ptr_array_add(sim->registry, field);
    return field;
}

static KestrelField *declare(KestrelSimulation *sim, Points *points, CoreField which) {
    const int n = sim->model->size;
    const int components[FIELD_COUNT] = {
        3, 1, 6, 3, 6 * sim->model->twice, sim->model->gauge_size, n, n, 3 * n, n, n, 3};
    if (!points->field[which]) {
        KestrelField *field =
            add(sim, points->surface ? SURFACE : "", names[which], components[which]);
        const gboolean like_fields =
            which >= FIELD_BACKGROUND && which <= FIELD_PERTURBATION && which != FIELD_GRADIENT;
        field->layout = like_fields ? sim->model->fields : NULL;
        points->field[which] = field;
    }
    return points->field[which];
}

static void allocate(KestrelField *field, size_t tiles) {
    const size_t count = tiles * (size_t)field->components * KESTREL_LANES;
    field->tiles = tiles;
    field->data = kestrel_doubles_new(count);
    for (size_t i = 0; i < count; i++) {
        field->data[i] = NAN;
    }
}

double *kestrel_simulation_borrow(KestrelSimulation *sim) {
    kestrel_buffers_return(&sim->buffers, &sim->volume.field[FIELD_PERTURBATION]->data);
    return kestrel_buffers_borrow(&sim->buffers);
}

static gboolean is_borrowed(const KestrelSimulation *sim, const KestrelField *field) {
    return field == sim->volume.field[FIELD_STATE] ||
           field == sim->volume.field[FIELD_PERTURBATION];
}

double kestrel_registry_declare(KestrelSimulation *sim, gboolean surface_gradient) {
    static const CoreField always[] = {FIELD_COORDINATES, FIELD_GAUGE, FIELD_BACKGROUND};
    sim->surface.surface = TRUE;
    for (size_t i = 0; i < G_N_ELEMENTS(always); i++) {
        declare(sim, &sim->volume, always[i]);
        declare(sim, &sim->surface, always[i]);
    }
    declare(sim, &sim->volume, FIELD_STATE);
    declare(sim, &sim->volume, FIELD_PERTURBATION);
    declare(sim, &sim->surface, FIELD_NORMAL);
    if (sim->problem.linearized) {
        declare(sim, &sim->volume, FIELD_GRADIENT);
        declare(sim, &sim->volume, FIELD_SECOND);
    }
    if (sim->grid->axes.traits.lopsided && (sim->problem.linearized || sim->model->shift < 0)) {
        declare(sim, &sim->volume, FIELD_SHIFT);
    }
    if (surface_gradient) {
        declare(sim, &sim->surface, FIELD_SECOND);
    }
    for (guint i = 0; i < sim->plugins->len; i++) {
        surface_gradient |= plugin_at(sim, i)->plugin->kind == KESTREL_BOUNDARY &&
                            kestrel_needs_gradient(sim, plugin_at(sim, i));
    }
    if (surface_gradient) {
        declare(sim, &sim->surface, FIELD_GRADIENT);
        declare(sim, &sim->surface, FIELD_RATE);
    }
    double components = 0;
    for (CoreField which = 0; which < FIELD_COUNT; which++) {
        g_autofree char *on_surface = g_strconcat(SURFACE, names[which], NULL);
        for (guint i = 0; i < sim->plugins->len; i++) {
            const KestrelPlugin *plugin = plugin_at(sim, i)->plugin;
            if (which != FIELD_NORMAL && kestrel_list_holds(plugin->needs, names[which])) {
                declare(sim, &sim->volume, which);
            }
            if (kestrel_list_holds(plugin->needs, on_surface)) {
                declare(sim, &sim->surface, which);
            }
        }
        const KestrelField *field = sim->volume.field[which];
        components += field && !is_borrowed(sim, field) ? field->components : 0;
    }
    return components * sizeof(double[KESTREL_LANES]);
}

void kestrel_registry_allocate(KestrelSimulation *sim) {
    for (CoreField which = 0; which < FIELD_COUNT; which++) {
        KestrelField *field = sim->volume.field[which];
        if (field && is_borrowed(sim, field)) {
            field->tiles = sim->volume.tiles;
            field->data = kestrel_buffers_borrow(&sim->buffers);
        } else if (field) {
            allocate(field, sim->volume.tiles);
        }
        if (sim->surface.field[which]) {
            allocate(sim->surface.field[which], sim->surface.tiles);
        }
    }
}

void kestrel_registry_free(KestrelSimulation *sim) {
    for (guint i = 0; i < sim->registry->len; i++) {
        KestrelField *field = sim->registry->pdata[i];
        if (!is_borrowed(sim, field)) {
            kestrel_doubles_free(field->data);
        }
        g_free((char *)field->name);
        g_free(field);
    }
    g_ptr_array_unref(sim->registry);
}

static void *blame(const KestrelSimulation *sim, GError **error, const char *name,
                   const char *cause) {
    kestrel_fail(error, KESTREL_ERROR_INPUT, "the plugin \"%s\" is faulty: the field \"%s\" %s",
                 sim->creating ? sim->creating->plugin->name : "?", name, cause);
    return NULL;
}

gboolean kestrel_simulation_claim(KestrelSimulation *sim, double bytes, const char *what,
                                  GError **error) {
    sim->bytes += bytes;
    return kestrel_memory_check(bytes, kestrel_comm_local_size(sim->comm), what, error);
}

gboolean kestrel_simulation_reserve(KestrelSimulation *simulation, double bytes, GError **error) {
    return kestrel_simulation_claim(simulation, bytes, "a plugin's own storage", error);
}

/* Gives a field its memory, unless it has that. */
static const KestrelField *serve(KestrelSimulation *sim, const KestrelField *field,
                                 GError **error) {
    const double bytes =
        (double)sim->volume.tiles * field->components * sizeof(double[KESTREL_LANES]);
    if (!field->data && !is_borrowed(sim, field)) {
        if (!kestrel_simulation_reserve(sim, bytes, error)) {
            return NULL;
        }
        allocate((KestrelField *)field, sim->volume.tiles);
    }
    return field;
}

const KestrelField *kestrel_simulation_field(KestrelSimulation *simulation, const char *name,
                                             GError **error) {
    if (!simulation->creating || !kestrel_list_holds(simulation->creating->plugin->needs, name)) {
        return blame(simulation, error, name, "must be listed in `needs`, and taken in `create`");
    }
    const KestrelField *field = kestrel_simulation_find(simulation, name);
    return field ? serve(simulation, field, error)
                 : blame(simulation, error, name, "is not an array of the registry");
}

static KestrelField *provide(KestrelSimulation *sim, const char *name, int components,
                             GError **error) {
    if (!sim->creating || !kestrel_list_holds(sim->creating->plugin->provides, name)) {
        return blame(sim, error, name, "must be listed in `provides`, and added in `create`");
    }
    if (components < 1 || kestrel_simulation_find(sim, name)) {
        return blame(sim, error, name, "must be added once, with at least one component");
    }
    return add(sim, "", name, components);
}

const KestrelField *kestrel_simulation_add_field(KestrelSimulation *simulation, const char *name,
                                                 int components, GError **error) {
    const KestrelField *field = provide(simulation, name, components, error);
    return field ? serve(simulation, field, error) : NULL;
}

const KestrelField *kestrel_simulation_offer_field(KestrelSimulation *simulation, const char *name,
                                                   const KestrelLayout *layout, GError **error) {
    KestrelField *field = provide(simulation, name, kestrel_layout_size(layout), error);
    if (field) {
        field->layout = layout;
    }
    return field;
}

const KestrelField *kestrel_simulation_snapshot_field(KestrelSimulation *simulation,
                                                      const char *name, GError **error) {
    gboolean surface = FALSE;
    const CoreField which = parse_name(name, &surface);
    if (!surface && which != FIELD_COUNT && !simulation->volume.field[which]) {
        for (size_t batch = 0; batch < simulation->volume.batches; batch++) {
            simulation->volume.fresh[batch][1] = NAN;
        }
        declare(simulation, &simulation->volume, which);
    }
    const KestrelField *field = surface ? NULL : kestrel_simulation_find(simulation, name);
    if (!field) {
        g_autoptr(GString) known = g_string_new(names[0]);
        for (CoreField other = 1; other < FIELD_NORMAL; other++) {
            g_string_append_printf(known, ", %s", names[other]);
        }
        for (guint i = 0; i < simulation->registry->len; i++) {
            const KestrelField *other = simulation->registry->pdata[i];
            if (!kestrel_core_provides(other->name)) {
                g_string_append_printf(known, ", %s", other->name);
            }
        }
        kestrel_fail(error, KESTREL_ERROR_INPUT, "there is no field \"%s\"; this run has %s", name,
                     known->str);
    }
    return field ? serve(simulation, field, error) : NULL;
}
