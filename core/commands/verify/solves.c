#include "commands/verify/solves.h"

#include "commands/verify/trial.h"
#include "numerics/model/characteristics.h"
#include "numerics/model/model.h"
#include "runtime/job/warnings.h"

#define NO_SOLUTION "does not solve the equations"
#define WEAK "it is only weakly hyperbolic"

/* Well above rounding. `verify` is stricter. */
static const double TOLERANCE = 1e-8;

/* A simulation refuses every other lack of strong hyperbolicity. */
static void warn_of_meeting_speeds(const KestrelTrial *trial, JsonObject *summary) {
    g_autoptr(KestrelCharacteristics) found =
        kestrel_model_characteristics(trial->model, &trial->inputs.local, trial->inputs.normal);
    if (found->hyperbolicity == KESTREL_WEAKLY_HYPERBOLIC &&
        !kestrel_warnings_mention(summary, WEAK)) {
        kestrel_warn(summary,
                     "on this background two speeds of \"%s\" meet, and " WEAK
                     ", so perturbations can grow as a power of time; see `kestrel analyze`",
                     kestrel_model_formulation_name(trial->model));
    }
}

void kestrel_warn_of_background(const KestrelConfig *config, int events, JsonObject *summary) {
    g_autoptr(GError) refusal = NULL;
    g_autoptr(KestrelModel) model = kestrel_model_new(config, &refusal);
    KestrelDomain domain;
    if (kestrel_warnings_mention(summary, NO_SOLUTION) || !model ||
        !kestrel_domain_read(&domain, config, model, &refusal)) {
        return;
    }
    const KestrelSection *run = kestrel_config_section(config, "run");
    const double start = kestrel_model_start_time(model);
    const double end = kestrel_has(run, "end_time") ? kestrel_get_real(run, "end_time") : start;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    KestrelTrial trial = {.model = model, .random = random};
    KestrelFinding finding = {0};
    for (int i = 0; i < events; i++) {
        kestrel_trial_place(&trial, &domain, start + (end - start) * i / events);
        kestrel_trial_describe(&trial, finding.place, sizeof finding.place);
        for (const KestrelCheck *check = kestrel_solution_checks; check->name; check++) {
            check->run(&trial, &finding);
        }
    }
    if (events > 0 && kestrel_trial_twice(&trial)) {
        warn_of_meeting_speeds(&trial, summary);
    }
    if (!(finding.residual <= TOLERANCE)) {
        kestrel_warn(summary,
                     "the background \"%s\" " NO_SOLUTION " of \"%s\": the relative residual is "
                     "%.2g, in %s. A rate on it means little; see `kestrel verify`",
                     kestrel_model_background_name(model), kestrel_model_formulation_name(model),
                     finding.residual, finding.worst);
    }
}
