/* The leading modes of a line or of one j, on a grid that is refined until they can be trusted. */
#ifndef KESTREL_MODES_SURVEY_H
#define KESTREL_MODES_SURVEY_H

#include "job/job.h"
#include "modes/convergence.h"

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
    int points, members; /* of an eigenfunction */
    double *axis;        /* x or r */
} KestrelSurvey;

/* Starts at a level of the plan, and refines while the survey is unsettled beside `rival`, the
 * fastest converged mode of any other j, which may be NULL. With `refine` off, it stays there. */
KestrelSurvey *kestrel_survey_new(const KestrelJob *job, const KestrelModesPlan *plan, int j,
                                  int level, gboolean refine, const KestrelMode *rival,
                                  GError **error);
void kestrel_survey_free(KestrelSurvey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSurvey, kestrel_survey_free)

/* The faster of `rival` and the survey's converged modes; NULL if there is none. */
const KestrelMode *kestrel_survey_leader(const KestrelSurvey *survey, const KestrelMode *rival);
/* Whether a finer grid could change the leading rate or the verdict, and the plan allows one. */
gboolean kestrel_survey_is_unsettled(const KestrelModesPlan *plan, const KestrelSurvey *survey,
                                     const KestrelMode *rival);

/* The largest growth rate at one resolution, unjudged; −∞ if there is no eigenvalue. */
gboolean kestrel_survey_rate(const KestrelModesPlan *plan, int j, int points, double *rate,
                             GError **error);

#endif
