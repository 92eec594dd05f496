/* Derivatives, quadrature, interpolation and filters, against exact values. */
#include "numerics/fixture.h"

#include "numerics/radial/sector.h"
#include <string.h>

static Fixture grid_of(const char *method, const char *boundary, const char *domain,
                       const char *keys) {
    return fixture_new(
        test_config("[run]\nplugins = kst, minkowski, %s, %s\nequations = linearized\n"
                    "[domain]\n%s\n[%s]\n%s",
                    method, boundary, domain, method, keys),
        1);
}

/* A function of position with its gradient, different for each component. */
typedef double (*Function)(int component, const double x[3], double gradient[3]);

static double wave(int component, const double x[3], double gradient[3]) {
    const double k[3] = {2 * G_PI, -2 * G_PI * (component % 2), 2 * G_PI * (component % 3 == 0)};
    const double phase = k[0] * x[0] + k[1] * x[1] + k[2] * x[2] + component;
    for (int i = 0; i < 3; i++) {
        gradient[i] = k[i] * cos(phase);
    }
    return sin(phase);
}

static double quintic(int component, const double x[3], double gradient[3]) {
    const double k[3] = {0.3 * sin(component), 0.2, -0.3 * cos(component)};
    const double base = k[0] * x[0] + k[1] * x[1] + k[2] * x[2] + 0.1;
    for (int i = 0; i < 3; i++) {
        gradient[i] = 5 * k[i] * pow(base, 4);
    }
    return pow(base, 5);
}

static void fill(const Fixture *f, Function function, double *u) {
    const KestrelGrid *grid = f->sim->grid;
    for (size_t i = 0; i < f->count; i++) {
        int index[3];
        double x[3];
        double gradient[3];
        kestrel_grid_site(grid, i / grid->length * KESTREL_LANES + i % KESTREL_LANES, index, x);
        u[i] = function((int)(i % grid->length / KESTREL_LANES), x, gradient);
    }
}

static double gradient_error(const Fixture *f, Function function) {
    const KestrelGrid *grid = f->sim->grid;
    const KestrelGridWork *work = &f->sim->work->grid;
    double *u = state_of(f->sim);
    fill(f, function, u);
    kestrel_grid_prepare(grid, u, work);
    double error = 0;
    for (size_t batch = 0; batch < f->sim->volume.batches; batch++) {
        const KestrelSpan span = f->sim->volume.spans[batch];
        differentiate_in_turn(grid, u, batch, work);
        for (size_t i = 0; i < span.tiles * grid->length; i++) {
            int index[3];
            double x[3];
            double exact[3];
            const size_t point =
                (span.first + i / grid->length) * KESTREL_LANES + i % KESTREL_LANES;
            const gboolean live = kestrel_grid_site(grid, point, index, x) > 0;
            function((int)(i % grid->length / KESTREL_LANES), x, exact);
            for (int k = 0; live && k < 3; k++) {
                const double pair[2] = {error,
                                        grid->axes.varies[k] ? work->gradient[k][i] - exact[k] : 0};
                error = largest_gap(2, pair, NULL);
            }
        }
    }
    return error;
}

static void spectral_gradients_are_exact(void) {
    static const char *const shells[] = {"7, 6, 11", "9, 7, 14", "11, 12, 29"};
    for (int fft = 0; fft < 2; fft++) {
        const char *transform = fft ? "fft" : "matrix";
        for (size_t i = 0; i < G_N_ELEMENTS(shells); i++) {
            g_autofree char *keys =
                g_strdup_printf("points = %s\ntransform = %s", shells[i], transform);
            g_auto(Fixture) shell = grid_of("spectral", "frozen-incoming",
                                            "geometry = shell\nrange = 1, 3\nsubdomains = 2", keys);
            CU_ASSERT_EQUAL(shell.sim->grid->axes.transformed[0] != NULL, fft);
            ASSERT_NEAR(gradient_error(&shell, quintic), 0, 1e-11);
        }
        g_autofree char *keys = g_strdup_printf("points = 10, 7, 6\ntransform = %s", transform);
        g_auto(Fixture) periodic =
            grid_of("spectral", "periodic", "geometry = box\nrange = 0, 1", keys);
        ASSERT_NEAR(gradient_error(&periodic, wave), 0, 1e-12);
        g_auto(Fixture) closed = grid_of("spectral", "frozen-incoming",
                                         "geometry = box\nrange = -1, 2, 0, 1, 1, 3", keys);
        ASSERT_NEAR(gradient_error(&closed, quintic), 0, 1e-12);
    }
}

/* The mean of the two one-sided derivatives gains an order; a closure loses one. */
static void upwind_gradients_have_their_order(void) {
    for (int order = 1; order <= 5; order += 2) {
        for (int periodic = 0; periodic < 2; periodic++) {
            double errors[2];
            for (int fine = 0; fine < 2; fine++) {
                g_autofree char *keys =
                    g_strdup_printf("points = %d\norder = %d", (60 << fine) + !periodic, order);
                g_auto(Fixture) line = grid_of("upwind", periodic ? "periodic" : "frozen-incoming",
                                               "geometry = line\nrange = 0, 1", keys);
                errors[fine] = gradient_error(&line, wave);
            }
            ASSERT_NEAR(log2(errors[0] / errors[1]), periodic ? order + 1 : MAX(order - 1, 1),
                        0.05);
        }
    }
}

static void weights_integrate(void) {
    static const char *const methods[][2] = {{"spectral", "points = 9, 6, 11"},
                                             {"upwind", "points = 13, 6, 11\norder = 5"}};
    for (size_t m = 0; m < G_N_ELEMENTS(methods); m++) {
        g_auto(Fixture) f = grid_of(methods[m][0], "frozen-incoming",
                                    "geometry = shell\nrange = 1, 3\nedges = 1.5", methods[m][1]);
        double moment = 0;
        for (size_t p = 0; p < f.sim->volume.tiles * KESTREL_LANES; p++) {
            int index[3];
            double x[3];
            const double weight = kestrel_grid_site(f.sim->grid, p, index, x);
            moment += weight * x[0] * x[0];
        }
        ASSERT_NEAR(moment, 4 * G_PI / 15 * (243 - 1), 1e-11);
        double area = 0;
        for (size_t p = 0; p < f.sim->surface.tiles * KESTREL_LANES; p++) {
            area += f.sim->surface.weight[p];
        }
        ASSERT_NEAR(area, 4 * G_PI * (1 + 2 * 2.25 + 9), 1e-11);
    }
}

static void samples_interpolate(void) {
    static const char *const methods[][2] = {{"spectral", "points = 9, 6, 7"},
                                             {"upwind", "points = 11, 8, 9\norder = 3"}};
    for (size_t m = 0; m < G_N_ELEMENTS(methods); m++) {
        g_auto(Fixture) f = grid_of(methods[m][0], "frozen-incoming",
                                    "geometry = box\nrange = 0, 2", methods[m][1]);
        fill(&f, quintic, state_of(f.sim));
        kestrel_simulation_measure(f.sim, 0, NULL);
        int count[3] = {5, 3, 4};
        g_autofree double *values = kestrel_simulation_sample(f.sim, count);
        for (int i = 0; i < 30 * 60; i++) {
            const int index[3] = {i / 12 % 5, i / 4 % 3, i % 4};
            const double x[3] = {(2 * index[0] + 1) / 5.0, (2 * index[1] + 1) / 3.0,
                                 (2 * index[2] + 1) / 4.0};
            double gradient[3];
            ASSERT_NEAR(values[i], quintic(i / 60, x, gradient), 1e-12);
        }
    }
}

/* g_ij = δ_ij z^p and P_ij = x_i x_j z^p, on the unit sphere. Their j reaches p, and no further,
 * although the components of P reach l = p + 2. */
static double tensor_power(int component, const double x[3], int power) {
    static const int pairs[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};
    const int *ij = pairs[component % 6];
    const double factor = component < 6 ? ij[0] == ij[1] : component < 12 ? x[ij[0]] * x[ij[1]] : 0;
    return factor * pow(0.6 * x[2] + 0.8 * x[1], power);
}

static double cubic_tensor(int component, const double x[3], double gradient[3] G_GNUC_UNUSED) {
    return tensor_power(component, x, 3);
}

/* The part of the fourth power with j = 4 alone: r⁴ P₄(cos θ). */
static double quartic_tensor(int component, const double x[3], double gradient[3] G_GNUC_UNUSED) {
    const double rr = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    return 35 * tensor_power(component, x, 4) - 30 * rr * tensor_power(component, x, 2) +
           3 * rr * rr * tensor_power(component, x, 0);
}

static void filter_keeps_low_j_and_removes_high_j(void) {
    g_auto(Fixture) f = grid_of("spectral", "frozen-incoming", "geometry = shell\nrange = 0.9, 1",
                                "points = 8, 8, 15");
    const KestrelGrid *grid = f.sim->grid;
    double *before = state_of(f.sim);
    double *after = kestrel_simulation_borrow(f.sim);
    for (int high = 0; high < 2; high++) {
        fill(&f, high ? quartic_tensor : cubic_tensor, before);
        for (size_t ring = 0; ring < 8; ring++) {
            kestrel_shell.put(grid, ring, before + 15 * ring * grid->length, &f.sim->work->grid);
        }
        kestrel_grid_project(grid, 0, &f.sim->work->grid);
        for (size_t ring = 0; ring < 8; ring++) {
            kestrel_shell.take(grid, ring, &f.sim->work->grid, after + 15 * ring * grid->length);
        }
        CU_ASSERT(largest_gap(f.count, before, NULL) > 0.5);
        ASSERT_NEAR(largest_gap(f.count, after, high ? NULL : before), 0, 1e-12);
    }
}

/* g and P each have spins 0 and 2, and M has 1, 1, 3, and 2 with the opposite parity. Spin s gives
 * min(j, s) + 1 multiplets of its own parity, and min(j, s) of the other. */
static void multiplets_have_their_dimensions(void) {
    static const int sizes[][2] = {{7, 1}, {13, 7}, {17, 11}, {18, 12}, {18, 12}, {18, 12}};
    for (int j = 0; j < 6; j++) {
        g_autofree char *domain = g_strdup_printf("geometry = multipole\nrange = 1, 2\nj = %d", j);
        g_auto(Fixture) f = grid_of("spectral", "frozen-incoming", domain, "points = 4");
        g_autoptr(KestrelSector) sector = kestrel_sector_new(
            f.sim->grid, kestrel_model_scales(f.sim->model), 0, 0, KESTREL_BOTH_PARITIES);
        CU_ASSERT_EQUAL(sector->even, sizes[j][0]);
        CU_ASSERT_EQUAL(sector->fields - sector->even, sizes[j][1]);
    }
}

int main(void) {
    static const Test tests[] = {TEST(spectral_gradients_are_exact),
                                 TEST(upwind_gradients_have_their_order),
                                 TEST(weights_integrate),
                                 TEST(samples_interpolate),
                                 TEST(filter_keeps_low_j_and_removes_high_j),
                                 TEST(multiplets_have_their_dimensions),
                                 {0}};
    return run_suite("grid", tests);
}
