#include "commands/run/evolution.h"

#include "setup/schema/value.h"
#include "support/base/memory.h"
#include <math.h>

KestrelEvolution *kestrel_evolution_new(const KestrelJob *job, KestrelSimulation *simulation,
                                        GError **error) {
    KestrelTimetable timetable;
    if (!kestrel_timetable_read(&timetable, job->config, simulation, error)) {
        return NULL;
    }
    size_t columns = 0;
    kestrel_simulation_columns(simulation, &columns);
    const size_t rows = timetable.rows;
    /* The fits take a copy of the probes, and a few more columns. */
    const double bytes = (double)(rows * (2 * columns + 6) * sizeof(double));
    const int processes = kestrel_comm_local_size(job->comm);
    if (!kestrel_comm_agree(job->comm, kestrel_memory_check(bytes, processes, "the series", error),
                            error)) {
        return NULL;
    }
    KestrelEvolution *evolution = g_new(KestrelEvolution, 1);
    *evolution = (KestrelEvolution){job, simulation, timetable, .time = timetable.start,
                                    .series = kestrel_series_new(simulation, rows)};
    return evolution;
}

void kestrel_evolution_free(KestrelEvolution *evolution) {
    if (evolution) {
        kestrel_series_free(evolution->series);
        g_free(evolution);
    }
}

/* A row for the present time, which is not part of the series. */
static double *measure(KestrelEvolution *evolution) {
    double *row = g_new0(double, evolution->series->columns);
    row[0] = evolution->time;
    kestrel_simulation_measure(evolution->simulation, evolution->time, row + 1);
    return row;
}

static double probe_speed(const KestrelSeries *series, const double *before, const double *row) {
    double change = 0;
    for (size_t i = 1; i < series->columns; i++) {
        if (series->roles[i] == KESTREL_COLUMN_PROBE) {
            change = hypot(change, (row[i] - before[i]) / series->units[i]);
        }
    }
    return change / (row[0] - before[0]);
}

/* `before` is the row of one step earlier, or NULL. */
static void add_row(KestrelEvolution *evolution, gboolean closing, const double *before) {
    KestrelSeries *series = evolution->series;
    double *row = kestrel_series_append(series);
    row[0] = evolution->time;
    kestrel_simulation_measure(evolution->simulation, evolution->time, row + 1);
    if (series->probed) {
        row[series->columns - 1] = before ? probe_speed(series, before, row) : NAN;
    }
    evolution->closing_row = closing;
    if (evolution->observe) {
        evolution->observe(evolution->observer, evolution->simulation, evolution->series->rows - 1,
                           evolution->timetable.rows);
    }
}

void kestrel_evolution_measure(KestrelEvolution *evolution) {
    g_free(measure(evolution));
}

void kestrel_evolution_start(KestrelEvolution *evolution) {
    kestrel_simulation_initialize(evolution->simulation);
    add_row(evolution, FALSE, NULL);
}

void kestrel_evolution_resume(KestrelEvolution *evolution) {
    KestrelSeries *series = evolution->series;
    const gboolean ended = evolution->time >= evolution->timetable.end;
    if (ended && kestrel_series_at(series, series->rows - 1, 0) < evolution->time) {
        add_row(evolution, TRUE, NULL);
    } else if (!ended && evolution->closing_row) {
        series->rows--;
        evolution->closing_row = FALSE;
    }
    /* A leg that still leads to the next stop goes on, with the very steps that it would have had.
     */
    if (kestrel_timetable_next(&evolution->timetable, evolution->time).time != evolution->leg.to) {
        evolution->leg = (KestrelLeg){0};
    }
}

static gboolean begin_leg(KestrelEvolution *evolution, GError **error) {
    const double from = evolution->time;
    const double to = kestrel_timetable_next(&evolution->timetable, from).time;
    const double longest = kestrel_simulation_time_step(evolution->simulation, from, to);
    const double steps = kestrel_steps_between(from, to, longest);
    if (!(longest > 0 && steps <= KESTREL_MAX_STEPS)) {
        return kestrel_fail(error, KESTREL_ERROR_BLOW_UP,
                            "no time step is stable after t = %s; the background may be singular "
                            "there",
                            KESTREL_EXACT(from));
    }
    evolution->leg = (KestrelLeg){from, to, (gint64)steps};
    evolution->longest_step = fmax(evolution->longest_step, (to - from) / steps);
    return TRUE;
}

gboolean kestrel_evolution_step(KestrelEvolution *evolution, KestrelStop *reached, GError **error) {
    KestrelLeg *leg = &evolution->leg;
    *reached = (KestrelStop){0};
    if (leg->taken == leg->steps && !begin_leg(evolution, error)) {
        return FALSE;
    }
    const gboolean last = leg->taken + 1 == leg->steps;
    const double share = (double)(leg->taken + 1) / (double)leg->steps;
    const double before = evolution->time;
    const double time = last ? leg->to : leg->from + (leg->to - leg->from) * share;
    const KestrelStop stop =
        last ? kestrel_timetable_next(&evolution->timetable, before) : *reached;
    g_autofree double *earlier = stop.row && evolution->series->probed ? measure(evolution) : NULL;
    if (!kestrel_simulation_step(evolution->simulation, before, time, error)) {
        return FALSE;
    }
    evolution->time = time;
    evolution->steps++;
    leg->taken++;
    *reached = stop;
    if (reached->row) {
        add_row(evolution, reached->closing, earlier);
    }
    return TRUE;
}

double kestrel_evolution_exceeded_limit(KestrelEvolution *evolution) {
    const KestrelTimetable *timetable = &evolution->timetable;
    const KestrelSection *run = kestrel_config_section(evolution->job->config, "run");
    if (!kestrel_has(run, "time_step")) {
        return NAN;
    }
    const double from = timetable->start;
    const double to = fmin(from + timetable->output_interval, timetable->end);
    const double steps = kestrel_steps_between(from, to, kestrel_get_real(run, "time_step"));
    const double limit = kestrel_simulation_stability_limit(evolution->simulation, from, to);
    return (to - from) / steps > limit ? limit : NAN;
}
