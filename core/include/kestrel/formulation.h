/* Formulation plugins: a first-order system ∂_t u + A^k ∂_k u = F. The equations themselves are
 * the kernels of kernel.h. */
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
} KestrelKernelId;

/* The rest is how the core calls kernels. KESTREL_KERNELS takes care of it. */

enum { KESTREL_CALL_INPUTS = 8 };

/* The inputs are in the order of KestrelPoint. Each is a tile, or for the complex kernels one
 * point. */
typedef struct {
    const void *input[KESTREL_CALL_INPUTS];
    int input_size[KESTREL_CALL_INPUTS];
    void *output;
    int output_size;
    int part;
} KestrelCall;

typedef struct {
    gboolean (*has)(KestrelKernelId id);
    void (*call)(KestrelKernelId id, const void *self, const KestrelCall *call);
} KestrelKernelTable;

#endif
