/* A model on a grid, with the plugins of run.plugins wired together.
 * With a communicator, every function that computes is collective. */
#ifndef KESTREL_SIMULATION_SIMULATION_H
#define KESTREL_SIMULATION_SIMULATION_H

#include "numerics/grid/geometry.h"
#include "numerics/simulation/scheme.h"
#include "support/parallel/communicator.h"
#include <kestrel/diagnostic.h>

/* Refuses bad input, and a run that does not fit in memory. The config must outlive it. */
KestrelSimulation *kestrel_simulation_new(const KestrelConfig *config,
                                          const KestrelCommunicator *comm, int threads,
                                          GError **error);
void kestrel_simulation_free(KestrelSimulation *simulation);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSimulation, kestrel_simulation_free)

/* The same for one of many multipoles, whose config has passed kestrel_simulation_check_split. */
KestrelSimulation *kestrel_simulation_new_split(const KestrelConfig *config, GError **error);
/* Refuses a split by j if the boundary or the equations lack spherical symmetry. */
gboolean kestrel_simulation_check_split(const KestrelConfig *config, GError **error);
/* Only the model and the shape of the grid, which is quick for any size. */
KestrelSimulation *kestrel_simulation_plan(const KestrelConfig *config, GError **error);
/* A copy for the linear operator alone: without initial data, diagnostics and commands' sections.
 * It is not yet validated. */
KestrelConfig *kestrel_config_linearize(const KestrelConfig *source);
/* Sets the points along x or r in `config`, a copy of the validated `source`. */
void kestrel_config_set_points(KestrelConfig *config, const KestrelConfig *source, int points);

const KestrelGeometryType *kestrel_simulation_geometry(const KestrelSimulation *simulation);
const KestrelScheme *kestrel_simulation_scheme(const KestrelSimulation *simulation);
/* The discretization's order of convergence; 0 if it is spectral. */
int kestrel_simulation_order(const KestrelSimulation *simulation);
/* The highest j that the angular grid of a shell keeps; on other geometries -1. */
int kestrel_simulation_max_j(const KestrelSimulation *simulation);

/* The memory that it takes on this rank. */
double kestrel_simulation_bytes(const KestrelSimulation *simulation);
/* Its plugins in the order of their work, as KestrelInstance. */
const GArray *kestrel_simulation_schedule(const KestrelSimulation *simulation);

/* The name of one of the routines of the right side, in their order; NULL after the last. */
const char *kestrel_simulation_routine(const KestrelSimulation *simulation, int index);

/* ---- Time stepping ---- */

/* Sets the state to the initial data. */
void kestrel_simulation_initialize(KestrelSimulation *simulation);

/* The longest step to take between two times: run.time_step, or a stable one. It depends on the
 * config and the two times alone, never on the state, the threads or the ranks. */
double kestrel_simulation_time_step(KestrelSimulation *simulation, double from, double to);
/* The same, ignoring run.time_step and run.time_step_safety: where the stepper turns unstable. */
double kestrel_simulation_stability_limit(KestrelSimulation *simulation, double from, double to);

/* One step from one time to the next. On a blow-up the state stays as it was, and the error
 * names the time, the field and the place. */
gboolean kestrel_simulation_step(KestrelSimulation *simulation, double from, double to,
                                 GError **error);

/* ---- Diagnostics ---- */

/* The columns of all diagnostics, without "time". */
const KestrelColumn *kestrel_simulation_columns(const KestrelSimulation *simulation, size_t *count);
/* Brings every registry field up to `time`, and gives one value for each column. */
void kestrel_simulation_measure(KestrelSimulation *simulation, double time, double *values);
/* The fields to store as snapshots, ending with NULL, and their interval; or NULL. */
const char *const *kestrel_simulation_snapshots(const KestrelSimulation *simulation,
                                                double *interval);

/* ---- Fields as plain arrays ---- */

/* NULL if there is none. "state" and "coordinates" always exist, and "perturbation" is valid from
 * kestrel_simulation_measure until the next step or time step. */
const KestrelField *kestrel_simulation_find(const KestrelSimulation *simulation, const char *name);

typedef gboolean (*KestrelBlockFunc)(void *user, const KestrelBlock *block, double *values,
                                     GError **error);

/* Hands a field to `write` on rank 0, block by block. No rank holds all of it. */
gboolean kestrel_simulation_export(KestrelSimulation *simulation, const KestrelField *field,
                                   KestrelBlockFunc write, void *user, GError **error);
/* Sets the state. Each rank calls `read` for its own blocks. */
gboolean kestrel_simulation_import(KestrelSimulation *simulation, KestrelBlockFunc read, void *user,
                                   GError **error);

/* The coordinate along one axis of the shape: x, y, z, or r, θ, φ, or the member of a multiplet.
 * Subdomains repeat their shared edge. */
void kestrel_simulation_axis(const KestrelSimulation *simulation, int axis, double *values);

/* The perturbation of the last measurement, in the model's units, interpolated to the centres of
 * count[k] equal cells along each discretized axis, and kept as it is along angles, multiplets and
 * axes of one point. Returns [component][count 0][count 1][count 2], and corrects `count`. Free
 * with g_free. Not for a communicator. */
double *kestrel_simulation_sample(KestrelSimulation *simulation, int count[3]);

#endif
