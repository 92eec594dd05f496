/* The [modes] section, and what follows from it for one config. */
#ifndef KESTREL_MODES_PLAN_H
#define KESTREL_MODES_PLAN_H

#include "numerics/eigen/cover.h"
#include "numerics/radial/radial.h"

/* The j of a line, which has none. */
enum { KESTREL_NO_J = -1000, KESTREL_MAX_J = 200, KESTREL_MAX_LEVELS = 64 };

typedef struct {
    const KestrelConfig *config;
    const KestrelGeometryType *geometry;
    double lower, upper;
    gboolean periodic;
    int subdomains;
    int components;
    int rank;  /* the most spatial indices of a field */
    int order; /* of the discretization; 0 if it is spectral */
    /* In each subdomain: as configured, and then at each finer resolution that may be used. */
    int points[KESTREL_MAX_LEVELS];
    int levels;
    int fewest_points;
    double unit;   /* the natural rate: the largest characteristic speed over the length */
    double length; /* of the background, or else of the domain */
    double tolerance;
    double accuracy; /* to which the eigenvalue of a complex operator is followed */
    int count;
    gboolean
        decaying; /* whether a count was given; on a ray, only then are decaying modes sought */
    gboolean dense;
    double complex near; /* NaN unless modes are sought near a value */
    gboolean near_only;  /* whether the leading ones are then left out */

    gboolean open;
    KestrelRay ray;
    double floor; /* the smallest |λ| that the ray shows; without one, 0 */

    gboolean by_m; /* then the list below is that of m */
    int highest_j; /* that is sought with a split by m */
    int grid_j;    /* the highest j that the angular grid keeps, if that chose the j; else -1 */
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

/* The rate given to unknowns that are not free; see KestrelRadialSetup. */
static inline double kestrel_modes_plan_held_rate(const KestrelModesPlan *plan) {
    return -30 * fmax(plan->unit, 1 / plan->length);
}

/* What the problem of one j or m is at a level. */
KestrelRadialSetup kestrel_modes_plan_setup(const KestrelModesPlan *plan, int j, int level,
                                            KestrelRay *ray);
/* The validated config of the linearized line, multipole or shell, without initial data or
 * diagnostics. */
KestrelConfig *kestrel_modes_plan_config(const KestrelModesPlan *plan, int j, int level, int points,
                                         GError **error);
/* Where the eigenvalues of a complex operator are sought: with a ray, or a split by m. */
KestrelRegionOfPlane kestrel_modes_plan_region(const KestrelModesPlan *plan,
                                               KestrelCoefficients *coefficients, int j);

/* Whether an eigenvalue lies where it can be a mode, and not in or behind a ray's continuum. */
gboolean kestrel_modes_plan_shows(const KestrelModesPlan *plan, double complex value);

/* Whether an eigenvalue is so near to modes.near that it may be the one that was meant. */
static inline gboolean kestrel_modes_plan_is_near(const KestrelModesPlan *plan,
                                                  double complex value) {
    return cabs(value - plan->near) < 0.1 * cabs(plan->near);
}

#endif
