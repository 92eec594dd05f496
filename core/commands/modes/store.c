/* The files of a `modes` result. */
#include "commands/modes/eigenfunction.h"
#include "commands/modes/result.h"
#include "io/storage/csv.h"
#include "io/storage/hdf5.h"
#include "io/storage/output.h"

static const char *constraints_of(const KestrelMode *mode) {
    return kestrel_obedience_name(mode->constraints);
}

/* The file has one grid, the finest of any j. A coarser mode is interpolated to it. */
static void write_mode(KestrelHdf5 *file, const KestrelModes *modes,
                       const KestrelLeadingModes *finest, guint index) {
    const KestrelMode *mode = modes->listed->pdata[index];
    const KestrelLeadingModes *survey = kestrel_modes_holder(modes, mode);
    const size_t shape[] = {modes->plan.components, finest->points, survey->members};
    g_autofree double *function =
        kestrel_eigenfunction_resample(&modes->plan, mode->function, survey->members,
                                       survey->points, finest->points, finest->axis);
    g_autofree char *group = g_strdup_printf("modes/%u", index);
    g_autofree char *real_path = g_strconcat(group, "/real", NULL);
    g_autofree char *imaginary_path = g_strconcat(group, "/imaginary", NULL);
    kestrel_hdf5_write(file, real_path, 3, shape, function);
    kestrel_hdf5_write(file, imaginary_path, 3, shape, function + shape[0] * shape[1] * shape[2]);
    kestrel_hdf5_set_real(file, group, "growth_rate", creal(mode->value));
    kestrel_hdf5_set_real(file, group, "frequency", cimag(mode->value));
    kestrel_hdf5_set_real(file, group, "error", mode->error);
    if (mode->j != KESTREL_NO_J) {
        kestrel_hdf5_set_integer(file, group, modes->plan.by_m ? "m" : "j", mode->j);
    }
    if (kestrel_parity_name(mode->parity)) {
        kestrel_hdf5_set_text(file, group, "parity", kestrel_parity_name(mode->parity));
    }
    if (constraints_of(mode)) {
        kestrel_hdf5_set_text(file, group, "constraints", constraints_of(mode));
    }
}

static gboolean write_functions(const KestrelModes *modes, const char *folder, GError **error) {
    const KestrelModesPlan *plan = &modes->plan;
    g_autoptr(KestrelHdf5) file = kestrel_hdf5_create(folder, "modes.h5", plan->config, error);
    if (!file) {
        return FALSE;
    }
    const KestrelLeadingModes *survey = modes->surveys->pdata[0];
    for (guint i = 1; i < modes->surveys->len; i++) {
        const KestrelLeadingModes *other = modes->surveys->pdata[i];
        survey = other->points > survey->points ? other : survey;
    }
    const char *components[KESTREL_MAX_COMPONENTS];
    for (int c = 0; c < plan->components; c++) {
        components[c] = kestrel_layout_component(kestrel_model_fields(modes->model), c)->name;
    }
    kestrel_hdf5_write(file, "coordinate", 1, (size_t[]){survey->points}, survey->axis);
    kestrel_hdf5_write_texts(file, "components", components, plan->components);
    kestrel_hdf5_set_text(file, "coordinate", "name", plan->geometry->coordinates[0]);
    kestrel_hdf5_set_integer(file, "coordinate", "subdomains", plan->subdomains);
    kestrel_hdf5_set_integer(file, "coordinate", "order", plan->order);
    kestrel_hdf5_set_integer(file, "coordinate", "periodic", plan->periodic);
    kestrel_hdf5_set_real(file, "coordinate", "lower", plan->lower);
    kestrel_hdf5_set_real(file, "coordinate", "upper", plan->upper);
    kestrel_hdf5_set_integer(file, "coordinate", "open", plan->open);
    kestrel_hdf5_set_integer(file, "/", "count", modes->modes->len);
    for (guint index = 0; index < modes->modes->len; index++) {
        write_mode(file, modes, survey, index);
    }
    return kestrel_hdf5_commit(file, error);
}

static void append_eigenvalue(GString *csv, const KestrelModesPlan *plan, int j,
                              KestrelParity parity, int points, double complex value) {
    kestrel_csv_real(csv, j == KESTREL_NO_J || plan->by_m ? NAN : (double)j);
    kestrel_csv_text(csv, kestrel_parity_name(parity));
    kestrel_csv_real(csv, points);
    kestrel_csv_real(csv, creal(value));
    kestrel_csv_real(csv, cimag(value));
}

static void append_header(GString *csv, const char *names) {
    g_auto(GStrv) cells = g_strsplit(names, " ", -1);
    for (char **cell = cells; *cell; cell++) {
        kestrel_csv_text(csv, *cell);
    }
    kestrel_csv_end_row(csv);
}

static void modes_table(const KestrelModes *modes, GString *csv) {
    append_header(
        csv, "index status j parity points growth_rate frequency error constraints violation m");
    for (guint i = 0; i < modes->modes->len + modes->set_aside->len; i++) {
        const KestrelMode *mode = i < modes->modes->len
                                      ? modes->listed->pdata[i]
                                      : modes->set_aside->pdata[i - modes->modes->len];
        kestrel_csv_real(csv, mode->converged ? (double)i : NAN);
        kestrel_csv_text(csv, mode->converged ? "converged" : "set aside");
        append_eigenvalue(csv, &modes->plan, mode->j, mode->parity, mode->points, mode->value);
        kestrel_csv_real(csv, mode->error);
        kestrel_csv_text(csv,
                         mode->converged && !constraints_of(mode) ? "none" : constraints_of(mode));
        kestrel_csv_real(csv, mode->violation);
        kestrel_csv_real(csv, modes->plan.by_m ? (double)mode->j : NAN);
        kestrel_csv_end_row(csv);
    }
}

/* Stiff eigenvalues far to the left would squeeze the rest of a plot into a line, so those within
 * the reach of the listed modes are marked. */
static void spectrum_table(const KestrelModes *modes, GString *csv) {
    double left = 0;
    for (guint i = 0; i < modes->modes->len; i++) {
        left = fmin(left, creal(((const KestrelMode *)modes->modes->pdata[i])->value));
    }
    left = 1.5 * left - modes->plan.unit;
    append_header(csv, "j parity points growth_rate frequency plotted m");
    for (guint i = 0; i < modes->surveys->len; i++) {
        const KestrelLeadingModes *survey = modes->surveys->pdata[i];
        for (guint k = 0; k < survey->eigenvalues->len; k++) {
            const KestrelEigenvalue *found =
                &g_array_index(survey->eigenvalues, KestrelEigenvalue, k);
            append_eigenvalue(csv, &modes->plan, survey->j, found->parity,
                              modes->plan.points[survey->level + found->rung], found->value);
            kestrel_csv_text(csv, creal(found->value) < left ? "no"
                                  : found->rung              ? "second"
                                                             : "first");
            kestrel_csv_real(csv, modes->plan.by_m ? (double)survey->j : NAN);
            kestrel_csv_end_row(csv);
        }
    }
}

static void shape_table(const KestrelModes *modes, GString *csv) {
    append_header(csv, "tensor position magnitude");
    if (modes->modes->len == 0) {
        return;
    }
    const KestrelMode *mode = modes->listed->pdata[0];
    const KestrelLeadingModes *survey = kestrel_modes_holder(modes, mode);
    const size_t size = (size_t)modes->plan.components * survey->points * survey->members;
    const KestrelLayout *layout = kestrel_model_fields(modes->model);
    const double *unit = kestrel_model_units(modes->model, layout);
    for (int tensor = 0; tensor < kestrel_layout_tensors(layout); tensor++) {
        for (int point = 0; point < survey->points; point++) {
            double sum = 0;
            for (int c = 0; c < modes->plan.components; c++) {
                const double *value =
                    mode->function + ((size_t)c * survey->points + point) * survey->members;
                for (int m = 0;
                     kestrel_layout_component(layout, c)->tensor == tensor && m < survey->members;
                     m++) {
                    sum += pow(hypot(value[m], value[size + m]) / unit[c], 2);
                }
            }
            kestrel_csv_text(csv, kestrel_layout_tensor(layout, tensor)->name);
            kestrel_csv_real(csv, survey->axis[point]);
            kestrel_csv_real(csv, sqrt(sum));
            kestrel_csv_end_row(csv);
        }
    }
}

gboolean kestrel_modes_store(const KestrelModes *modes, const char *folder, GError **error) {
    static const struct {
        const char *name;
        void (*fill)(const KestrelModes *modes, GString *csv);
    } tables[] = {
        {"modes.csv", modes_table}, {"spectrum.csv", spectrum_table}, {"shape.csv", shape_table}};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        g_autoptr(GString) csv = g_string_new(NULL);
        tables[i].fill(modes, csv);
        if (!kestrel_output_write(folder, tables[i].name, csv->str, csv->len, error)) {
            return FALSE;
        }
    }
    return write_functions(modes, folder, error);
}
