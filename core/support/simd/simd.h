/* The core's inner loops, compiled once for each instruction set.
 * A "row" is KESTREL_LANES doubles: one component of a tile. All arrays are aligned. */
#ifndef KESTREL_SIMD_SIMD_H
#define KESTREL_SIMD_SIMD_H

#include <kestrel/formulation.h>
#include <kestrel/stepper.h>
#include <stdint.h>

/* A small dense matrix, as [column][row]. */
typedef struct {
    int rows, columns;
    double *entries;
} KestrelMatrix;

/* A matrix that is even or odd under a reflection needs only half of its entries. A "mirror" is
 * the partner of the first line; the partners of the others lie at falling addresses. */
typedef enum {
    KESTREL_MIX_PLAIN,
    KESTREL_MIX_SUMS,        /* of each input line and its partner; the first is its own */
    KESTREL_MIX_DIFFERENCES, /* of each input line and its partner */
    KESTREL_MIX_UNFOLD, /* add the result to each output line, and subtract it for the partner */
} KestrelMixMode;

/* out[i] = Σ_j matrix_ij in[j], for lines of `length` doubles. Distances are in doubles. */
typedef struct {
    KestrelMixMode mode;
    const double *in;
    double *out;
    ptrdiff_t in_stride, out_stride, mirror;
    int length;
} KestrelMix;

/* A sparse matrix that acts on rows. Its own rows come in groups that share their columns, so that
 * one load serves several products. Offsets are in doubles. */
enum { KESTREL_SPARSE_GROUP = 8 };
typedef struct {
    int rows, groups;
    int *indices;   /* for each group: its rows, its columns, and the offsets of both */
    double *values; /* for each group: [column][row] */
    size_t entries; /* how many of the values are not zero */
} KestrelSparse;

/* One tile's share of the matrices D and J of an axis. Across tiles, an entry has one coefficient
 * and reads whole rows. Along the lanes, it has one for each lane and reads a single point. */
typedef struct {
    int count;
    ptrdiff_t *offset; /* in doubles */
    double *derivative;
    double *jump; /* NULL if the method has none */
} KestrelStencil;

/* The layout behind KestrelTable. Within a row, constant entries come first. */
enum { KESTREL_TABLE_GROUP = 8 };
typedef struct {
    int32_t input;  /* the offset of the input row, in doubles */
    int32_t values; /* which of the stored functions multiplies `scale` */
    double scale;
} KestrelTableEntry;

struct KestrelTable {
    const struct KestrelSimd *simd;
    int size, tiles, functions;
    gboolean repeats; /* whether the values are those of one tile, which serve all */
    int *end;         /* [row][constant, varying] */
    KestrelTableEntry *entries;
    double *values; /* [group of tiles][function][tile in the group][lane] */
};

/* A function of n_k A^k, as the polynomial that takes its values at the eigenvalues:
 * c₀ + (A − λ₀)(c₁ + (A − λ₁)(c₂ + ...)). */
typedef enum {
    KESTREL_ABSOLUTE, /* |λ| */
    KESTREL_INCOMING, /* 1 where λ < 0, and otherwise 0 */
    KESTREL_INFLOW,   /* their product */
} KestrelMatrixFunction;

typedef struct {
    _Alignas(64) double speed[KESTREL_MAX_SPEEDS][KESTREL_LANES];
    double coefficient[KESTREL_MAX_SPEEDS][KESTREL_LANES];
    int count;
} KestrelPolynomial;

/* One Runge-Kutta stage: out = start + factor Σ share_m (stages_m − start) + weight k. */
typedef struct {
    const double *start;
    double *out;
    double weight;
    gboolean last;
    int terms;
    double factor;
    const double *share;
    const double *stages[KESTREL_MAX_STAGES];
} KestrelUpdate;

typedef struct KestrelSimd {
    const char *name;

    void (*mix)(const KestrelMatrix *matrix, const KestrelMix *mix);
    void (*sparse)(const KestrelSparse *matrix, const double *in, double *out);
    void (*table)(const struct KestrelTable *table, const double *in, gboolean add, double *out);

    /* For the `rows` components of one tile. */
    void (*stencil_along)(const KestrelStencil *stencil, int rows, const double *in,
                          double *derivative, double *jump);
    void (*stencil_across)(const KestrelStencil *stencil, int rows, const double *in,
                           double *derivative, double *jump);
    /* From ∂_θ, ∂_φ and ∂_r in gradient[0], [1] and [2] to ∂_x, ∂_y and ∂_z. frame[a][k] is the
     * gradient of the coordinate a at unit radius. */
    void (*to_cartesian)(int rows, const double frame[3][3], const double *inverse_radius,
                         double *const gradient[3]);

    /* out = (sign factor) ⊙ in + base, with one factor for each lane. `base` may be NULL. */
    void (*scale_add)(int rows, double sign, const double *factor, const double *in,
                      const double *base, double *out);
    /* out = coefficient ⊙ w − speed ⊙ v + base, likewise. */
    void (*horner)(int rows, const double *coefficient, const double *w, const double *speed,
                   const double *v, const double *base, double *out);
    /* out = a x + b y */
    void (*combine)(int rows, double a, const double *x, double b, const double *y, double *out);
    /* Raises each lane of `largest` to |v|/(scale + |x|), with one scale for each row. */
    void (*raise_to_share)(int rows, const double *scale, const double *x, const double *v,
                           double *largest);
    /* data = factor × data, with results below 1e-116 flushed to zero. */
    void (*scale_flush)(int rows, double factor, double *data);
    /* On the tile at `offset`. k counts only in the lanes where `live` is 1. In the last stage,
     * returns the sum of squares of the new state. */
    double (*update)(int rows, const KestrelUpdate *update, size_t offset, const double *live,
                     const double *k);

    /* Sorts the speeds, and finds the coefficients. Returns FALSE if the function is zero. */
    gboolean (*interpolate)(KestrelMatrixFunction function, KestrelPolynomial *polynomial);
} KestrelSimd;

/* The best that this processor has, or the one that KESTREL_SIMD names. */
const KestrelSimd *kestrel_simd_choose(GError **error);
/* The next one down, or NULL. */
const KestrelSimd *kestrel_simd_below(const KestrelSimd *simd);

#endif
