/* The constants of one member of the KST family. Labels such as e:mdef are those of Lindblom and
 * Scheel (2002). */
#ifndef KST_PARAMETERS_H
#define KST_PARAMETERS_H

#include <kestrel/formulation.h>

/* A map of the form of e:pdef and e:mdef:
 *
 *     P_ij  = p K_ij + z g_ij K
 *     M_kij = k D_kij + e D_(ij)k + g_ij (a d_k + b b_k) + g_k(i (c d_j) + d b_j))
 *
 * with the traces d_k = g^ab D_kab and b_k = g^ab D_abk. The kinematical transformation T, its
 * inverse and the symmetrizer all have this form. */
typedef struct {
    double p, z, k, a, b, c, d, e;
} KstMap;

/* The constants of e:sab. */
typedef struct {
    double A[2], B[2], C[5];
} KstForm;

/* The same form with its indices lowered, as a map. */
typedef struct {
    double metric, metric_trace;
    KstMap map;
} KstSymmetrizer;

enum { KST_PARTS = 4, KST_MAX_SPEEDS = 9 };

typedef struct {
    double gamma, zeta, eta, chi, sigma;
    KstMap forward, inverse;

    double squared_speeds[3];      /* v₁², v₂², v₃² */
    double speeds[KST_MAX_SPEEDS]; /* the distinct ones, relative to normal observers */
    int speed_count;

    double weights[KST_PARTS];
    gboolean weights_given;

    const char *no_symmetrizer;
    int parts;
    KstForm fundamental_form, form;
    KstSymmetrizer whole, part[KST_PARTS];
} Kst;

extern const KestrelParameter kst_parameters[];
gboolean kst_check(const KestrelSection *section, GError **error);
void *kst_create(const KestrelSection *section, KestrelSimulation *simulation, GError **error);
void kst_set_length(void *self, double length);
void kst_traits(const void *self, KestrelTraits *traits);
void kst_report(const void *self, KestrelReport report, void *sink);

/* The constants μ_A and ν_A of the principal part, under a transformation and its inverse. */
void kst_principal_constants(const Kst *kst, const KstMap *hat, const KstMap *bar, double mu[6],
                             double nu[6]);
/* Fills the last group of members, from the weights A₁, A₂, B₁⁰, B₂⁰. */
void kst_find_symmetrizer(Kst *kst, const double weights[KST_PARTS]);

#endif
