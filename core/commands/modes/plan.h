/* The [modes] section, and what follows from it for one config. */
#ifndef KESTREL_MODES_PLAN_H
#define KESTREL_MODES_PLAN_H

#include "numerics/grid/geometry.h"
#include "setup/config/config.h"

/* The j of a line, which has none. */
enum { KESTREL_NO_J = -1, KESTREL_MAX_J = 200, KESTREL_MAX_LEVELS = 64 };

typedef struct {
    const KestrelConfig *config;
    const KestrelGeometryType *geometry;
    double lower, upper;
    gboolean periodic;
    int subdomains;
    int components;
    int order; /* of the discretization; 0 if it is spectral */
    /* In each subdomain: as configured, and then at each finer resolution that may be used. */
    int points[KESTREL_MAX_LEVELS];
    int levels;
    int fewest_points;
    double unit; /* the natural rate: the largest characteristic speed over the length */
    double tolerance;
    int count;
    gboolean dense;
    int grid_j; /* the highest j that the angular grid keeps, if that chose the j; else -1 */
    int j_count;
    int j[KESTREL_MAX_J + 1]; /* rising */
} KestrelModesPlan;

extern const KestrelSchema kestrel_modes_schema;

/* Refuses a problem that has no modes. The config must outlive the plan. */
gboolean kestrel_modes_plan_read(KestrelModesPlan *plan, const KestrelConfig *config,
                                 GError **error);

/* The most memory that the modes of one j take. */
double kestrel_modes_plan_bytes(const KestrelModesPlan *plan);

/* Refuses matrices that do not fit in memory, and whatever the simulation refuses. */
gboolean kestrel_modes_plan_check(const KestrelModesPlan *plan, GError **error);

/* The validated config of the linearized line or multipole, without initial data or diagnostics. */
KestrelConfig *kestrel_modes_plan_config(const KestrelModesPlan *plan, int j, int points,
                                         GError **error);

#endif
