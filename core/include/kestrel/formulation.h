/* Formulation plugins: a first-order system ∂_t u + A^k ∂_k u = F, or one of second order in space.
 * The equations themselves are the kernels of kernel.h. */
#ifndef KESTREL_FORMULATION_H
#define KESTREL_FORMULATION_H

#include <kestrel/plugin.h>
#include <kestrel/tensor.h>

enum { KESTREL_MAX_SPEEDS = 16, KESTREL_MAX_PARTS = 8, KESTREL_WHOLE = -1 };

/* What depends on the parameters. */
typedef struct {
    /* How many values the `speeds` kernel gives. Each one costs time in upwinding. */
    int speeds;
    /* The names of the sub-symmetrizers, if the symmetrizer is a sum of several. */
    const char *parts[KESTREL_MAX_PARTS];
    /* Why no symmetrizer exists for these parameters, or NULL. The plugin owns the text. */
    const char *no_symmetrizer;
    /* For parameters that vary in space (see profile.h): the shortest length on which they do, the
     * radius beyond which they are constant to rounding, and the KestrelSymmetry flags that they
     * break. */
    double variation_length, variation_radius;
    unsigned asymmetries;
} KestrelTraits;

/* Receives one number for `analyze` and `check`. The group "parameters" holds the resolved
 * parameters; other groups are the formulation's own. */
typedef void (*KestrelReport)(void *sink, const char *group, const char *name, double value);

typedef struct {
    const KestrelTensor *fields;
    const KestrelTensor *constraints; /* optional */
    int gauge_size;                   /* how many values the `gauge` kernel gives */

    void (*traits)(const void *self, KestrelTraits *traits);            /* optional */
    void (*report)(const void *self, KestrelReport report, void *sink); /* optional */

    /* Optional. Comes after `create`, with the background's length, or 1 if it states none. */
    void (*set_length)(void *self, double length);
} KestrelFormulation;

typedef enum {
    KESTREL_KERNEL_RHS,
    KESTREL_KERNEL_FIELDS,
    KESTREL_KERNEL_GAUGE,
    KESTREL_KERNEL_CONSTRAINTS,
    KESTREL_KERNEL_SPEEDS,
    KESTREL_KERNEL_SYMMETRIZER,
    KESTREL_KERNEL_BOUNDARY,
    KESTREL_KERNEL_ENFORCE,
    KESTREL_KERNEL_COUNT,
} KestrelKernelId;

/* What `part` holds for the `boundary` kernel. */
typedef enum {
    KESTREL_BOUNDARY_PHYSICAL = 1U << 0U, /* control the physical fields; otherwise freeze them */
    KESTREL_BOUNDARY_SPHERE = 1U << 1U,   /* a sphere about the origin; otherwise a plane */
} KestrelBoundaryFlags;

/* The rest is how the core calls kernels. KESTREL_KERNELS takes care of it. */

/* The members of KestrelPoint. A new input goes at the end. */
typedef enum {
    KESTREL_INPUT_U,
    KESTREL_INPUT_DX,
    KESTREL_INPUT_DY,
    KESTREL_INPUT_DZ,
    KESTREL_INPUT_GAUGE,
    KESTREL_INPUT_W,
    KESTREL_INPUT_NORMAL,
    KESTREL_INPUT_SPACETIME,
    KESTREL_INPUT_DT_U,
    KESTREL_INPUT_POSITION,
    KESTREL_INPUT_DDU,
    KESTREL_INPUT_COUNT,
} KestrelInputId;

enum {
    KESTREL_CALL_INPUTS = 8,                         /* those of release 1 */
    KESTREL_INPUT_ROOM = 9 * KESTREL_MAX_COMPONENTS, /* for the components of all inputs */
};

/* A tile, or for the complex kernels one point; or NULL. */
typedef struct {
    const void *values;
    int size;
} KestrelInput;

typedef struct {
    /* The first of `inputs` once more, where plugins of release 1 look for them. */
    const void *input[KESTREL_CALL_INPUTS];
    int input_size[KESTREL_CALL_INPUTS];
    void *output;
    int output_size;
    int part;
    /* The list stays last, so that it can grow. A plugin reads those that both sides know. */
    int input_count;
    KestrelInput inputs[KESTREL_INPUT_COUNT];
} KestrelCall;

typedef struct {
    gboolean (*has)(KestrelKernelId id);
    void (*call)(KestrelKernelId id, const void *self, const KestrelCall *call);
} KestrelKernelTable;

#endif
