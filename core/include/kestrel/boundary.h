/* Boundary plugins. One that sets conditions provides "boundary". */
#ifndef KESTREL_BOUNDARY_H
#define KESTREL_BOUNDARY_H

#include <kestrel/registry.h>

/* A batch of boundary points, with their characteristic fields. */
typedef struct KestrelFace KestrelFace;

/* Projects w, in place, on the eigenspaces of n_k A^k with negative eigenvalue. w is
 * [tile][component][lane] and aligned. */
KESTREL_EXPORT void kestrel_face_project_incoming(const KestrelFace *face, double *w);

/* Beyond the domain's upper end r₀, the radius runs along r₀ + ρ exp(i angle), up to ρ = length. */
typedef struct {
    double angle;  /* in radians */
    double length; /* 0 leaves it to the core */
} KestrelExterior;

typedef struct {
    /* Changes ∂_t u on a batch of the surface fields. It is not called where nothing enters.
     * `scratch` is as large as `dt_u`. */
    void (*apply)(const void *self, const KestrelBatch *batch, const KestrelFace *face,
                  double *dt_u, double *scratch);

    /* Optional. Marks the axes whose ends are joined, and so have no boundary. */
    void (*join)(const KestrelSection *section, gboolean periodic[3]);

    /* Optional. Puts a complex ray in place of the outer boundary, for `modes` alone. */
    void (*exterior)(const KestrelSection *section, KestrelExterior *ray);
} KestrelBoundary;

#endif
