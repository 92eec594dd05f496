/* The modes of every j or m, refined until each is settled beside the others. */
#include "commands/modes/result.h"
#include "support/base/memory.h"

void kestrel_modes_clear(KestrelModes *modes) {
    g_clear_pointer(&modes->coefficients, kestrel_coefficients_free);
    g_clear_pointer(&modes->surveys, g_ptr_array_unref);
    g_clear_pointer(&modes->modes, g_ptr_array_unref);
    g_clear_pointer(&modes->listed, g_ptr_array_unref);
    g_clear_pointer(&modes->set_aside, g_ptr_array_unref);
}

/* Each j at work has its own matrices. */
static int usable_threads(const KestrelJob *job, const KestrelModesPlan *plan) {
    const double bytes = kestrel_modes_plan_bytes(plan);
    int threads = MAX(1, job->threads);
    while (threads > 1 &&
           !kestrel_memory_check(bytes * MIN(threads, plan->j_count), 1, "modes", NULL)) {
        threads--;
    }
    return threads;
}

static const KestrelMode *leader_beside(const KestrelModes *modes, int left_out) {
    const KestrelMode *leader = NULL;
    for (int i = 0; i < modes->plan.j_count; i++) {
        if (i != left_out && modes->surveys->pdata[i]) {
            leader = kestrel_leading_leader(modes->surveys->pdata[i], leader);
        }
    }
    return leader;
}

/* Solves each j that has no survey yet, and refines each that is unsettled. Sets `changed`. */
static gboolean survey_round(const KestrelJob *job, KestrelModes *modes, gboolean *changed,
                             GError **error) {
    const KestrelModesPlan *plan = &modes->plan;
    const char *activity = modes->surveys->pdata[0] ? "refining" : "finding modes";
    GError *errors[KESTREL_MAX_J + 1] = {0};
    KestrelLeadingModes *fresh[KESTREL_MAX_J + 1] = {0};
    int done = 0;

    /* The largest j come first. A thread that finds none left helps with the others' blocks. */
#pragma omp parallel for schedule(dynamic) num_threads(usable_threads(job, plan))
    for (int i = plan->j_count - 1; i >= 0; i--) {
        const KestrelLeadingModes *old = modes->surveys->pdata[i];
        const KestrelMode *rival = leader_beside(modes, i);
        if (!old || kestrel_leading_is_unsettled(plan, old, rival)) {
            kestrel_job_progress(job, (double)g_atomic_int_get(&done) / plan->j_count, activity);
            fresh[i] = kestrel_leading_new(job, plan, modes->coefficients, plan->j[i],
                                           old ? old->level + 1 : 0, old || plan->j_count == 1,
                                           rival, &errors[i]);
        }
        g_atomic_int_inc(&done);
    }

    *changed = FALSE;
    gboolean ok = TRUE;
    for (int i = 0; i < plan->j_count; i++) {
        if (ok && errors[i]) {
            g_propagate_error(error, g_steal_pointer(&errors[i]));
            ok = FALSE;
        }
        g_clear_error(&errors[i]);
        if (fresh[i]) {
            kestrel_leading_free(modes->surveys->pdata[i]);
            modes->surveys->pdata[i] = fresh[i];
            *changed = TRUE;
        }
    }
    return ok;
}

static int compare_pointed(const void *a, const void *b) {
    return kestrel_mode_compare(*(KestrelMode *const *)a, *(KestrelMode *const *)b);
}

static int compare_distances(const void *a, const void *b, void *data) {
    const double complex near = *(double complex *)data;
    const double further = cabs((*(KestrelMode *const *)a)->value - near) -
                           cabs((*(KestrelMode *const *)b)->value - near);
    return (further > 0) - (further < 0);
}

static void rank_modes(KestrelModes *modes) {
    modes->modes = g_ptr_array_new();
    modes->set_aside = g_ptr_array_new();
    for (guint i = 0; i < modes->surveys->len; i++) {
        const KestrelLeadingModes *survey = modes->surveys->pdata[i];
        for (guint k = 0; k < survey->modes->len; k++) {
            KestrelMode *mode = &g_array_index(survey->modes, KestrelMode, k);
            g_ptr_array_add(mode->converged ? modes->modes : modes->set_aside, mode);
        }
    }
    g_ptr_array_sort(modes->modes, compare_pointed);
    g_ptr_array_sort(modes->set_aside, compare_pointed);
    modes->listed = g_ptr_array_copy(modes->modes, NULL, NULL);
    if (isfinite(creal(modes->plan.near))) {
        g_ptr_array_sort_with_data(modes->listed, compare_distances, &modes->plan.near);
    }
}

gboolean kestrel_modes_survey(const KestrelJob *job, KestrelModes *modes, GError **error) {
    modes->coefficients = kestrel_coefficients_new(modes->plan.config, NULL);
    modes->model = kestrel_coefficients_model(modes->coefficients);
    modes->surveys = g_ptr_array_new_with_free_func((GDestroyNotify)kestrel_leading_free);
    g_ptr_array_set_size(modes->surveys, modes->plan.j_count);
    for (gboolean changed = TRUE; changed;) {
        if (!survey_round(job, modes, &changed, error)) {
            return FALSE;
        }
    }
    kestrel_job_progress(job, 1, "finding modes");
    rank_modes(modes);
    return TRUE;
}

const KestrelLeadingModes *kestrel_modes_holder(const KestrelModes *modes,
                                                const KestrelMode *mode) {
    guint i = 0;
    while (mode && ((const KestrelLeadingModes *)modes->surveys->pdata[i])->j != mode->j) {
        i++;
    }
    return modes->surveys->pdata[i];
}
