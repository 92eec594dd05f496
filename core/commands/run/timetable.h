/* When a run measures, takes snapshots and ends. */
#ifndef KESTREL_RUN_TIMETABLE_H
#define KESTREL_RUN_TIMETABLE_H

#include "numerics/simulation/simulation.h"

#define KESTREL_MAX_STEPS 1e10
#define KESTREL_MAX_ROWS 1e7
#define KESTREL_MAX_SNAPSHOTS 1e5

/* The multiples of an interval. Holding it as a fraction makes 3 × 0.1 come out as 0.3. */
typedef struct {
    double numerator, denominator;
} KestrelTicks;

KestrelTicks kestrel_ticks_new(double interval);
/* The first multiple that is later than `time` by more than rounding error. */
double kestrel_ticks_after(KestrelTicks ticks, double time);

typedef struct {
    double start, end;
    double output_interval;
    double snapshot_interval; /* 0 for every output time; NaN for no snapshots */
    KestrelTicks outputs, snapshots;
    size_t rows;
} KestrelTimetable;

/* A time at which a step must end. */
typedef struct {
    double time;
    gboolean row, snapshot;
    gboolean closing; /* its row is there only because the run ends between two output times */
} KestrelStop;

/* Refuses times that are out of order, and too many steps, rows or snapshots. Collective. */
gboolean kestrel_timetable_read(KestrelTimetable *timetable, const KestrelConfig *config,
                                KestrelSimulation *simulation, GError **error);
KestrelStop kestrel_timetable_next(const KestrelTimetable *timetable, double time);

/* How many equal steps of at most `longest`, up to rounding error, lead from one time to the next.
 */
double kestrel_steps_between(double from, double to, double longest);

#endif
