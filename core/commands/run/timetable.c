#include "commands/run/timetable.h"

#include "setup/schema/value.h"
#include <math.h>

/* Times that differ by less than this share of an interval are one time. */
static const double same_time = 1e-8;

KestrelTicks kestrel_ticks_new(double interval) {
    /* The convergents of the continued fraction, while a row's number times them stays exact. */
    KestrelTicks before = {0, 1};
    KestrelTicks now = {1, 0};
    double rest = interval;
    while (now.numerator < 1e8 && now.denominator < 1e15) {
        if (now.numerator / now.denominator == interval) {
            return now;
        }
        const double whole = floor(rest);
        const KestrelTicks next = {whole * now.numerator + before.numerator,
                                   whole * now.denominator + before.denominator};
        before = now;
        now = next;
        rest = 1 / (rest - whole);
    }
    return (KestrelTicks){interval, 1};
}

double kestrel_ticks_after(KestrelTicks ticks, double time) {
    const double interval = ticks.numerator / ticks.denominator;
    double count = floor(time / interval);
    /* An interval far longer than the run must not swallow a tick at t = 0. */
    const double slack = same_time * fmin(interval, fabs(time));
    while (count * ticks.numerator / ticks.denominator <= time + slack) {
        count++;
    }
    return count * ticks.numerator / ticks.denominator;
}

/* 1, 2 or 5 times a power of ten, for 200 to 500 rows. */
static double default_interval(double duration) {
    const double most = duration / 200 * (1 + same_time);
    const double exponent = floor(log10(most));
    const double leading = most / pow(10, exponent);
    const double digit = leading >= 5 ? 5 : leading >= 2 ? 2 : 1;
    return exponent < 0 ? digit / pow(10, -exponent) : digit * pow(10, exponent);
}

double kestrel_steps_between(double from, double to, double longest) {
    const double steps = ceil((to - from) / longest * (1 - same_time));
    return steps < 1 ? 1 : steps;
}

KestrelStop kestrel_timetable_next(const KestrelTimetable *timetable, double time) {
    const double row = kestrel_ticks_after(timetable->outputs, time);
    const double snapshot = timetable->snapshot_interval > 0
                                ? kestrel_ticks_after(timetable->snapshots, time)
                                : INFINITY;
    const double first = fmin(fmin(row, snapshot), timetable->end);
    const double reach = first + same_time * (first - time);
    const gboolean last = timetable->end <= reach;
    KestrelStop stop = {.row = last || row <= reach, .closing = last && row > reach};
    stop.time = last ? timetable->end : stop.row ? row : snapshot;
    stop.snapshot = timetable->snapshot_interval == 0 ? stop.row : snapshot <= reach;
    return stop;
}

static gboolean check_ticks(const KestrelTimetable *timetable, const KestrelSection *run,
                            const char *key, double interval, double limit, const char *what,
                            GError **error) {
    const double count = (timetable->end - timetable->start) / interval;
    if (!(count <= limit)) {
        return kestrel_refuse(run, key, error,
                              "the run would have %.0f %s, and the limit is %.0f; use a longer "
                              "interval between them, or an earlier end_time",
                              count, what, limit);
    }
    return fmax(fabs(timetable->start), fabs(timetable->end)) / interval < 1e12 ||
           kestrel_refuse(run, key, error, "the %s are too close to tell apart at such times",
                          what);
}

static gboolean check_window(const KestrelTimetable *timetable, const KestrelSection *run,
                             GError **error) {
    size_t count = 0;
    const double *window = kestrel_get_reals(run, "fit_window", &count);
    return count == 0 || (window[0] < timetable->end && window[1] > timetable->start) ||
           kestrel_refuse(run, "fit_window", error, "it lies outside the run, from t = %s to %s",
                          KESTREL_EXACT(timetable->start), KESTREL_EXACT(timetable->end));
}

static gboolean check_steps(const KestrelTimetable *timetable, const KestrelSection *run,
                            KestrelSimulation *simulation, GError **error) {
    const double first = kestrel_timetable_next(timetable, timetable->start).time;
    const double step = kestrel_simulation_time_step(simulation, timetable->start, first);
    const double steps = (timetable->end - timetable->start) / step;
    return steps <= KESTREL_MAX_STEPS ||
           kestrel_refuse(run, kestrel_has(run, "time_step") ? "time_step" : "end_time", error,
                          "the run would take %s steps, and the limit is %.0f",
                          KESTREL_ROUNDED("%.3g", steps), KESTREL_MAX_STEPS);
}

static gboolean check_counts(const KestrelTimetable *timetable, const KestrelSection *run,
                             GError **error) {
    const gboolean rows = check_ticks(timetable, run, "output_interval", timetable->output_interval,
                                      KESTREL_MAX_ROWS, "rows", error);
    const double interval = timetable->snapshot_interval;
    return (isnan(interval) ||
            check_ticks(timetable, run, NULL, interval > 0 ? interval : timetable->output_interval,
                        KESTREL_MAX_SNAPSHOTS, "snapshots", error)) &&
           rows;
}

static size_t count_rows(const KestrelTimetable *timetable) {
    size_t rows = 1;
    for (KestrelStop stop = {timetable->start}; stop.time < timetable->end;) {
        stop = kestrel_timetable_next(timetable, stop.time);
        rows += stop.row != 0;
    }
    return rows;
}

gboolean kestrel_timetable_read(KestrelTimetable *timetable, const KestrelConfig *config,
                                KestrelSimulation *simulation, GError **error) {
    const KestrelSection *run = kestrel_config_section(config, "run");
    *timetable = (KestrelTimetable){.start = kestrel_simulation_problem(simulation)->start_time,
                                    .end = kestrel_get_real(run, "end_time")};
    if (!(timetable->end > timetable->start)) {
        return kestrel_refuse(run, "end_time", error, "it must be later than the start time, %s",
                              KESTREL_EXACT(timetable->start));
    }
    timetable->output_interval = kestrel_has(run, "output_interval")
                                     ? kestrel_get_real(run, "output_interval")
                                     : default_interval(timetable->end - timetable->start);
    if (!kestrel_simulation_snapshots(simulation, &timetable->snapshot_interval)) {
        timetable->snapshot_interval = NAN;
    }
    const gboolean window = check_window(timetable, run, error);
    if (!check_counts(timetable, run, error)) {
        return FALSE;
    }
    timetable->outputs = kestrel_ticks_new(timetable->output_interval);
    timetable->snapshots = kestrel_ticks_new(timetable->snapshot_interval);
    timetable->rows = count_rows(timetable);
    return check_steps(timetable, run, simulation, error) && window;
}
