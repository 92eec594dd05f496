/* The [domain] section. */
#ifndef KESTREL_GRID_DOMAIN_H
#define KESTREL_GRID_DOMAIN_H

#include "numerics/grid/geometry.h"
#include "setup/config/config.h"

enum { KESTREL_MAX_SUBDOMAINS = 4096 };

typedef struct {
    const KestrelGeometryType *geometry;
    double lower[3], upper[3]; /* of x, y, z; or of r in the first */
    gboolean periodic[3];
    int j;
    int subdomains;
    double edges[KESTREL_MAX_SUBDOMAINS + 1]; /* along x or r, both ends included */
} KestrelDomain;

extern const KestrelSchema kestrel_domain_schema;

const KestrelGeometryType *kestrel_domain_geometry(const KestrelConfig *config);

/* Refuses a domain that the background is singular in, or lacks the symmetry for. Fits the model's
 * scales to it. */
gboolean kestrel_domain_read(KestrelDomain *domain, const KestrelConfig *config,
                             KestrelModel *model, GError **error);

/* The event at the start time where the first coordinate, x or r, is `position`, and the unit
 * one-form of that coordinate. A radius lies along z; in a box, y and z are central. */
void kestrel_domain_event(const KestrelDomain *domain, const KestrelModel *model, double position,
                          double event[4], double normal[3]);

#endif
