/* The loops that treat every point by itself, and the table of one instruction set. */
#include "support/simd/variant.h"

#define FOR_TURNS(at) for (int at = 0; (at) < KESTREL_LANES; (at) += WIDTH)                // NOLINT
#define FOR_ROWS(i, at) for (int i = at; (i) < rows * KESTREL_LANES; (i) += KESTREL_LANES) // NOLINT

static void to_cartesian(int rows, const double frame[3][3], const double *inverse_radius,
                         double *const gradient[3]) {
    double *const x = gradient[0];
    double *const y = gradient[1];
    double *const z = gradient[2];
    FOR_TURNS(at) {
        real jacobian[3][3];
        FOR(a)
            FOR(k) {
                jacobian[a][k] =
                    a < 2 ? frame[a][k] * load(inverse_radius + at) : REAL(frame[a][k]);
            }
        FOR_ROWS(i, at) {
            const real theta = load(x + i);
            const real phi = load(y + i);
            const real r = load(z + i);
            store(x + i, jacobian[0][0] * theta + jacobian[1][0] * phi + jacobian[2][0] * r);
            store(y + i, jacobian[0][1] * theta + jacobian[1][1] * phi + jacobian[2][1] * r);
            store(z + i, jacobian[0][2] * theta + jacobian[2][2] * r); /* ∂_z φ = 0 */
        }
    }
}

static void scale_add(int rows, double sign, const double *factor, const double *in,
                      const double *base, double *out) {
    FOR_TURNS(at) {
        const real scale = sign * load(factor + at);
        if (base) {
            FOR_ROWS(i, at) {
                store(out + i, scale * load(in + i) + load(base + i));
            }
        } else {
            FOR_ROWS(i, at) {
                store(out + i, scale * load(in + i));
            }
        }
    }
}

static void horner(int rows, const double *coefficient, const double *w, const double *speed,
                   const double *v, const double *base, double *out) {
    FOR_TURNS(at) {
        const real c = load(coefficient + at);
        const real lambda = load(speed + at);
        FOR_ROWS(i, at) {
            store(out + i,
                  (base ? load(base + i) : REAL(0)) + c * load(w + i) - lambda * load(v + i));
        }
    }
}

static void combine(int rows, double a, const double *x, double b, const double *y, double *out) {
    for (int i = 0; i < rows * KESTREL_LANES; i += WIDTH) {
        store(out + i, a * load(x + i) + b * load(y + i));
    }
}

static void scale_flush(int rows, double factor, double *data) {
    for (int i = 0; i < rows * KESTREL_LANES; i += WIDTH) {
        store(data + i, (factor * load(data + i) + 1e-100) - 1e-100);
    }
}

/* Returns the squares of the result. With a constant number of terms, their loop unrolls. */
KESTREL_INLINE real add_terms(int rows, const KestrelUpdate *stage, int terms, size_t offset,
                              int at, real weight, const double *k) {
    const KestrelUpdate own = *stage; /* which no store can change */
    double share[KESTREL_MAX_STAGES];
    for (int m = 0; m < terms; m++) {
        share[m] = stage->share[m];
    }
    real square = {0};
    FOR_ROWS(i, at) {
        const real u = load(own.start + offset + i);
        real increments = terms ? load(own.stages[0] + offset + i) - u : REAL(0);
        for (int m = 1; m < terms; m++) {
            increments += share[m] * (load(own.stages[m] + offset + i) - u);
        }
        const real value = u + (increments * own.factor + weight * load(k + i));
        store(own.out + offset + i, value);
        square += value * value;
    }
    return square;
}

static double update(int rows, const KestrelUpdate *stage, size_t offset, const double *live,
                     const double *k) {
    const double *start = stage->start + offset;
    double *out = stage->out + offset;
    _Alignas(64) double squares[KESTREL_LANES] = {0};
    FOR_TURNS(at) {
        const real weight = stage->weight * load(live + at);
        if (stage->terms == 0 && !stage->last) {
            FOR_ROWS(i, at) {
                store(out + i, load(start + i) + weight * load(k + i));
            }
            continue;
        }
        const real square = stage->terms == 2 ? add_terms(rows, stage, 2, offset, at, weight, k)
                            : stage->terms == 3
                                ? add_terms(rows, stage, 3, offset, at, weight, k)
                                : add_terms(rows, stage, stage->terms, offset, at, weight, k);
        store(squares + at, stage->last ? square : REAL(0));
    }
    return ((squares[0] + squares[1]) + (squares[2] + squares[3])) +
           ((squares[4] + squares[5]) + (squares[6] + squares[7]));
}

/* a < b ? yes : no, lane by lane. */
KESTREL_INLINE real if_less(real a, real b, real yes, real no) {
#if KESTREL_WIDTH > 1
    typedef __typeof__(a < b) Mask;
    const Mask less = a < b;
    return (real)(((Mask)yes & less) | ((Mask)no & ~less));
#else
    return a < b ? yes : no;
#endif
}

static void raise_to_share(int rows, const double *scale, const double *x, const double *v,
                           double *largest) {
    FOR_TURNS(at) {
        real most = load(largest + at);
        FOR_ROWS(i, at) {
            const real change = load(v + i);
            const real value = load(x + i);
            const real share = if_less(change, -change, -change, change) /
                               (scale[i / KESTREL_LANES] + if_less(value, -value, -value, value));
            most = if_less(most, share, share, most);
        }
        store(largest + at, most);
    }
}

static gboolean interpolate(KestrelMatrixFunction function, KestrelPolynomial *polynomial) {
    const int count = polynomial->count;
    const real zero = {0};
    FOR_TURNS(at) {
        real speed[KESTREL_MAX_SPEEDS] = {0};
        real value[KESTREL_MAX_SPEEDS];
        for (int i = 0; i < count; i++) {
            real next = load(polynomial->speed[i] + at);
            for (int j = 0; j < i; j++) {
                const real lower = if_less(next, speed[j], next, speed[j]);
                next = if_less(next, speed[j], speed[j], next);
                speed[j] = lower;
            }
            speed[i] = next;
        }
        /* Speeds this close are one speed, and this close to zero they do not enter. */
        const real tiny = 1e-9 * if_less(-speed[0], speed[count - 1], speed[count - 1], -speed[0]);
        for (int i = 0; i < count; i++) {
            const real size = if_less(speed[i], zero, -speed[i], speed[i]);
            const real entering = function == KESTREL_INFLOW ? size : REAL(1);
            value[i] =
                function == KESTREL_ABSOLUTE ? size : if_less(speed[i], -tiny, entering, zero);
        }
        /* Newton's divided differences. At a repeated speed any slope will do, as A has a basis of
         * eigenvectors. */
        for (int order = 1; order < count; order++) {
            for (int i = count - 1; i >= order; i--) {
                const real gap = speed[i] - speed[i - order];
                value[i] = if_less(tiny, gap, (value[i] - value[i - 1]) / gap, zero);
            }
        }
        for (int i = 0; i < count; i++) {
            store(polynomial->speed[i] + at, speed[i]);
            store(polynomial->coefficient[i] + at, value[i]);
        }
    }
    gboolean any = function == KESTREL_ABSOLUTE;
    for (int lane = 0; !any && lane < KESTREL_LANES; lane++) {
        any = polynomial->coefficient[0][lane] != 0;
    }
    return any;
}

extern const KestrelSimd VARIANT(simd);
const KestrelSimd VARIANT(simd) = {
    .name = G_STRINGIFY(KESTREL_VARIANT),
    .mix = VARIANT(mix),
    .sparse = VARIANT(sparse),
    .table = VARIANT(table),
    .stencil_along = VARIANT(stencil_along),
    .stencil_across = VARIANT(stencil_across),
    .to_cartesian = to_cartesian,
    .scale_add = scale_add,
    .horner = horner,
    .combine = combine,
    .raise_to_share = raise_to_share,
    .scale_flush = scale_flush,
    .update = update,
    .interpolate = interpolate,
};
