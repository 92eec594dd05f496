/* The inside of a simulation. */
#ifndef KESTREL_SIMULATION_PRIVATE_H
#define KESTREL_SIMULATION_PRIVATE_H

#include "numerics/grid/grid.h"
#include "numerics/model/private.h"
#include "numerics/simulation/buffers.h"
#include "numerics/simulation/response.h"
#include <kestrel/boundary.h>
#include <kestrel/table.h>

/* The fields of the core; see kestrel/registry.h. */
typedef enum {
    FIELD_COORDINATES,
    FIELD_VOLUME,
    FIELD_INVERSE_METRIC,
    FIELD_SHIFT,
    FIELD_SECOND,
    FIELD_GAUGE,
    FIELD_BACKGROUND,
    FIELD_RATE,
    FIELD_GRADIENT,
    FIELD_STATE,
    FIELD_PERTURBATION,
    FIELD_NORMAL,
    FIELD_COUNT,
} CoreField;

/* The tables of the linearized equations. The first three are −A^x, −A^y and −A^z. The last five
 * are the derivatives of the `boundary` kernel by u, its gradient and ∂_t u. */
enum { TABLE_SOURCE = 3, TABLE_ABSOLUTE, TABLE_BOUNDARY, TABLES = TABLE_BOUNDARY + 5 };

/* What rounding leaves of an entry of a table that should vanish, or of a difference between twins.
 */
#define TABLE_ROUNDING 2e-14

/* The faces of the domain: the lower and the upper end of each axis. */
enum { SIDES = 6 };

typedef struct {
    const KestrelInstance *owner; /* the plugin that sets its conditions, or NULL */
    gboolean kernel;              /* whether those are the formulation's own */
    int part;                     /* of that kernel */
} Side;

/* n_k A^k of a system of second order on a face, as [tile][column][row][lane]. */
typedef struct {
    double *matrix, time;
} FaceSymbol;

/* The volume or the surface. */
typedef struct {
    gboolean surface;
    size_t tiles, batches;
    KestrelSpan *spans;
    KestrelField *field[FIELD_COUNT]; /* NULL where nothing needs it */
    double *weight;                   /* of the quadrature, without √g */
    /* For each batch: the time of its gauge, and that of all its background fields. */
    double (*fresh)[2];
    KestrelTable *(*tables)[TABLES]; /* for each batch of a stationary linearized run */
    /* For each tile and direction, if the formulation declares none: the background's speeds. */
    KestrelPolynomial *speeds;
    FaceSymbol *symbols; /* for each batch of the surface, as they are needed */
} Points;

/* What one thread needs. Each array has room for a batch. */
typedef struct {
    KestrelGridWork grid;
    double *rate, *dissipation, *face_state, *face_rate, *face_scratch;
    double *horner, *product, *scaled, *normal;
    KestrelPolynomial *polynomials;
    double *dense; /* a matrix at each point, if there are tables to build */
    double *memory;
} Work;

typedef enum {
    PHASE_DERIVATIVES,
    PHASE_RIGHT_SIDE,
    PHASE_BOUNDARY,
    PHASE_FILTER,
    PHASE_UPDATE,
    PHASE_COUNT,
} Phase;

typedef struct KestrelFace Equations;

/* One evaluation of the discrete right side. It goes into `update` or into `out`. */
typedef struct {
    double *u;
    double time;
    gboolean approximate;
    gboolean raw; /* without residual, boundary and projection */
    const KestrelUpdate *update;
    double *out;
    /* Where the update goes once more, with its algebraic constraints enforced at `next_time`. */
    double *enforced, next_time;
} Pass;

/* One part of the right side, on a batch of the volume. */
typedef struct {
    const char *name;
    Phase phase;
    void (*run)(const Equations *equations, const Pass *pass);
    gboolean finishes; /* whether a raw pass ends before it */
} Routine;

struct KestrelSimulation {
    const KestrelConfig *config;
    const KestrelCommunicator *comm;
    int threads;
    KestrelModel *model;
    KestrelGrid *grid;
    KestrelProblem problem;
    gboolean stationary;
    double bytes;

    GPtrArray *registry; /* of KestrelField */
    GArray *plugins;     /* of KestrelInstance, as scheduled; the model has its own two */
    const KestrelInstance *creating; /* the one whose `create` is running */
    GArray *columns;                 /* of KestrelColumn */
    KestrelSpan *plugin_columns;     /* which of them each plugin gives */
    unsigned *plugin_sides;          /* on which sides each plugin acts, as bits */
    Side sides[SIDES];
    guint *breached; /* the sides without an owner through which something has entered */
    KestrelScheme scheme;
    Routine pipeline[10]; /* ends with {0} */

    Points volume, surface;
    Work *work;
    double *slabs; /* if threads share slabs, the scratch of each */
    /* The state keeps one. The perturbation keeps one from a measurement until the next loan. */
    KestrelBuffers buffers;
    double *residual; /* the discrete right side of the background, if it is subtracted */
    /* As [k][tile], if a plugin needs it: the gradient on the surface. If a boundary does, in a
     * nonlinear run on a stationary background, that of the background too. */
    double *face_gradient, *face_background_gradient;
    gboolean boundary_gradient;
    gboolean ready;             /* whether the residual and the tables have been computed */
    KestrelTotals *slab_totals; /* for the slabs of all ranks */

    /* Spectral radii at the start: of the operator (NaN until known), of advection, and of F. */
    double radius, start_courant, start_source;
    double reach; /* for an elongated stepper, that of the operator plus radius/2; otherwise 0 */
    void (*profile)(Phase ended); /* for the benchmark, on one thread; mostly NULL */
};

static inline double *core_tile(const Points *points, CoreField field, size_t tile) {
    return kestrel_field_tile(points->field[field], tile);
}

static inline KestrelInstance *plugin_at(const KestrelSimulation *sim, guint i) {
    return &g_array_index(sim->plugins, KestrelInstance, i);
}

/* Along how many axes the characteristic fields are upwinded. */
static inline int upwind_directions(const KestrelSimulation *sim) {
    return sim->grid->axes.traits.centered ? 0 : sim->grid->axes.directions;
}

/* Whether the linearized equations are kept as tables. Those of second order are so dense that
 * differences of the kernel are faster. */
static inline gboolean has_tables(const KestrelSimulation *sim) {
    return sim->problem.linearized && sim->stationary && !sim->model->twice;
}

static inline double *state_of(const KestrelSimulation *sim) {
    return sim->volume.field[FIELD_STATE]->data;
}

/* ---- simulation.c ---- */

/* A copy of a config, linearized on a geometry with few points, and without initial data and
 * diagnostics; or NULL. */
KestrelConfig *kestrel_simulation_small_config(const KestrelConfig *source, const char *geometry);

/* ---- registry.c ---- */

gboolean kestrel_core_provides(const char *name);
const char *kestrel_core_withholds(KestrelKind kind, const char *name);
gboolean kestrel_needs_gradient(const KestrelSimulation *sim, const KestrelInstance *instance);
/* One of the buffers, to be returned to them. This ends the life of the perturbation. */
double *kestrel_simulation_borrow(KestrelSimulation *sim);
/* Counts memory, and refuses what does not fit. */
gboolean kestrel_simulation_claim(KestrelSimulation *sim, double bytes, const char *what,
                                  GError **error);
/* Declares the core's fields that the equations and the scheduled plugins need. Returns their
 * size for each tile of the volume, in bytes. */
double kestrel_registry_declare(KestrelSimulation *sim, gboolean surface_gradient);
void kestrel_registry_allocate(KestrelSimulation *sim);
void kestrel_registry_free(KestrelSimulation *sim);

/* ---- background.c ---- */

void kestrel_points_init(KestrelSimulation *sim, Points *points);
void kestrel_points_clear(Points *points);
/* Brings the gauge of a batch up to a time, or with `all` every field of the background. */
void kestrel_points_refresh(const KestrelSimulation *sim, const Points *points, size_t batch,
                            double time, gboolean all);
/* All of it, on the volume and the surface. */
void kestrel_simulation_refresh(KestrelSimulation *sim, double time);
/* The background's n_k A^k in one lane of a fresh tile, for a tile of normals. */
void kestrel_points_principal(const KestrelSimulation *sim, const Points *points, size_t tile,
                              int lane, double time, const double *normals, double *matrix);
/* The one-form of one direction of upwinding, or of the surface, as [tile][3][lane]. */
void kestrel_points_normals(const KestrelSimulation *sim, const Points *points, size_t batch,
                            int direction, double *normal);

/* ---- linearize.c ---- */

/* Builds the tables of a batch unless it has them. Returns their bytes. */
size_t kestrel_points_tabulate(const KestrelSimulation *sim, const Points *points, size_t batch,
                               const Work *work);

/* ∂_t δu in work->rate, from the state and work->grid.gradient. */
void kestrel_tables_apply(const Equations *e, KestrelTable *const *tables);

/* ---- equations.c ---- */

/* The equations on one batch. */
struct KestrelFace {
    const KestrelSimulation *sim;
    const Points *points;
    size_t batch;
    const double *u; /* the state on the batch */
    const Work *work;
    gboolean approximate; /* whether a linearized run may take differences instead of tables */
};

/* ∂_t u in work->rate, from work->grid, with upwinding. */
void kestrel_equations_rate(const Equations *equations);
/* Sets work->normal and work->polynomials. Returns FALSE if the function of n_k A^k is zero. */
gboolean kestrel_equations_split(const Equations *equations, int direction,
                                 KestrelMatrixFunction function);
/* Applies that function to w, in place. */
void kestrel_equations_apply(const Equations *equations, double *w);

/* The algebraic constraints on one tile of a state, in the linearized sense if the run is. The
 * background must be fresh. */
void kestrel_equations_enforce(const KestrelSimulation *sim, size_t tile, const double *in,
                               double *out);

/* ---- inflow.c ---- */

/* FaceSymbol.matrix, for the time to which the face has been refreshed. */
const double *kestrel_face_symbol(const Equations *e);
/* Fills halo.inflow for one face between subdomains, from halo.edges. */
void kestrel_inflow_find(const Equations *e);
/* The same for all. Every thread of a parallel region calls this. */
void kestrel_inflow_prepare(const KestrelSimulation *sim, const Pass *pass);

/* ---- sides.c ---- */

/* Shares out the sides among the boundary plugins. */
gboolean kestrel_sides_assign(KestrelSimulation *sim, GError **error);
/* Refuses a side without an owner, if something enters through it on the background. */
gboolean kestrel_sides_check(const KestrelSimulation *sim, GError **error);
/* The side of a batch of the surface. */
int kestrel_side_of(const KestrelSimulation *sim, size_t face);
/* Such as "outer" or "x-lower". */
const char *kestrel_side_name(const KestrelSimulation *sim, int side);

/* ---- face-kernels.c ---- */

/* Adds the formulation's own condition to work->face_rate. */
void kestrel_face_impose_kernel(const Equations *e);
/* One of the tables from TABLE_BOUNDARY on, or NULL if the face has no use for it. */
KestrelTable *kestrel_face_tabulate(const Equations *e, int which);

/* ---- symmetry.c ---- */

/* By what share the equations, and then the boundary, differ from one direction to another. */
void kestrel_simulation_asymmetry(const KestrelConfig *config, double asymmetry[2]);

/* ---- surface.c ---- */

void kestrel_surface_treat(const Equations *volume, const Pass *pass);
/* Whether anything is to be done on a face. If so, the second function then changes
 * work->face_rate, from the state, the face's gradient, and the neighbour's values in the halo. */
gboolean kestrel_surface_acts(const Equations *e);
void kestrel_surface_apply(const Equations *e, double time);
/* Copies work->grid.gradient to the faces of a batch of the volume. */
void kestrel_surface_keep_gradient(const KestrelSimulation *sim, size_t batch, const Work *work);
KestrelBatch kestrel_surface_batch(const KestrelSimulation *sim, size_t face, double time);
/* Where the state on a face belongs while it is treated. */
double *kestrel_surface_state(const KestrelSimulation *sim, size_t face, const Work *work);

/* ---- pipeline.c ---- */

void kestrel_pipeline_build(KestrelSimulation *sim);
/* Every thread of a parallel region calls this. In the last stage of a step, it returns its share
 * of the sum of squares of the new state. */
double kestrel_evaluate_rhs(const KestrelSimulation *sim, const Pass *pass);
/* The same in a region of its own. */
void kestrel_simulation_pass(KestrelSimulation *sim, const Pass *pass);
/* Computes the residual and the tables, once. */
void kestrel_simulation_make_ready(KestrelSimulation *sim);
/* The work of the calling thread, within a parallel region of this simulation. */
const Work *kestrel_simulation_work(const KestrelSimulation *sim);

/* ---- measure.c ---- */

/* The totals of one slab of this rank, which start at zero after kestrel_totals_reset. */
KestrelTotals *kestrel_totals_of(const KestrelSimulation *sim, int slab);
void kestrel_totals_reset(KestrelSimulation *sim);
KestrelTotals kestrel_totals_combine(KestrelSimulation *sim);
/* From δu to the state (sign +1), or back (sign −1). */
void kestrel_simulation_add_background(KestrelSimulation *sim, double sign, const double *in,
                                       double *out);
/* Fills the perturbation, with the background at `time`. */
void kestrel_simulation_find_perturbation(KestrelSimulation *sim, double time);

#endif
