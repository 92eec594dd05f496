/* The leading modes of a line, of one j or of one m, on a grid that is refined until they can be
 * trusted. */
#ifndef KESTREL_MODES_LEADING_MODES_H
#define KESTREL_MODES_LEADING_MODES_H

#include "commands/modes/convergence.h"
#include "runtime/job/job.h"

typedef struct {
    KestrelParity parity;
    int rung;
    double complex value;
} KestrelEigenvalue;

typedef struct {
    int j;
    int level;           /* of the plan's resolution that the modes come from */
    GArray *modes;       /* of KestrelMode, the fastest first */
    GArray *eigenvalues; /* of KestrelEigenvalue: all that were found, with frequencies >= 0 */
    /* As bits, the parities in which the eigenvalue that modes.near means has yet to converge. */
    unsigned missed;
    double mismatch;     /* with a ray, see kestrel_resolution_mismatch; otherwise 0 */
    int points, members; /* of an eigenfunction */
    double *axis;        /* x or r */
} KestrelLeadingModes;

/* Starts at a level of the plan, and refines while the survey is unsettled beside `rival`, the
 * fastest converged mode of any other j, which may be NULL. With `refine` off, it stays there. */
KestrelLeadingModes *kestrel_leading_new(const KestrelJob *job, const KestrelModesPlan *plan,
                                         KestrelCoefficients *coefficients, int j, int level,
                                         gboolean refine, const KestrelMode *rival, GError **error);
void kestrel_leading_free(KestrelLeadingModes *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelLeadingModes, kestrel_leading_free)

/* The faster of `rival` and the survey's converged modes; NULL if there is none. */
const KestrelMode *kestrel_leading_leader(const KestrelLeadingModes *survey,
                                          const KestrelMode *rival);
/* Whether the survey's grid may lack a mode altogether. */
gboolean kestrel_leading_is_coarse(const KestrelModesPlan *plan, const KestrelLeadingModes *survey);
/* Whether a finer grid could change the leading rate or the verdict, and the plan allows one. */
gboolean kestrel_leading_is_unsettled(const KestrelModesPlan *plan,
                                      const KestrelLeadingModes *survey, const KestrelMode *rival);

/* The largest growth rate at one resolution, unjudged; −∞ if there is no eigenvalue. With a ray
 * it is at least 0, where the continuum ends. */
gboolean kestrel_leading_rate(const KestrelModesPlan *plan, int j, int points, double *rate,
                              GError **error);

#endif
