#include "numerics/radial/piece.h"

#include "numerics/radial/lobatto.h"
#include <cblas.h>
#include <lapacke.h>

void kestrel_radial_equations(KestrelCoefficients *coefficients, const KestrelSector *sector,
                              double r, double complex *blocks) {
    const double *matrix[KESTREL_MAX_NODES];
    const double *projector[KESTREL_MAX_NODES];
    for (int node = 0; node < sector->nodes; node++) {
        matrix[node] = kestrel_coefficients_at(coefficients, r, sector->direction[node])->matrix;
        projector[node] =
            matrix[node] + (size_t)sector->slots * sector->components * sector->components;
    }
    kestrel_sector_project_slots(sector, matrix, sector->slots, sector->slots, r, blocks);
    if (kestrel_equation_blocks(sector) > KESTREL_BLOCK_PROJECTOR) {
        kestrel_sector_project(sector, projector, 1,
                               blocks + (size_t)KESTREL_BLOCK_PROJECTOR * sector->fields *
                                            sector->fields);
    }
}

double complex kestrel_piece_position(const KestrelPiece *piece, int point) {
    const double s = piece->axis->x[point];
    return piece->heading != 0 ? piece->origin + piece->heading * expm1(s) : s;
}

/* dr/ds */
static double complex stretch_at(const KestrelPiece *piece, int point) {
    return piece->heading != 0 ? piece->heading * exp(piece->axis->x[point]) : 1;
}

static int end_of(const KestrelPiece *piece, gboolean upper) {
    return upper ? piece->axis->axis.points - 1 : 0;
}

/* Adds a function of n_k A^k, for the normal `side` times dx or dr. With the traits of a centred
 * method, it adds instead the speed that its jumps get. */
static void add_function(const KestrelAssembly *assembly, double r, int side,
                         KestrelMatrixFunction function, const KestrelAxisTraits *centered,
                         double complex *block) {
    const KestrelSector *sector = assembly->sector;
    const int n = sector->components;
    g_autofree double *memory = g_new(double, (size_t)sector->nodes *n *n);
    const double *matrix[KESTREL_MAX_NODES];
    const double *last = NULL;
    const KestrelPointwise *before = NULL;
    for (int node = 0; node < sector->nodes; node++) {
        const double *d = sector->direction[node];
        const KestrelPointwise *point = kestrel_coefficients_at(assembly->coefficients, r, d);
        const KestrelJet *shift = point->local.spacetime.shift;
        double *own = memory + (size_t)node * n * n;
        if (point != before && centered) {
            const double lean =
                d[0] * shift[0].value + d[1] * shift[1].value + d[2] * shift[2].value;
            LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0,
                                centered->dissipation + centered->lopsided * fabs(lean), own, n);
        } else if (point != before) {
            kestrel_pointwise_function(kestrel_coefficients_model(assembly->coefficients), point,
                                       (const double[]){side * d[0], side * d[1], side * d[2]},
                                       function, own);
        }
        matrix[node] = last = point != before ? own : last;
        before = point;
    }
    kestrel_sector_project(sector, matrix, 1, block);
}

/* The Lax-Friedrichs inflow (speed − n_k A^k)/2 needs no characteristic fields. The equations hold
 * −A^r: that of a second-order system acts on (q′, v), and gives the rates of the same. */
static void find_inflow(const KestrelAssembly *assembly, KestrelPiece *piece, gboolean upper,
                        const double complex *equations) {
    const int n = assembly->sector->fields;
    const gboolean *twice = assembly->sector->twice;
    const int side = upper ? 1 : -1;
    double complex *inflow = piece->inflow[upper] = g_new0(double complex, (size_t)n *n);
    if (piece->speed[upper] == 0) {
        add_function(assembly, piece->axis->x[end_of(piece, upper)], side, KESTREL_INFLOW, NULL,
                     inflow);
        return;
    }
    for (int i = 0; i < n * n; i++) {
        const int order = twice[i / n] + !twice[i % n];
        inflow[i] = ((i / n == i % n) * piece->speed[upper] +
                     (order == 1 ? side : 1) * equations[order * n * n + i]) /
                    2;
    }
}

/* A method with a lift has no jumps, so that term is free to damp v. The filters' term damps q. */
static void set_relaxation(const KestrelSector *sector, const KestrelPiece *piece, int point,
                           gboolean twice, KestrelBlockRow *row) {
    double complex *block =
        kestrel_block_row_block(row, twice ? KESTREL_TERM_DAMPING : KESTREL_TERM_JUMP);
    for (int a = 0; a < sector->fields; a++) {
        block[a * (sector->fields + 1)] = -(sector->twice[a] == twice) *
                                          kestrel_axis_relaxation(piece->axis) /
                                          stretch_at(piece, point);
    }
}

/* What enters goes to q with the lift, and to v with the spike; see inflow.c. */
static void add_spread(const KestrelSector *sector, const KestrelPiece *piece, int point,
                       gboolean upper, KestrelBlockRow *row) {
    const KestrelGridAxis *axis = piece->axis;
    const int last = axis->axis.points - 1;
    const int place = upper ? point : last - point;
    const double lift = axis->lift ? axis->lift[place] : 0;
    const double complex spike =
        (axis->spike ? axis->spike[place] : (place == last) * axis->traits.penalty) /
        stretch_at(piece, point);
    for (int a = 0; (lift != 0 || spike != 0) && a < sector->fields; a++) {
        kestrel_block_row_block(row, KESTREL_LINK_TERM + upper)[a * (sector->fields + 1)] =
            sector->twice[a] ? lift : spike;
    }
    for (int k = 0; axis->surplus && place == last && k <= last; k++) {
        kestrel_block_row_couple(row, KESTREL_TERM_JUMP, piece->first + (upper ? k : last - k),
                                 axis->surplus[k]);
    }
    if (axis->surplus && place == last) {
        set_relaxation(sector, piece, point, FALSE, row);
    }
}

/* With damping terms that are stiff on its scale, an element has growing modes of its own. */
static void add_filter(const KestrelSector *sector, const KestrelPiece *piece, int point,
                       KestrelBlockRow *row) {
    for (int twice = 0; twice < 2; twice++) {
        g_autofree double *weight = kestrel_lobatto_filter(piece->axis, point, twice);
        for (int k = 0; k < piece->axis->axis.points; k++) {
            kestrel_block_row_couple(row, twice ? KESTREL_TERM_DAMPING : KESTREL_TERM_JUMP,
                                     piece->first + k, weight[k]);
        }
        set_relaxation(sector, piece, point, twice, row);
    }
}

static void couple(const KestrelPiece *piece, KestrelAxisMatrix matrix, int point,
                   KestrelBlockRow *row, int term) {
    const KestrelRow *entries = kestrel_axis_row(piece->axis, matrix, point);
    for (int e = 0; e < entries->count; e++) {
        kestrel_block_row_couple(row, term, piece->first + entries->column[e],
                                 term == KESTREL_TERM_JUMP ? entries->jump[e] : entries->value[e]);
    }
}

static void add_to(KestrelBlockRow *row, int term, double complex factor,
                   const double complex *block) {
    cblas_zaxpy(row->fields * row->fields, &factor, block, 1, kestrel_block_row_block(row, term),
                1);
}

KestrelBlockRow *kestrel_piece_add_point(const KestrelAssembly *assembly, KestrelPiece *piece,
                                         int point, const double complex *equations) {
    const int n = assembly->sector->fields;
    const KestrelAxisTraits *traits = &piece->axis->traits;
    const double complex stretch = stretch_at(piece, point);
    piece->first = assembly->matrix->points - point;
    KestrelBlockRow *row = kestrel_block_matrix_grow(assembly->matrix);
    kestrel_block_row_couple(row, KESTREL_TERM_VALUE, piece->first + point, 1);
    add_to(row, KESTREL_TERM_VALUE, 1, equations);
    couple(piece, KESTREL_DERIVATIVE, point, row, KESTREL_TERM_DERIVATIVE);
    add_to(row, KESTREL_TERM_DERIVATIVE, 1 / stretch, equations + n * n);
    if (piece->axis->method->second_order) {
        const double complex *second = equations + KESTREL_TERM_SECOND * n * n;
        couple(piece, KESTREL_SECOND, point, row, KESTREL_TERM_SECOND);
        add_to(row, KESTREL_TERM_SECOND, 1 / (stretch * stretch), second);
        add_to(row, KESTREL_TERM_DERIVATIVE, -(piece->heading != 0) / (stretch * stretch), second);
    }
    if (traits->upwind) {
        couple(piece, KESTREL_DERIVATIVE, point, row, KESTREL_TERM_JUMP);
        add_function(assembly, piece->axis->x[point], 1, KESTREL_ABSOLUTE,
                     traits->centered ? traits : NULL,
                     kestrel_block_row_block(row, KESTREL_TERM_JUMP));
    }
    if (piece->heading != 0 && piece->axis->method->second_order) {
        add_filter(assembly->sector, piece, point, row);
    }
    if (piece->axis->method->damper_count > 0) {
        couple(piece, KESTREL_DAMPING, point, row, KESTREL_TERM_DAMPING);
        LAPACKE_zlaset_work(LAPACK_COL_MAJOR, 'A', n, n, 0, 1,
                            kestrel_block_row_block(row, KESTREL_TERM_DAMPING), n);
    }
    for (int upper = 0; upper < 2; upper++) {
        if (piece->linked[upper]) {
            add_spread(assembly->sector, piece, point, upper, row);
        }
        if (piece->linked[upper] && point == end_of(piece, upper)) {
            find_inflow(assembly, piece, upper, equations);
        }
    }
    return row;
}

/* The fastest speed at a real end. */
static double speed_at(const KestrelAssembly *assembly, double r) {
    const double *direction = assembly->sector->direction[0];
    return kestrel_pointwise_speed(kestrel_coefficients_model(assembly->coefficients),
                                   kestrel_coefficients_at(assembly->coefficients, r, direction),
                                   direction);
}

void kestrel_piece_link(const KestrelAssembly *assembly, KestrelPiece *piece, gboolean upper,
                        const KestrelPiece *other) {
    const int n = assembly->sector->fields;
    const gboolean *twice = assembly->sector->twice;
    const int end = end_of(piece, upper);
    g_autofree double complex *inflow = g_steal_pointer(&piece->inflow[upper]);
    KestrelBlockRow *link = kestrel_block_matrix_link(
        assembly->matrix, (KestrelRange){piece->first, piece->first + piece->axis->axis.points},
        upper);
    const gboolean second_order = piece->axis->method->second_order;
    /* The inflow leaves a jump in q as it is. It decays about as fast as the others. */
    const double speed = !second_order || !other    ? 0
                         : piece->speed[upper] != 0 ? piece->speed[upper]
                                                    : speed_at(assembly, piece->axis->x[end]);
    const double complex rate =
        speed * kestrel_axis_relaxation(piece->axis) / stretch_at(piece, end);
    double complex *value = kestrel_block_row_block(link, KESTREL_TERM_VALUE);
    for (int i = 0; i < n * n; i++) {
        const int row = i / n;
        value[i] = !twice[row] ? inflow[i] : row == i % n ? rate : 0;
        inflow[i] *= !twice[row] ? 0 : upper ? 1 : -1;
    }
    /* The two slopes have different stretches, and so each has a term. */
    for (int across = 0; across <= (other != NULL); across++) {
        const KestrelPiece *source = across ? other : piece;
        const int point = end_of(source, upper != across);
        const double sign = across ? 1 : -1;
        kestrel_block_row_couple(link, KESTREL_TERM_VALUE, source->first + point, sign);
        if (second_order) {
            couple(source, KESTREL_DERIVATIVE, point, link, KESTREL_TERM_DERIVATIVE + across);
            add_to(link, KESTREL_TERM_DERIVATIVE + across, sign / stretch_at(source, point),
                   inflow);
        }
    }
}
