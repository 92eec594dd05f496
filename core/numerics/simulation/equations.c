/* The pointwise equations on a batch, nonlinear or linearized, and functions of n_k A^k. Such a
 * function is a polynomial in that matrix, so no point needs a decomposition. */
#include "numerics/simulation/private.h"

#include <string.h>

static const KestrelSpan *span_of(const Equations *e) {
    return &e->points->spans[e->batch];
}

static KestrelTable *const *tables_of(const Equations *e) {
    return e->points->tables && !e->approximate ? e->points->tables[e->batch] : NULL;
}

/* The point at which A^k is taken. */
static KestrelArguments arguments_of(const Equations *e, int t) {
    const size_t tile = span_of(e)->first + t;
    const gboolean frozen = e->sim->problem.linearized || e->points->speeds || e->points->symbols;
    return (KestrelArguments){.u = frozen ? core_tile(e->points, FIELD_BACKGROUND, tile)
                                          : e->u + t * e->sim->grid->length,
                              .gauge = core_tile(e->points, FIELD_GAUGE, tile),
                              .normal = e->work->normal + 3 * t * KESTREL_LANES};
}

/* Whether the normal has a component k anywhere on the batch. */
static gboolean leans(const Equations *e, int k) {
    for (int t = 0; t < span_of(e)->tiles; t++) {
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            if (e->work->normal[(3 * t + k) * KESTREL_LANES + lane] != 0) {
                return TRUE;
            }
        }
    }
    return FALSE;
}

/* out = base − n_k in, tile by tile. */
static void subtract_along(const Equations *e, int k, const double *in, const double *base,
                           double *out) {
    const KestrelGrid *grid = e->sim->grid;
    for (int t = 0; t < span_of(e)->tiles; t++) {
        const size_t at = t * grid->length;
        grid->simd->scale_add(grid->size, -1, e->work->normal + (3 * t + k) * KESTREL_LANES,
                              in + at, base ? base + at : NULL, out + at);
    }
}

static void reduced_principal(const Equations *e, const double *w, double *out) {
    const KestrelGrid *grid = e->sim->grid;
    const double *column = kestrel_face_symbol(e);
    for (int t = 0; t < span_of(e)->tiles; t++, out += grid->length) {
        for (int c = 0; c < grid->size; c++, w += KESTREL_LANES, column += grid->length) {
            grid->simd->scale_add(grid->size, 1, w, column, c ? out : NULL, out);
        }
    }
}

/* out = n_k A^k w */
static void principal(const Equations *e, const double *w, double *out) {
    if (e->points->symbols) {
        reduced_principal(e, w, out);
        return;
    }
    KestrelTable *const *tables = tables_of(e);
    gboolean started = FALSE;
    for (int k = 0; tables && k < 3; k++) {
        if (leans(e, k)) {
            subtract_along(e, k, w, NULL, e->work->scaled);
            kestrel_table_apply(tables[k], e->work->scaled, started, out);
            started = TRUE;
        }
    }
    for (int t = 0; !tables && t < span_of(e)->tiles; t++) {
        KestrelArguments arguments = arguments_of(e, t);
        arguments.w = w + t * e->sim->grid->length;
        kestrel_model_principal_tile(e->sim->model, &arguments, out + t * e->sim->grid->length);
    }
}

gboolean kestrel_equations_split(const Equations *equations, int direction,
                                 KestrelMatrixFunction function) {
    const KestrelModel *model = equations->sim->model;
    const Points *points = equations->points;
    const size_t directions = points->surface ? 1 : (size_t)upwind_directions(equations->sim);
    kestrel_points_normals(equations->sim, points, equations->batch, direction,
                           equations->work->normal);
    gboolean any = FALSE;
    for (int t = 0; t < span_of(equations)->tiles; t++) {
        KestrelPolynomial *polynomial = &equations->work->polynomials[t];
        if (points->speeds) {
            *polynomial = points->speeds[(span_of(equations)->first + t) * directions + direction];
        } else {
            const KestrelArguments arguments = arguments_of(equations, t);
            polynomial->count = model->traits.speeds;
            kestrel_model_evaluate_tile(model, KESTREL_KERNEL_SPEEDS, &arguments,
                                        (double *)polynomial->speed);
        }
        any |= model->simd->interpolate(function, polynomial);
    }
    return any;
}

/* One step of Horner's rule, less its product with A: out = base + c_i w − λ_i v. */
static void horner_step(const Equations *e, int i, const double *w, const double *v,
                        const double *base, double *out) {
    static const _Alignas(64) double none[KESTREL_LANES];
    const KestrelGrid *grid = e->sim->grid;
    for (int t = 0; t < span_of(e)->tiles; t++) {
        const KestrelPolynomial *p = &e->work->polynomials[t];
        const size_t at = t * grid->length;
        grid->simd->horner(grid->size, i < p->count ? p->coefficient[i] : none, w + at,
                           i < p->count && v ? p->speed[i] : none, (v ? v : w) + at,
                           base ? base + at : NULL, out + at);
    }
}

/* Leaves v in work->horner, such that the polynomial gives c₀ w + (A − λ₀) v. */
static void horner(const Equations *e, const double *w) {
    const int count = MAX(2, kestrel_face_families(e));
    double *v = e->work->horner;
    horner_step(e, count - 1, w, NULL, NULL, v);
    for (int i = count - 2; i > 0; i--) {
        principal(e, v, e->work->product);
        horner_step(e, i, w, v, e->work->product, v);
    }
}

void kestrel_equations_apply(const Equations *equations, double *w) {
    const Work *work = equations->work;
    horner(equations, w);
    principal(equations, work->horner, work->product);
    horner_step(equations, 0, w, work->horner, work->product, w);
}

void kestrel_face_project_incoming(const KestrelFace *face, double *w) {
    kestrel_equations_apply(face, w);
}

int kestrel_face_families(const KestrelFace *face) {
    int count = 0;
    for (int t = 0; t < span_of(face)->tiles; t++) {
        count = MAX(count, face->work->polynomials[t].count);
    }
    return count;
}

const double *kestrel_face_speed(const KestrelFace *face, int family, int tile) {
    return face->work->polynomials[tile].speed[family];
}

/* Lagrange's product of (A − λ_other)/(λ_family − λ_other). */
void kestrel_face_project(const KestrelFace *face, int family, double *w) {
    const KestrelGrid *grid = face->sim->grid;
    const int count = kestrel_face_families(face);
    for (int other = 0; other < count; other++) {
        if (other == family) {
            continue;
        }
        principal(face, w, face->work->product);
        for (int t = 0; t < span_of(face)->tiles; t++) {
            const KestrelPolynomial *p = &face->work->polynomials[t];
            _Alignas(64) double own[KESTREL_LANES];
            _Alignas(64) double product[KESTREL_LANES];
            for (int lane = 0; lane < KESTREL_LANES; lane++) {
                const double gap = p->speed[family][lane] - p->speed[other][lane];
                const gboolean same =
                    fabs(gap) <= 1e-9 * fmax(-p->speed[0][lane], p->speed[count - 1][lane]);
                own[lane] = same ? other > family : -p->speed[other][lane] / gap;
                product[lane] = same ? 0 : -1 / gap;
            }
            double *tile = w + t * grid->length;
            grid->simd->horner(grid->size, own, tile, product,
                               face->work->product + t * grid->length, NULL, tile);
        }
    }
}

/* Finds Σ |A| J u. The last product with A is left to the right side, through its gradient. */
static void upwind(const Equations *e) {
    const KestrelGrid *grid = e->sim->grid;
    const Work *work = e->work;
    for (int direction = 0; direction < upwind_directions(e->sim); direction++) {
        const double *jump = work->grid.jump[grid->axes.direction_axis[direction]];
        kestrel_equations_split(e, direction, KESTREL_ABSOLUTE);
        horner(e, jump);
        horner_step(e, 0, jump, work->horner, direction > 0 ? work->dissipation : NULL,
                    work->dissipation);
        for (int k = 0; k < 3; k++) {
            if (leans(e, k)) {
                subtract_along(e, k, work->horner, work->grid.gradient[k], work->grid.gradient[k]);
            }
        }
    }
}

/* Adds Σ (dissipation + |β|) J u for a centred method. */
static void add_jumps(const Equations *e, int t) {
    const KestrelSimulation *sim = e->sim;
    const KestrelGrid *grid = sim->grid;
    const KestrelAxisTraits *traits = &grid->axes.traits;
    const size_t tile = span_of(e)->first + t;
    const size_t at = t * grid->length;
    const double *shift = !traits->lopsided ? NULL
                          : sim->problem.linearized || sim->model->shift < 0
                              ? core_tile(e->points, FIELD_SHIFT, tile)
                              : e->u + at + sim->model->shift * KESTREL_LANES;
    for (int direction = 0; direction < grid->axes.directions; direction++) {
        const int axis = grid->axes.direction_axis[direction];
        double normal[3];
        _Alignas(64) double speed[KESTREL_LANES] = {0};
        kestrel_grid_normal(grid, tile, axis, normal);
        for (int k = 0; shift && k < 3; k++) {
            for (int lane = 0; lane < KESTREL_LANES; lane++) {
                speed[lane] += normal[k] * shift[k * KESTREL_LANES + lane];
            }
        }
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            speed[lane] = fabs(speed[lane]) + traits->dissipation;
        }
        grid->simd->scale_add(grid->size, 1, speed, e->work->grid.jump[axis] + at,
                              e->work->rate + at, e->work->rate + at);
    }
}

/* The state and its derivatives on a tile of the batch. */
static KestrelArguments inputs_of(const Equations *e, int t) {
    const size_t at = t * e->sim->grid->length;
    double *const *gradient = e->work->grid.gradient;
    return (KestrelArguments){.u = e->u + at,
                              .du = {gradient[0] + at, gradient[1] + at, gradient[2] + at},
                              .ddu = e->work->grid.second +
                                     (size_t)6 * t * e->sim->model->twice * KESTREL_LANES};
}

static void evaluate(const Equations *e) {
    const KestrelModel *model = e->sim->model;
    const KestrelSpan *span = span_of(e);
    const size_t length = e->sim->grid->length;
    if (!e->sim->problem.linearized) {
        KestrelArguments own = inputs_of(e, 0);
        own.gauge = core_tile(e->points, FIELD_GAUGE, span->first);
        kestrel_model_rates(model, &own, span->tiles, e->work->rate);
        return;
    }
    for (int t = 0; t < span->tiles; t++) {
        const size_t tile = span->first + t;
        const double *du = core_tile(e->points, FIELD_GRADIENT, tile);
        const KestrelArguments own = inputs_of(e, t);
        const KestrelArguments base = {.u = core_tile(e->points, FIELD_BACKGROUND, tile),
                                       .du = {du, du + length, du + 2 * length},
                                       .gauge = core_tile(e->points, FIELD_GAUGE, tile),
                                       .ddu = core_tile(e->points, FIELD_SECOND, tile)};
        kestrel_model_difference_tile(model, KESTREL_KERNEL_RHS, &base, &own,
                                      e->work->rate + t * length);
    }
}

void kestrel_equations_rate(const Equations *equations) {
    const KestrelGrid *grid = equations->sim->grid;
    const Work *work = equations->work;
    const int tiles = span_of(equations)->tiles;
    KestrelTable *const *tables = tables_of(equations);
    const KestrelTable *absolute = tables ? tables[TABLE_ABSOLUTE] : NULL;
    if (!absolute) {
        upwind(equations);
    }
    if (tables) {
        kestrel_tables_apply(equations, tables);
    } else {
        evaluate(equations);
    }
    if (absolute) {
        kestrel_table_apply(absolute, work->grid.jump[0], TRUE, work->rate);
    } else if (grid->axes.traits.centered) {
        for (int t = 0; t < tiles; t++) {
            add_jumps(equations, t);
        }
    } else if (grid->axes.directions > 0) {
        grid->simd->combine(tiles * grid->size, 1, work->rate, 1, work->dissipation, work->rate);
    }
}

void kestrel_equations_enforce(const KestrelSimulation *sim, size_t tile, const double *in,
                               double *out) {
    KESTREL_TILE(result);
    KestrelArguments base = {.u = in, .gauge = core_tile(&sim->volume, FIELD_GAUGE, tile)};
    if (sim->problem.linearized) {
        base.u = core_tile(&sim->volume, FIELD_BACKGROUND, tile);
        kestrel_model_difference_tile(sim->model, KESTREL_KERNEL_ENFORCE, &base,
                                      &(KestrelArguments){.u = in}, in == out ? result : out);
    } else {
        kestrel_model_evaluate_tile(sim->model, KESTREL_KERNEL_ENFORCE, &base,
                                    in == out ? result : out);
    }
    if (in == out) {
        memcpy(out, result, sim->grid->length * sizeof(double));
    }
}
