/* The parameters of BSSN, Z4c and CCZ4. Each lists the keys that it has. */
#ifndef CONFORMAL_PARAMETERS_H
#define CONFORMAL_PARAMETERS_H

#include <kestrel/formulation.h>

typedef enum { ONE_PLUS_LOG, HARMONIC, FIXED } Slicing;

typedef struct {
    Slicing slicing;
    gboolean fixed_shift, sources;
    double advect_lapse, advect_shift; /* 1 or 0 */
    double eta, mu;
    double xi, kappa1, kappa2, kappa3;
    gboolean divide_by_lapse;
    gboolean eta_given, kappa1_given;
} Conformal;

// clang-format off
#define GAUGE_PARAMETERS                                                                           \
    {"lapse", KESTREL_CHOICE, .fallback = "one-plus-log", .range = "one-plus-log|harmonic|fixed",  \
     .help = "d0 α = −2αK, d0 α = −α²K, or the background's lapse"},                               \
    {"shift", KESTREL_CHOICE, .fallback = "gamma-driver", .range = "gamma-driver|fixed",           \
     .help = "d0 β = B with d0 B = mu d0 Λ − eta B, or the background's shift"},                   \
    {"eta", KESTREL_REAL, .scaled_default = TRUE, .fallback = "2",                                 \
     .help = "The damping of the shift. The default is in units of 1/M"},                          \
    {"mu", KESTREL_REAL, .fallback = "0.75", .range = "[0, inf)",                                  \
     .help = "The strength of the Gamma driver"},                                                  \
    {"advect_lapse", KESTREL_BOOLEAN, .fallback = "true",                                          \
     .help = "Whether d0 is ∂_t − β^k ∂_k in the equation of the lapse, or ∂_t"},                  \
    {"advect_shift", KESTREL_BOOLEAN, .fallback = "true",                                          \
     .help = "The same in the equations of β and B"},                                              \
    {"gauge_source", KESTREL_BOOLEAN, .fallback = "true",                                          \
     .help = "Add to each gauge equation the fixed source that makes the background a solution"}

#define DAMPING_PARAMETERS(divided)                                                                \
    {"kappa1", KESTREL_REAL, .scaled_default = TRUE, .fallback = "0.1",                            \
     .help = "The damping of the constraints. The default is in units of 1/M"},                    \
    {"kappa2", KESTREL_REAL, .fallback = "0", .help = "The further damping of Theta"},             \
    {"divide_by_lapse", KESTREL_BOOLEAN, .fallback = (divided),                                    \
     .help = "Replace kappa1 by kappa1/α, so that it damps in coordinate time"}
// clang-format on

void *conformal_create(const KestrelSection *section, KestrelSimulation *simulation,
                       GError **error);
void conformal_set_length(void *self, double length);
void conformal_traits(const void *self, KestrelTraits *traits);
void conformal_report(const void *self, KestrelReport report, void *sink);

#endif
