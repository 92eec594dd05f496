#include "commands/modes/plan.h"

#include "numerics/grid/rotation.h"
#include "numerics/model/private.h"
#include "numerics/radial/ray.h"
#include "support/base/memory.h"
#include <kestrel/boundary.h>
#include <kestrel/discretization.h>

/* With a split by m: the highest j that can be sought; how many more each mode is solved with; the
 * usual highest; and the most resolutions, as each has one more. */
enum { HIGHEST_COUPLED_J = 24, FURTHER_J = 3, USUAL_J = 3, COUPLED_LEVELS = 4 };
/* The share of the ray's angle within which decaying modes lie clear of the continuum. */
static const double WEDGE = 0.82;

static const KestrelParameter parameters[] = {
    {"j", KESTREL_INTEGERS, .range = "[0, 200]",
     .help = "The total angular momenta; by default all that the shell's angular grid keeps, or "
             "that of the multipole. With a split by m, modes are sought up to the highest of "
             "them, by default 3"},
    {"m", KESTREL_INTEGERS, .range = "[-24, 24]",
     .help = "Split a shell by these angular momenta about the z axis, and not by j. Without "
             "spherical symmetry, the default is all up to the highest j"},
    {"near", KESTREL_REALS,
     .help = "A rate and a frequency. The `count` nearest modes are found too, and listed first"},
    {"bulk", KESTREL_BOOLEAN, .fallback = "no",
     .help =
         "Also solve the problem without an outer boundary, and tell which growing modes survive"},
    {"count", KESTREL_INTEGER, .range = "[1, 10000]",
     .help = "How many of the leading eigenvalues to examine, besides all that grow; by default 1 "
             "for each j, and 6 on a line"},
    {"refinement", KESTREL_REAL, .fallback = "1.25", .range = "[1.1, 4]",
     .help = "The points of each resolution, over those of the one before"},
    {"max_points", KESTREL_INTEGER, .range = "[2, 100000000]",
     .help = "The most points, in each subdomain, to refine to while the leading mode is in doubt. "
             "The second resolution is solved in any case. By default 100/√subdomains, or the "
             "third resolution if that is finer"},
    {"tolerance", KESTREL_REAL, .range = "(0, 1)",
     .help = "An eigenvalue that moves by more than this share of itself between the resolutions "
             "is set aside. The default is 0.01, or about 0.1 for a method of finite order"},
    {"solver", KESTREL_CHOICE, .fallback = "leading", .range = "leading|dense",
     .help = "Find the leading eigenvalues by iteration where that is faster, or always the whole "
             "spectrum"},
    {0},
};

const KestrelSchema kestrel_modes_schema = {.name = "modes", .parameters = parameters};

static gboolean check_problem(const KestrelConfig *config, const KestrelModel *model,
                              const KestrelDomain *domain, GError **error) {
    const KestrelSection *section = kestrel_config_section(config, "domain");
    const KestrelSection *modes = kestrel_config_section(config, "modes");
    const char *background = kestrel_model_background_name(model);
    const unsigned symmetries = kestrel_model_symmetries(model);
    if (!(symmetries & KESTREL_STATIONARY)) {
        return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                              "\"%s\" depends on time, so it has no modes; measure growth with "
                              "`kestrel run`",
                              background);
    }
    if (domain->geometry->axes > 1) {
        return kestrel_refuse(section, "geometry", error,
                              "modes are found on a line, a multipole or a shell, not in a box; "
                              "measure growth with `kestrel run`");
    }
    const char *split = kestrel_has(modes, "m") ? "m" : kestrel_has(modes, "j") ? "j" : NULL;
    if (!domain->geometry->radial && split) {
        return kestrel_refuse(modes, split, error,
                              "a split by %s needs %s symmetry, which a line lacks; remove the key",
                              split, *split == 'j' ? "spherical" : "axial");
    }
    return domain->geometry != &kestrel_multipole || !kestrel_has(modes, "m") ||
           kestrel_refuse(
               modes, "m", error,
               "all m of a multipole have the same modes; remove the key, or use a shell");
}

static const double *direction_of(const KestrelModesPlan *plan) {
    static const double axes[2][3] = {{1, 0, 0}, {0, 0, 1}};
    return axes[plan->geometry->radial];
}

static gboolean read_ray(KestrelModesPlan *plan, KestrelCoefficients *coefficients,
                         GError **error) {
    const KestrelSection *run = kestrel_config_section(plan->config, "run");
    for (const char *const *name = kestrel_get_words(run, "plugins"); *name; name++) {
        const KestrelInstance instance = kestrel_instance(
            plan->config, kestrel_catalog_find(kestrel_config_catalog(plan->config), *name));
        const KestrelBoundary *boundary = kestrel_instance_methods(&instance, KESTREL_BOUNDARY);
        if (!boundary || !boundary->exterior) {
            continue;
        }
        if (!plan->geometry->radial) {
            return kestrel_refuse(run, "plugins", error,
                                  "\"%s\" continues the radius, so it needs a shell or a multipole",
                                  *name);
        }
        KestrelExterior exterior = {0};
        boundary->exterior(instance.section, &exterior);
        plan->open = TRUE;
        plan->ray = (KestrelRay){kestrel_ray_find_start(coefficients, plan->upper),
                                 fmin(exterior.angle, kestrel_ray_steepest(coefficients)),
                                 exterior.length > 0 ? exterior.length : 10000 * plan->length,
                                 3 * plan->length};
        if (isnan(plan->ray.start)) {
            return kestrel_refuse(
                run, "plugins", error,
                "\"%s\" cannot continue the equations on \"%s\" to complex radii: far out, "
                "their coefficients are not smooth in 1/√r, as they are on an analytic "
                "background that is flat at infinity; use a finite boundary",
                *name, kestrel_model_background_name(kestrel_coefficients_model(coefficients)));
        }
        plan->floor =
            6 *
            kestrel_pointwise_speed(
                kestrel_coefficients_model(coefficients),
                kestrel_coefficients_at(coefficients, plan->ray.length, direction_of(plan)),
                direction_of(plan)) /
            plan->ray.length;
    }
    return TRUE;
}

static gboolean read_near(KestrelModesPlan *plan, const KestrelSection *section, GError **error) {
    size_t count = 0;
    const double *near = kestrel_get_reals(section, "near", &count);
    plan->near = count == 2 ? CMPLX(near[0], fabs(near[1])) : NAN;
    return count == 0 || count == 2 ||
           kestrel_refuse(section, "near", error,
                          "needs two numbers, a rate and a frequency, but has %zu", count);
}

/* The three arrays of a dense solve, or the band and its factors where subdomains make one. With a
 * split by m, the factors of each subdomain, for the j that are searched, in one parity. */
static double bytes_at(const KestrelModesPlan *plan, int points) {
    const double size = (double)points * plan->components;
    return plan->by_m ? (double)plan->subdomains * sizeof(double complex) *
                            pow(size * (plan->highest_j + 2) / 2, 2)
                      : 3 * sizeof(double) * size * size * plan->subdomains *
                            (plan->dense ? plan->subdomains : MIN(plan->subdomains, 3));
}

static void list_resolutions(KestrelModesPlan *plan) {
    const KestrelSection *section = kestrel_config_section(plan->config, "modes");
    const double refinement = kestrel_get_real(section, "refinement");
    const gboolean given = kestrel_has(section, "max_points");
    const double most =
        given ? (double)kestrel_get_integer(section, "max_points") : 100 / sqrt(plan->subdomains);
    for (plan->levels = 1;
         plan->levels < (plan->by_m && !given ? COUPLED_LEVELS : KESTREL_MAX_LEVELS);
         plan->levels++) {
        /* With the parity of the number kept, errors that alternate with it do not mask a drift. */
        const int last = plan->points[plan->levels - 1];
        const int next = last + 2 * (int)ceil((refinement - 1) * last / 2 - 1e-9);
        if (plan->levels > 1 && ((next > most && (given || plan->levels > 2)) ||
                                 !kestrel_memory_check(bytes_at(plan, next), 1, "", NULL))) {
            break;
        }
        plan->points[plan->levels] = next;
    }
}

static gboolean read_points(KestrelModesPlan *plan, GError **error) {
    const KestrelModule *module = kestrel_listed_module(plan->config, KESTREL_DISCRETIZATION);
    if (!module) {
        return kestrel_refuse(kestrel_config_section(plan->config, "run"), "plugins", error,
                              "modes needs a discretization, and none is listed; see `kestrel "
                              "plugins`");
    }
    const KestrelPlugin *plugin = &module->plugin;
    const KestrelSection *section = kestrel_config_section(plan->config, plugin->name);
    size_t count = 0;
    const gint64 *points = kestrel_get_integers(section, "points", &count);
    if (count == 0) {
        return kestrel_refuse(section, "points", error, "is needed");
    }
    if (points[0] < 2) {
        return kestrel_refuse(section, "points", error,
                              "`modes` needs more than one point along x or r, as it compares two "
                              "resolutions");
    }
    g_auto(KestrelInstance) method = kestrel_instance(plan->config, module);
    if (!kestrel_instance_start(&method, NULL, error)) {
        return FALSE;
    }
    const KestrelAxis axis = {(int)points[0], plan->lower, plan->upper, plan->periodic};
    KestrelAxisTraits traits = {0};
    ((const KestrelDiscretization *)plugin->methods)->traits(method.self, &axis, &traits);
    plan->order = traits.order;
    plan->fewest_points = traits.minimum_points;
    plan->points[0] = axis.points;
    list_resolutions(plan);
    return TRUE;
}

/* Negative on failure. */
static int shell_max_j(const KestrelModesPlan *plan, GError **error) {
    g_autoptr(KestrelSimulation) shell = kestrel_simulation_plan(plan->config, error);
    return shell ? kestrel_simulation_max_j(shell) : -1;
}

static gboolean read_m(KestrelModesPlan *plan, GError **error) {
    const KestrelSection *section = kestrel_config_section(plan->config, "modes");
    size_t count = 0;
    const gint64 *given = kestrel_get_integers(section, "m", &count);
    plan->highest_j = kestrel_has(section, "j") ? plan->j[plan->j_count - 1] : USUAL_J;
    if (plan->highest_j > HIGHEST_COUPLED_J) {
        return kestrel_refuse(section, "j", error,
                              "with a split by m, modes can be sought up to j = %d, and not %d",
                              HIGHEST_COUPLED_J, plan->highest_j);
    }
    plan->j_count = 0;
    for (int m = -HIGHEST_COUPLED_J; m <= HIGHEST_COUPLED_J; m++) {
        gboolean wanted = count == 0 && abs(m) <= plan->highest_j;
        for (size_t i = 0; i < count; i++) {
            wanted |= given[i] == m;
        }
        plan->j[plan->j_count] = m;
        plan->j_count += wanted;
    }
    plan->highest_j = MAX(plan->highest_j, MAX(-plan->j[0], plan->j[plan->j_count - 1]));
    return TRUE;
}

static gboolean read_j(KestrelModesPlan *plan, int multipole, GError **error) {
    size_t count = 0;
    const gint64 *given =
        kestrel_get_integers(kestrel_config_section(plan->config, "modes"), "j", &count);
    gboolean wanted[KESTREL_MAX_J + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        wanted[given[i]] = TRUE;
    }
    if (!plan->geometry->radial) {
        plan->j[plan->j_count++] = KESTREL_NO_J;
    } else if (count == 0 && plan->geometry == &kestrel_multipole) {
        wanted[multipole] = TRUE;
    } else if (count == 0 && !plan->by_m) {
        const int highest = plan->grid_j = shell_max_j(plan, error);
        if (highest < 0) {
            return FALSE;
        }
        for (int j = 0; j <= MIN(highest, KESTREL_MAX_J); j++) {
            wanted[j] = TRUE;
        }
    }
    for (int j = 0; j <= KESTREL_MAX_J; j++) {
        if (wanted[j]) {
            plan->j[plan->j_count++] = j;
        }
    }
    return !plan->by_m || read_m(plan, error);
}

/* An eigenvalue that goes to zero like 1/N moves by the share `step`. A mode of a method of finite
 * order can take half as much, and still have a true error. */
static double default_tolerance(const KestrelModesPlan *plan) {
    const double step = 1 - (double)plan->points[0] / plan->points[1];
    return plan->order == 0 ? 0.01 : step / 2;
}

gboolean kestrel_modes_plan_read(KestrelModesPlan *plan, const KestrelConfig *config,
                                 GError **error) {
    g_autoptr(KestrelCoefficients) coefficients = kestrel_coefficients_new(config, error);
    const KestrelModel *model = coefficients ? kestrel_coefficients_model(coefficients) : NULL;
    const KestrelDomain *domain = model ? kestrel_coefficients_domain(coefficients) : NULL;
    if (!model || !check_problem(config, model, domain, error)) {
        return FALSE;
    }
    const KestrelSection *section = kestrel_config_section(config, "modes");
    *plan = (KestrelModesPlan){
        .config = config,
        .grid_j = -1,
        .geometry = domain->geometry,
        .lower = domain->lower[0],
        .upper = domain->upper[0],
        .periodic = domain->periodic[0],
        .subdomains = domain->subdomains,
        .components = kestrel_layout_size(kestrel_model_fields(model)),
        .rank = kestrel_spatial_rank(kestrel_model_fields(model)),
        .length = model->scale_length,
        .by_m =
            kestrel_has(section, "m") || (domain->geometry == &kestrel_shell &&
                                          !(kestrel_model_symmetries(model) & KESTREL_SPHERICAL)),
        .count = kestrel_has(section, "count") ? (int)kestrel_get_integer(section, "count")
                 : domain->geometry->radial    ? 1
                                               : 6,
        .decaying = kestrel_has(section, "count"),
        .dense = g_strcmp0(kestrel_get_text(section, "solver"), "dense") == 0,
    };
    const double speed = kestrel_pointwise_speed(
        model, kestrel_coefficients_at(coefficients, plan->upper, direction_of(plan)),
        direction_of(plan));
    plan->accuracy = (plan->by_m ? 3e-5 : 2e-7) / plan->length;
    plan->unit = (speed > 0 ? speed : 1) / (plan->upper - plan->lower);
    if (plan->by_m &&
        !kestrel_coefficients_are_axisymmetric(coefficients, plan->lower, plan->upper)) {
        return kestrel_refuse(kestrel_config_section(config, "run"), "plugins", error,
                              "the modes of a shell need symmetry about the z axis, and the "
                              "equations on \"%s\" lack it; "
                              "measure growth with `kestrel run`",
                              kestrel_model_background_name(model));
    }
    if (!read_near(plan, section, error) || !read_ray(plan, coefficients, error) ||
        !read_j(plan, domain->j, error) || !read_points(plan, error)) {
        return FALSE;
    }
    plan->tolerance = kestrel_has(section, "tolerance") ? kestrel_get_real(section, "tolerance")
                                                        : default_tolerance(plan);
    return TRUE;
}

double kestrel_modes_plan_bytes(const KestrelModesPlan *plan) {
    return bytes_at(plan, plan->points[plan->levels - 1]);
}

/* A mode is the same on every ray, and the continuum is not. */
KestrelRadialSetup kestrel_modes_plan_setup(const KestrelModesPlan *plan, int j, int level,
                                            KestrelRay *ray) {
    *ray = plan->ray;
    ray->angle *= 1 - (level % 2 ? 0.05 : level % 4 * 0.005);
    ray->length *= 1 + level % 3 / 3.0;
    ray->refinement = MIN(level, 8);
    return (KestrelRadialSetup){.ray = plan->open ? ray : NULL,
                                .m = j,
                                .max_j = plan->by_m ? plan->highest_j + FURTHER_J + level : 0,
                                .mixed = -1,
                                .held_rate = kestrel_modes_plan_held_rate(plan),
                                .release = plan->by_m || plan->open};
}

KestrelConfig *kestrel_modes_plan_config(const KestrelModesPlan *plan, int j, int level, int points,
                                         GError **error) {
    g_autoptr(KestrelConfig) config = kestrel_config_linearize(plan->config);
    kestrel_config_set_points(config, plan->config, points);
    if (plan->by_m) {
        /* Enough rings to integrate the product of two harmonics and a gradient. */
        const int rings =
            kestrel_modes_plan_setup(plan, j, level, &(KestrelRay){0}).max_j + plan->rank + 2;
        g_autofree char *text = g_strdup_printf("%d, %d, %d", points, rings, 2 * rings - 1);
        kestrel_config_set(config,
                           kestrel_listed_module(plan->config, KESTREL_DISCRETIZATION)->plugin.name,
                           "points", text);
    } else if (j != KESTREL_NO_J) {
        kestrel_config_set(config, "domain", "geometry", "multipole");
        kestrel_config_set_real(config, "domain", "j", j);
    }
    return kestrel_config_revalidate(config, error) ? g_steal_pointer(&config) : NULL;
}

/* A ray may show modes down to half its floor, which is worth a search where that is quick. A black
 * hole rings at about j/5M, and nothing grows much faster than F does at one point. */
KestrelRegionOfPlane kestrel_modes_plan_region(const KestrelModesPlan *plan,
                                               KestrelCoefficients *coefficients, int j) {
    const KestrelModel *model = kestrel_coefficients_model(coefficients);
    const double rate = plan->unit * (plan->upper - plan->lower) / plan->length;
    const double ringing = rate * (0.6 + (plan->by_m ? plan->highest_j : j) / 4.0);
    const double source = kestrel_pointwise_rate(
        model, kestrel_coefficients_at(coefficients, plan->lower, direction_of(plan)));
    return (KestrelRegionOfPlane){.smallest = plan->floor / (plan->by_m ? 1 : 2),
                                  .largest = fmax(2 * ringing, source),
                                  .frequency = 2 * ringing,
                                  .angle = plan->open ? G_PI_2 + WEDGE * plan->ray.angle : G_PI,
                                  .decaying_smallest =
                                      plan->open ? fmax(plan->floor, 0.02 / plan->length) : 0,
                                  .decaying_frequency = ringing,
                                  .first_floor = -0.04 / plan->length,
                                  .last_floor = -0.12 / plan->length};
}

gboolean kestrel_modes_plan_shows(const KestrelModesPlan *plan, double complex value) {
    return cimag(value) >= -1e-3 * cabs(value) &&
           (!plan->open || (cabs(value) >= plan->floor / 2 &&
                            fabs(carg(value)) < G_PI_2 + WEDGE * plan->ray.angle));
}

gboolean kestrel_modes_plan_check(const KestrelModesPlan *plan, GError **error) {
    g_autofree char *what = g_strdup_printf(
        "the matrix of `modes`, for %d fields at the %.0f points of the second resolution,",
        plan->components, (double)plan->points[1] * plan->subdomains);
    if (!kestrel_memory_check(bytes_at(plan, plan->points[1]), 1, what, error)) {
        return FALSE;
    }
    g_autoptr(KestrelConfig) config =
        kestrel_modes_plan_config(plan, plan->j[0], 0, plan->points[0], error);
    g_autoptr(KestrelSimulation) trial = !config ? NULL
                                         : plan->open || plan->by_m
                                             ? kestrel_simulation_surface(config, error)
                                             : kestrel_simulation_new_split(config, error);
    return trial &&
           (!plan->geometry->radial || plan->by_m || kestrel_simulation_check_split(config, error));
}
