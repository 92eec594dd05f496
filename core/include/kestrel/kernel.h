/* The pointwise equations of a formulation, written once over `real` (see real.h).
 *
 * Compiled as it is, the file works over complex numbers: complete, but slow. Compiled again with
 * -DKESTREL_VARIANT=NAME -DKESTREL_WIDTH=N and linked into the same module, it gains the fast path
 * for one instruction set. So everything in the file is static. */
#ifndef KESTREL_KERNEL_H
#define KESTREL_KERNEL_H

#ifdef KESTREL_REAL_H
#error "include <kestrel/kernel.h> before any header that uses `real`"
#endif

#include <kestrel/formulation.h>
#include <kestrel/jet.h>
#include <string.h>

/* The arguments of a kernel. Those that KestrelKernels does not list for it are NULL. */
typedef struct {
    const real *u;
    const real *du[3]; /* ∂_k u */
    const real *gauge;
    const real *w;      /* a perturbation of u */
    const real *normal; /* a one-form n_k, not normalized */
    const KestrelSpacetime *spacetime;
    int part;
    const real *dt_u;      /* ∂_t u before the boundary condition */
    const real *position;  /* x, y, z */
    const real *ddu[3][3]; /* ∂_k ∂_l of the fields with KESTREL_TENSOR_SECOND_ORDER */
} KestrelPoint;

typedef void (*KestrelKernel)(const void *self, const KestrelPoint *point, real *out);

typedef struct {
    /* u, du, ddu, gauge → ∂_t u. In a system of first order it must be linear in du, apart from
     * terms free of it. In one of second order, call q the fields that have ddu, and v the others.
     * The rates of q must be linear in v and ∂q, and free of ∂v and ∂∂q; those of v linear in ∂v
     * and ∂∂q; and the coefficients of all these may depend on q and the gauge alone. */
    KestrelKernel rhs;
    /* spacetime → u. It may use first derivatives, but not for the fields that have ddu. */
    KestrelKernel fields;
    /* spacetime, position → the fixed functions that the equations need. It may use second
     * derivatives, but not for values on which A^k depends. Optional. */
    KestrelKernel gauge;
    /* u, du, ddu, gauge → the components of the constraints. Optional. */
    KestrelKernel constraints;
    /* u, gauge, normal → the distinct eigenvalues of n_k A^k, in any order. Optional. */
    KestrelKernel speeds;
    /* u, gauge, w, part → S w, such that the energy density is the plain sum of w[α] out[α]. `part`
     * is a sub-symmetrizer, with its weight, or KESTREL_WHOLE. Optional. */
    KestrelKernel symmetrizer;
    /* u, du, gauge, dt_u, normal, position, part → what a constraint-preserving boundary adds to
     * ∂_t u. The normal points outward, and `part` holds KestrelBoundaryFlags. Only incoming fields
     * may change. The core subtracts what the background gets. Optional. */
    KestrelKernel boundary;
    /* u, gauge → u, changed so that its algebraic constraints hold. Initial data and each stage
     * pass through it, and spectra keep to the perturbations that it leaves alone. Optional, and
     * only for a system of second order, which has neither of the two kernels above. */
    KestrelKernel enforce;
} KestrelKernels;

/* Loops over tensor indices. They are unrolled in the SIMD copies, where components then live in
 * registers. */
#if defined(KESTREL_VARIANT) && !defined(KESTREL_NO_UNROLL)
#define KESTREL_UNROLL _Pragma("GCC unroll 32")
#define KESTREL_INLINE __attribute__((always_inline)) static inline
#else
#define KESTREL_UNROLL
#define KESTREL_INLINE static inline
#endif
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared as variables */
#define FOR_N(i, n) KESTREL_UNROLL for (int i = 0; i < (n); i++)
#define FOR(i) FOR_N(i, 3)
#define FOR_SYM_N(i, j, n)                                                                         \
    FOR_N(i, n)                                                                                    \
    KESTREL_UNROLL for (int j = i; j < (n); j++)
#define FOR_SYM(i, j) FOR_SYM_N(i, j, 3) /* i <= j */
/* NOLINTEND(bugprone-macro-parentheses) */

/* The place of T_ij among the components of a symmetric tensor in n dimensions. */
KESTREL_INLINE int kestrel_pair(int i, int j, int n) {
    return i <= j ? i * (2 * n - 1 - i) / 2 + j : j * (2 * n - 1 - j) / 2 + i;
}

/* Inverts a symmetric matrix, and returns its determinant. */
KESTREL_INLINE real kestrel_invert(real g[3][3], real inverse[3][3]) {
    FOR_SYM(i, j) {
        inverse[i][j] = g[(i + 1) % 3][(j + 1) % 3] * g[(i + 2) % 3][(j + 2) % 3] -
                        g[(i + 1) % 3][(j + 2) % 3] * g[(i + 2) % 3][(j + 1) % 3];
    }
    const real det = g[0][0] * inverse[0][0] + g[0][1] * inverse[0][1] + g[0][2] * inverse[0][2];
    const real scale = 1 / det;
    FOR_SYM(i, j) {
        inverse[j][i] = inverse[i][j] = scale * inverse[i][j];
    }
    return det;
}

static inline KestrelKernel kestrel_kernel_find(const KestrelKernels *kernels, KestrelKernelId id) {
    const KestrelKernel list[] = {kernels->rhs,         kernels->fields, kernels->gauge,
                                  kernels->constraints, kernels->speeds, kernels->symmetrizer,
                                  kernels->boundary,    kernels->enforce};
    return (size_t)id < G_N_ELEMENTS(list) ? list[id] : NULL;
}

static inline void kestrel_kernel_apply(KestrelKernel kernel, const void *self,
                                        const void *const input[KESTREL_INPUT_COUNT],
                                        const KestrelCall *call, void *output) {
    KestrelPoint point = {
        .u = input[KESTREL_INPUT_U],
        .du = {input[KESTREL_INPUT_DX], input[KESTREL_INPUT_DY], input[KESTREL_INPUT_DZ]},
        .gauge = input[KESTREL_INPUT_GAUGE],
        .w = input[KESTREL_INPUT_W],
        .normal = input[KESTREL_INPUT_NORMAL],
        .spacetime = input[KESTREL_INPUT_SPACETIME],
        .part = call->part,
        .dt_u = input[KESTREL_INPUT_DT_U],
        .position = input[KESTREL_INPUT_POSITION]};
    const real *ddu = input[KESTREL_INPUT_DDU];
    FOR_SYM(k, l) {
        point.ddu[k][l] = point.ddu[l][k] =
            ddu ? ddu + kestrel_pair(k, l, 3) * (call->inputs[KESTREL_INPUT_DDU].size / 6) : NULL;
    }
    kernel(self, &point, output);
}

static inline void kestrel_kernel_call(KestrelKernel kernel, const void *self,
                                       const KestrelCall *call) {
    const int count = MIN(call->input_count, (int)KESTREL_INPUT_COUNT);
    const void *input[KESTREL_INPUT_COUNT] = {0};
#if !defined(KESTREL_VARIANT) || KESTREL_WIDTH == 8
    for (int i = 0; i < count; i++) {
        input[i] = call->inputs[i].values;
    }
    kestrel_kernel_apply(kernel, self, input, call, call->output);
#else
    /* A tile holds several vectors of this width, which take turns. */
    enum { TURNS = KESTREL_LANES / KESTREL_WIDTH };
    real packed[KESTREL_INPUT_ROOM];
    real output[KESTREL_MAX_COMPONENTS];
    for (int turn = 0; turn < TURNS; turn++) {
        real *next = packed;
        for (int i = 0; i < count; i++) {
            const real *tile = call->inputs[i].values;
            input[i] = tile ? next : NULL;
            for (int c = 0; tile && c < call->inputs[i].size; c++) {
                *next++ = tile[c * TURNS + turn];
            }
        }
        kestrel_kernel_apply(kernel, self, input, call, output);
        for (int c = 0; c < call->output_size; c++) {
            ((real *)call->output)[c * TURNS + turn] = output[c];
        }
    }
#endif
}

#ifdef KESTREL_VARIANT
#define KESTREL_KERNEL_TABLE G_PASTE(kestrel_kernels_, KESTREL_VARIANT)
#else
#define KESTREL_KERNEL_TABLE kestrel_kernels_complex
#endif

/* KESTREL_KERNELS(.rhs = rhs, .fields = fields, ...); */
#define KESTREL_KERNELS(...)                                                                       \
    static const KestrelKernels kestrel_kernels = {__VA_ARGS__};                                   \
    static gboolean kestrel_kernels_has(KestrelKernelId id) {                                      \
        return kestrel_kernel_find(&kestrel_kernels, id) != NULL;                                  \
    }                                                                                              \
    static void kestrel_kernels_call(KestrelKernelId id, const void *self,                         \
                                     const KestrelCall *call) {                                    \
        kestrel_kernel_call(kestrel_kernel_find(&kestrel_kernels, id), self, call);                \
    }                                                                                              \
    KESTREL_EXPORT extern const KestrelKernelTable KESTREL_KERNEL_TABLE;                           \
    const KestrelKernelTable KESTREL_KERNEL_TABLE = {kestrel_kernels_has, kestrel_kernels_call}

#endif
