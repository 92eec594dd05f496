/* The modes of a line or of one j, judged at two resolutions. */
#ifndef KESTREL_MODES_SURVEY_H
#define KESTREL_MODES_SURVEY_H

#include "modes/radial.h"

typedef struct {
    int j;
    KestrelParity parity;
    int resolution;       /* 0, or 1 for an eigenvalue that only the second resolution has */
    double complex value; /* growth rate + i × frequency */
    double complex other; /* the nearest eigenvalue at the other resolution */
    double rounding;      /* below this, a rate cannot be told from zero */
    double error;         /* of the value; only a guess if it has not converged */
    gboolean converged;

    /* Only if it has converged. */
    double violation; /* see kestrel_eigenfunction_violation */
    gboolean violates;
    double *function; /* see kestrel_eigenfunction_new; NULL unless asked for */
} KestrelMode;

typedef struct {
    KestrelParity parity;
    int resolution;
    double complex value;
} KestrelEigenvalue;

typedef struct {
    int j;
    GArray *modes;       /* of KestrelMode, the fastest first */
    GArray *eigenvalues; /* of KestrelEigenvalue: all that were found, with frequencies >= 0 */
    int points, members; /* of an eigenfunction */
    double *axis;        /* x or r */
    char **components, **tensors; /* names; both end with NULL */
    int tensor_of[KESTREL_MAX_COMPONENTS];
} KestrelSurvey;

/* Within an OpenMP parallel region, its blocks become tasks. */
KestrelSurvey *kestrel_survey_new(const KestrelModesPlan *plan, int j, gboolean functions,
                                  GError **error);
void kestrel_survey_free(KestrelSurvey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelSurvey, kestrel_survey_free)

/* The largest growth rate at one resolution, unjudged; −∞ if there is no eigenvalue. */
gboolean kestrel_survey_rate(const KestrelModesPlan *plan, int j, int points, double *rate,
                             GError **error);

/* Puts the faster mode first. Rates that differ by rounding alone go by frequency. */
int kestrel_mode_compare(const KestrelMode *a, const KestrelMode *b);

#endif
