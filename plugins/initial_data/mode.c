/* An eigenfunction from `kestrel modes`: δu = amplitude × Re(exp(i phase) U). On a shell, that of
 * one j is the member m = 0 of its multiplet, and that of one m goes as exp(−i m φ). */
#include <kestrel/initial-data.h>

#include <hdf5.h>
#include <math.h>
#include <string.h>

enum { FORMAT_VERSION = 1, MOST_VALUES = 1 << 28 };

typedef struct {
    KestrelProblem problem;
    const KestrelLayout *layout;
    int size;

    /* As stored. */
    int j;    /* −1 on a line, and with a split by m */
    double m; /* NaN without that */
    int points, members, subdomains, order;
    gboolean periodic;
    double lower, upper;
    double *x;
    /* [component][point][member]. With a split by m, the members are evenly spaced around the great
     * circle y = 0. */
    double *values, *imaginary;
} Mode;

static void destroy(void *self) {
    Mode *mode = self;
    g_free(mode->x);
    g_free(mode->values);
    g_free(mode->imaginary);
    g_free(mode);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Mode, destroy)

/* ---- The file ---- */

/* NaN if it is absent. */
static double read_attribute(hid_t file, const char *path, const char *name) {
    const hid_t attribute = H5Aopen_by_name(file, path, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    double value = NAN;
    if (H5Sget_simple_extent_npoints(space) != 1 ||
        H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) < 0) {
        value = NAN;
    }
    H5Sclose(space);
    H5Aclose(attribute);
    return value;
}

/* −1 if it is absent, or no count. */
static int read_count(hid_t file, const char *path, const char *name) {
    const double value = read_attribute(file, path, name);
    return value >= 0 && value <= MOST_VALUES ? (int)value : -1;
}

/* NULL unless the dataset has this rank. */
static void *read_array(hid_t file, const char *path, hid_t type, int rank, hsize_t shape[3]) {
    const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    void *values = NULL;
    if (H5Sget_simple_extent_ndims(space) == rank && count > 0 && count <= MOST_VALUES) {
        H5Sget_simple_extent_dims(space, shape, NULL);
        values = g_malloc0_n(count, H5Tget_size(type));
        if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) {
            g_clear_pointer(&values, g_free);
        }
    }
    H5Sclose(space);
    H5Dclose(dataset);
    return values;
}

static gboolean has_same_components(const Mode *mode, hid_t file) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    hsize_t shape[3] = {0};
    g_autofree char **names = read_array(file, "components", type, 1, shape);
    gboolean same = names && shape[0] == (hsize_t)mode->size;
    for (hsize_t c = 0; names && c < shape[0]; c++) {
        same =
            same && g_strcmp0(names[c], kestrel_layout_component(mode->layout, (int)c)->name) == 0;
        H5free_memory(names[c]);
    }
    H5Tclose(type);
    return same;
}

static gboolean read_axis(Mode *mode, hid_t file) {
    hsize_t shape[3] = {0};
    mode->x = read_array(file, "coordinate", H5T_NATIVE_DOUBLE, 1, shape);
    mode->points = (int)shape[0];
    mode->subdomains = read_count(file, "coordinate", "subdomains");
    mode->order = read_count(file, "coordinate", "order");
    mode->periodic = read_count(file, "coordinate", "periodic") == 1;
    mode->lower = read_attribute(file, "coordinate", "lower");
    mode->upper = read_attribute(file, "coordinate", "upper");
    return mode->x && mode->order >= 0 && mode->subdomains > 0 &&
           mode->points % mode->subdomains == 0;
}

/* The group of the chosen mode, or NULL. */
static char *choose_group(const KestrelSection *section, hid_t file, GError **error) {
    const gboolean by_j = kestrel_has(section, "j");
    const gboolean by_m = kestrel_has(section, "m");
    const int count = read_count(file, "/", "count");
    int seen = 0;
    for (int i = 0; i < count; i++) {
        g_autofree char *group = g_strdup_printf("modes/%d", i);
        if ((!by_j || read_count(file, group, "j") == kestrel_get_integer(section, "j")) &&
            (!by_m ||
             read_attribute(file, group, "m") == (double)kestrel_get_integer(section, "m")) &&
            seen++ == kestrel_get_integer(section, "index")) {
            return g_steal_pointer(&group);
        }
    }
    kestrel_refuse(section,
                   seen > 0 || !(by_j || by_m) ? "index"
                   : by_j                      ? "j"
                                               : "m",
                   error, "\"%s\" holds %d converged mode%s%s, and they are counted from 0",
                   kestrel_get_text(section, "file"), seen, seen == 1 ? "" : "s",
                   by_j   ? " of this j"
                   : by_m ? " of this m"
                          : "");
    return NULL;
}

static gboolean read_values(Mode *mode, const KestrelSection *section, hid_t file,
                            const char *group) {
    g_autofree char *real_path = g_strconcat(group, "/real", NULL);
    g_autofree char *imaginary_path = g_strconcat(group, "/imaginary", NULL);
    hsize_t shape[2][3] = {{0}};
    mode->values = read_array(file, real_path, H5T_NATIVE_DOUBLE, 3, shape[0]);
    double *imaginary = mode->imaginary =
        read_array(file, imaginary_path, H5T_NATIVE_DOUBLE, 3, shape[1]);
    if (!mode->values || !imaginary || memcmp(shape[0], shape[1], sizeof shape[0]) != 0 ||
        shape[0][0] != (hsize_t)mode->size || shape[0][1] != (hsize_t)mode->points) {
        return FALSE;
    }
    mode->members = (int)shape[0][2];
    mode->j = read_count(file, group, "j");
    mode->m = read_attribute(file, group, "m");
    const double amplitude = kestrel_get_real(section, "amplitude");
    const double phase = kestrel_get_real(section, "phase");
    for (size_t i = 0; i < shape[0][0] * shape[0][1] * shape[0][2]; i++) {
        const double value = mode->values[i];
        mode->values[i] = amplitude * (cos(phase) * value - sin(phase) * imaginary[i]);
        imaginary[i] = amplitude * (sin(phase) * value + cos(phase) * imaginary[i]);
    }
    return isfinite(mode->m) || mode->members <= 2 * MAX(0, mode->j) + 1;
}

static gboolean read_open_file(Mode *mode, const KestrelSection *section, hid_t file,
                               GError **error) {
    const char *name = kestrel_get_text(section, "file");
    if (read_count(file, "/", "format_version") > FORMAT_VERSION) {
        return kestrel_refuse(section, "file", error,
                              "\"%s\" has a newer format than this Kestrel reads", name);
    }
    if (file < 0 || read_count(file, "/", "count") < 0 || !read_axis(mode, file)) {
        return kestrel_refuse(section, "file", error,
                              "\"%s\" is not the modes.h5 of `kestrel modes`, or it is damaged",
                              name);
    }
    if (!has_same_components(mode, file)) {
        return kestrel_refuse(section, "file", error,
                              "the modes in \"%s\" are of another formulation's fields", name);
    }
    g_autofree char *group = choose_group(section, file, error);
    return group &&
           (read_values(mode, section, file, group) ||
            kestrel_refuse(section, "file", error, "%s in \"%s\" is damaged", group, name));
}

static gboolean read_file(Mode *mode, const KestrelSection *section, GError **error) {
    const char *name = kestrel_get_text(section, "file");
    if (!g_file_test(name, G_FILE_TEST_IS_REGULAR)) {
        return kestrel_refuse(
            section, "file", error,
            "there is no file \"%s\"; give the path of the modes.h5 that `kestrel modes` wrote",
            name);
    }
    H5E_auto2_t printer = NULL;
    void *printer_data = NULL;
    H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, FALSE, TRUE);
    const hid_t file = H5Fopen(name, H5F_ACC_RDONLY, access);
    const gboolean ok = read_open_file(mode, section, file, error);
    H5Fclose(file);
    H5Pclose(access);
    H5Eset_auto2(H5E_DEFAULT, printer, printer_data);
    return ok;
}

/* ---- The run ---- */

/* The angular filter keeps j up to the highest scalar degree, less the rank of the gradients. */
static int highest_j(const Mode *mode) {
    int rank = 0;
    for (int c = 0; c < mode->size; c++) {
        rank = MAX(rank, kestrel_layout_component(mode->layout, c)->rank);
    }
    return mode->problem.shape[1] - 2 - rank;
}

static gboolean check_fit(const Mode *mode, const KestrelSection *section, GError **error) {
    const KestrelProblem *problem = &mode->problem;
    const gboolean spherical =
        problem->geometry == KESTREL_SHELL || problem->geometry == KESTREL_MULTIPOLE;
    if (isfinite(mode->m) &&
        (problem->geometry != KESTREL_SHELL || fabs(mode->m) > highest_j(mode))) {
        return kestrel_refuse(section, "file", error,
                              "the chosen mode has m = %g, so it needs a shell whose angular grid "
                              "keeps j = %g and more",
                              mode->m, fabs(mode->m));
    }
    if (spherical != (mode->j >= 0 || isfinite(mode->m))) {
        return kestrel_refuse(section, "file", error, "holds the modes of %s",
                              spherical ? "a line, which fit a line or a box"
                                        : "a shell, which fit a shell or a multipole");
    }
    if (problem->geometry == KESTREL_MULTIPOLE &&
        (problem->j != mode->j || problem->shape[1] != mode->members)) {
        return kestrel_refuse(
            section, "j", error,
            "the chosen mode has j = %d, but domain.j = %d; set mode.j and domain.j alike", mode->j,
            problem->j);
    }
    if (problem->geometry == KESTREL_SHELL && mode->j > highest_j(mode)) {
        return kestrel_refuse(section, "j", error,
                              "the chosen mode has j = %d, but the angular grid keeps only j <= "
                              "%d; use more points in θ and φ",
                              mode->j, highest_j(mode));
    }
    const double slack = 1e-12 * (mode->upper - mode->lower);
    if (!(fabs(problem->lower[0] - mode->lower) <= slack &&
          fabs(problem->upper[0] - mode->upper) <= slack)) {
        return kestrel_refuse(section, "file", error,
                              "its modes are those of the range %g, %g, and of no other",
                              mode->lower, mode->upper);
    }
    return TRUE;
}

static void *create(const KestrelSection *section, KestrelSimulation *simulation, GError **error) {
    g_autoptr(Mode) mode = g_new0(Mode, 1);
    mode->problem = *kestrel_simulation_problem(simulation);
    mode->layout = kestrel_model_fields(kestrel_simulation_model(simulation));
    mode->size = kestrel_layout_size(mode->layout);
    return read_file(mode, section, error) && check_fit(mode, section, error)
               ? g_steal_pointer(&mode)
               : NULL;
}

/* The weight of node i at x, among the nodes from `first` to before `end`. */
static double lagrange(const double *node, int first, int end, int i, double x) {
    double weight = 1;
    for (int k = first; k < end; k++) {
        weight *= k == i ? 1 : (x - node[k]) / (node[i] - node[k]);
    }
    return weight;
}

/* The same for the trigonometric polynomial through n even nodes, a share of the period away. */
static double dirichlet(int n, double share) {
    const double angle = G_PI * remainder(share, 1);
    return angle == 0 ? 1 : sin(n * angle) / (n * (n % 2 ? sin(angle) : tan(angle)));
}

/* A spectral solution is the polynomial through all the points of its subdomain. Any other is
 * interpolated from the nearest, at more than its own order. */
static void find_weights(const Mode *mode, double x, double *weight) {
    const int each = mode->points / mode->subdomains;
    if (mode->periodic && mode->subdomains == 1) {
        for (int i = 0; i < each; i++) {
            weight[i] = dirichlet(each, (x - mode->x[i]) / (mode->upper - mode->lower));
        }
        return;
    }
    int below = 0;
    while (below + 1 < mode->points && mode->x[below + 1] < x) {
        below++;
    }
    const int start = below / each * each;
    const int width = mode->order ? MIN(each, mode->order + 3) : each;
    const int first = CLAMP(below + 1 - width / 2, start, start + each - width);
    for (int i = first; i < first + width; i++) {
        weight[i] = lagrange(mode->x, first, first + width, i, x);
    }
}

static void add_member(const Mode *mode, const double *values, const double *weight, int member,
                       double factor, double *u) {
    for (size_t i = 0; i < (size_t)mode->points; i++) {
        for (size_t c = 0; weight[i] != 0 && c < (size_t)mode->size; c++) {
            u[c] += factor * weight[i] * values[(c * mode->points + i) * mode->members + member];
        }
    }
}

/* √((j − m)!/(j + m)!) P_jm(cos θ), with the Condon-Shortley sign. */
static double legendre(int j, int m, double cosine, double sine) {
    double value = 1;
    double before = 0;
    for (int k = 1; k <= m; k++) {
        value *= -sqrt((k - 0.5) / k) * sine;
    }
    for (int l = m + 1; l <= j; l++) {
        const double next =
            ((2 * l - 1) * cosine * value - sqrt((l - 1) * (l - 1) - m * m) * before) /
            sqrt(l * l - m * m);
        before = value;
        value = next;
    }
    return value;
}

/* With R = R_z(φ) R_y(θ), the member m = 0 at R ẑ is R applied to Σ_m Y_m(R⁻¹ẑ) U_m, by the
 * addition theorem. R⁻¹ẑ lies in the plane y = 0, where the members with sin mφ vanish. */
static void perturb_shell(const Mode *mode, const double *weight, const double *x,
                          double *delta_u) {
    const double theta = atan2(hypot(x[0], x[1]), x[2]);
    const double phi = atan2(x[1], x[0]);
    double on_axis[KESTREL_MAX_COMPONENTS] = {0};
    for (int m = 0; 2 * m < mode->members; m++) {
        const double share = (m ? M_SQRT2 : 1) * legendre(mode->j, m, cos(theta), sin(theta));
        add_member(mode, mode->values, weight, MAX(0, 2 * m - 1), share, on_axis);
    }
    const double rotation[3][3] = {{cos(phi) * cos(theta), -sin(phi), cos(phi) * sin(theta)},
                                   {sin(phi) * cos(theta), cos(phi), sin(phi) * sin(theta)},
                                   {-sin(theta), 0, cos(theta)}};
    kestrel_layout_transform(mode->layout, rotation, on_axis, delta_u);
}

static void perturb_about_axis(const Mode *mode, const double *weight, const double *x,
                               double *delta_u) {
    const double theta = atan2(hypot(x[0], x[1]), x[2]);
    const double phi = atan2(x[1], x[0]);
    double unturned[KESTREL_MAX_COMPONENTS] = {0};
    for (int i = 0; i < mode->members; i++) {
        const double share =
            dirichlet(mode->members, theta / (2 * G_PI) - (double)i / mode->members);
        add_member(mode, mode->values, weight, i, share * cos(mode->m * phi), unturned);
        add_member(mode, mode->imaginary, weight, i, share * sin(mode->m * phi), unturned);
    }
    const double rotation[3][3] = {{cos(phi), -sin(phi), 0}, {sin(phi), cos(phi), 0}, {0, 0, 1}};
    kestrel_layout_transform(mode->layout, rotation, unturned, delta_u);
}

static void perturb(const void *self, const KestrelSite *site, double *delta_u) {
    const Mode *mode = self;
    const double *x = site->event + 1;
    g_autofree double *weight = g_new0(double, mode->points);
    find_weights(mode, mode->j < 0 && isnan(mode->m) ? x[0] : hypot(hypot(x[0], x[1]), x[2]),
                 weight);
    if (isfinite(mode->m)) {
        perturb_about_axis(mode, weight, x, delta_u);
    } else if (mode->problem.geometry == KESTREL_SHELL) {
        perturb_shell(mode, weight, x, delta_u);
    } else {
        add_member(mode, mode->values, weight, mode->j < 0 ? 0 : site->index[1], 1, delta_u);
    }
}

static const KestrelInitialData methods = {.perturb = perturb};

static const KestrelParameter parameters[] = {
    {"file", KESTREL_TEXT, .required = TRUE,
     .help = "The modes.h5 that `kestrel modes` wrote, from the working directory"},
    {"index", KESTREL_INTEGER, .fallback = "0", .range = "[0, 1000000]",
     .help = "The mode's place in the list, or among those of `j` or `m`, from 0"},
    {"j", KESTREL_INTEGER, .range = "[0, 200]", .help = "Choose among the modes of this j alone"},
    {"m", KESTREL_INTEGER, .range = "[-200, 200]",
     .help = "Choose among the modes of this m alone"},
    {"amplitude", KESTREL_REAL, .fallback = "1e-8",
     .help = "Multiplies the eigenfunction, whose largest value is 1"},
    {"phase", KESTREL_REAL, .fallback = "0", .help = "Of an oscillating mode, in radians"},
    {0},
};

KESTREL_PLUGIN(KESTREL_INITIAL_DATA, methods, .name = "mode",
               .summary = "An eigenfunction that `kestrel modes` stored", .parameters = parameters,
               .create = create, .destroy = destroy);
