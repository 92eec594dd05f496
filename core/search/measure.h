/* A growth rate for one config, by one of the commands that give one. */
#ifndef KESTREL_SEARCH_MEASURE_H
#define KESTREL_SEARCH_MEASURE_H

#include "job/job.h"
#include "simulation/simulation.h"

/* The range of a `measure` key. */
#define KESTREL_MEASURES "estimate|modes|run"

/* Validates `config`, a changed copy of the job's, and executes the command `name` on it with the
 * job's threads, progress and should_stop, but no output, team or notices. Returns what the
 * command does: its summary, an error, or both. Thread-safe. */
JsonObject *kestrel_measure_summary(const KestrelJob *job, const char *name, KestrelConfig *config,
                                    GError **error);

/* The same, reduced to:
 *     growth_rate    or null
 *     error          of the rate, or null
 *     status         ok; unconverged; no-rate, as for a history that is not exponential; blow-up;
 *                    refused, as for singular parameters; or failed, as for lack of memory
 *     reason         unless the status is ok
 * Returns NULL only with KESTREL_ERROR_STOPPED. */
JsonObject *kestrel_measure(const KestrelJob *job, const char *name, KestrelConfig *config,
                            GError **error);

/* About how much memory the measure needs, for KestrelRound. `config` must be validated. */
double kestrel_measure_bytes(const char *name, const KestrelConfig *config);

/* Refuses an evolution that could give no growth rate, however long it ran. */
gboolean kestrel_measure_check_run(const KestrelConfig *config, const KestrelSimulation *simulation,
                                   GError **error);

#endif
