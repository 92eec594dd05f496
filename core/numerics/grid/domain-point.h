/* Places in a domain, without a grid. The first coordinate is x or r. The other two are y and z,
 * or θ and φ, and matter only if the background lacks the symmetry of the domain. */
#ifndef KESTREL_GRID_DOMAIN_POINT_H
#define KESTREL_GRID_DOMAIN_POINT_H

#include "numerics/grid/domain.h"

typedef struct {
    double q[3];
} KestrelDomainPoint;

typedef struct {
    double time;
    gboolean radial;
    gboolean symmetric; /* whether all places with the same first coordinate are alike */
    KestrelDomainPoint lower, upper;
} KestrelExtent;

gboolean kestrel_extent_read(KestrelExtent *extent, const KestrelConfig *config,
                             KestrelModel *model, GError **error);

/* Narrows the extent to the key `at`: to a surface for one number, and to a point for three. */
gboolean kestrel_extent_narrow(KestrelExtent *extent, const KestrelSection *section,
                               GError **error);
/* For a schema: refuses an `at` of another length. */
gboolean kestrel_extent_check(const KestrelSection *section, GError **error);

/* Member `index` of a lattice with count[k] places along each coordinate. Radii are spaced
 * geometrically, and angles avoid the poles. A single place lies in the middle. */
KestrelDomainPoint kestrel_extent_sample(const KestrelExtent *extent, const int count[3],
                                         const int index[3]);

/* The event at a place, and dx or dr there. */
void kestrel_domain_point_event(const KestrelExtent *extent, KestrelDomainPoint place,
                                double event[4], double normal[3]);

#endif
