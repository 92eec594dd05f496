/* A formulation on a background, without a grid: its kernels, and what the core derives from them.
 * Matrices are n × n in row-major order, for n field components. All of it is thread-safe. */
#ifndef KESTREL_MODEL_H
#define KESTREL_MODEL_H

#include <kestrel/background.h>
#include <kestrel/formulation.h>

typedef struct KestrelModel KestrelModel;

KESTREL_EXPORT const KestrelLayout *kestrel_model_fields(const KestrelModel *model);
/* NULL if the formulation has none. */
KESTREL_EXPORT const KestrelLayout *kestrel_model_constraints(const KestrelModel *model);
/* `speeds` is 0 without that kernel, and `no_symmetrizer` is set without that one. */
KESTREL_EXPORT const KestrelTraits *kestrel_model_traits(const KestrelModel *model);
KESTREL_EXPORT int kestrel_model_gauge_size(const KestrelModel *model);
/* The KestrelSymmetry flags of the background, less those that the parameters break. */
KESTREL_EXPORT unsigned kestrel_model_symmetries(const KestrelModel *model);

/* The background's length L, or 1 if it states none. */
KESTREL_EXPORT double kestrel_model_length(const KestrelModel *model);
/* The unit of each component of the fields or of the constraints: L^−p for a tensor that goes as
 * length^−p, with the background's length L, or 1 if it states none. */
KESTREL_EXPORT const double *kestrel_model_units(const KestrelModel *model,
                                                 const KestrelLayout *layout);

/* Room for one tile of any field, on the stack. */
#define KESTREL_TILE(name) _Alignas(64) double(name)[KESTREL_MAX_COMPONENTS * KESTREL_LANES]

/* The arguments of a kernel; see KestrelKernels. */
typedef struct {
    const double *u;
    const double *du[3];
    const double *gauge;
    const double *w;
    const double *normal;
    const double *spacetime; /* a KestrelSpacetime, as KESTREL_SPACETIME_SIZE components */
    int part;
    const double *dt_u;
    const double *position;
    const double *ddu; /* [xx xy xz yy yz zz][kestrel_layout_twice] */
    void *reserved[1];
} KestrelArguments;

/* Calls a kernel at one point. */
KESTREL_EXPORT void kestrel_model_evaluate(const KestrelModel *model, KestrelKernelId id,
                                           const KestrelArguments *arguments, double *out);
/* Calls a kernel on one aligned tile. */
KESTREL_EXPORT void kestrel_model_evaluate_tile(const KestrelModel *model, KestrelKernelId id,
                                                const KestrelArguments *arguments, double *out);
/* The derivative of a kernel at one point, exact to rounding. NULL members of `direction` are 0. */
KESTREL_EXPORT void kestrel_model_derive(const KestrelModel *model, KestrelKernelId id,
                                         const KestrelArguments *arguments,
                                         const KestrelArguments *direction, double *out);
/* The same on a tile, by a central difference: much faster, and good to about 1e-10. */
KESTREL_EXPORT void kestrel_model_difference_tile(const KestrelModel *model, KestrelKernelId id,
                                                  const KestrelArguments *arguments,
                                                  const KestrelArguments *direction, double *out);
/* n_k A^k w on a tile, from u, gauge, normal and w. Only for a system of first order. */
KESTREL_EXPORT void kestrel_model_principal_tile(const KestrelModel *model,
                                                 const KestrelArguments *arguments, double *out);

/* For `count` tiles of perturbations w at the same points, a vector C w such that w · C w is the
 * source of the energy: C = 2 S F + (∂_t(√g S) + ∂_k(√g S A^k))/√g. Needs a symmetrizer. */
KESTREL_EXPORT void kestrel_model_energy_source_tile(const KestrelModel *model, double time,
                                                     const double *coordinates, int count,
                                                     const double *w, double *out);

/* The background at one event. */
typedef struct {
    double event[4];
    KestrelSpacetime spacetime;
    double u[KESTREL_MAX_COMPONENTS];
    union {
        double dt_u[KESTREL_MAX_COMPONENTS];
        /* The struct cannot grow, and a system of second order leaves this room. */
        struct {
            double reserved[KESTREL_MAX_SECOND_ORDER];
            double ddu[6 * KESTREL_MAX_TWICE];
        };
    };
    double du[3][KESTREL_MAX_COMPONENTS];
    double gauge[KESTREL_MAX_COMPONENTS];
    double inverse_metric[3][3];
    double sqrt_g;
} KestrelLocal;

KESTREL_EXPORT void kestrel_model_spacetime(const KestrelModel *model, const double event[4],
                                            KestrelSpacetime *spacetime);
KESTREL_EXPORT void kestrel_model_local(const KestrelModel *model, const double event[4],
                                        KestrelLocal *local);
/* The same for any spacetime, be it no solution. Set `event` first: parameters that vary in space
 * are taken there. */
KESTREL_EXPORT void kestrel_model_local_from(const KestrelModel *model,
                                             const KestrelSpacetime *spacetime,
                                             KestrelLocal *local);
/* u, du, ddu and gauge, pointing into `local`. */
KESTREL_EXPORT KestrelArguments kestrel_local_arguments(const KestrelLocal *local);

/* The linearized system is ∂_t δu + A^k ∂_k δu = F δu. These give n_k A^k and F. A system of second
 * order is reduced along n: the first matrix acts on n^k ∂_k of the fields that have ddu, and on
 * the other fields themselves. What `enforce` removes moves with the normal observers. */
KESTREL_EXPORT void kestrel_model_principal(const KestrelModel *model, const KestrelLocal *local,
                                            const double normal[3], double *matrix);
KESTREL_EXPORT void kestrel_model_source(const KestrelModel *model, const KestrelLocal *local,
                                         double *matrix);

/* These need a symmetrizer: S or one of its parts; ∂_t(√g S)/√g; and the symmetric C. */
KESTREL_EXPORT void kestrel_model_symmetrizer(const KestrelModel *model, const KestrelLocal *local,
                                              int part, double *matrix);
KESTREL_EXPORT void kestrel_model_symmetrizer_rate(const KestrelModel *model,
                                                   const KestrelLocal *local, double *matrix);
KESTREL_EXPORT void kestrel_model_energy_source(const KestrelModel *model,
                                                const KestrelLocal *local, double *matrix);

#endif
