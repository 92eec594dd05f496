/* What a boundary plugin is told on a face, and what `sommerfeld` makes of it. */
#include "numerics/fixture.h"

#include <string.h>

enum { LENGTH = KESTREL_BATCH_TILES * 50 * KESTREL_LANES };

static Fixture surface_of(const char *background, const char *domain, const char *equations,
                          const char *keys) {
    KestrelConfig *config =
        test_config("[run]\nplugins = generalized-harmonic, %s, spectral, sommerfeld\n"
                    "equations = %s\n[domain]\n%s\n[spectral]\npoints = 8\n%s\n",
                    background, equations, domain, keys);
    g_autoptr(GError) error = NULL;
    KestrelSimulation *sim = kestrel_simulation_surface(config, &error);
    require_no_error(error);
    return (Fixture){config, sim};
}

static const char SHELL[] = "geometry = shell\nrange = 1.5, 4";
static const char BOX[] = "geometry = box\nrange = -1, 2";

static size_t length_of(const Equations *e) {
    return e->points->spans[e->batch].tiles * e->sim->grid->length;
}

static void fill(const Equations *e, int seed, double size, double *values) {
    for (size_t i = 0; i < length_of(e); i++) {
        values[i] = size * sin(pow((double)(i % 997) + seed, 2));
    }
}

/* A face with an irregular δu and gradient of this size. */
static Equations face_of(const KestrelSimulation *sim, size_t face, double size) {
    double *u = kestrel_surface_state(sim, face, sim->work);
    const Equations e = {sim, &sim->surface, face, u, sim->work, .approximate = TRUE};
    const KestrelBatch batch = kestrel_surface_batch(sim, face, 0);
    fill(&e, 1, size, u);
    for (size_t i = 0; !sim->problem.linearized && i < length_of(&e); i++) {
        u[i] += core_tile(&sim->surface, FIELD_BACKGROUND, batch.first)[i];
    }
    for (int k = 0; k < 3; k++) {
        fill(&e, 2 + k, size, (double *)batch.gradient[k]);
    }
    return e;
}

static void a_face_knows_where_it_is(void) {
    g_auto(Fixture) box = surface_of("minkowski", BOX, "linearized", "");
    unsigned seen = 0;
    for (size_t f = 0; f < box.sim->surface.batches; f++) {
        const Equations e = face_of(box.sim, f, 1);
        const KestrelSpan span = box.sim->surface.spans[f];
        const int axis = kestrel_face_axis(&e);
        for (int p = 0; p < span.tiles * KESTREL_LANES; p++) {
            const double *x =
                core_tile(e.points, FIELD_COORDINATES, span.first + p / KESTREL_LANES);
            ASSERT_NEAR(x[axis * KESTREL_LANES + p % KESTREL_LANES],
                        kestrel_face_sign(&e) > 0 ? 2 : -1, 1e-15);
        }
        seen |= 1U << (unsigned)kestrel_side_of(box.sim, f);
    }
    CU_ASSERT_EQUAL(seen, 63);
}

/* Adds the family's part of w to `sum`, after checking that it is an eigenvector of its speed. */
static void add_family(const Equations *e, int family, double *sum) {
    _Alignas(64) double part[LENGTH];
    fill(e, 7, 1, part);
    kestrel_face_project(e, family, part);
    const KestrelSpan span = e->points->spans[e->batch];
    const size_t length = e->sim->grid->length;
    for (int t = 0; t < span.tiles; t++) {
        const KestrelArguments arguments = {
            .u = core_tile(e->points, FIELD_BACKGROUND, span.first + t),
            .gauge = core_tile(e->points, FIELD_GAUGE, span.first + t),
            .w = part + t * length,
            .normal = core_tile(e->points, FIELD_NORMAL, span.first + t)};
        KESTREL_TILE(image);
        kestrel_model_principal_tile(e->sim->model, &arguments, image);
        for (size_t i = 0; i < length; i++) {
            image[i] -= kestrel_face_speed(e, family, t)[i % KESTREL_LANES] * arguments.w[i];
            sum[t * length + i] += arguments.w[i];
        }
        ASSERT_NEAR(largest_gap(length, image, NULL), 0, 1e-11);
    }
}

/* On flat space, two of the four declared speeds are the same. */
static void families_are_the_eigenspaces(void) {
    const char *const backgrounds[] = {"kerr-schild", "minkowski"};
    for (size_t b = 0; b < G_N_ELEMENTS(backgrounds); b++) {
        g_auto(Fixture) shell =
            surface_of(backgrounds[b], SHELL, "linearized", "[generalized-harmonic]\ngamma1 = 0.5");
        for (size_t f = 0; f < shell.sim->surface.batches; f++) {
            const Equations e = face_of(shell.sim, f, 1);
            kestrel_surface_acts(&e);
            double w[LENGTH];
            double sum[LENGTH] = {0};
            CU_ASSERT_EQUAL(kestrel_face_families(&e), 4);
            for (int family = 0; family < 4; family++) {
                add_family(&e, family, sum);
            }
            fill(&e, 7, 1, w);
            ASSERT_NEAR(largest_gap(length_of(&e), sum, w), 0, 1e-11);
        }
    }
}

/* C_xtt = ∂_x ψ_tt − Φ_xtt is linear, and the other constraints are so to first order. */
static void a_face_has_the_constraints(void) {
    enum { C_XTT = 20, PHI_XTT = 20, COUNT = 80 * KESTREL_LANES };
    const double size = 1e-7;
    g_auto(Fixture) linear = surface_of("kerr-schild", SHELL, "linearized", "");
    g_auto(Fixture) full = surface_of("kerr-schild", SHELL, "nonlinear", "");
    const Equations faces[2] = {face_of(linear.sim, 1, size), face_of(full.sim, 1, size)};
    KESTREL_TILE(first);
    KESTREL_TILE(second);
    CU_ASSERT(kestrel_face_constraints(&faces[0], 1, first));
    CU_ASSERT(kestrel_face_constraints(&faces[1], 1, second));
    const size_t at = linear.sim->grid->length;
    ASSERT_NEAR(first[C_XTT * KESTREL_LANES],
                kestrel_surface_batch(linear.sim, 1, 0).gradient[0][at] -
                    faces[0].u[at + PHI_XTT * KESTREL_LANES],
                1e-15 * size);
    ASSERT_NEAR(largest_gap(COUNT, first, second), 0, 1e3 * size * size);
}

/* −speed (∂_r δu + falloff δu / r) */
static void radiative_rate(const Equations *e, gboolean inward, double *rate) {
    const double speeds[] = {1, 1.4, 0.6};
    const double falloffs[] = {1, 2, 3};
    const KestrelBatch batch = kestrel_surface_batch(e->sim, e->batch, 0);
    const size_t length = e->sim->grid->length;
    for (size_t i = 0; i < length_of(e); i++) {
        const double *x =
            core_tile(e->points, FIELD_COORDINATES, batch.first + i / length) + i % KESTREL_LANES;
        const int tensor = MIN(i % length / KESTREL_LANES / 10, 2);
        double sum = falloffs[tensor] * e->u[i];
        for (int k = 0; k < 3; k++) {
            sum += x[k * KESTREL_LANES] * batch.gradient[k][i];
        }
        rate[i] = (inward ? 1 : -1) * speeds[tensor] * sum /
                  hypot(hypot(x[0], x[KESTREL_LANES]), x[2 * KESTREL_LANES]);
    }
}

/* For the incoming fields, this and the checks of `verify` leave no freedom. */
static void sommerfeld_is_the_radiative_condition(void) {
    for (int i = 0; i < 4; i++) {
        const gboolean box = i / 2;
        const gboolean all = i % 2;
        g_autofree char *keys =
            g_strdup_printf("[sommerfeld]\nspeed = 1, 1.4, 0.6\nfalloff = 1, 2, 3\nfields = %s",
                            all ? "all" : "incoming");
        g_auto(Fixture) flat = surface_of("minkowski", box ? BOX : SHELL, "linearized", keys);
        for (size_t f = 0; f < flat.sim->surface.batches; f++) {
            const Equations e = face_of(flat.sim, f, 1);
            double expected[LENGTH] = {0};
            radiative_rate(&e, !box && kestrel_face_sign(&e) < 0, expected);
            memcpy(e.work->face_rate, expected, length_of(&e) * sizeof(double));
            if (all) {
                fill(&e, 9, 1, e.work->face_rate);
            }
            CU_ASSERT(kestrel_surface_acts(&e));
            kestrel_surface_apply(&e, 0);
            ASSERT_NEAR(largest_gap(length_of(&e), e.work->face_rate, expected), 0, 1e-13);
        }
    }
}

int main(void) {
    static const Test tests[] = {
        TEST(a_face_knows_where_it_is),
        TEST(families_are_the_eigenspaces),
        TEST(a_face_has_the_constraints),
        TEST(sommerfeld_is_the_radiative_condition),
        {0},
    };
    return run_suite("faces", tests);
}
