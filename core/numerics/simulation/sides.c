/* Which boundary plugin acts on which face of the domain. */
#include "numerics/simulation/private.h"

#include <string.h>

enum { UPPER_END = 1U << 1U };

const char *kestrel_side_name(const KestrelSimulation *sim, int side) {
    static const char *const names[2][SIDES] = {
        {"x-lower", "x-upper", "y-lower", "y-upper", "z-lower", "z-upper"}, {"inner", "outer"}};
    return names[sim->grid->domain.geometry->radial != 0][side];
}

int kestrel_side_of(const KestrelSimulation *sim, size_t face) {
    const KestrelFacePoint *point =
        kestrel_faces_point(&sim->grid->faces, sim->surface.spans[face].first * KESTREL_LANES);
    return 2 * point->axis + (point->sign > 0);
}

int kestrel_face_axis(const KestrelFace *face) {
    return kestrel_side_of(face->sim, face->batch) / 2;
}

int kestrel_face_sign(const KestrelFace *face) {
    return kestrel_side_of(face->sim, face->batch) % 2 ? 1 : -1;
}

static gboolean holds(unsigned sides, int side) {
    return (sides >> (unsigned)side & 1U) != 0;
}

/* The sides of this domain that one word of `faces` stands for. */
static unsigned sides_named(const KestrelSimulation *sim, const char *word) {
    const KestrelDomain *domain = &sim->grid->domain;
    unsigned sides = 0;
    for (int side = 0; side < 2 * domain->geometry->axes; side++) {
        const gboolean named = g_str_equal(word, "all") ||
                               g_str_equal(word, side % 2 ? "upper" : "lower") ||
                               g_str_equal(word, kestrel_side_name(sim, side));
        sides |= (unsigned)(named && !domain->periodic[side / 2]) << (unsigned)side;
    }
    return sides;
}

static gboolean refuse_name(const KestrelSimulation *sim, const KestrelSection *section,
                            const char *word, GError **error) {
    g_autoptr(GString) known = g_string_new(NULL);
    for (int side = 0; side < SIDES; side++) {
        if (holds(sides_named(sim, "all"), side)) {
            g_string_append_printf(known, "%s%s", known->len ? ", " : "",
                                   kestrel_side_name(sim, side));
        }
    }
    return kestrel_refuse(section, "faces", error, "this %s has no face \"%s\"; it has %s",
                          sim->grid->domain.geometry->name, word, known->len ? known->str : "none");
}

/* The sides that a plugin asks for; none if it takes what is left. */
static gboolean read_sides(const KestrelSimulation *sim, const KestrelInstance *instance,
                           unsigned *sides, GError **error) {
    const KestrelParameter *key = kestrel_section_parameter(instance->section, "faces");
    const gboolean ours = key && key->range == kestrel_faces_parameter.range;
    for (const char *const *word = kestrel_get_words(instance->section, "faces"); ours && *word;
         word++) {
        if (!sides_named(sim, *word)) {
            return refuse_name(sim, instance->section, *word, error);
        }
        *sides |= sides_named(sim, *word);
    }
    if (((const KestrelBoundary *)instance->plugin->methods)->exterior) {
        if (*sides && *sides != UPPER_END) {
            return kestrel_refuse(instance->section, "faces", error, "can only be %s",
                                  kestrel_side_name(sim, 1));
        }
        *sides = UPPER_END;
    }
    return TRUE;
}

/* A plugin that does not set the conditions of its faces adds to those of another. */
static gboolean sets_conditions(const KestrelInstance *instance) {
    const KestrelBoundary *boundary = kestrel_instance_methods(instance, KESTREL_BOUNDARY);
    return kestrel_list_holds(instance->plugin->provides, "boundary") ||
           (boundary && (boundary->exterior || boundary->kernel));
}

static gboolean take(KestrelSimulation *sim, const KestrelInstance *instance, unsigned sides,
                     GError **error) {
    const KestrelSection *run = kestrel_config_section(sim->config, "run");
    const KestrelBoundary *boundary = kestrel_instance_methods(instance, KESTREL_BOUNDARY);
    Side own = {instance, boundary && boundary->kernel};
    if (own.kernel && !sim->model->has_boundary) {
        return kestrel_refuse(
            run, "plugins", error,
            "\"%s\" imposes the formulation's own boundary kernel, but \"%s\" has none. No "
            "recipe is well posed for every system, so list another boundary",
            instance->plugin->name, kestrel_model_formulation_name(sim->model));
    }
    if (own.kernel) {
        own.part = (int)(boundary->kernel(instance->section) |
                         (sim->grid->domain.geometry->radial ? KESTREL_BOUNDARY_SPHERE : 0U));
    }
    for (int side = 0; side < SIDES; side++) {
        if (holds(sides, side) && sim->sides[side].owner) {
            return kestrel_refuse(run, "plugins", error,
                                  "both %s and %s provide \"boundary\" on the %s face; keep one, "
                                  "or give each its own `faces`",
                                  sim->sides[side].owner->plugin->name, instance->plugin->name,
                                  kestrel_side_name(sim, side));
        }
        sim->sides[side] = holds(sides, side) ? own : sim->sides[side];
    }
    return TRUE;
}

gboolean kestrel_sides_assign(KestrelSimulation *sim, GError **error) {
    unsigned *sides = sim->plugin_sides = g_new0(unsigned, sim->plugins->len);
    sim->breached = g_new0(guint, 1);
    const unsigned all = sides_named(sim, "all");
    unsigned left = all;
    for (guint i = 0; i < sim->plugins->len; i++) {
        const KestrelInstance *instance = plugin_at(sim, i);
        if (instance->plugin->kind == KESTREL_BOUNDARY &&
            !read_sides(sim, instance, &sides[i], error)) {
            return FALSE;
        }
        left &= sets_conditions(instance) ? ~sides[i] : all;
    }
    for (guint i = 0; i < sim->plugins->len; i++) {
        const KestrelBoundary *boundary =
            kestrel_instance_methods(plugin_at(sim, i), KESTREL_BOUNDARY);
        if (boundary && boundary->apply && !boundary->apply_second && sim->model->twice) {
            return kestrel_refuse(
                kestrel_config_section(sim->config, "run"), "plugins", error,
                "\"%s\" has no condition for a system of second order in space, such as \"%s\"; "
                "list another boundary, or give it `apply_second`",
                plugin_at(sim, i)->plugin->name, kestrel_model_formulation_name(sim->model));
        }
        const gboolean owns = sets_conditions(plugin_at(sim, i));
        if (!sides[i]) {
            sides[i] = owns ? left : all;
        }
        if (owns && !take(sim, plugin_at(sim, i), sides[i], error)) {
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean refuse_uncovered(const KestrelSimulation *sim, unsigned sides, GError **error) {
    g_autoptr(GString) names = g_string_new(NULL);
    gboolean any_owner = FALSE;
    for (int side = 0; side < SIDES; side++) {
        any_owner |= sim->sides[side].owner != NULL;
        if (holds(sides, side)) {
            g_string_append_printf(names, "%s the %s face", names->len ? " and" : "",
                                   kestrel_side_name(sim, side));
        }
    }
    if (!any_owner) {
        g_string_prepend(names, "the inflow through");
        return kestrel_refuse_missing(sim->config, "boundary", names->str, error);
    }
    return kestrel_refuse(kestrel_config_section(sim->config, "run"), "plugins", error,
                          "fields enter through%s, which no boundary covers; add to the `faces` "
                          "of one, or list another",
                          names->str);
}

gboolean kestrel_sides_check(const KestrelSimulation *sim, GError **error) {
    unsigned uncovered = 0;
    for (size_t face = 0; face < sim->surface.batches; face++) {
        const int side = kestrel_side_of(sim, face);
        const Equations e = {
            sim, &sim->surface, face,
            core_tile(&sim->surface, FIELD_BACKGROUND, sim->surface.spans[face].first), sim->work};
        if (!sim->sides[side].owner && !kestrel_faces_batch(&sim->grid->faces, face)->interface &&
            kestrel_surface_acts(&e)) {
            uncovered |= 1U << (unsigned)side;
        }
    }
    return !uncovered || refuse_uncovered(sim, uncovered, error);
}
