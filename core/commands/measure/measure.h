/* A growth rate for one config, by one of the commands that give one. */
#ifndef KESTREL_MEASURE_MEASURE_H
#define KESTREL_MEASURE_MEASURE_H

#include "numerics/simulation/simulation.h"
#include "runtime/job/job.h"
#include "setup/config/key-path.h"

/* The range of a `measure` key. */
#define KESTREL_MEASURES "estimate|modes|run"

/* Validates `config`, a changed copy of the job's, and executes the command `name` on it with the
 * job's threads, progress and should_stop, but no output, communicator or notices. Returns what the
 * command does: its summary, an error, or both. Thread-safe. */
JsonObject *kestrel_measure_summary(const KestrelJob *job, const char *name, KestrelConfig *config,
                                    GError **error);

/* The same, reduced to:
 *     growth_rate    or null
 *     error          of the rate, or null
 *     status         ok; unconverged; no-rate, as for a history that is not exponential; blow-up;
 *                    refused, as for singular parameters; or failed, as for lack of memory
 *     reason         unless the status is ok
 *     warnings, stability    where the command gives them
 * Returns NULL only with KESTREL_ERROR_STOPPED. */
JsonObject *kestrel_measure(const KestrelJob *job, const char *name, KestrelConfig *config,
                            GError **error);

/* A failure's message on one line, without the config's file and line, so that a result is the same
 * when it is repeated from config.ini. */
char *kestrel_measure_reason(const GError *failure, const KestrelConfig *config);

/* By how much the rate of such a result must change for a key to have had an effect. The error of
 * a rate that has not converged is only a guess, and does not count. */
double kestrel_measure_doubt(JsonObject *result);
/* Says in the summary that varying `key` did not change the rate. */
void kestrel_measure_warn_idle(JsonObject *summary, const char *name, const char *key);
/* Refuses a key, varied by the section `search`, whose whole section is out of use. */
gboolean kestrel_measure_check_key(const KestrelConfig *config, const KestrelSection *search,
                                   const KestrelKeyPath *path, GError **error);

/* About how much memory the measure needs, for KestrelRound. `config` must be validated. */
double kestrel_measure_bytes(const char *name, const KestrelConfig *config);

/* Refuses an evolution that could give no growth rate, however long it ran. */
gboolean kestrel_measure_check_run(const KestrelConfig *config, const KestrelSimulation *simulation,
                                   GError **error);

#endif
