/* The formulation's own condition, which lets no constraint violation in. The core calls its
 * `boundary` kernel. */
#include <kestrel/boundary.h>

static const KestrelParameter parameters[] = {
    {"physical", KESTREL_BOOLEAN, .fallback = "true",
     .help =
         "Keep the incoming Weyl field at the background's; otherwise freeze the physical fields"},
    {0},
};

static unsigned kernel(const KestrelSection *section) {
    return kestrel_get_boolean(section, "physical") ? KESTREL_BOUNDARY_PHYSICAL : 0;
}

static const KestrelBoundary methods = {.kernel = kernel};

KESTREL_PLUGIN(
    KESTREL_BOUNDARY, methods, .name = "constraint-preserving",
    .summary = "No constraint violation enters; for a formulation with its own condition",
    .parameters = parameters, .provides = "boundary", .since = 2);
