/* The rate over a space of parameters: the highest of its parts, which are the cases, or for
 * `modes` each j or m of each case. */
#ifndef KESTREL_OPTIMIZE_LANDSCAPE_H
#define KESTREL_OPTIMIZE_LANDSCAPE_H

#include "commands/optimize/space.h"
#include "runtime/job/job.h"

typedef struct {
    int index; /* of the case */
    int j;
    gboolean searched; /* or else it only counts from the refinement on */
} KestrelPart;

typedef struct {
    const KestrelSpace *space;
    /* For each case, at some point of the space. The plans are NULL unless the measure is `modes`.
     */
    KestrelConfig *configs[KESTREL_MAX_CASES];
    KestrelModesPlan *plans;
    GArray *parts; /* of KestrelPart, by case and j */
    double floor;  /* no rate is lower: 0 if a case is open, and otherwise −∞ */
} KestrelLandscape;

/* Refuses a space if the measure refuses each of its first starting points in some case. */
KestrelLandscape *kestrel_landscape_new(const KestrelJob *job, const KestrelSpace *space,
                                        GError **error);
void kestrel_landscape_free(KestrelLandscape *landscape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelLandscape, kestrel_landscape_free)

static inline const KestrelPart *kestrel_landscape_part(const KestrelLandscape *landscape,
                                                        guint part) {
    return &g_array_index(landscape->parts, KestrelPart, part);
}

/* A new list of the j of a case. */
JsonArray *kestrel_landscape_j(const KestrelLandscape *landscape, int index);
/* The part that leads in the result of a descent. */
guint kestrel_landscape_leader(const KestrelLandscape *landscape, JsonObject *result);

#endif
