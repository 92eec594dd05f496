/* Background plugins: an exact spacetime. */
#ifndef KESTREL_BACKGROUND_H
#define KESTREL_BACKGROUND_H

#include <kestrel/jet.h>
#include <kestrel/plugin.h>

typedef enum {
    KESTREL_STATIONARY = 1U << 0U, /* independent of t */
    KESTREL_SPHERICAL = 1U << 1U,  /* invariant under rotations about the origin */
    KESTREL_PLANAR = 1U << 2U,     /* independent of y and z */
} KestrelSymmetry;

/* A part of spacetime: the events within all of these closed ranges. */
typedef struct {
    double lower[4], upper[4]; /* t, x, y, z */
    double inner_radius, outer_radius;
} KestrelRegion;

typedef struct {
    /* `event` holds t, x, y, z. `spacetime` arrives as Minkowski space; set what differs. Only
     * metric[i][j] with i <= j is read. */
    void (*evaluate)(const void *self, const KestrelJet event[4], KestrelSpacetime *spacetime);

    /* Optional. A combination of KestrelSymmetry. */
    unsigned (*symmetries)(const void *self);

    /* Optional. NULL if the spacetime is regular throughout `region`; otherwise a constant text
     * that says where it is not, such as "at r = 0". */
    const char *(*singular)(const void *self, const KestrelRegion *region);

    /* The default of run.start_time. */
    double start_time;

    /* Optional. The length that sets the spacetime's scale, such as the mass of a black hole. The
     * default weights of norms and of initial data take it as their unit. */
    double (*length)(const void *self);
} KestrelBackground;

#endif
