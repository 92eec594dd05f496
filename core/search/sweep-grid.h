/* The [sweep] section: the keys to vary, and the config of each case. */
#ifndef KESTREL_SEARCH_SWEEP_GRID_H
#define KESTREL_SEARCH_SWEEP_GRID_H

#include "job/job.h"

extern const KestrelSchema kestrel_sweep_schema;

typedef struct {
    const char *name; /* as written: section.key, or section.key.item */
    char *section;
    const char *key;
    int item;                   /* of a list, from 0; or −1 for the whole value */
    KestrelParameter parameter; /* of one value */
    GPtrArray *values;          /* as text */
} KestrelSweepAxis;

typedef struct {
    const KestrelConfig *config;
    const char *const *measures;
    KestrelSweepAxis *axes; /* the last varies fastest */
    size_t rank;
    size_t cases;
} KestrelSweep;

/* Fills in the section, key, item and parameter from the name. `item` must arrive as −1. Errors
 * give the cause alone. */
gboolean kestrel_sweep_read_target(KestrelSweepAxis *axis, const KestrelConfig *config,
                                   GError **error);

/* Refuses `axis` if one of those from `axes` up to it varies the same value. */
gboolean kestrel_sweep_check_overlap(const KestrelSweepAxis *axes, const KestrelSweepAxis *axis,
                                     GError **error);
/* The list in `source` of which `axis` is an item, with texts[k] for each axes[k] that is one too.
 */
char *kestrel_sweep_list(const KestrelConfig *source, const KestrelSweepAxis *axis,
                         const KestrelSweepAxis *axes, size_t rank, const char *const *texts);
/* A copy of the validated `source` in which axes[k] has the value texts[k]. Thread-safe. */
KestrelConfig *kestrel_sweep_vary(const KestrelConfig *source, const KestrelSweepAxis *axes,
                                  size_t rank, const char *const *texts);

/* The config must outlive it. */
KestrelSweep *kestrel_sweep_read(const KestrelConfig *config, GError **error);
void kestrel_sweep_free(KestrelSweep *sweep);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSweep, kestrel_sweep_free)

/* A copy with the values of one case and without [sweep], not yet validated. Thread-safe. */
KestrelConfig *kestrel_sweep_config(const KestrelSweep *sweep, size_t index);
/* One value of an axis, as a number or boolean where it is one, and otherwise as text. */
JsonNode *kestrel_sweep_value(const KestrelSweepAxis *axis, size_t position);
/* Which of an axis's values a case has. */
size_t kestrel_sweep_position(const KestrelSweep *sweep, size_t axis, size_t index);

#endif
