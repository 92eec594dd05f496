/* Checks of a discretization, on a known function along the domain's first axis.
 *
 * A spectral method must give it to rounding error. Any other must approach it at its order, when
 * the spacing is halved, and the residual is by how much the observed order falls short. */
#include "commands/verify/trial.h"
#include "setup/schedule/schedule.h"
#include "support/base/memory.h"
#include <kestrel/discretization.h>

enum { SPECTRAL_CELLS = 32, COARSE_CELLS = 48, PROBES = 211 };

typedef struct {
    const KestrelDiscretization *methods;
    const void *self;
    KestrelAxis axis;
    KestrelAxisTraits traits;
    double *x, *weight;
    /* Room for one row. */
    int *column;
    double *derivative, *jump;
} Mesh;

static void mesh_init(Mesh *mesh, const Mesh *like, int points) {
    *mesh = *like;
    mesh->axis.points = points;
    mesh->traits = (KestrelAxisTraits){0};
    mesh->methods->traits(mesh->self, &mesh->axis, &mesh->traits);
    mesh->x = g_new0(double, points);
    mesh->weight = g_new0(double, points);
    mesh->column = g_new0(int, points + 16);
    mesh->derivative = g_new0(double, points + 16);
    mesh->jump = g_new0(double, points + 16);
    mesh->methods->nodes(mesh->self, &mesh->axis, mesh->x, mesh->weight);
}

static void mesh_clear(Mesh *mesh) {
    g_free(mesh->x);
    g_free(mesh->weight);
    g_free(mesh->column);
    g_free(mesh->derivative);
    g_free(mesh->jump);
}

static double length_of(const Mesh *mesh) {
    return mesh->axis.upper - mesh->axis.lower;
}

/* A function of s = (x − lower)/length with no symmetry; its derivative for `order` 1, and its
 * integral for −1. */
static double known(const Mesh *mesh, int order, double x) {
    const double k = mesh->axis.periodic ? 2 * G_PI : 2;
    const double s = (x - mesh->axis.lower) / length_of(mesh);
    double value = order < 0 ? s : order == 0;
    for (int m = 1; m <= 2; m++) {
        value += pow(m * k, order) * cos(m * (k * s + 0.4) + order * G_PI_2) / m;
    }
    return value;
}

/* Unlike fmax, it keeps a NaN. */
static double worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

static int load_row(const Mesh *mesh, int row) {
    return mesh->methods->row(mesh->self, &mesh->axis, row, mesh->column, mesh->derivative,
                              mesh->jump);
}

/* The error of both one-sided derivatives, D ± J, leaving out `margin` rows at each end. */
static double rows_error(const Mesh *mesh, int margin) {
    double largest = 0;
    for (int row = margin; row < mesh->axis.points - margin; row++) {
        double derivative = 0;
        double jump = 0;
        for (int e = load_row(mesh, row) - 1; e >= 0; e--) {
            if (mesh->column[e] < 0 || mesh->column[e] >= mesh->axis.points) {
                return NAN;
            }
            const double f = length_of(mesh) * known(mesh, 0, mesh->x[mesh->column[e]]);
            derivative += mesh->derivative[e] * f;
            jump += mesh->jump[e] * f;
        }
        largest = worse(largest, fabs(derivative - known(mesh, 1, mesh->x[row])) + fabs(jump));
    }
    return largest;
}

static double interior_error(const Mesh *mesh) {
    return rows_error(mesh, mesh->axis.periodic ? 0 : mesh->axis.points / 3);
}

static double closure_error(const Mesh *mesh) {
    return rows_error(mesh, 0);
}

static double second_rows_error(const Mesh *mesh, int margin) {
    double largest = 0;
    for (int row = margin; row < mesh->axis.points - margin; row++) {
        double miss = -known(mesh, 2, mesh->x[row]);
        for (int e = mesh->methods->second_row(mesh->self, &mesh->axis, row, mesh->column,
                                               mesh->derivative) -
                     1;
             e >= 0; e--) {
            if (mesh->column[e] < 0 || mesh->column[e] >= mesh->axis.points) {
                return NAN;
            }
            miss += mesh->derivative[e] * pow(length_of(mesh), 2) *
                    known(mesh, 0, mesh->x[mesh->column[e]]);
        }
        largest = worse(largest, fabs(miss));
    }
    /* Rounding is larger than in a first derivative by about this factor. */
    return largest / COARSE_CELLS;
}

static double second_error(const Mesh *mesh) {
    return second_rows_error(
        mesh, mesh->axis.periodic || !mesh->traits.order ? 0 : mesh->axis.points / 3);
}

static double second_closure_error(const Mesh *mesh) {
    return second_rows_error(mesh, 0);
}

static double quadrature_error(const Mesh *mesh) {
    double sum = known(mesh, -1, mesh->axis.lower) - known(mesh, -1, mesh->axis.upper);
    for (int i = 0; i < mesh->axis.points; i++) {
        sum += mesh->weight[i] * known(mesh, 0, mesh->x[i]) / length_of(mesh);
    }
    return fabs(sum);
}

static double interpolation_error(const Mesh *mesh) {
    double largest = 0;
    for (int probe = 0; probe < PROBES; probe++) {
        const double x = mesh->axis.lower + length_of(mesh) * (probe + 0.5) / PROBES;
        g_autofree double *weight = g_new0(double, mesh->axis.points);
        mesh->methods->interpolate(mesh->self, &mesh->axis, x, weight);
        double miss = -known(mesh, 0, x);
        for (int i = 0; i < mesh->axis.points; i++) {
            miss += weight[i] * known(mesh, 0, mesh->x[i]);
        }
        largest = worse(largest, fabs(miss));
    }
    return largest;
}

/* Far from the origin the points themselves are rounded. */
static double rounding(const Mesh *mesh) {
    return 1e-11 * (1 + fabs(mesh->axis.lower) / length_of(mesh));
}

static void check_accuracy(const Mesh meshes[2], double (*error)(const Mesh *), int order,
                           KestrelFinding *finding) {
    const double fine = error(meshes + 1);
    if (meshes->traits.order == 0) {
        finding->tolerance = 100 * rounding(meshes);
        kestrel_finding_add(finding, fine, "an error of %.3g", fine);
        return;
    }
    finding->tolerance = 0.5;
    if (!(fine <= rounding(meshes))) {
        const double observed = log2(error(meshes) / fine);
        kestrel_finding_add(finding, order - observed, "order %.2f in place of %d", observed,
                            order);
    }
}

static void check_nodes(const Mesh *mesh, KestrelFinding *finding) {
    const int last = mesh->axis.points - 1;
    for (int i = 0; i <= last; i++) {
        kestrel_finding_add(finding, !(mesh->weight[i] > 0), "weight %d is not positive", i);
        kestrel_finding_add(finding, i > 0 && !(mesh->x[i] > mesh->x[i - 1]),
                            "point %d does not rise", i);
    }
    const double slack = rounding(mesh) * length_of(mesh);
    const double below = mesh->x[0] - mesh->axis.lower;
    const double above = mesh->axis.upper - mesh->x[last];
    kestrel_finding_add(finding,
                        mesh->axis.periodic ? below < -slack || above <= slack
                                            : fabs(below) > slack || fabs(above) > slack,
                        "the first or last point is out of place");
}

/* The jump must damp the shortest wave. */
static void check_dissipation(const Mesh *mesh, KestrelFinding *finding) {
    if (!mesh->traits.upwind) {
        finding->skipped = "the method is not upwind";
        return;
    }
    const int row = mesh->axis.points / 2;
    double rate = 0;
    for (int e = load_row(mesh, row) - 1; e >= 0; e--) {
        rate += (mesh->column[e] + row) % 2 ? -mesh->jump[e] : mesh->jump[e];
    }
    kestrel_finding_add(finding, rate * length_of(mesh) / mesh->axis.points,
                        "the jump amplifies the shortest wave");
}

/* On the user's own number of points, since a method may choose its transform by size. */
static void check_transform(const Mesh *mesh, KestrelFinding *finding) {
    if (!mesh->traits.use_transform) {
        finding->skipped = "the method uses no transform on this many points";
        return;
    }
    const int n = mesh->axis.points;
    kestrel_auto_doubles double *data =
        kestrel_doubles_new((size_t)8 * KESTREL_LANES * (size_t)(n + 8));
    for (int i = 0; i < KESTREL_LANES * n; i++) {
        data[i] = sin((double)i * i);
    }
    g_autofree double *values = g_memdup2(data, sizeof(double) * KESTREL_LANES * (size_t)n);
    void *plan = mesh->methods->plan(mesh->self, &mesh->axis);
    mesh->methods->transform(plan, data);
    if (mesh->methods->free_plan) {
        mesh->methods->free_plan(plan);
    }
    finding->tolerance = 100 * rounding(mesh);
    for (int row = 0; row < n; row++) {
        const int entries = load_row(mesh, row);
        for (int lane = 0; lane < KESTREL_LANES; lane++) {
            double miss = -data[lane * n + row];
            double scale = 0;
            for (int e = 0; e < entries; e++) {
                miss += mesh->derivative[e] * values[lane * n + CLAMP(mesh->column[e], 0, n - 1)];
                scale += fabs(mesh->derivative[e]);
            }
            kestrel_finding_add(finding, fabs(miss) / scale, "the transform differs from row %d",
                                row);
        }
    }
}

static void check_all(const Mesh meshes[2], const Mesh *own, const char *plugin,
                      JsonArray *checks) {
    KestrelFinding findings[] = {{"nodes"},      {"derivative"},       {"closure"},
                                 {"quadrature"}, {"interpolation"},    {"dissipation"},
                                 {"transform"},  {"second-derivative"}};
    for (size_t i = 0; i < G_N_ELEMENTS(findings); i++) {
        findings[i].plugin = plugin;
        g_snprintf(findings[i].place, sizeof findings[i].place, "on %d points",
                   (i == 0 || i == 6 ? own : meshes + 1)->axis.points);
    }
    const int order = meshes->traits.order;
    check_nodes(own, findings);
    check_accuracy(meshes, interior_error, order, findings + 1);
    /* Stable closures, by summation by parts, have half the order of the interior. */
    check_accuracy(meshes, closure_error, order / 2, findings + 2);
    findings[2].skipped = meshes->axis.periodic ? "the axis is periodic" : NULL;
    check_accuracy(meshes, quadrature_error, MIN(order, 2), findings + 3);
    check_accuracy(meshes, interpolation_error, order, findings + 4);
    check_dissipation(meshes + 1, findings + 5);
    check_transform(own, findings + 6);
    if (meshes->methods->second_row) {
        check_accuracy(meshes, second_error, order, findings + 7);
        check_accuracy(meshes, second_closure_error, order / 2 - 1, findings + 7);
    } else {
        findings[7].skipped = "";
    }
    for (size_t i = 0; i < G_N_ELEMENTS(findings); i++) {
        kestrel_finding_store(findings + i, checks);
    }
}

gboolean kestrel_verify_discretization(const KestrelConfig *config, const KestrelDomain *domain,
                                       JsonArray *checks, GError **error) {
    const KestrelModule *module = kestrel_listed_module(config, KESTREL_DISCRETIZATION);
    if (!module) {
        return TRUE;
    }
    g_auto(KestrelInstance) method = kestrel_instance(config, module);
    if (!kestrel_instance_start(&method, NULL, error)) {
        return FALSE;
    }
    Mesh like = {.methods = module->plugin.methods,
                 .self = method.self,
                 .axis = {COARSE_CELLS, domain->lower[0], domain->upper[0], domain->periodic[0]}};
    like.methods->traits(method.self, &like.axis, &like.traits);
    const int cells =
        MAX(like.traits.order ? COARSE_CELLS : SPECTRAL_CELLS / 2, like.traits.minimum_points);
    size_t count = 0;
    const gint64 *points = kestrel_get_integers(method.section, "points", &count);
    Mesh meshes[3];
    mesh_init(meshes, &like, cells + !like.axis.periodic);
    mesh_init(meshes + 1, &like, 2 * cells + !like.axis.periodic);
    mesh_init(meshes + 2, &like,
              count ? (int)CLAMP(points[0], like.traits.minimum_points, 8192) : cells);
    check_all(meshes, meshes + 2, module->plugin.name, checks);
    for (int i = 0; i < 3; i++) {
        mesh_clear(meshes + i);
    }
    return TRUE;
}
