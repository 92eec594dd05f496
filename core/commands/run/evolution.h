/* A run in progress: all that a checkpoint must hold, and the steps that advance it. */
#ifndef KESTREL_RUN_EVOLUTION_H
#define KESTREL_RUN_EVOLUTION_H

#include "commands/run/run.h"
#include "commands/run/timetable.h"

/* The equal steps between two stops. */
typedef struct {
    double from, to;
    gint64 steps, taken;
} KestrelLeg;

typedef struct {
    const KestrelJob *job;
    KestrelSimulation *simulation;
    KestrelTimetable timetable;

    double time;
    gint64 steps;
    double longest_step;
    KestrelLeg leg;
    KestrelSeries *series;
    gboolean closing_row; /* the last row is at an end time that is no output time */

    KestrelRowFunc observe; /* may be NULL */
    void *observer;
} KestrelEvolution;

/* Refuses bad input. Collective, like the rest. */
KestrelEvolution *kestrel_evolution_new(const KestrelJob *job, KestrelSimulation *simulation,
                                        GError **error);
void kestrel_evolution_free(KestrelEvolution *evolution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KestrelEvolution, kestrel_evolution_free)

/* Sets the initial data, and measures the first row. */
void kestrel_evolution_start(KestrelEvolution *evolution);
/* Fits what a checkpoint held to the timetable, whose end and intervals may have changed. */
void kestrel_evolution_resume(KestrelEvolution *evolution);

/* One step. `reached` says whether it has added a row, and whether a snapshot is due. */
gboolean kestrel_evolution_step(KestrelEvolution *evolution, KestrelStop *reached, GError **error);
/* Brings the registry's fields up to the present time. */
void kestrel_evolution_measure(KestrelEvolution *evolution);

/* The stability limit at the start if run.time_step makes the steps longer than that; else NaN. */
double kestrel_evolution_exceeded_limit(KestrelEvolution *evolution);

#endif
