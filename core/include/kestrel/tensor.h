/* Tensor fields, declared by the symmetry of their indices. */
#ifndef KESTREL_TENSOR_H
#define KESTREL_TENSOR_H

#include <kestrel/error.h>

enum { KESTREL_MAX_RANK = 4, KESTREL_MAX_COMPONENTS = 256 };
/* For a system of second order: the most components, and the most with second derivatives. */
enum { KESTREL_MAX_SECOND_ORDER = 64, KESTREL_MAX_TWICE = 32 };

typedef enum {
    /* A field that is the metric. `estimate` can keep it beside the outgoing fields. */
    KESTREL_TENSOR_METRIC = 1U << 0U,
    /* A constraint that has a norm of its own, but is left out of the main one. */
    KESTREL_TENSOR_AUXILIARY = 1U << 1U,
    /* One that gains a further sign under reflections, as the magnetic field does. */
    KESTREL_TENSOR_PSEUDO = 1U << 2U,
    /* A field whose second derivatives the kernels get. These come first in the list. */
    KESTREL_TENSOR_SECOND_ORDER = 1U << 8U,
    /* The evolved shift, toward which lopsided differences lean in place of the background's. */
    KESTREL_TENSOR_SHIFT = 1U << 9U,
} KestrelTensorFlags;

/* `indices` is like "", "i", "(ij)", "k(ij)" or "[kl](ij)". The letters a to h run over t, x, y, z
 * and the others over x, y, z. Round and square brackets hold a symmetric and an antisymmetric
 * pair. Independent components are stored with the last index running fastest: "(ij)" is xx xy xz
 * yy yz zz, and "[ij]" is xy xz yz. A list of tensors ends with {0}. */
typedef struct {
    const char *name;
    const char *indices;
    unsigned flags;
    void *reserved[2];
} KestrelTensor;

typedef struct {
    char name[48]; /* such as "M_xyz" */
    int tensor;    /* its place in the list */
    int rank;
    int index[KESTREL_MAX_RANK]; /* 0 is t, and 1 to 3 are x, y, z */
    int multiplicity;            /* how many entries of the full tensor it stands for */
} KestrelComponent;

/* The components of a list of tensors. */
typedef struct KestrelLayout KestrelLayout;

KESTREL_EXPORT KestrelLayout *kestrel_layout_new(const KestrelTensor *tensors, GError **error);
KESTREL_EXPORT void kestrel_layout_free(KestrelLayout *layout);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelLayout, kestrel_layout_free)

KESTREL_EXPORT int kestrel_layout_size(const KestrelLayout *layout);
/* How many components have KESTREL_TENSOR_SECOND_ORDER. It is 0 for a system of first order. */
KESTREL_EXPORT int kestrel_layout_twice(const KestrelLayout *layout);
KESTREL_EXPORT int kestrel_layout_tensors(const KestrelLayout *layout);
KESTREL_EXPORT const KestrelTensor *kestrel_layout_tensor(const KestrelLayout *layout, int tensor);
KESTREL_EXPORT const KestrelComponent *kestrel_layout_component(const KestrelLayout *layout,
                                                                int component);

/* The component that stores an entry of a tensor, and its sign; -1 if the entry is always zero. */
KESTREL_EXPORT int kestrel_layout_find(const KestrelLayout *layout, int tensor, const int *index,
                                       int *sign);

/* Applies `matrix` to every spatial index: out_ij = matrix_ia matrix_jb in_ab. With a rotation it
 * rotates the tensors, and with the inverse metric it raises their indices. */
KESTREL_EXPORT void kestrel_layout_transform(const KestrelLayout *layout, const double matrix[3][3],
                                             const double *in, double *out);
/* The same on a tile, with a matrix for each lane as 9 components. */
KESTREL_EXPORT void kestrel_layout_transform_tile(const KestrelLayout *layout, const double *matrix,
                                                  const double *in, double *out);

#endif
