/* Evolving a simulation to its end, and measuring its growth rates. */
#ifndef KESTREL_RUN_RUN_H
#define KESTREL_RUN_RUN_H

#include "commands/run/series.h"
#include "runtime/job/job.h"

/* Refuses what [run] gets wrong only for this simulation: its end time, steps, rows and fit
 * window. kestrel_run_observe does this too. Collective. */
gboolean kestrel_run_check(const KestrelConfig *config, KestrelSimulation *simulation,
                           GError **error);

/* Called right after the measurement of each row, of the `rows` that a whole run has. */
typedef void (*KestrelRowFunc)(void *user, KestrelSimulation *simulation, size_t row, size_t rows);

/* Initializes a simulation that was made from job->config and job->comm, and evolves it to
 * run.end_time in memory: job->output and job->resume are ignored. The last thing done is a
 * measurement, so kestrel_simulation_sample may follow. The output times depend on the config
 * alone, never on the grid. `observe` may be NULL.
 *
 * Returns the summary of `kestrel run`, and gives the series unless `series` is NULL. After a
 * blow-up or a stop it gives both, and sets `error` too. On bad input it gives neither. */
JsonObject *kestrel_run_observe(const KestrelJob *job, KestrelSimulation *simulation,
                                KestrelRowFunc observe, void *user, KestrelSeries **series,
                                GError **error);

#endif
