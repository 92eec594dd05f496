/* The field registry, and what else a boundary, initial data or diagnostic may ask of its
 * simulation. The core provides these fields, to plugins that list them in `needs`:
 *
 *     coordinates            x, y, z
 *     volume                 the quadrature weight times √g; 0 in the padding of a tile
 *     inverse_metric         of the background: xx xy xz yy yz zz
 *     gauge                  the output of the formulation's `gauge` kernel
 *     background             the fields u of the background
 *     background_rate        their time derivative
 *     background_gradient    ∂_k u of the background, as [k][component]
 *     background_second      ∂_k ∂_l u of the background, in a system of second order
 *     shift                  of the background
 *     state                  what is evolved: u, or δu in a linearized run
 *     perturbation           δu, while diagnostics run
 *     perturbation_gradient  ∂_k δu, which arrives in KestrelBatch
 *
 * With "surface." in front, all but the last are also known on the boundary, where `volume` is
 * √g times the coordinate area. surface.normal is the outward unit coordinate one-form.
 *
 * A boundary gets the state, the perturbation and its gradient at every stage, on the surface
 * alone. Initial data get none of the three. Any other need is refused by name. */
#ifndef KESTREL_REGISTRY_H
#define KESTREL_REGISTRY_H

#include <kestrel/model.h>

typedef struct {
    const char *name;
    const KestrelLayout *layout; /* NULL if its components are not those of tensors */
    int components;
    size_t tiles;
    double *data; /* [tile][component][lane]; NaN until written. It may move between calls. */
} KestrelField;

static inline double *kestrel_field_tile(const KestrelField *field, size_t tile) {
    return field->data + tile * (size_t)field->components * KESTREL_LANES;
}

/* Consecutive tiles that a plugin works on in one call. */
typedef struct {
    double time;
    size_t index; /* among this process's batches of the volume, or of the surface */
    size_t first;
    int tiles;
    /* ∂_k δu as [tile][component][lane], for a plugin that needs perturbation_gradient. */
    const double *gradient[3];
    /* In a diagnostic's `volume`, for a system of second order: ∂_k ∂_l δu as
     * [tile][kl][component][lane]. Every diagnostic of such a system gets the gradient too. */
    const double *second;
} KestrelBatch;

/* For `create`: a field that the plugin lists in `needs`, and a new one that it lists in
 * `provides`. The registry owns both. */
KESTREL_EXPORT const KestrelField *kestrel_simulation_field(KestrelSimulation *simulation,
                                                            const char *name, GError **error);
KESTREL_EXPORT const KestrelField *kestrel_simulation_add_field(KestrelSimulation *simulation,
                                                                const char *name, int components,
                                                                GError **error);

/* Like kestrel_simulation_add_field, for tensors. The field has data only if a later plugin takes
 * it, so write it only where `data` is not NULL. The layout must outlive the simulation's work. */
KESTREL_EXPORT const KestrelField *kestrel_simulation_offer_field(KestrelSimulation *simulation,
                                                                  const char *name,
                                                                  const KestrelLayout *layout,
                                                                  GError **error);

/* For `create`: announces memory that the plugin will allocate, and refuses if it does not fit. */
KESTREL_EXPORT gboolean kestrel_simulation_reserve(KestrelSimulation *simulation, double bytes,
                                                   GError **error);

/* The exact δu at an event: that of the initial data if they know it, and otherwise 0. Not for
 * `create`. */
KESTREL_EXPORT void kestrel_simulation_exact(const KestrelSimulation *simulation,
                                             const double event[4], double *delta_u);

typedef enum { KESTREL_LINE, KESTREL_SHELL, KESTREL_MULTIPOLE, KESTREL_BOX } KestrelGeometry;

typedef struct {
    KestrelGeometry geometry;
    double lower[3], upper[3]; /* of x, y, z; or of r in the first */
    gboolean periodic[3];
    int j; /* of a multipole */
    /* Points along (x, 1, 1), (r, θ, φ), (r, members of the multiplet, 1) or (x, y, z), with all
     * subdomains. The members are m = 0, cos φ, sin φ, cos 2φ, ..., all on the z axis. */
    int shape[3];
    gboolean linearized;
    double start_time;
    size_t batches; /* of the volume, in this process */
    int order;      /* of the discretization; 0 if it is spectral */
} KestrelProblem;

KESTREL_EXPORT const KestrelProblem *
kestrel_simulation_problem(const KestrelSimulation *simulation);
KESTREL_EXPORT const KestrelModel *kestrel_simulation_model(const KestrelSimulation *simulation);

#endif
