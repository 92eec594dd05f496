/* A subdomain, or an element of the ray, as rows of the operator. */
#ifndef KESTREL_RADIAL_PIECE_H
#define KESTREL_RADIAL_PIECE_H

#include "numerics/eigen/block-matrix.h"
#include "numerics/radial/sector.h"

/* The terms of its rows. */
enum {
    KESTREL_TERM_VALUE,
    KESTREL_TERM_DERIVATIVE,
    KESTREL_TERM_SECOND,
    KESTREL_TERM_JUMP,
    KESTREL_TERM_DAMPING,
};

/* The equations at one radius are blocks in a row: R₀ and R₁, and for a system of second order R₂
 * and the projector on the perturbations that keep its algebraic constraints. */
enum { KESTREL_BLOCK_PROJECTOR = KESTREL_TERM_SECOND + 1, KESTREL_MAX_BLOCKS };

static inline int kestrel_equation_blocks(const KestrelSector *sector) {
    return sector->slots > KESTREL_FIRST_SLOTS ? KESTREL_MAX_BLOCKS : 2;
}

/* Adds them at x or r. */
void kestrel_radial_equations(KestrelCoefficients *coefficients, const KestrelSector *sector,
                              double r, double complex *blocks);

typedef struct {
    KestrelCoefficients *coefficients;
    const KestrelSector *sector;
    KestrelBlockMatrix *matrix;
} KestrelAssembly;

typedef struct {
    KestrelGridAxis *axis;
    /* Unless the heading is 0, the axis holds s, and r = origin + heading × (exp(s) − 1). */
    double origin;
    double complex heading;
    gboolean linked[2]; /* whether another piece, or the ray's end, lies below and above */
    /* Unless 0, that link uses this speed for every field, and not their own. */
    double speed[2];

    /* These are filled in. */
    int first;
    double complex *inflow[2]; /* at each linked end: what enters, for a jump in (∂_n q, v) */
} KestrelPiece;

double complex kestrel_piece_position(const KestrelPiece *piece, int point);
/* Adds the row of the next point of a piece, from the equations there. */
KestrelBlockRow *kestrel_piece_add_point(const KestrelAssembly *assembly, KestrelPiece *piece,
                                         int point, const double complex *equations);
/* Once all points are there, adds the link at one end, toward `other` or toward zeros. */
void kestrel_piece_link(const KestrelAssembly *assembly, KestrelPiece *piece, gboolean upper,
                        const KestrelPiece *other);

#endif
