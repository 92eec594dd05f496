/* Boundary plugins. One that sets conditions provides "boundary", and a face has one such plugin.
 * The core gives each the key `faces`, and calls it on those alone. */
#ifndef KESTREL_BOUNDARY_H
#define KESTREL_BOUNDARY_H

#include <kestrel/registry.h>

/* A batch of points of one face, with their characteristic fields. */
typedef struct KestrelFace KestrelFace;

/* The axis across the face: 0 for x or r, 1 for y, and 2 for z. */
KESTREL_EXPORT int kestrel_face_axis(const KestrelFace *face);
/* −1 at the lower or inner end of that axis, and +1 at the upper or outer one. */
KESTREL_EXPORT int kestrel_face_sign(const KestrelFace *face);

/* Projects w, in place, on the eigenspaces of n_k A^k with negative eigenvalue. w is
 * [tile][component][lane] and aligned. */
KESTREL_EXPORT void kestrel_face_project_incoming(const KestrelFace *face, double *w);

/* For `apply_second`: adds to ∂_t u the penalty that takes the incoming fields of δu to zero. It
 * overwrites `scratch`. */
KESTREL_EXPORT void kestrel_face_relax_incoming(const KestrelFace *face, double *dt_u);

/* A family is the eigenspace of one speed. Families count from 0, in the order of rising speed at
 * each point. Where speeds coincide, the first of those families has all their fields. */
KESTREL_EXPORT int kestrel_face_families(const KestrelFace *face);
/* The speed along surface.normal in each lane of a tile of the batch. Negative is incoming. */
KESTREL_EXPORT const double *kestrel_face_speed(const KestrelFace *face, int family, int tile);
/* Like kestrel_face_project_incoming, for one family. */
KESTREL_EXPORT void kestrel_face_project(const KestrelFace *face, int family, double *w);

/* The constraints on a tile of the batch, less the background's; in a linearized run, their
 * linearization. `out` is a KESTREL_TILE. Returns FALSE if the formulation has none or is of second
 * order, or if the plugin does not list perturbation_gradient in `needs`. */
KESTREL_EXPORT gboolean kestrel_face_constraints(const KestrelFace *face, int tile, double *out);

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

    /* Optional. The core then imposes the formulation's `boundary` kernel, before any `apply`.
     * Returns KESTREL_BOUNDARY_PHYSICAL or 0. */
    unsigned (*kernel)(const KestrelSection *section);

    /* Optional. Stands in for `apply` in a system of second order, which refuses a plugin that has
     * only that. There the characteristic fields are made of ∂_n δq and δv (see kernel.h), so their
     * projectors do not apply to ∂_t u. */
    void (*apply_second)(const void *self, const KestrelBatch *batch, const KestrelFace *face,
                         double *dt_u, double *scratch);
} KestrelBoundary;

#endif
