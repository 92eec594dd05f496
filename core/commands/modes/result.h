/* All the modes of a config, and what they say about its stability. */
#ifndef KESTREL_MODES_RESULT_H
#define KESTREL_MODES_RESULT_H

#include "commands/modes/leading-modes.h"
#include "numerics/model/model.h"

typedef struct {
    KestrelModesPlan plan;
    KestrelCoefficients *coefficients;
    const KestrelModel *model;
    GPtrArray *surveys;   /* one for each j of the plan */
    GPtrArray *modes;     /* those that have converged, the fastest first; the surveys own them */
    GPtrArray *set_aside; /* the others, likewise */
    GPtrArray *listed;    /* `modes` in the order of the result, which modes.near changes */
} KestrelModes;

/* Fills in all but the plan. */
gboolean kestrel_modes_survey(const KestrelJob *job, KestrelModes *modes, GError **error);
void kestrel_modes_clear(KestrelModes *modes);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(KestrelModes, kestrel_modes_clear)

/* The same problem without its outer boundary. The config that it returns must outlive the plan. */
KestrelConfig *kestrel_bulk_plan(const KestrelModesPlan *finite, KestrelModesPlan *open,
                                 GError **error);
/* Adds "open" to the summary of the finite problem, and to each growing mode whether it survives.
 */
void kestrel_bulk_compare(const KestrelModes *finite, const KestrelModes *open,
                          JsonObject *summary);

/* "even" or "odd"; NULL where there is no split. */
const char *kestrel_parity_name(KestrelParity parity);

/* "violating", "satisfying" or "undecided"; NULL if there are no constraints. */
const char *kestrel_obedience_name(KestrelObedience constraints);

/* The one that holds a mode, or for NULL the first. */
const KestrelLeadingModes *kestrel_modes_holder(const KestrelModes *modes, const KestrelMode *mode);

JsonObject *kestrel_modes_summary(const KestrelModes *modes);
void kestrel_modes_format(JsonObject *summary, GString *text);

/* Writes modes.h5, modes.csv, spectrum.csv and shape.csv. */
gboolean kestrel_modes_store(const KestrelModes *modes, const char *folder, GError **error);
gboolean kestrel_modes_plot(const char *folder, JsonObject *summary, GError **error);

#endif
