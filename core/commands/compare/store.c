/* The files of a comparison. */
#include "commands/compare/report.h"
#include "io/storage/csv.h"
#include "io/storage/hdf5.h"
#include "io/storage/output.h"
#include "support/base/json.h"
#include <math.h>

char *kestrel_compare_label(const char *method, int points) {
    return g_strdup_printf("%s %d", method, points);
}

static gboolean write_table(const char *folder, JsonArray *runs, GError **error) {
    static const char *const reals[] = {"points",      "difference", "change",
                                        "order",       "energy",     "energy_difference",
                                        "growth_rate", "time_step",  NULL};
    g_autofree char *names = g_strjoinv(",", (char **)reals);
    g_autoptr(GString) csv = g_string_new(NULL);
    g_string_printf(csv, "method,status,%s\n", names);
    for (guint row = 0; row < json_array_get_length(runs); row++) {
        JsonObject *run = json_array_get_object_element(runs, row);
        kestrel_csv_text(csv, kestrel_json_get_text(run, "method"));
        kestrel_csv_text(csv, kestrel_json_get_text(run, "status"));
        for (const char *const *key = reals; *key; key++) {
            kestrel_csv_real(csv, kestrel_json_get_real(run, *key));
        }
        kestrel_csv_end_row(csv);
    }
    return kestrel_output_write(folder, KESTREL_COMPARE_TABLE, csv->str, csv->len, error);
}

static void add_history(GString *csv, const KestrelAgreement *verdict,
                        const KestrelComparedRun *run) {
    const KestrelSamples *answer =
        verdict->best && !verdict->exact ? &kestrel_ladder_finest(verdict->best)->energy : NULL;
    g_autofree char *label = kestrel_compare_label(run->method, run->points);
    for (size_t i = 0; i < run->energy.count; i++) {
        const double energy = run->energy.values[i];
        kestrel_csv_real(csv, run->time.values[i]);
        kestrel_csv_real(csv, energy);
        kestrel_csv_real(csv,
                         answer && i < answer->count ? fabs(energy / answer->values[i] - 1) : NAN);
        kestrel_csv_text(csv, label);
        kestrel_csv_end_row(csv);
    }
}

static void add_datasets(KestrelHdf5 *file, const KestrelComparedRun *run) {
    const char *const names[] = {"time", "energy", "samples"};
    const KestrelSamples *const data[] = {&run->time, &run->energy, &run->fields};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = g_strdup_printf("%s/%d/%s", run->method, run->points, names[i]);
        if (data[i]->count > 0) {
            kestrel_hdf5_write(file, path, 1, &data[i]->count, data[i]->values);
        }
    }
}

gboolean kestrel_compare_store(const char *folder, const KestrelConfig *config,
                               const KestrelAgreement *verdict, JsonObject *summary,
                               GError **error) {
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, "compare.h5", config, error);
    if (!file) {
        return FALSE;
    }
    g_autoptr(GString) csv = g_string_new("time,energy,energy_difference,run\n");
    for (const KestrelLadder *m = verdict->methods; m < verdict->methods + verdict->count; m++) {
        for (const KestrelComparedRun *run = m->runs; run < m->runs + m->count; run++) {
            add_history(csv, verdict, run);
            add_datasets(file, run);
        }
    }
    return kestrel_hdf5_commit(file, error) &&
           write_table(folder, kestrel_json_array(summary, "runs"), error) &&
           kestrel_output_write(folder, KESTREL_COMPARE_SERIES, csv->str, csv->len, error);
}
