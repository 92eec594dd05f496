#include "commands/optimize/landscape.h"

#include "commands/measure/measure.h"
#include "commands/run/run.h"

/* Whether the measure takes the config, short of any long work. */
static gboolean accepts(const KestrelJob *job, const char *measure, KestrelConfig *config,
                        KestrelModesPlan *plan, GError **error) {
    if (!kestrel_config_revalidate(config, error)) {
        return FALSE;
    }
    if (g_str_equal(measure, "modes")) {
        return kestrel_modes_plan_read(plan, config, error) &&
               kestrel_modes_plan_check(plan, error);
    }
    if (g_str_equal(measure, "run")) {
        g_autoptr(KestrelSimulation) simulation = kestrel_simulation_new(config, NULL, 1, error);
        return simulation && kestrel_measure_check_run(config, simulation, error) &&
               kestrel_run_check(config, simulation, error);
    }
    const KestrelJob quiet = {.threads = job->threads};
    g_autoptr(JsonObject) summary = kestrel_measure_summary(&quiet, measure, config, error);
    return summary != NULL;
}

static gboolean accepts_point(const KestrelJob *job, KestrelLandscape *landscape,
                              const double *point, GError **error) {
    const KestrelSpace *space = landscape->space;
    for (int c = 0; c < space->cases; c++) {
        kestrel_config_free(landscape->configs[c]);
        landscape->configs[c] = kestrel_space_config(space, point, c);
        if (!accepts(job, space->measure, landscape->configs[c],
                     landscape->plans ? &landscape->plans[c] : NULL, error)) {
            g_autofree char *name = kestrel_space_case(space, c);
            return space->case_keys > 0 &&
                   kestrel_refuse(kestrel_config_section(space->config, "optimize"),
                                  space->axes[space->rank].name, error,
                                  "that is in case %d, with %s", c + 1, name);
        }
    }
    return TRUE;
}

/* If all points are refused, the fault is likely to be the config's, and the error is the first's.
 */
static gboolean find_accepted(const KestrelJob *job, KestrelLandscape *landscape, GError **error) {
    KestrelSpace probes = *landscape->space;
    probes.starts = MAX(probes.starts, 16);
    g_autoptr(GError) first = NULL;
    for (int round = 0; round < probes.rounds; round++) {
        g_autofree double *points = kestrel_space_starts(&probes, round);
        for (size_t i = 0; i < (size_t)MIN(probes.starts, 64); i++) {
            if (accepts_point(job, landscape, points + i * probes.rank, first ? NULL : &first)) {
                return TRUE;
            }
        }
    }
    g_propagate_error(error, g_steal_pointer(&first));
    return FALSE;
}

static void add_part(KestrelLandscape *landscape, KestrelPart part) {
    g_array_append_val(landscape->parts, part);
}

/* The j of the plan, and among them those that only the check asks for. */
static void add_modes(KestrelLandscape *landscape, int index) {
    const KestrelModesPlan *plan = &landscape->plans[index];
    const int check_j = plan->geometry == &kestrel_shell ? landscape->space->check_j : -1;
    int next = plan->by_m ? check_j + 1 : 0;
    for (int i = 0; i < plan->j_count || next <= check_j;) {
        const gboolean listed = i < plan->j_count && (next > check_j || plan->j[i] <= next);
        const int j = listed ? plan->j[i++] : next;
        add_part(landscape, (KestrelPart){index, j, listed});
        next = MAX(next, j + 1);
    }
}

KestrelLandscape *kestrel_landscape_new(const KestrelJob *job, const KestrelSpace *space,
                                        GError **error) {
    g_autoptr(KestrelLandscape) landscape = g_new(KestrelLandscape, 1);
    *landscape = (KestrelLandscape){
        space,
        .plans =
            g_str_equal(space->measure, "modes") ? g_new(KestrelModesPlan, space->cases) : NULL,
        .parts = g_array_new(FALSE, FALSE, sizeof(KestrelPart)), .floor = -INFINITY};
    if (!find_accepted(job, landscape, error)) {
        return NULL;
    }
    for (int c = 0; c < space->cases; c++) {
        if (landscape->plans) {
            add_modes(landscape, c);
            landscape->floor = landscape->plans[c].open ? 0 : landscape->floor;
        } else {
            add_part(landscape, (KestrelPart){c, 0, TRUE});
        }
    }
    return g_steal_pointer(&landscape);
}

void kestrel_landscape_free(KestrelLandscape *landscape) {
    if (landscape) {
        for (int c = 0; c < landscape->space->cases; c++) {
            kestrel_config_free(landscape->configs[c]);
        }
        g_array_unref(landscape->parts);
        g_free(landscape->plans);
        g_free(landscape);
    }
}

JsonArray *kestrel_landscape_j(const KestrelLandscape *landscape, int index) {
    JsonArray *list = json_array_new();
    for (guint part = 0; part < landscape->parts->len; part++) {
        if (kestrel_landscape_part(landscape, part)->index == index) {
            json_array_add_int_element(list, kestrel_landscape_part(landscape, part)->j);
        }
    }
    return list;
}

guint kestrel_landscape_leader(const KestrelLandscape *landscape, JsonObject *result) {
    const gint64 index = json_object_get_int_member_with_default(result, "case", 0);
    const gint64 j = json_object_get_int_member(result, "j");
    guint part = landscape->parts->len - 1;
    while (part > 0 && (kestrel_landscape_part(landscape, part)->index != index ||
                        kestrel_landscape_part(landscape, part)->j != j)) {
        part--;
    }
    return part;
}
