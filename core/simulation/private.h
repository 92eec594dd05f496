/* The inside of a simulation. */
#ifndef KESTREL_SIMULATION_PRIVATE_H
#define KESTREL_SIMULATION_PRIVATE_H

#include "grid/grid.h"
#include "model/private.h"
#include "simulation/simulation.h"
#include <kestrel/boundary.h>
#include <kestrel/table.h>

/* The fields of the core; see kestrel/registry.h. */
typedef enum {
    FIELD_COORDINATES,
    FIELD_VOLUME,
    FIELD_INVERSE_METRIC,
    FIELD_GAUGE,
    FIELD_BACKGROUND,
    FIELD_RATE,
    FIELD_GRADIENT,
    FIELD_STATE,
    FIELD_PERTURBATION,
    FIELD_NORMAL,
    FIELD_COUNT,
} CoreField;

/* The tables of the linearized equations. The first three are −A^x, −A^y and −A^z. */
enum { TABLE_SOURCE = 3, TABLE_ABSOLUTE, TABLES };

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

typedef struct {
    const KestrelPlugin *plugin;
    void *self;
    gboolean needs_gradient;
    size_t first_column, columns;
} Task;

enum { BUFFERS = 4 };

typedef enum {
    PHASE_DERIVATIVES,
    PHASE_RIGHT_SIDE,
    PHASE_BOUNDARY,
    PHASE_FILTER,
    PHASE_UPDATE,
    PHASE_COUNT,
} Phase;

struct KestrelSimulation {
    const KestrelConfig *config;
    const KestrelTeam *team;
    int threads;
    KestrelModel *model;
    KestrelGrid *grid;
    KestrelProblem problem;
    gboolean stationary;
    double bytes;

    GPtrArray *registry; /* of KestrelField */
    GPtrArray *schedule; /* of const KestrelPlugin */
    Task discretization;
    GArray *tasks;        /* of Task: boundaries, initial data and diagnostics, in order */
    const Task *creating; /* the task whose `create` is running */
    GArray *columns;      /* of KestrelColumn */

    Points volume, surface;
    Work *work;
    /* The state and three stages. Between steps the last three are free, and the last
     * holds the perturbation. */
    double *buffer[BUFFERS];
    double *buffer_memory;
    double *residual;           /* the discrete right side of the background, if it is subtracted */
    gboolean ready;             /* whether the residual and the tables have been computed */
    KestrelTotals *slab_totals; /* for the slabs of all ranks */

    /* Spectral radii at the start: of the operator (NaN until known), of advection, and of F. */
    double radius, start_courant, start_source;
    void (*profile)(Phase ended); /* for the benchmark, on one thread; mostly NULL */
};

static inline double *core_tile(const Points *points, CoreField field, size_t tile) {
    return kestrel_field_tile(points->field[field], tile);
}

/* ---- registry.c ---- */

gboolean kestrel_core_provides(const char *name);
/* Declares the core's fields that the equations and the scheduled plugins need. Returns their
 * size for each tile of the volume, in bytes. */
double kestrel_registry_declare(KestrelSimulation *sim);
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
/* The one-form of one direction of upwinding, or of the surface, as [tile][3][lane]. */
void kestrel_points_normals(const KestrelSimulation *sim, const Points *points, size_t batch,
                            int direction, double *normal);

/* ---- linearize.c ---- */

/* Builds the tables of a batch unless it has them. Returns their bytes. */
size_t kestrel_points_tabulate(const KestrelSimulation *sim, const Points *points, size_t batch,
                               const Work *work);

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
typedef struct KestrelFace Equations;

/* ∂_t u in work->rate, from work->grid, with upwinding. */
void kestrel_equations_rate(const Equations *equations);
/* Sets work->normal and work->polynomials. Returns FALSE if the function of n_k A^k is zero. */
gboolean kestrel_equations_split(const Equations *equations, int direction,
                                 KestrelMatrixFunction function);
/* Applies that function to w, in place. */
void kestrel_equations_apply(const Equations *equations, double *w);

/* ---- evolve.c ---- */

/* One evaluation of the discrete right side. It goes into `update` or into `out`. */
typedef struct {
    KestrelGridInput input;
    double *neighbours; /* what subdomains see of each other, if not input.u */
    double time;
    gboolean approximate;
    gboolean raw; /* without residual, boundary and filter */
    const KestrelUpdate *update;
    double *out;
} Pass;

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
/* The tiles of a slab of this rank. */
KestrelSpan kestrel_simulation_slab(const KestrelSimulation *sim, int slab);

#endif
