#include "commands/modes/radial.h"

#include <string.h>

/* Relative to the strongest coupling, a leak between the parities below this is rounding. */
static const double NO_LEAK = 1e-10;

static void drop_parts(KestrelRadial *radial) {
    while (radial->count > 0) {
        kestrel_mode_block_free(radial->parts[--radial->count].block);
    }
}

/* Adds nothing, and sets mixes_parities, if the operator leads out of the parity. */
static gboolean add_parts(KestrelRadial *radial, KestrelParity parity, const KestrelRadial *like,
                          GError **error) {
    KestrelOperator whole = {.points = kestrel_simulation_problem(radial->simulation)->shape[0],
                             .fields = kestrel_operator_fields(radial->simulation, parity)};
    if (whole.fields == 0) {
        return TRUE;
    }
    const size_t size = (size_t)whole.points * whole.fields;
    g_autofree double *matrix = g_new(double, size *size);
    g_autofree double *coupling = g_new(double, (size_t)whole.fields *whole.fields);
    whole.matrix = matrix;
    whole.coupling = coupling;
    const double leak = kestrel_operator_assemble(radial->simulation, parity, matrix);
    const double largest = kestrel_operator_weigh(&whole);
    if (isnan(largest)) {
        return kestrel_refuse(kestrel_config_section(radial->config, "run"), "plugins", error,
                              "the linearized equations are not finite for these parameters on "
                              "this domain");
    }
    if (!like && parity != KESTREL_BOTH_PARITIES && leak > NO_LEAK * largest) {
        radial->mixes_parities = TRUE;
        return TRUE;
    }
    if (like) {
        memcpy(radial->group[parity], like->group[parity], sizeof like->group[parity]);
    }
    radial->groups[parity] =
        like ? like->groups[parity] : kestrel_operator_groups(&whole, radial->group[parity]);
    for (int which = 0; which < radial->groups[parity]; which++) {
        radial->parts[radial->count++] = (KestrelRadialPart){
            parity, kestrel_mode_block_new(&whole, radial->group[parity], which)};
    }
    return TRUE;
}

KestrelRadial *kestrel_radial_new(const KestrelModesPlan *plan, int j, int points,
                                  const KestrelRadial *like, GError **error) {
    g_autoptr(KestrelRadial) radial = g_new0(KestrelRadial, 1);
    radial->j = j;
    radial->points = points;
    radial->config = kestrel_modes_plan_config(plan, j, points, error);
    radial->simulation =
        radial->config ? kestrel_simulation_new_split(radial->config, error) : NULL;
    if (!radial->simulation) {
        return NULL;
    }
    radial->mixes_parities = j == KESTREL_NO_J || (like && like->mixes_parities);
    for (KestrelParity parity = KESTREL_EVEN; parity <= KESTREL_ODD; parity++) {
        if (!radial->mixes_parities && !add_parts(radial, parity, like, error)) {
            return NULL;
        }
    }
    if (radial->mixes_parities) {
        drop_parts(radial);
        if (!add_parts(radial, KESTREL_BOTH_PARITIES, like, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&radial);
}

void kestrel_radial_free(KestrelRadial *radial) {
    if (!radial) {
        return;
    }
    drop_parts(radial);
    g_clear_pointer(&radial->simulation, kestrel_simulation_free);
    g_clear_pointer(&radial->config, kestrel_config_free);
    g_free(radial);
}
