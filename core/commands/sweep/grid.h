/* The [sweep] section: the keys to vary, and the config of each case. */
#ifndef KESTREL_SWEEP_GRID_H
#define KESTREL_SWEEP_GRID_H

#include "runtime/job/job.h"
#include "setup/config/key-path.h"

extern const KestrelSchema kestrel_sweep_schema;

typedef struct {
    const KestrelConfig *config;
    const char *const *measures;
    KestrelKeyPath *axes; /* the last varies fastest */
    GPtrArray **values;   /* of each axis, as text */
    size_t rank;
    size_t cases;
} KestrelSweep;

/* The config must outlive it. */
KestrelSweep *kestrel_sweep_read(const KestrelConfig *config, GError **error);
void kestrel_sweep_free(KestrelSweep *sweep);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSweep, kestrel_sweep_free)

/* A copy with the values of one case and without [sweep], not yet validated. Thread-safe. */
KestrelConfig *kestrel_sweep_config(const KestrelSweep *sweep, size_t index);
/* One value of an axis, as a number or boolean where it is one, and otherwise as text. */
JsonNode *kestrel_sweep_value(const KestrelSweep *sweep, size_t axis, size_t position);
/* The cases from one value of an axis to the next. */
size_t kestrel_sweep_stride(const KestrelSweep *sweep, size_t axis);
/* Which of an axis's values a case has. */
size_t kestrel_sweep_position(const KestrelSweep *sweep, size_t axis, size_t index);

#endif
